package fairness_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const (
	maker = "mia"
	group = "quotes"
)

// openWithMaker leaves some worlds without houses, so that the maker's orders are the best.
func (w *world) openWithMaker() {
	if w.oneIn(3) {
		clear(w.liquidity)
	}
	w.open()
	w.transfer(maker, ample)
}

func (w *world) drawQuote(user, market string) cb.OrderRequest {
	r := cb.OrderRequest{
		Market: market, User: user, Side: pick(w, cb.Buy, cb.Buy, cb.Sell), Outcome: pick(w, cb.Yes, cb.No), Quantity: number(1 + w.random.Int64N(20)),
	}
	r.Price, r.SellShort = number(w.drawPrice(market, r.Outcome)), r.Side == cb.Sell
	return r
}

func (w *world) drawQuotes(user string, markets []string) cb.Quotes {
	q := cb.Quotes{User: user, Group: group, Markets: markets}
	for _, market := range markets {
		for range w.random.IntN(6) {
			q.Orders = append(q.Orders, w.drawQuote(user, market))
		}
	}
	return q
}

func (w *world) requote(q cb.Quotes) []cb.Reply {
	w.note("%s quotes %s in %v", q.User, q.Group, q.Markets)
	replies, err := w.Quote(w.t.Context(), q)
	w.must(err)
	for i, r := range q.Orders {
		w.note("  in %s: %s %s %s @ %s %s as %d", r.Market, r.Side, r.Outcome, r.Quantity, r.Price, r.ClientID, replies[i].Order.ID)
		w.refusedAtWorst(replies[i].Err)
	}
	return replies
}

// guard counts the maker's fills from the events, as a protection is to.
type guard struct {
	*world
	cb.Protection
	seq      uint64
	counted  []*cb.Fill
	arrivals map[cb.OrderID]cb.Event // the latest of each order
	tripper  uint64                  // the arrival that has reached the limit, if any
}

func (g *guard) read() {
	takers := takersOf(g.fillsAfter(g.seq))
	for _, e := range enginetest.StoredEvents(g.t, g.Engine, g.seq) {
		switch g.seq = e.Seq; {
		case e.Kind == cb.EventOrderAccepted, e.Kind == cb.EventOrderAmended, e.Kind == cb.EventOrderWoken:
			g.arrivals[e.Order.ID] = e
		case e.Protection != nil && !e.Protection.Tripped:
			g.counted, g.tripper = nil, 0
		case e.Fill != nil && e.Fill.Maker.User == maker:
			g.count(e.Fill, g.arrivals[takers[e.Fill.ID].Order])
		}
	}
	protections, err := g.Protections(g.t.Context(), maker)
	g.must(err)
	require.Equal(g.t, g.tripper != 0, protections[0].Tripped, "whether it has tripped")
}

func (g *guard) count(f *cb.Fill, arrival cb.Event) {
	if g.tripper != 0 {
		require.Equal(g.t, g.tripper, arrival.Seq, "trade %d comes after the order that reached the limit", f.ID)
		return
	}
	g.counted = slices.DeleteFunc(append(g.counted, f), func(old *cb.Fill) bool { return f.Time.Sub(old.Time) >= g.Window })
	left := g.Quantity
	for _, f := range g.counted {
		left = left.Sub(f.Quantity)
	}
	if left.IsPositive() {
		return
	}
	g.tripper = arrival.Seq
	g.tally["trip by "+arrival.Kind.String()]++
	g.tally["trip in "+f.Kind.String()]++
	if !slices.Contains(traders, arrival.Order.User) {
		g.tally["trip by a house"]++
	}
}

