package filestore

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// WriteSnapshot stores what write produces, and then discards the snapshots that are no longer needed.
func (s *Store) WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error {
	f, err := s.startSnapshot(seq)
	if err != nil {
		return err
	}
	defer s.endSnapshot(f)
	w := segment.NewSnapshotWriter(contextWriter{ctx, f}, seq)
	if err := write(w); err != nil {
		return err
	}
	if err := w.Finish(); err != nil {
		return err
	}
	if err := f.sync(); err != nil {
		return err
	}
	return s.installSnapshot(f, seq)
}

func (s *Store) startSnapshot(seq uint64) (*draft, error) {
	s.upkeep.Lock()
	defer s.upkeep.Unlock()
	if err := s.checkLeading(); err != nil {
		return nil, err
	}
	f, err := s.dir.newDraft(s.dir.path(seq, snapshotFile))
	if err == nil {
		s.drafts = append(s.drafts, f)
	}
	return f, err
}

// endSnapshot frees the file before it forgets it, so that an append in need of room can wait for that.
func (s *Store) endSnapshot(f *draft) {
	f.discard()
	s.upkeep.Lock()
	defer s.upkeep.Unlock()
	s.drafts = slices.DeleteFunc(s.drafts, func(other *draft) bool { return other == f })
}

func (s *Store) installSnapshot(f *draft, seq uint64) error {
	s.upkeep.Lock()
	defer s.upkeep.Unlock()
	if err := s.checkOpen(); err != nil {
		return err
	}
	if err := f.rename(); err != nil {
		return err
	}
	if err := s.dir.sync(); err != nil {
		return err
	}
	if err := s.discardSnapshots(seq); err != nil {
		return fmt.Errorf("snapshot %d is stored, but older ones could not be discarded: %w", seq, err)
	}
	return nil
}

// discardSnapshots removes those older than the two newest that are sound.
func (s *Store) discardSnapshots(justWritten uint64) error {
	l, err := s.dir.list()
	if err != nil {
		return err
	}
	sound := 0
	for i := len(l.snapshots) - 1; i > 0 && i+sound > 1; i-- {
		if seq := l.snapshots[i]; seq == justWritten || s.verifySnapshot(seq) == nil {
			sound++
		}
		if sound == 2 {
			return s.dir.remove(snapshotFile, l.snapshots[:i]...)
		}
	}
	return nil
}

// Snapshots lists the snapshots, sound or not, in ascending order.
func (s *Store) Snapshots() ([]uint64, error) {
	if err := s.checkOpen(); err != nil {
		return nil, err
	}
	l, err := s.dir.list()
	return l.snapshots, err
}

// ReadSnapshot calls read with the snapshot's contents. If those are damaged it returns that,
// whatever read has made of it.
func (s *Store) ReadSnapshot(seq uint64, read func(io.Reader) error) error {
	if err := s.checkOpen(); err != nil {
		return err
	}
	path := s.dir.path(seq, snapshotFile)
	file, err := s.dir.fs.Open(path, disk.ReadOnly)
	if errors.Is(err, fs.ErrNotExist) {
		return fail(NotStored, "there is no %s", path)
	}
	if err != nil {
		return err
	}
	defer file.Close()
	size, err := file.Size()
	if err != nil {
		return err
	}
	contents, err := segment.NewSnapshotReader(file, size, seq)
	if err != nil {
		return inFile(path, err)
	}
	if err = read(contents); contents.Err() != nil {
		return inFile(path, contents.Err())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (s *Store) verifySnapshot(seq uint64) error {
	return s.ReadSnapshot(seq, func(r io.Reader) error {
		_, err := io.Copy(io.Discard, r)
		return err
	})
}

// Prune removes what the newest snapshot at or before through makes unnecessary, once it has found
// that snapshot sound and made sure that it is durable.
func (s *Store) Prune(through uint64) error {
	s.upkeep.Lock()
	defer s.upkeep.Unlock()
	if err := s.checkLeading(); err != nil {
		return err
	}
	l, err := s.dir.list()
	if err != nil {
		return err
	}
	base := journal.PruningBase(l.snapshots, through)
	if base == 0 {
		return nil
	}
	older := l.snapshots[:slices.Index(l.snapshots, base)]
	if err := s.verifySnapshot(base); err != nil {
		return err
	}
	if err := s.dir.sync(); err != nil {
		return err
	}
	if err := s.dir.remove(snapshotFile, older...); err != nil {
		return err
	}
	return s.removeSegments(min(base, through))
}

// removeSegments removes the segments that end at or before event through, other than the tail.
// Each step is durable before the next, so that a crash leaves neither a gap nor a mark alone.
func (s *Store) removeSegments(through uint64) error {
	segments, end := s.durable.get()
	// A quiet venue would take months to fill a segment. One that holds an eighth of what is kept ends early.
	s.tailTooLong.Store(end.Next-segments[len(segments)-1].first > (end.Next-through)/8)
	for _, x := range segments[:max(holding(segments, through+1), 0)] {
		if err := s.dir.remove(markFile, x.first); err != nil {
			return err
		}
		if err := s.dir.remove(segmentFile, x.first); err != nil {
			return err
		}
		s.durable.dropOldest()
	}
	return nil
}

func (s *Store) checkLeading() error {
	if err := s.checkOpen(); err != nil || s.leading.Load() {
		return err
	}
	return fail(Locked, "a standby changes nothing in %s before its first append", s.dir.root)
}

// contextWriter stops writing once its context has ended.
type contextWriter struct {
	ctx context.Context
	out io.Writer
}

func (w contextWriter) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.out.Write(p)
}
