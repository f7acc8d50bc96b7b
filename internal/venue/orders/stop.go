package orders

import (
	"cmp"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/stops"
)

// checkStop has a new trailing stop follow the last trade, and refuses a stop that is put where that has reached it.
func checkStop(t *Ticket) error {
	m, stop := t.Seat.Market, &t.Extras.Stop
	if !stop.Armed() || m.Tape.Last == 0 || t.ID != 0 && stop.Ticks == t.Replaces[0].Extras.Stop.Ticks {
		return nil
	}
	last := m.Flip(t.Outcome, m.Tape.Last)
	if t.ID == 0 && stop.Kind == contract.TrailingStop {
		stop.Followed = last
	}
	switch at := m.StopPrice(t.Side, stop); {
	case at == 0, t.Side == contract.Buy && last < at, t.Side == contract.Sell && last > at:
		return nil
	default:
		return reached(fmt.Sprintf("%s puts the stop at %s, which the last trade has reached: that was at %s",
			contract.StopFields.String(stop.Kind), m.FormatPrice(at), m.FormatPrice(last)))
	}
}

// reached is an ErrWouldCross without its text, which speaks of post-only orders.
type reached string

func (r reached) Error() string { return string(r) }
func (reached) Unwrap() error   { return fault.ErrWouldCross }

// planToWait is match for a stop. One by budget has no quantity yet, and so is held to the minimum at its limit or its stop.
func planToWait(t *Ticket) error {
	m, least := t.Seat.Market, t.Seat.Market.Rules.MinQuantity
	if price := cmp.Or(t.Price, m.StopPrice(t.Side, &t.Extras.Stop)); t.Quantity == 0 && price != 0 {
		if lots := m.Affordable(t.Totals, t.Extras.Budget, price, m.WorstFee(t.Fees, price), least); lots < least {
			return budgetTooSmall(m, lots)
		}
	}
	t.plan = plan{rests: t.Remaining(), totals: t.Totals}
	return m.CheckSize(max(t.Price, m.Payout), t.Quantity)
}

// watched reports whether a trade can trigger an open order. A stop-loss is watched only while it rests.
func watched(o *state.Order) bool { return o.Extras.Stop.Armed() && !o.Delayed() }

// watchOf returns the stop of such an order, as its market's Stops know it.
func watchOf(o *state.Order) stops.Stop {
	stop := o.Extras.Stop
	s := stops.Stop{ID: o.ID, Queued: o.Queued, Side: o.BookSide(), Price: stop.Ticks}
	if stop.Kind == contract.TrailingStop {
		s.Price, s.Trail = stop.Followed, stop.Ticks
	}
	if s.Price != 0 {
		s.Price = o.Seat.Market.Flip(o.Outcome, s.Price)
	}
	return s
}

func arm(o *state.Order) {
	m := o.Seat.Market
	if m.Stops == nil {
		m.Stops = stops.New()
	}
	m.Stops.Add(watchOf(o))
}

func disarm(o *state.Order) {
	m := o.Seat.Market
	o.Extras.Stop = o.Stop()
	m.Stops.Remove(watchOf(o))
	if m.Stops.Len() == 0 {
		m.Stops = nil
	}
}

// triggered is the line of the stops that a market's trades have passed.
type triggered struct {
	*Books
	market *state.Market
}

func (s triggered) lane() *schedule.Lane { return s.market.Lane }

func (s triggered) next() (place, bool) {
	if s.market.Stops == nil || len(s.market.Stops.Pending()) == 0 {
		return place{}, false
	}
	return place{kind: stopLine, n: s.market.Stops.Pending()[0].ID}, true
}

func (s triggered) step() (offers int) {
	o := s.Get(s.market.Stops.Next())
	s.Records.PutOnTab(&o.Seat.Account.Tab) // or one user could use up another's fair share, by leaving stops for them to set off
	s.Desk.trigger(o)
	return s.Desk.offersMet(s.market)
}

// trigger makes a stop the order that it describes, or else cancels it.
func (d *Desk) trigger(o *state.Order) {
	if !o.Seat.Market.Open() {
		d.books.End(contract.ReasonNotOpen, o)
		return
	}
	t := d.ticketToChange(o)
	t.Waiting, t.Unasked, t.Extras.Stop.Stage = false, true, contract.Triggered
	if t.Extras.Stop.Kind == contract.StopLoss {
		t.Type, t.Price, t.PostOnly = contract.MarketOrder, 0, false
	}
	if !t.Extras.Budget.IsZero() {
		t.cap = o.Locked
	}
	err := d.makeOut(&t)
	if err == nil {
		d.books.Delays.holdBack(&t)
		err = d.fund(&t)
	}
	if err != nil {
		d.books.End(contract.ReasonUnfilled, o)
		return
	}
	d.Execute(&t, journal.OrderTriggered)
}

// matchStopByBudget is match for one that has just been triggered. It could not count towards position limits
// while it had no quantity, so it is cut down to them, and not refused.
func (d *Desk) matchStopByBudget(t *Ticket) error {
	room := contract.MostLots(book.Lots(d.Limits.Lots), func(lots book.Lots) bool {
		return t.Seat.CheckPositionLimit(t.Outcome, lots) == nil && sets.CheckNettedLimits(t.Seat, t.Outcome, lots, 0) == nil
	})
	if room == 0 {
		t.plan.reason = contract.ReasonBudget
		return nil
	}
	return d.matchBudget(t, t.cap, room)
}