func TestProtectedGroupFillsNoMoreThanItsLimitAndOneOrder(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.openWithMaker()
		w.setDelay(pick(w, 0, takerDelay))
		g := guard{world: w, arrivals: map[cb.OrderID]cb.Event{}}
		g.Protection = cb.Protection{User: maker, Group: group, Quantity: number(pick[int64](w, 1, 10, 30)), Window: pick(w, takerDelay, 2*takerDelay, time.Hour)}
		for i := range 40 {
			switch n := w.random.IntN(10); {
			case i == 0, n < 3:
				w.note("protect %v", g.Protection)
				w.must(w.Protect(w.t.Context(), g.Protection))
				w.requote(w.drawQuotes(maker, w.markets))
			case n < 6:
				w.snipe(pick(w, traders...))
				w.batch(w.drawOrder("ann"), w.drawOrder("bob"), w.drawOrder("cat"))
			case n < 8:
				w.pass(takerDelay)
			case n == 8 && len(w.liquidity) > 0:
				w.reprice(w.markets[0])
			default:
				w.note("restart")
				pick(w, w.RestartFromJournal, w.RestartFromSnapshot)()
			}
			g.read()
		}
	}).require(t, "trip by order_accepted", "trip by order_woken", "trip by a house", "trip in implied")
}

func TestQuoteLeavesOnlyWhatItAsksFor(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.openWithMaker()
		w.setDelay(pick(w, 0, takerDelay))
		var earlier []cb.OrderRequest
		for range 10 {
			for range 3 {
				r := w.drawOrder(pick(w, maker, maker, "ann"))
				r.Group, r.SelfTrade, r.ReduceOnly = pick(w, group, group, "another", ""), cb.CancelTaker, false
				_ = w.execute(r)
			}
			q := w.drawQuotes(maker, w.markets[w.random.IntN(len(w.markets)):])
			for i := range q.Orders {
				q.Orders[i].ClientID = pick(w, "", "", w.newID())
			}
			for _, r := range earlier {
				if slices.Contains(q.Markets, r.Market) && w.oneIn(2) {
					q.Orders = append(q.Orders, r)
				}
			}
			earlier = q.Orders
			w.checkQuote(q)
		}
	}).require(t, "kept order", "waiting order", "other order")
}

// checkQuote quotes, in a halt at times, and looks at what rests at once and after the delay.
func (w *world) checkQuote(q cb.Quotes) {
	ctx, old := w.t.Context(), w.portfolio(maker).Orders
	if w.oneIn(6) {
		w.note("halt")
		w.must(w.Halt(ctx, w.markets[0]))
		defer func() { w.must(w.Resume(ctx, w.markets[0])) }()
	}
	seq, asked := w.Stats().Seq, map[cb.OrderID]cb.OrderRequest{}
	for i, reply := range w.requote(q) {
		asked[reply.Order.ID] = q.Orders[i]
	}
	covered := func(o cb.Order) bool { return o.Group == q.Group && slices.Contains(q.Markets, o.Market) }
	for _, e := range enginetest.StoredEvents(w.t, w.Engine, seq) {
		if o := e.Order; o != nil && o.User == maker && o.Reason == cb.ReasonRequoted {
			require.True(w.t, covered(*o), "order %d is none of its business", o.ID)
		}
	}
	for _, o := range old {
		switch r, again := asked[o.ID]; {
		case again:
			w.tally["kept order"]++
			require.True(w.t, sameBid(w.payout, r, o), "order %d has other terms", o.ID)
			require.True(w.t, r.ClientID != "" || o.Quantity.Sub(o.Filled).Equal(r.Quantity), "order %d has another quantity", o.ID)
		case !covered(o):
			w.tally["other order"]++
		case o.Waiting:
			w.tally["waiting order"]++
		}
	}
	for _, wait := range []time.Duration{0, takerDelay} {
		w.pass(wait)
		for _, o := range w.portfolio(maker).Orders {
			_, again := asked[o.ID]
			require.True(w.t, again || !o.Resting || !covered(o), "order %d rests", o.ID)
		}
	}
}

// sameBid reports whether an order is what a request asks for, or the buy that a short sale becomes.
func sameBid(payout int64, r cb.OrderRequest, o cb.Order) bool {
	if r.SellShort && o.Side == cb.Buy {
		r.Side, r.Outcome, r.Price = cb.Buy, cb.Yes+cb.No-r.Outcome, number(payout).Sub(r.Price)
	}
	return r.Market == o.Market && r.Side == o.Side && r.Outcome == o.Outcome && r.Price.Equal(o.Price)
}
