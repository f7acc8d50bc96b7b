package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
)

// Check tells whether h can go on from the journal in store, which engine has open. It changes nothing.
// [OpenEngine] and a [Follower] call it by themselves.
//
// It returns a [*crossbook.FieldError] if h is another journal's: if it is ahead of this one, or if its
// last events differ, as they do once a restored backup has traded on. It returns
// [crossbook.ErrNotStored] if the events that h needs next have been pruned.
func Check(ctx context.Context, h Reader, engine *crossbook.Engine, store crossbook.Store) error {
	_, err := check(ctx, h, engine, store)
	return err
}

func check(ctx context.Context, h Reader, engine *crossbook.Engine, store crossbook.Store) (Coverage, error) {
	c, err := h.Coverage(ctx)
	if err != nil || c.Last == 0 {
		return c, err
	}
	j := journal{engine, store}
	if err := j.holds(ctx, c.Last); err != nil {
		return c, err
	}
	last, sums := c.Accounted, []uint32(nil)
	if r := recordingOf(h); r != nil {
		if last, sums, err = r.Fingerprint(ctx); err != nil {
			return c, err
		}
	}
	switch err := readable(ctx, store, last+1); {
	case last == 0: // it can begin from a snapshot
	case errors.Is(err, crossbook.ErrNotStored):
		return c, fmt.Errorf("the history ends at event %d, and the next has been pruned: it has to begin again, as docs/history.md describes: %w", last, err)
	case err != nil:
		return c, journalError{err}
	}
	if len(sums) > 0 {
		return c, j.compareSums(ctx, last, sums)
	}
	return c, j.compareRows(ctx, h, c)
}

// recordingOf returns nil for a host's own type that embeds a History.
func recordingOf(h Reader) opening.Recording {
	if h, ok := h.(interface{ Recording() opening.Recording }); ok {
		return h.Recording()
	}
	return nil
}

func readable(ctx context.Context, store crossbook.Store, from uint64) error {
	for _, err := range store.Read(ctx, from) {
		return err
	}
	return nil
}

// journal is a Store, and the Engine that makes events of it.
type journal struct {
	engine *crossbook.Engine
	store  crossbook.Store
}

func (j journal) refuse(ctx context.Context, format string, figures ...any) error {
	advice := renewal(ctx, j.store, "move the history aside to have a new one built, and keep it: it may be the only record of what this journal lacks")
	return &crossbook.FieldError{Field: "History", Cause: fmt.Sprintf(format, figures...) + ": it is another journal's, so " + advice}
}

// holds refuses a History that ends at an event which the journal lacks. A standby may see that
// event a moment after the leader's History has.
func (j journal) holds(ctx context.Context, seq uint64) error {
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		stats := j.engine.Stats()
		if stats.Durable >= seq {
			return nil
		}
		last, err := j.store.Last(ctx)
		if err = errors.Join(err, j.engine.Err()); err != nil {
			return journalError{err}
		}
		if last < seq && (!stats.Follower || time.Since(start) > time.Second) {
			return j.refuse(ctx, "ends at event %d, but the journal ends at %d", seq, last)
		}
	}
}

// ending returns up to n events that end with number last: as many of them as can still be read.
func (j journal) ending(ctx context.Context, last uint64, n int) (events []crossbook.Event, err error) {
	for ; n > 0; n /= 2 {
		events = events[:0]
		for e, err := range j.engine.Events(ctx, last-uint64(n)) {
			if errors.Is(err, crossbook.ErrNotStored) || errors.Is(err, crossbook.ErrCorrupt) {
				break
			} else if err != nil {
				return nil, journalError{err}
			}
			if events = append(events, e); e.Seq == last {
				return events, nil
			}
		}
	}
	return nil, nil
}

func (j journal) compareSums(ctx context.Context, last uint64, sums []uint32) error {
	if err := j.holds(ctx, last); err != nil {
		return err
	}
	events, err := j.ending(ctx, last, len(sums))
	for i, sum := range sums[len(sums)-len(events):] {
		if e := &events[i]; opening.Sum(e) != sum {
			return j.differs(ctx, e)
		}
	}
	return err
}

func (j journal) differs(ctx context.Context, e *crossbook.Event) error {
	return j.refuse(ctx, "has a different event %d from the journal's, as after a backup has been restored", e.Seq)
}

// compareRows is for a History without a fingerprint. It looks for the rows of the journal's last
// orders, cancels, trades and transfers.
func (j journal) compareRows(ctx context.Context, h Reader, c Coverage) error {
	const mostEvents, mostRows = 4096, 16
	events, err := j.ending(ctx, c.Last, int(min(c.Last-min(c.Last, c.First-1), mostEvents)))
	events = slices.DeleteFunc(events, func(e crossbook.Event) bool {
		return e.Kind != crossbook.EventOrderAccepted && e.Kind != crossbook.EventOrderCancelled && e.Fill == nil && e.Transfer == nil
	})
	for _, e := range events[max(len(events)-mostRows, 0):] {
		switch found, err := hasRow(ctx, h, &e); {
		case errors.Is(err, ErrRebuilding):
			return nil
		case err != nil:
			return err
		case !found:
			return j.differs(ctx, &e)
		}
	}
	return err
}

// hasRow compares only what no later event changes, since another process may be recording.
func hasRow(ctx context.Context, h Reader, e *crossbook.Event) (bool, error) {
	then := func(t time.Time) bool { return t.Sub(e.Time).Abs() < time.Microsecond }
	switch {
	case e.Transfer != nil:
		p, err := h.ListTransfers(ctx, Query{User: e.Transfer.User, Before: e.Seq + 1, Limit: 1})
		return slices.ContainsFunc(p.Items, func(t Transfer) bool {
			return t.Seq == e.Seq && then(t.Time) && t.Amount.Equal(e.Transfer.Amount)
		}), err
	case e.Fill != nil:
		p, err := h.ListTrades(ctx, Query{User: cmp.Or(e.Fill.Taker.User, e.Fill.Maker.User), Before: uint64(e.Fill.ID) + 1, Limit: 1})
		return slices.ContainsFunc(p.Items, func(t Trade) bool {
			return t.ID == e.Fill.ID && then(t.Time) && t.Quantity.Equal(e.Fill.Quantity)
		}), err
	}
	p, err := h.ListOrders(ctx, Query{User: e.Order.User, Before: uint64(e.Order.ID) + 1, Limit: 1})
	if e.Kind == crossbook.EventOrderCancelled { // an order from before the History began may have no row
		return !slices.ContainsFunc(p.Items, func(o Order) bool { return o.ID == e.Order.ID && o.Status != crossbook.Cancelled }), err
	}
	return slices.ContainsFunc(p.Items, func(o Order) bool {
		return o.ID == e.Order.ID && then(o.CreatedAt) && o.Market == e.Order.Market
	}), err
}
