package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

func (a *app) pruneCommand() *cobra.Command {
	var (
		through     uint64
		pastHistory bool
	)
	c := a.subcommand(&cobra.Command{
		Use:   "prune [STORE] --through EVENT",
		Short: "Delete old events that a snapshot covers",
		Long: `Delete events up to a number, for good, with the snapshots that are then of no use. Whatever an Engine
needs to open is kept: nothing goes unless a snapshot that covers it has been read and found sound.

It keeps the events that a History has yet to record, if that is in the same database or in the
directory's ` + historyFile + `. It cannot know of other Publishers, or of followers: choose a number that they
have passed. In PostgreSQL it works beside a running Engine. A directory is pruned only while no Engine
leads it. A running one prunes with Engine.Prune.`,
		Example: "  crossbook prune postgres://ops@db1/exchange --through 5000000",
	}, func(ctx context.Context, at location) error {
		if through == 0 {
			return badUsage("--through is required: give the number of the last event that may go")
		}
		return a.prune(ctx, at, through, pastHistory)
	})
	c.Flags().Var((*eventFlag)(&through), "through", "the `number` of the last event that may go")
	c.Flags().BoolVar(&pastHistory, "ignore-history", false, "also delete events that the History has yet to record")
	return c
}

func (a *app) prune(ctx context.Context, at location, through uint64, pastHistory bool) error {
	if err := a.requireEvent(ctx, at, through); err != nil {
		return err
	}
	s, err := a.open(ctx, at)
	if errors.Is(err, crossbook.ErrLocked) {
		return fail(crossbook.ErrLocked, "nothing was pruned: a running Engine holds the lock of %v. Stop it first, or have it call Engine.Prune", at)
	}
	if err != nil {
		return err
	}
	defer s.close()
	before, err := s.state(ctx)
	if err != nil {
		return fmt.Errorf("nothing was pruned: %w", err)
	}
	defer before.Close()

	if !pastHistory {
		err := at.withHistory(ctx, func(h *sqlite.History) error {
			coverage, err := h.Coverage(ctx)
			before.recorded = coverage.Last
			return err
		})
		if err != nil {
			return fmt.Errorf("nothing was pruned: %s: %w", at.historyName(), err)
		}
	}
	if before.recorded < through && (before.rebuilding || before.recorded > 0 && !pastHistory) {
		fmt.Fprintf(a.out, "Keeping the events after %d, which the History has yet to record.\n", before.recorded)
		through = max(before.recorded, 1) - 1 // its last event shows that it is this journal's
	}
	err = during(func() error { return before.Prune(ctx, through) }, func() {
		if x, err := s.extent(ctx); err == nil && x.first > before.first { // Prune has any error that matters
			s.progress.events("pruning", before.first, x.first-1, through)
		}
	})
	if err != nil {
		return err
	}
	after, err := s.extent(ctx)
	switch {
	case err != nil:
	case after.first > before.first:
		_, err = fmt.Fprintf(a.out, "Pruned events %d to %d. The journal starts at event %d.\n", before.first, after.first-1, after.first)
	default:
		_, err = fmt.Fprintf(a.out, "No events were pruned: they go in whole segments or batches, once a snapshot covers them. "+
			"The journal starts at event %d.\n", after.first)
	}
	return err
}

// requireEvent looks before the lock is taken, since taking it also tidies up after a crash, and
// the wrong store must stay as it is.
func (a *app) requireEvent(ctx context.Context, at location, seq uint64) error {
	s, err := a.openToRead(ctx, at)
	if err != nil {
		return err
	}
	defer s.close()
	last, err := s.store.Last(ctx)
	if err == nil && seq > last {
		return badUsage("--through is %d, but the last event is %d: is this the right store?", seq, last)
	}
	return err
}
