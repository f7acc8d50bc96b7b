package orders

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// planner shows package matching what is on offer to one order.
type planner struct {
	matching.Plan
	taker   matching.Taker
	budget  budget
	seat    *state.Seat // the taker's
	sources []matching.Source
}

// makePlan plans so much of an order.
func (d *Desk) makePlan(ticket *Ticket, quantity book.Lots, b matching.Budget) *matching.Plan {
	o := &ticket.Order
	p, t, m, side := &d.planner, &d.planner.taker, o.Seat.Market, o.BookSide().Opposite()
	d.Houses.BeginPlan(o.Seat, o.BookSide(), quantity)
	p.seat = o.Seat
	t.Side, t.Limit, t.Quantity, t.SelfTrade, t.Probe, t.Budget = o.BookSide(), limitOf(o), quantity, o.SelfTrade, mustRest(o) && b == nil, b
	t.Market, t.Band, t.Fills, t.Question = p.source(m, o.Seat, side), m.Rules.Band, d.Limits.Fills, nil
	t.Alone, t.ShownOnly, t.BandFrom = o.Delayed(), ticket.shownOnly, 0
	if stop := &o.Extras.Stop; stop.Stage == contract.Triggered {
		t.BandFrom = m.Flip(o.Outcome, m.StopPrice(o.Side, stop))
	}
	if t.Alone { // or its user could use their own orders to call it off
		t.SelfTrade = book.CancelMaker
	}
	if price, ok := m.ImpliedWithin(side, t.Limit); ok {
		t.Question, t.Implied = p, price
	}
	if o.Seat.IsHouse && !o.MayRest() { // it takes from its own book, or else one implied offer
		t.Band, t.Probe = 0, !m.Book.Crosses(t.Side, t.Limit)
		if !t.Probe {
			t.Question = nil
		}
	}
	p.Make(t)
	return &p.Plan
}

// offersMet returns about how many offers the last plan has looked at, which was in m.
func (d *Desk) offersMet(m *state.Market) int { return (1 + len(d.planner.Steps)) * len(m.Peers()) }

// Others is for an order in a question.
func (p *planner) Others(side book.Side) (book.Ticks, []matching.Source) {
	own := p.seat.Market
	p.sources = p.sources[:0]
	for _, m := range own.Peers() {
		if m == own {
			continue
		}
		var st *state.Seat
		if !p.seat.IsHouse { // a house takes only where somebody else is among the makers
			st = m.Seats.Get(p.seat.Account.User)
		}
		p.sources = append(p.sources, p.source(m, st, side))
	}
	return own.Payout, p.sources
}

// source returns what a market offers on a side. st is the taker's seat there, or nil.
func (p *planner) source(m *state.Market, st *state.Seat, side book.Side) matching.Source {
	s := matching.Source{Book: m.Book}
	if st != nil && st.OnSide[side] > 0 {
		s.Owner = st.Account.Number
	}
	if m.House != nil {
		s.Curve = m.House.Offers(p.seat, side)
	}
	return s
}

// budget is what an order by budget has spent in a plan.
type budget struct {
	market  *state.Market
	outcome contract.Outcome
	fees    *contract.Fees
	cash    money.Amount
	spent   contract.Totals
}

func (d *Desk) budgetOf(o *state.Order, cash money.Amount) *budget {
	d.planner.budget = budget{market: o.Seat.Market, outcome: o.Outcome, fees: o.Fees, cash: cash}
	return &d.planner.budget
}

func (b *budget) Affordable(bookPrice book.Ticks, lots book.Lots) book.Lots {
	price := b.market.Flip(b.outcome, bookPrice)
	return b.market.Affordable(b.spent, b.cash, price, b.market.TakerFee(b.fees, price), lots)
}

func (b *budget) Spend(bookPrice book.Ticks, lots book.Lots) {
	price := b.market.Flip(b.outcome, bookPrice)
	b.spent.AddFill(b.market.Value(price, lots), b.market.TakerFee(b.fees, price))
}
