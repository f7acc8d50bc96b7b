package records

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
)

var errOvertaken = errors.New("another process is beginning it from another snapshot")

// Begin starts empty tables from a state, and does nothing to those that have begun. It writes in
// parts. Several Recorders may write the same state at once. If a beginning from another state was
// cut short, its rows stay in the tables and no longer count.
func (r *Recorder) Begin(ctx context.Context, s opening.State) error {
	const atOnce = 2000
	at := s.Time.UTC().Truncate(time.Microsecond)
	claim := func(b *batch) {
		if p := &b.progress; p.Opening != s.Seq || p.Steps == 0 {
			p.Opening, p.Abandoned = s.Seq, b.serial()
		}
	}
	steps := []func(*batch){claim}
	for part := range slices.Chunk(eventsOf(&s), atOnce) {
		steps = append(steps, func(b *batch) { b.open(part) })
	}
	steps = append(steps, func(b *batch) {
		p := &b.progress
		p.Last, p.Skipped, p.Since, p.Order = s.Seq, s.Seq, at, uint64(s.LastOrder)
		// Earlier orders are dated as they next change, in no order.
		*p.tip(Orders) = Tip{ID: int64(s.LastOrder), Latest: at}
		b.startRun(Orders, int64(s.LastOrder)+1, run{Earlier: at})
		b.openBooks(&s)
	})
	for _, step := range steps {
		err := r.write(ctx, atOnce, func(b *batch) bool {
			if b.progress.Last > 0 {
				return false
			}
			b.seq, b.time = s.Seq, at
			if step(b); b.progress.Opening != s.Seq {
				b.err = errOvertaken
			}
			return true
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// eventsOf returns events that describe a state.
func eventsOf(s *opening.State) (events []crossbook.Event) {
	for i := range s.Assets {
		events = append(events, crossbook.Event{Asset: &s.Assets[i]})
	}
	for i := range s.Markets {
		m := &s.Markets[i]
		events = append(events,
			crossbook.Event{Kind: crossbook.EventMarketCreated, Market: &m.Market},
			crossbook.Event{Status: &crossbook.StatusChange{Market: m.ID, Status: m.Status}},
			crossbook.Event{Collateral: &crossbook.CollateralChange{Market: m.ID, Amount: m.Collateral, Question: m.Question}})
	}
	for i := range s.Balances {
		events = append(events, crossbook.Event{Balance: &s.Balances[i]})
	}
	for i := range s.Positions {
		events = append(events, crossbook.Event{Position: &s.Positions[i]})
	}
	return events
}

// open is record for the events of eventsOf. Repeating it changes nothing.
func (b *batch) open(events []crossbook.Event) {
	b.preload(events)
	for i := range events {
		switch e := &events[i]; {
		case e.Balance != nil:
			b.reconcile(e.Balance, history.LineOpening)
		case e.Position != nil:
			p := e.Position
			h := b.holding(p.User, p.Market)
			h.Yes, h.No = shares{total(p.Yes), p.YesCost}, shares{total(p.No), p.NoCost}
		case e.Status != nil:
			b.markets.change(b, Key{Scope: e.Status.Market}).Settled = e.Status.Status == crossbook.MarketSettled
		case e.Collateral != nil:
			c := e.Collateral
			b.markets.change(b, Key{Scope: c.Market}).Collateral = c.Amount
			if c.Question != "" {
				b.join(c.Question, c.Market)
			}
		case e.Market == nil || b.markets.get(b, Key{Scope: e.Market.ID}).Serial <= b.progress.Abandoned:
			b.list(e)
		}
	}
}

func (b *batch) openBooks(s *opening.State) {
	b.time = time.Time{}
	for _, c := range s.Balances {
		b.sums(c.Asset).post(&history.Line{Kind: history.LineOpening, Amount: total(c.Balance)})
	}
	for i := range s.Markets {
		m := &s.Markets[i]
		sums := b.sums(m.Quote)
		sums.Opening, sums.Collateral = sums.Opening.Add(m.Collateral), sums.Collateral.Add(m.Collateral)
	}
}
