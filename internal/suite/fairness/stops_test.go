package fairness_test

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// observer follows the orders by their events.
type observer struct {
	*world
	seq    uint64
	orders map[cb.OrderID]*cb.Order
	locks  map[string]decimal.Decimal // of the users who have one stop, and no other cash
}

func newObserver(w *world) *observer {
	return &observer{world: w, orders: map[cb.OrderID]*cb.Order{}, locks: map[string]decimal.Decimal{}}
}

// read shows each new event to check, while the orders are still as they were before it.
func (b *observer) read(check func(cb.Event)) {
	for _, e := range enginetest.StoredEvents(b.t, b.Engine, b.seq) {
		check(e)
		b.seq = e.Seq
		if e.Order != nil {
			b.orders[e.Order.ID] = e.Order
		}
	}
}

// placeLeanStop has a new user place a stop with just the cash that its preview asks for.
func (b *observer) placeLeanStop() {
	r := b.drawStop("lean" + b.newID())
	preview, err := b.Preview(b.t.Context(), r)
	if err != nil || preview.Locked.IsZero() {
		return
	}
	b.transfer(r.User, preview.Locked.IntPart())
	b.must(b.execute(r))
	b.locks[r.User] = preview.Locked
	require.Zero(b.t, b.portfolio(r.User).Balances[cash].Available.Sign(), "it has locked less than its preview said")
}

// inBook returns whether an order is a bid, and its price in YES terms.
func (b *observer) inBook(o *cb.Order) (bid bool, price int64) {
	if o.Outcome == cb.No {
		return o.Side == cb.Sell, b.payout - o.Price.IntPart()
	}
	return o.Side == cb.Buy, o.Price.IntPart()
}

// offeredTo returns how much rests, hidden or not, at prices that an order would take.
func (b *observer) offeredTo(o *cb.Order) (quantity int64) {
	bid, limit := b.inBook(o)
	for _, maker := range b.orders {
		makerBids, price := b.inBook(maker)
		within := o.Type == cb.MarketOrder || price == limit || bid == (price < limit)
		if maker.Resting && maker.Market == o.Market && makerBids != bid && within {
			quantity += maker.Quantity.Sub(maker.Filled).IntPart()
		}
	}
	return quantity
}

func (b *observer) checkLeanStop(e cb.Event) {
	o := e.Order
	if o == nil || b.locks[o.User].IsZero() {
		return
	}
	require.False(b.t, o.Value.Add(o.Fee).GreaterThan(b.locks[o.User]), "order %d has spent more than it locked", o.ID)
	if o.Status == cb.Filled {
		b.tally["filled stop"]++
	}
	if o.Budget.IsPositive() {
		return
	}
	require.NotEqual(b.t, cb.ReasonBudget, o.Reason, "order %d has run out of cash", o.ID)
	switch {
	case o.Reason != cb.ReasonUnfilled:
	case o.TimeInForce != cb.FOK:
		b.tally["unfilled stop"]++
		require.Zero(b.t, b.offeredTo(o), "order %d has left offers", o.ID)
	case b.state(o.Market).Band.IsZero():
		b.tally["killed stop"]++
		require.Less(b.t, b.offeredTo(o), o.Quantity.IntPart(), "order %d could have filled", o.ID)
	}
}

func TestATriggeredStopNeverLacksFundsOrSpendsMoreThanItLocked(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.openForStops()
		b := newObserver(w)
		changeFees := func() {
			fees := cb.Fees{Maker: decimal.New(w.random.Int64N(20), -2), Taker: decimal.New(w.random.Int64N(20), -2), Account: "fees"}
			band := number(pick[int64](w, 0, 0, 0, 3))
			w.note("fees %v, band %s", fees, band)
			w.must(w.UpdateMarket(t.Context(), pick(w, w.markets...), cb.MarketUpdate{Fees: &fees, Band: &band}))
		}
		w.playWithStops(120, func() { b.read(b.checkLeanStop) }, b.placeLeanStop, b.placeLeanStop, b.placeLeanStop, changeFees)
	}).require(t, "filled stop", "unfilled stop", "killed stop")
}

func (b *observer) checkAuctionFill(e cb.Event) {
	if e.Fill == nil || !e.Fill.Auction {
		return
	}
	for _, p := range []cb.Party{e.Fill.Maker, e.Fill.Taker} {
		o := b.orders[p.Order]
		worse := p.Price.GreaterThan(o.Price) && o.Side == cb.Buy || p.Price.LessThan(o.Price) && o.Side == cb.Sell
		require.False(b.t, worse, "trade %d is beyond the limit of order %d", e.Fill.ID, o.ID)
		if o.Display.IsPositive() && o.Filled.GreaterThanOrEqual(o.Display) {
			b.tally["later part of an iceberg"]++
		}
	}
	require.NotEqual(b.t, e.Fill.Maker.User, e.Fill.Taker.User, "trade %d", e.Fill.ID)
	b.tally["auction fill"]++
}

func TestAnAuctionKeepsToEveryLimitAndLeavesNoBookCrossed(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.openForStops()
		b := newObserver(w)
		w.playWithStops(120, func() {
			b.read(b.checkAuctionFill)
			for _, market := range w.markets {
				if d := w.depth(market); w.state(market).Status == cb.MarketOpen && len(d.Bids) > 0 && len(d.Asks) > 0 {
					require.True(w.t, d.Bids[0].Price.LessThan(d.Asks[0].Price), "the book is crossed%v", books{w})
				}
			}
		})
	}).require(t, "auction fill", "later part of an iceberg")
}
