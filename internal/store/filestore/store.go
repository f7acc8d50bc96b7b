// Package filestore keeps a journal and snapshots in a directory. It is the machinery of
// crossbook.FileStore, and its methods keep the contract of crossbook.Store.
package filestore

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// Store is a directory of journal segments and snapshots. It is safe for concurrent use.
type Store struct {
	dir         directory
	segmentSize int64
	leading     atomic.Bool // the lock is held, so nobody else changes the directory
	closed      atomic.Bool
	durable     durable

	// upkeep is held while snapshots are installed or files removed. Append never waits for it.
	upkeep sync.Mutex

	// mu guards what follows, and is held across writes and syncs. A leader's readers never wait for it.
	mu     sync.Mutex
	lock   io.Closer
	tail   *tail // nil until there is a segment
	buffer []byte
	failed error // the write or sync after which the files can no longer be trusted
}

// Open opens the store in c.Dir, which it creates if need be.
func Open(c Config) (*Store, error) {
	if err := c.FS.MkdirAll(c.Dir); err != nil {
		return nil, err
	}
	s := &Store{dir: directory{c.FS, c.Dir}, segmentSize: c.SegmentSize}
	var err error
	if c.Standby {
		err = s.follow()
	} else {
		err = s.lead(func() error { return nil })
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Append writes r and syncs it. A standby first takes over, unless r is out of place.
func (s *Store) Append(r segment.Record) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.usable(); err != nil {
		return err
	}
	inPlace := func() error {
		if last := s.durable.last.Load(); r.First != last+1 {
			return fail(Fenced, "batch starts at %d, but the journal ends at %d", r.First, last)
		}
		return nil
	}
	if !s.leading.Load() {
		if err := s.lead(inPlace); err != nil {
			return err
		}
	}
	if err := inPlace(); err != nil {
		return err
	}
	s.failed = s.write(r)
	return s.failed
}

func (s *Store) write(r segment.Record) error {
	if end := s.tail.end.Offset; end >= s.segmentSize && end > segment.HeaderSize {
		if err := s.startSegment(r.First); err != nil {
			return err
		}
	}
	const keptBuffer = 16 << 20
	if cap(s.buffer) > max(keptBuffer, 4*len(r.Data)) {
		s.buffer = nil
	}
	s.buffer = r.Encode(s.buffer[:0], s.tail.end.Offset)
	if err := s.tail.append(s.buffer, r.Last); err != nil {
		return err
	}
	s.durable.advance(s.tail.end)
	return nil
}

// startSegment makes an empty segment the tail. It appears whole, so a bad header is always damage.
func (s *Store) startSegment(first uint64) error {
	path := s.dir.path(first, segmentFile)
	temporary, err := s.dir.writeTemporary(path, func(w io.Writer) error {
		_, err := w.Write(segment.Header(segment.Journal, first))
		return err
	})
	if err != nil {
		return err
	}
	if err := s.dir.install(temporary, path); err != nil {
		return err
	}
	if err := s.dir.mark(first); err != nil {
		return err
	}
	t, err := openTail(s.dir, newIndex(first))
	if err != nil {
		return err
	}
	s.durable.extend(t.index)
	return s.setTail(t)
}

func (s *Store) setTail(t *tail) error {
	old := s.tail
	s.tail = t
	if old == nil {
		return nil
	}
	return old.file.Close()
}

// Last returns the number of the last durable event.
func (s *Store) Last() (uint64, error) {
	if err := s.refresh(); err != nil {
		return 0, err
	}
	return s.durable.last.Load(), nil
}

// refresh brings a standby up to date. A leader always is.
func (s *Store) refresh() error {
	if s.leading.Load() {
		return s.checkOpen()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.usable(); err != nil || s.leading.Load() {
		return err
	}
	return s.follow()
}

func (s *Store) checkOpen() error {
	if s.closed.Load() {
		return fail(Closed, "the store in %s", s.dir.root)
	}
	return nil
}

func (s *Store) usable() error {
	if err := s.checkOpen(); err != nil || s.failed == nil {
		return err
	}
	return fmt.Errorf("the store must be reopened after a failed write or sync: %w", s.failed)
}

// Close releases the files and the lock, once nothing is changing the directory.
func (s *Store) Close() error {
	s.upkeep.Lock()
	defer s.upkeep.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed.Store(true)
	return errors.Join(s.setTail(nil), s.unlock())
}

func (s *Store) unlock() error {
	lock := s.lock
	s.lock = nil
	if lock == nil {
		return nil
	}
	return lock.Close()
}

// durable is the part of the journal that readers may see.
type durable struct {
	last atomic.Uint64

	mu       sync.Mutex
	segments []*index // oldest first; elements never change, so readers use the slice without the lock
	end      segment.Position
}

func (d *durable) get() ([]*index, segment.Position) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.segments, d.end
}

// advance moves the end within the newest segment.
func (d *durable) advance(end segment.Position) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.end = end
	d.last.Store(end.Next - 1)
}

// extend adds an empty segment.
func (d *durable) extend(newest *index) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.segments, d.end = append(d.segments, newest), segment.Start(newest.first)
}

func (d *durable) replace(segments []*index, end segment.Position) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.segments, d.end = segments, end
	d.last.Store(end.Next - 1)
}

func (d *durable) dropOldest() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.segments = slices.Clone(d.segments[1:])
}
