package storetest

import (
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/crossbook-go/crossbook"
)

// callEverything appends and reads, as an Engine may while it is in one of the Store's callbacks.
func (s *subject) callEverything(snapshot uint64) error {
	if err := s.add(batchAt(s.end() + 1)); err != nil {
		return err
	}
	if last, err := s.Last(s.ctx); err != nil || last != s.end() {
		return errorOr(err, "Last is %d, not %d", last, s.end())
	}
	_, err := s.Snapshots(s.ctx)
	return errors.Join(err, s.compareRead(s.Store, 1), s.compareSnapshot(s.Store, snapshot, stateAt(snapshot)))
}

func allowsCallsInsideRead(s *subject) {
	snapshot := s.snapshot(s.grow(4))
	s.NoError(s.promptly(func() error {
		seen := 0
		for b, err := range s.Read(s.ctx, 1) {
			if err != nil {
				return err
			}
			if err := s.callEverything(snapshot); err != nil {
				return err
			}
			if err := compareBatch(s.journal[seen], b); err != nil {
				return fmt.Errorf("after other calls, but before the next batch: %w", err)
			}
			if seen++; b.Last == snapshot {
				return nil
			}
		}
		return fmt.Errorf("Read ended after %d of 4 batches", seen)
	}))
}

func allowsCallsInsideSnapshots(s *subject) {
	old, fresh := s.snapshot(s.grow(2)), s.grow(2)
	s.NoError(s.promptly(func() error {
		return s.WriteSnapshot(s.ctx, fresh, func(w io.Writer) error {
			return s.ReadSnapshot(s.ctx, old, func(r io.Reader) error {
				if _, err := io.CopyN(w, r, 100); err != nil {
					return err
				}
				if err := s.callEverything(old); err != nil {
					return err
				}
				_, err := io.Copy(w, r)
				return err
			})
		})
	}))
	s.NoError(s.compareSnapshot(s.Store, fresh, stateAt(old)))
}

func letsOneOfManyWritersWin(s *subject) { s.race(s.Store, s.Store, s.Store, s.Store) }

func fencesBetweenHandles(s *subject) {
	second := s.openSecond()
	s.race(s.Store, second)
	s.requireJournal(second, 1)
}

// race has every writer append a different batch at the same position, again and again.
func (s *subject) race(writers ...crossbook.Store) {
	for range 30 {
		first := s.end() + 1
		won := make(chan crossbook.Batch, len(writers))
		var appends []func() error
		for i, writer := range writers {
			b := crossbook.Batch{First: first, Last: first + uint64(i), Data: noise(first+uint64(i), 100)}
			appends = append(appends, func() error {
				err := writer.Append(s.ctx, b)
				if err == nil {
					won <- b
				}
				return unlessRefused(err)
			})
		}
		s.NoError(s.promptly(appends...))
		s.Equal(1, len(won), "writers that succeeded at %d", first)
		s.journal = append(s.journal, <-won)
	}
	s.requireJournal(s.Store, 1)
}

// unlessRefused returns nil for the errors by which a Store turns away a second writer.
func unlessRefused(err error) error {
	if errors.Is(err, crossbook.ErrFenced) || errors.Is(err, crossbook.ErrLocked) {
		return nil
	}
	return err
}

func sharesWithASecondHandle(s *subject) {
	first, second := s.Store, s.openSecond()
	for range 5 {
		seq := s.snapshot(s.grow(4))
		s.requireJournal(second, 1)
		s.NoError(s.compareSnapshot(second, seq, stateAt(seq)))
	}

	deposedAt := batchAt(s.end() + 1)
	s.Store = second
	if err := s.add(crossbook.Batch{First: deposedAt.First, Last: deposedAt.First, Data: []byte("new leader")}); err != nil {
		s.ErrorIs(err, crossbook.ErrLocked)
		s.NoError(first.Close())
	} else {
		s.requireJournal(first, 1)
		s.ErrorIs(first.Append(s.ctx, deposedAt), crossbook.ErrFenced, "the deposed leader's Append")
	}
	s.grow(2)
	s.requireJournal(second, 1)
}

// worksConcurrently appends while others tail the journal, take snapshots and prune.
func worksConcurrently(s *subject) {
	s.grow(1)
	var acknowledged, snapshot atomic.Uint64
	acknowledged.Store(s.end())
	ticks := [3]chan struct{}{}
	for i := range ticks {
		ticks[i] = make(chan struct{}, 1)
	}
	// Each of the others takes a turn after every append that it has time for.
	repeat := func(tick chan struct{}, turn func() error) func() error {
		return func() error {
			for range tick {
				if err := turn(); err != nil {
					return err
				}
			}
			return nil
		}
	}
	appendAll := func() (err error) {
		for i := 0; i < 200 && err == nil; i++ {
			err = s.add(batchAt(s.end() + 1))
			acknowledged.Store(s.end())
			for _, tick := range ticks {
				if len(tick) == 0 {
					tick <- struct{}{}
				}
			}
		}
		for _, tick := range ticks {
			close(tick)
		}
		return err
	}
	var tailed atomic.Uint64
	s.NoError(s.promptly(
		appendAll,
		repeat(ticks[0], func() error { return s.tail(&tailed, acknowledged.Load()) }),
		repeat(ticks[1], func() error {
			seq := acknowledged.Load()
			defer snapshot.Store(seq)
			return s.WriteSnapshot(s.ctx, seq, writing(stateAt(seq)))
		}),
		repeat(ticks[2], func() error { return s.Prune(s.ctx, tailed.Load()) }),
	))
	s.Equal(s.end(), tailed.Load(), "the end of what was read")
	s.NoError(s.compareSnapshot(s.Store, snapshot.Load(), stateAt(snapshot.Load())))
	s.requireJournal(s.Store, snapshot.Load()+1)
}

// tail reads on from position, and must get at least as far as was acknowledged, and as Last says.
func (s *subject) tail(position *atomic.Uint64, acknowledged uint64) error {
	last, err := s.Last(s.ctx)
	if err != nil || last < acknowledged {
		return errorOr(err, "Last is %d after %d was acknowledged", last, acknowledged)
	}
	for b, err := range s.Read(s.ctx, position.Load()+1) {
		if err != nil {
			return err
		}
		if err := compareBatch(batchAt(position.Load()+1), b); err != nil {
			return err
		}
		position.Store(b.Last)
	}
	if position.Load() < last {
		return fmt.Errorf("Read ended at %d, though %d was durable when it began", position.Load(), last)
	}
	return nil
}
