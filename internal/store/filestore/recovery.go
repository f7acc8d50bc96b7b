package filestore

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/crossbook-go/crossbook/internal/store/disk"
)

// lead takes the lock and makes the directory fit for appending. It changes nothing before it has
// found the files sound and proceed, which sees where the journal ends, has returned nil.
func (s *Store) lead(proceed func() error) (err error) {
	s.lock, err = s.dir.fs.Lock(filepath.Join(s.dir.root, lockFile))
	if errors.Is(err, disk.ErrLocked) {
		return fail(Locked, "%s is already open for writing", s.dir.root)
	}
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.unlock())
		}
	}()
	l, err := s.load()
	if err != nil {
		return err
	}
	if err := proceed(); err != nil {
		return err
	}
	if s.failed = s.repair(l); s.failed != nil {
		return s.failed
	}
	s.leading.Store(true)
	return nil
}

// repair finishes or undoes whatever the last writer was doing when it stopped.
func (s *Store) repair(l listing) error {
	for _, path := range l.temporary {
		s.dir.discard(path)
	}
	if s.tail == nil {
		if err := s.dir.syncAncestors(); err != nil {
			return err
		}
		return s.startSegment(1)
	}
	if err := s.tail.repair(l.newestSnapshot()); err != nil {
		return err
	}
	if err := s.dir.sync(); err != nil || slices.Contains(l.marks, s.tail.index.first) {
		return err
	}
	return s.dir.mark(s.tail.index.first)
}

// follow lets a standby see what the leader has written. The leader may be adding or removing
// files, or cutting off a torn batch, so what looks like damage counts only if it stays.
func (s *Store) follow() (err error) {
	const looks = 3
	for range looks {
		if err = s.catchUp(); !is(err, Corrupt) && !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	return err
}

// catchUp lists the directory only if the tail has been followed by another segment, or pruned.
func (s *Store) catchUp() error {
	if s.tail != nil {
		if err := s.scanTail(); err != nil {
			return err
		}
		if newest, err := s.tailIsNewest(); newest || err != nil {
			return err
		}
	}
	_, err := s.load()
	return err
}

func (s *Store) tailIsNewest() (bool, error) {
	if next := s.tail.end.Next; next != s.tail.index.first {
		if followed, err := s.dir.fs.Exists(s.dir.path(next, segmentFile)); followed || err != nil {
			return false, err
		}
	}
	return s.dir.fs.Exists(s.tail.path)
}

// load finds the segments and the end of the journal. It reads only the newest segment, and only
// the part that it has not read before.
func (s *Store) load() (listing, error) {
	l, err := s.dir.list()
	if err != nil {
		return l, err
	}
	if err := s.dir.checkComplete(l); err != nil {
		return l, err
	}
	if s.tail != nil {
		if err := s.scanTail(); err != nil {
			return l, err
		}
		if len(l.segments) == 0 || slices.Max(l.segments) < s.tail.index.first {
			return l, s.dir.missingSegment(s.tail.index.first)
		}
	}
	if len(l.segments) == 0 {
		return l, nil
	}
	if err := s.adopt(l.segments); err != nil {
		return l, err
	}
	if snapshot := l.newestSnapshot(); snapshot >= s.tail.end.Next {
		return l, fail(Corrupt, "%s: offset %d: the journal ends at event %d, but it had reached %d when %s was taken",
			s.tail.path, s.tail.end.Offset, s.tail.end.Next-1, snapshot, filepath.Base(s.dir.path(snapshot, snapshotFile)))
	}
	return l, nil
}

// adopt makes the segments that start with the given events the journal, and the last of them the tail.
func (s *Store) adopt(firsts []uint64) error {
	known, _ := s.durable.get()
	segments := make([]*index, len(firsts))
	for i, first := range firsts {
		if k := holding(known, first); k >= 0 && known[k].first == first {
			segments[i] = known[k]
		} else {
			segments[i] = newIndex(first)
		}
	}
	newest := segments[len(segments)-1]
	if s.tail != nil && s.tail.index == newest {
		s.durable.replace(segments, s.tail.end)
		return nil
	}
	t, err := openTail(s.dir, newest)
	if err != nil {
		return err
	}
	s.durable.replace(segments, t.end)
	if err := s.setTail(t); err != nil {
		return err
	}
	return s.scanTail()
}

// scanTail shows readers the tail's new batches, after syncing them: their writer may not have yet.
func (s *Store) scanTail() error {
	if err := s.tail.scan(); err != nil {
		return err
	}
	if _, shown := s.durable.get(); shown == s.tail.end {
		return nil
	}
	if s.failed = s.tail.file.Sync(); s.failed != nil {
		return s.failed
	}
	s.durable.advance(s.tail.end)
	return nil
}
