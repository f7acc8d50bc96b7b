package storetest

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/crossbook-go/crossbook"
)

var errCallback = errors.New("the callback failed")

func keepsTheNewestSnapshots(s *subject) {
	var written []uint64
	for range 5 {
		written = append(written, s.snapshot(s.grow(3)))
		listed := s.listSnapshots()
		s.Subset(listed, written[max(len(written)-2, 0):], "the two newest snapshots must be kept")
		s.Subset(written, listed, "a snapshot is listed that was never written")
		for _, seq := range written {
			if err := s.compareSnapshot(s.Store, seq, stateAt(seq)); slices.Contains(listed, seq) {
				s.NoError(err)
			} else {
				s.ErrorIs(err, crossbook.ErrNotStored)
			}
		}
	}
	s.snapshot(s.journal[0].Last)
	s.Subset(s.listSnapshots(), written[3:], "the newest snapshots are those with the highest numbers")
	s.ErrorIs(s.compareSnapshot(s.Store, s.end()+1, nil), crossbook.ErrNotStored)
	s.requireJournal(s.Store, 1)
}

func replacesSnapshots(s *subject) {
	older, seq := s.snapshot(s.grow(1)), s.grow(1)
	for _, contents := range [][]byte{noise(1, 3<<20), noise(2, 10), nil, noise(3, 5000)} {
		s.NoError(s.WriteSnapshot(s.ctx, seq, writing(contents)))
		s.NoError(s.compareSnapshot(s.Store, seq, contents))
		s.Equal([]uint64{older, seq}, s.listSnapshots())
	}
}

// keepsLargeSnapshots writes in pieces of every size, from one buffer.
func keepsLargeSnapshots(s *subject) {
	seq, contents := s.grow(1), noise(1, 40<<20+7)
	s.NoError(s.WriteSnapshot(s.ctx, seq, func(w io.Writer) error {
		var buffer []byte
		for rest, size := contents, 0; len(rest) > 0; rest, size = rest[len(buffer):], 2*size+1 {
			buffer = append(buffer[:0], rest[:min(size, len(rest))]...)
			if n, err := w.Write(buffer); err != nil || n != len(buffer) {
				return errorOr(err, "Write took %d of %d bytes without an error", n, len(buffer))
			}
			clear(buffer)
		}
		return nil
	}))
	s.reopen()
	s.NoError(s.compareSnapshot(s.Store, seq, contents))
	s.NoError(s.ReadSnapshot(s.ctx, seq, func(r io.Reader) error {
		_, err := io.ReadFull(r, make([]byte, 10))
		return err
	}), "reading only the start of a snapshot")
}

func hidesUnfinishedSnapshots(s *subject) {
	old, fresh := s.snapshot(s.grow(1)), s.grow(1)
	unchanged := func(w io.Writer) error {
		if _, err := w.Write(noise(1, 3<<20)); err != nil {
			return err
		}
		if seqs, err := s.Snapshots(s.ctx); err != nil || !slices.Equal(seqs, []uint64{old}) {
			return errorOr(err, "Snapshots is %v while only %d is finished", seqs, old)
		}
		if err := s.compareSnapshot(s.Store, fresh, nil); !errors.Is(err, crossbook.ErrNotStored) {
			return errors.Join(errors.New("ReadSnapshot of an unfinished snapshot must return ErrNotStored"), err)
		}
		return s.compareSnapshot(s.Store, old, stateAt(old))
	}
	s.NoError(s.promptly(func() error { return s.WriteSnapshot(s.ctx, old, unchanged) }))
	s.snapshot(old)
	s.NoError(s.promptly(func() error { return s.WriteSnapshot(s.ctx, fresh, unchanged) }))
}

func forgetsFailedSnapshots(s *subject) {
	kept := []uint64{s.snapshot(s.grow(1)), s.snapshot(s.grow(1))}
	fresh := s.grow(1)
	requireUnchanged := func() {
		s.Equal(kept, s.listSnapshots())
		s.ErrorIs(s.compareSnapshot(s.Store, fresh, nil), crossbook.ErrNotStored)
		for _, seq := range kept {
			s.NoError(s.compareSnapshot(s.Store, seq, stateAt(seq)))
		}
	}
	for _, seq := range []uint64{fresh, kept[1]} {
		for _, size := range []int{0, 100, 3 << 20} {
			s.ErrorIs(s.WriteSnapshot(s.ctx, seq, func(w io.Writer) error {
				return errors.Join(writing(noise(1, size))(w), errCallback)
			}), errCallback)
			requireUnchanged()
		}
	}
	s.reopen()
	requireUnchanged()
	s.grow(1)
	s.NoError(s.compareSnapshot(s.Store, s.snapshot(fresh), stateAt(fresh)))
}

func returnsTheReadersError(s *subject) {
	seq := s.snapshot(s.grow(1))
	err := s.ReadSnapshot(s.ctx, seq, func(io.Reader) error { return errCallback })
	s.ErrorIs(err, errCallback)
	s.NotEqual(errCallback.Error(), err.Error(), "the error must say where the snapshot is kept")
	s.NoError(s.compareSnapshot(s.Store, seq, stateAt(seq)))
}

func prunesNothingWithoutASnapshot(s *subject) {
	s.grow(20)
	s.NoError(s.Prune(s.ctx, math.MaxUint64))
	s.requireJournal(s.Store, 1)
}

func prunesNoFurtherThanAsked(s *subject) {
	middle := s.grow(10)
	seq := s.snapshot(s.grow(10))
	for _, through := range []uint64{0, middle, seq - 1} {
		s.NoError(s.Prune(s.ctx, through))
		s.requireJournal(s.Store, through+1)
		s.Equal([]uint64{seq}, s.listSnapshots())
	}
}

func prunesOnlyWhatASnapshotCovers(s *subject) {
	base, newer := s.snapshot(s.grow(20)), s.snapshot(s.grow(20))
	s.grow(5)
	s.NoError(s.Prune(s.ctx, newer-1))
	for range 2 {
		s.Equal([]uint64{base, newer}, s.listSnapshots())
		s.requirePruned(base)
		s.reopen()
	}
}

func prunesToTheEnd(s *subject) {
	s.snapshot(s.grow(20))
	end := s.snapshot(s.grow(20))
	s.NoError(s.Prune(s.ctx, math.MaxUint64))
	s.NoError(s.Prune(s.ctx, end))
	s.requirePruned(end)
	s.reopen()
	s.requirePruned(end)
	s.ErrorIs(s.Append(s.ctx, batchAt(1)), crossbook.ErrFenced, "pruning must not let the journal start again")
	s.grow(2)
	s.requirePruned(end)
}

// requirePruned checks that recovery from the snapshot at base works, and that a Read from before
// it yields either everything or ErrNotStored.
func (s *subject) requirePruned(base uint64) {
	s.t.Helper()
	s.NoError(s.compareSnapshot(s.Store, base, stateAt(base)))
	s.requireJournal(s.Store, base+1)
	for from := range base + 1 {
		if err := s.compareRead(s.Store, from); err != nil {
			s.ErrorIs(err, crossbook.ErrNotStored)
		}
	}
}
