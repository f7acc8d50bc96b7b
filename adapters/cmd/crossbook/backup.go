package main

import (
	"context"
	"fmt"
	"iter"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/fault"
)

func (a *app) backupCommand() *cobra.Command {
	return a.copyCommand(&cobra.Command{
		Use:   "backup [STORE] --to DIRECTORY",
		Short: "Copy a store to a new directory",
		Long: `Copy a journal and its snapshots, as they are at one moment, to a directory that does not exist yet.
The copy holds every command that was acknowledged before the backup began. It gets its name only
once it is whole, is on disk, and has passed the same check as "crossbook check".

It holds a directory's ` + historyFile + ` and its other files too. If one of those is damaged or cannot be
read, the backup is made without it, and the command says so and fails.

The copy is a FileStore, also when the journal is in PostgreSQL, whose history tables it does not
hold. To restore it, open an Engine on it.`,
		Example: "  crossbook backup /var/lib/exchange --to /backup/exchange-2026-03-31",
	}, a.backup)
}

func (a *app) backup(ctx context.Context, at location, to string) error {
	s, err := a.openToRead(ctx, at)
	if err != nil {
		return err
	}
	defer s.close()
	d, err := newDraft(to)
	if err != nil {
		return err
	}
	defer d.discard()

	var (
		last    uint64
		leftOut error
	)
	err = s.steadily(ctx, func(x extent) (err error) {
		last, err = a.copyWithHistory(ctx, s, d, x)
		return err
	})
	if err == nil {
		leftOut, err = a.finish(ctx, d, at)
	}
	if err != nil {
		return fault.WithRemedy(fmt.Errorf("no backup was made: %w", err))
	}
	if leftOut != nil {
		fmt.Fprintf(a.out, "Backed up the journal to %s, through event %d, but not all that lies beside it.\n", printable(to), last)
		return leftOut
	}
	fmt.Fprintf(a.out, "Backed up to %s, through event %d.\n", printable(to), last)
	return nil
}

// copyWithHistory copies the journal from before the History's copy begins until after it ends. So
// the History's last event lies within the journal's copy, however fast an Engine prunes.
func (a *app) copyWithHistory(ctx context.Context, s *source, d *draft, x extent) (last uint64, err error) {
	copying, done := context.WithCancel(ctx)
	var history sync.WaitGroup
	defer history.Wait()
	defer done()
	history.Go(func() {
		defer done()
		a.copyHistory(copying, d, s.location)
	})
	return s.copyTo(ctx, d.dir, x, s.follow(ctx, x.first, copying.Done()))
}

// follow yields the batches from event next on, through all that are stored by the time that stop is closed.
func (s *source) follow(ctx context.Context, next uint64, stop <-chan struct{}) iter.Seq2[crossbook.Batch, error] {
	const poll = 5 * time.Millisecond // an Engine may prune an event soon after it has stored it
	return func(yield func(crossbook.Batch, error) bool) {
		for stopped := false; !stopped; {
			select {
			case <-stop:
				stopped = true
			case <-time.After(poll):
			}
			last, err := s.store.Last(ctx)
			if err != nil {
				yield(crossbook.Batch{}, err)
				return
			}
			for b, err := range s.view(extent{last: last}).Read(ctx, next) {
				if !yield(b, err) || err != nil {
					return
				}
				next = b.Last + 1
			}
		}
	}
}
