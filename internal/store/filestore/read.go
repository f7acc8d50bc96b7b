package filestore

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"sort"
	"sync"

	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// indexStride is about how many bytes a Read passes over before the batch that it wants.
const indexStride = 32 << 10

// index remembers some of the record boundaries in a segment, as writing and reading come by them.
type index struct {
	first uint64

	mu        sync.Mutex
	positions []segment.Position
}

func newIndex(first uint64) *index {
	return &index{first: first, positions: []segment.Position{segment.Start(first)}}
}

func (x *index) note(p segment.Position) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if p.Offset >= x.positions[len(x.positions)-1].Offset+indexStride {
		x.positions = append(x.positions, p)
	}
}

// before returns the last known boundary before event seq, which is not in an earlier segment.
func (x *index) before(seq uint64) segment.Position {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.positions[sort.Search(len(x.positions), func(i int) bool { return x.positions[i].Next > seq })-1]
}

// holding returns which of segments would hold event seq, or -1 if they all start later.
func holding(segments []*index, seq uint64) int {
	return sort.Search(len(segments), func(i int) bool { return segments[i].first > seq }) - 1
}

// errStop ends a Read whose caller has had enough.
var errStop = errors.New("stop reading")

// Read calls yield with each durable record from the one that holds event from, which is not 0,
// until it returns false. It holds no lock meanwhile.
func (s *Store) Read(ctx context.Context, from uint64, yield func(segment.Record) bool) error {
	if err := s.refresh(); err != nil {
		return err
	}
	segments, end := s.durable.get()
	if from >= end.Next {
		return nil
	}
	i := holding(segments, from)
	if i < 0 {
		return pruned(from)
	}
	visit := func(r segment.Record) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !yield(r) {
			return errStop
		}
		return nil
	}
	for ; from < end.Next; i++ {
		until := end
		if i+1 < len(segments) {
			until = segment.Position{Offset: endOfFile, Next: segments[i+1].first}
		}
		if err := s.readSegment(segments[i], from, until, visit); err != nil {
			if errors.Is(err, errStop) {
				return nil
			}
			return err
		}
		from = until.Next
	}
	return nil
}

// endOfFile stands for the end of a segment that has stopped growing.
const endOfFile = -1

// readSegment visits the records from the one that holds event from, which must reach until.
func (s *Store) readSegment(x *index, from uint64, until segment.Position, visit func(segment.Record) error) error {
	path := s.dir.path(x.first, segmentFile)
	file, err := s.dir.fs.Open(path, disk.ReadOnly)
	if errors.Is(err, fs.ErrNotExist) {
		return s.explainAbsence(x.first, from)
	}
	if err != nil {
		return err
	}
	defer file.Close()
	if err := segment.CheckHeader(file, segment.Journal, x.first); err != nil {
		return inFile(path, err)
	}
	if until.Offset == endOfFile {
		if until.Offset, err = file.Size(); err != nil {
			return err
		}
	}
	scanner := segment.NewScanner(file, x.before(from), until.Offset)
	for {
		record, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return inFile(path, err)
		}
		x.note(scanner.Position())
		if record.Last < from {
			continue
		}
		if err := visit(record); err != nil {
			return err
		}
	}
	if at := scanner.Position(); at != until {
		return fail(Corrupt, "%s: offset %d: the segment ends at event %d, but the journal goes on from %d",
			path, at.Offset, at.Next-1, until.Next)
	}
	return nil
}

// explainAbsence tells a segment that was pruned during a Read from one that has been lost.
func (s *Store) explainAbsence(first, from uint64) error {
	marked, err := s.dir.fs.Exists(s.dir.path(first, markFile))
	switch {
	case err != nil:
		return err
	case marked:
		return s.dir.missingSegment(first)
	}
	return pruned(from)
}

func pruned(seq uint64) error { return fail(NotStored, "event %d has been pruned", seq) }
