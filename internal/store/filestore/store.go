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

	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// Store is a directory of journal segments and snapshots. It is safe for concurrent use.
type Store struct {
	dir         directory
	segmentSize int64
	leading     atomic.Bool // the lock is held, so nobody else changes the directory
	closed      atomic.Bool
	tailTooLong atomic.Bool // for pruning to remove as much as it is asked to
	durable     durable

	// upkeep is held while snapshots are started or installed, or files removed. Append waits for it
	// only on a full disk. Whoever needs both locks takes mu first.
	upkeep sync.Mutex
	drafts []*draft // the snapshots being written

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
	if end := s.tail.end.Offset; (s.tailTooLong.Swap(false) || end >= s.segmentSize) && end > segment.HeaderSize {
		if err := s.startSegment(r.First); err != nil {
			return err
		}
	}
	const keptBuffer = 16 << 20
	if cap(s.buffer) > max(keptBuffer, 4*len(r.Data)) {
		s.buffer = nil
	}
	s.buffer = r.Encode(s.buffer[:0], s.tail.end.Offset)
	if err := s.withRoom(func() error { return s.tail.append(s.buffer, r.Last) }); err != nil {
		// A standby could otherwise read the record from memory, and take it for durable.
		return errors.Join(err, s.tail.file.Truncate(s.tail.end.Offset))
	}
	s.durable.advance(s.tail.end)
	return nil
}

// withRoom runs a step of writing the journal, which must be safe to repeat. If the disk is full,
// the journal comes first: the snapshots being written give up their space, and the step runs again
// before another can start. It does so even if there are none, since one may just have failed or
// have replaced an older one.
func (s *Store) withRoom(step func() error) error {
	err := step()
	if !disk.Full(err) {
		return err
	}
	s.upkeep.Lock()
	defer s.upkeep.Unlock()
	for _, f := range s.drafts {
		f.abort(fmt.Errorf("the snapshot was dropped to leave room for the journal: %w", err))
	}
	return step()
}

// startSegment makes an empty segment the tail. It appears whole, so a bad header is always damage.
func (s *Store) startSegment(first uint64) error {
	// The steps are repeated one by one: a standby may open the segment as soon as it has its name,
	// and would never see another file that took its place.
	for _, step := range []func() error{
		func() error { return s.dir.createSegment(first) },
		s.dir.sync,
		func() error { return s.dir.mark(first) },
	} {
		if err := s.withRoom(step); err != nil {
			return err
		}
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
	s.mu.Lock()
	defer s.mu.Unlock()
	s.upkeep.Lock()
	defer s.upkeep.Unlock()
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
