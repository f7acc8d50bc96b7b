package history

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/crossbook-go/crossbook"
)

// followedStore is the Store as the Engine sees it. It tells the Follower of new events, and keeps
// those that the History has yet to record.
type followedStore struct {
	crossbook.Store
	follower     *Follower
	closeTimeout time.Duration
}

func (s *followedStore) Append(ctx context.Context, b crossbook.Batch) error {
	err := s.Store.Append(ctx, b)
	if err == nil {
		s.follower.reached(b.Last)
	}
	return err
}

// Read is how a standby hears of new events.
func (s *followedStore) Read(ctx context.Context, from uint64) iter.Seq2[crossbook.Batch, error] {
	return func(yield func(crossbook.Batch, error) bool) {
		for b, err := range s.Store.Read(ctx, from) {
			if err == nil {
				s.follower.reached(b.Last)
			}
			if !yield(b, err) {
				return
			}
		}
	}
}

// Prune keeps everything while the History is in trouble, since a new one would need it.
func (s *followedStore) Prune(ctx context.Context, through uint64) error {
	f := s.follower
	patience, cancel := context.WithTimeout(ctx, min(farLag, s.closeTimeout))
	defer cancel()
	_ = f.Await(patience, through) // what is not recorded stays

	f.mu.Lock()
	h, recorded, sound := f.history, f.recorded, f.failure == nil && f.damage == nil && !f.rebuilding()
	f.mu.Unlock()
	if !sound {
		return ctx.Err()
	}
	next, err := h.PublishFrom(ctx)
	if err != nil {
		return fmt.Errorf("nothing was pruned, since the history cannot tell what it has: %w", err)
	}
	// The History's last event stays for Check. If it ends the journal, a Store on disk keeps it anyway.
	safe := min(recorded, next-1)
	if safe > 0 && safe < f.Status().Journal {
		safe--
	}
	if safe == 0 {
		return nil
	}
	return s.Store.Prune(ctx, min(through, safe))
}

func (s *followedStore) Close() (err error) {
	if f := s.follower; f.engine != nil { // it is nil if Open has failed
		if recorded, last := f.finish(s.closeTimeout); f.lent && recorded < last {
			err = fmt.Errorf("%w: %d, numbered %d to %d, which the history will read from the journal",
				crossbook.ErrUndelivered, last-recorded, recorded+1, last)
		}
	}
	return errors.Join(err, s.Store.Close())
}
