package enginetest

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Calls cuts a batch into one for each call, or slice of a job, that made events. Those are all the
// places at which a crash can cut the journal, however the writes happened to be grouped.
func Calls(b crossbook.Batch) (calls []crossbook.Batch, err error) {
	var records journal.Writer
	first, last := b.First, b.First-1
	cut := func() {
		calls, first = append(calls, crossbook.Batch(journal.Seal(nil, first, last, records.Take()))), last+1
	}
	err = new(journal.Reader).Batch(journal.Batch(b), func(e *journal.Entry) error {
		if e.Kind == journal.ClockNote && first <= last && last < b.Last {
			cut()
		}
		records.Put(e.Kind, e.Record)
		last = e.Seq
		return nil
	})
	cut()
	return calls, err
}

// AwaitPayouts waits for the payouts that are due by now. No call waits for one that a timer has
// started, or that a promotion has resumed.
func AwaitPayouts(ctx context.Context, e *crossbook.Engine, now time.Time) error {
	paying := func(m crossbook.MarketState) bool {
		return !m.Announced.PaysAt.IsZero() && !m.Announced.PaysAt.After(now)
	}
	for start := time.Now(); time.Since(start) < Patience; runtime.Gosched() {
		if markets, err := e.Markets(ctx); err != nil || !slices.ContainsFunc(markets, paying) {
			return err
		}
	}
	return errors.New("a payout does not end")
}
