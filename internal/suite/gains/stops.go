//go:build !release2

package gains

import (
	"cmp"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

func init() {
	ringMoves = append(ringMoves, stop, stop, stopLoss, iceberg, auction)
	tallyLater = func(e cb.Event) {
		switch o, triggered := e.Order, e.Kind == cb.EventOrderTriggered; {
		case triggered && o.Trail.IsPositive():
			Tally["trailing stop"]++
		case triggered && o.StopLoss.IsPositive():
			Tally["stop-loss"]++
		case triggered:
			Tally["stop"]++
		case e.Kind == cb.EventOrderFilled && o.Display.IsPositive() && o.Filled.GreaterThan(o.Display):
			Tally["iceberg"]++
		case e.Fill != nil && e.Fill.Auction:
			Tally["auction"]++
		}
	}
}

// lastPrice returns the price of a share at its last trade, or else at the opening.
func (w *world) lastPrice(s share) int64 {
	price := cmp.Or(get(w.Ticker(ctx, s.id)).Last.IntPart(), s.opening)
	if s.outcome == cb.No {
		return w.payout - price
	}
	return price
}

// stop leaves stops just above a share's price, and has the ring drive it there. They then meet a house
// that has only just traded.
func stop(w *world, m *market) {
	s := share{m, pick(w, cb.Yes, cb.No)}
	for range 1 + w.dice.IntN(3) {
		r, distance := marketBuy(pick(w, m.ring...), s, pick[int64](w, 3, 15, 60)), pick[int64](w, 1, 2, 5)
		if w.oneIn(2) {
			r.Trail = number(distance)
		} else {
			r.StopPrice = number(w.lastPrice(s) + distance)
		}
		switch w.dice.IntN(3) {
		case 0:
			r.Type, r.TimeInForce, r.Price = cb.LimitOrder, cb.GTC, number(w.lastPrice(s)+2*distance)
		case 1:
			r.Quantity, r.Budget = number(0), r.Quantity.Mul(number(w.payout/2))
		}
		w.note("  with a stop at %s, a trail of %s, a budget of %s:", r.StopPrice, r.Trail, r.Budget)
		w.place(r)
	}
	drive(w, s)
}

func drive(w *world, s share) {
	w.place(marketBuy(s.taker, s, min(pick[int64](w, 15, 60, 300), w.room(s.contest))))
}

// stopLoss buys, offers that with a stop-loss, and drives the price down to it.
func stopLoss(w *world, m *market) {
	outcomes := pick(w, []cb.Outcome{cb.Yes, cb.No}, []cb.Outcome{cb.No, cb.Yes})
	s := share{m, outcomes[0]}
	r := marketBuy(m.ring[0], s, pick[int64](w, 3, 15))
	w.place(r)
	r.Side, r.Type, r.TimeInForce = cb.Sell, cb.LimitOrder, cb.GTC
	r.Price, r.StopLoss = number(w.lastPrice(s)+pick[int64](w, 1, 4)), number(w.lastPrice(s)-pick[int64](w, 1, 3))
	w.note("  with a stop-loss at %s:", r.StopLoss)
	w.place(r)
	drive(w, share{m, outcomes[1]})
}

// iceberg bids near the last price for much more than a house can see, and has the ring sell into that.
func iceberg(w *world, m *market) {
	outcomes := pick(w, []cb.Outcome{cb.Yes, cb.No}, []cb.Outcome{cb.No, cb.Yes})
	w.place(w.bidNear(share{m, outcomes[0]}, pick(w, m.ring...), true))
	drive(w, share{m, outcomes[1]})
}

func (w *world) bidNear(s share, user string, hidden bool) cb.OrderRequest {
	r := cb.OrderRequest{
		Market: s.id, User: user, Side: cb.Buy, Outcome: s.outcome,
		Price: number(w.lastPrice(s) + pick[int64](w, -1, 0, 2, 4)), Quantity: number(pick[int64](w, 10, 50)),
	}
	if hidden && s.lone {
		r.Display = number(pick[int64](w, 1, 7))
		w.note("  showing %s:", r.Display)
	}
	return r
}

// auction has the ring cross the book while the house is away, and brings that back before the opening.
func auction(w *world, m *market) {
	if m.on {
		toggleHouse(w, m)
	}
	w.did(w.Preopen(ctx, m.id, w.now().Add(time.Minute)), "preopen %s", m.id)
	for range 1 + w.dice.IntN(3) {
		w.place(w.bidNear(share{m, cb.Yes}, m.ring[0], w.oneIn(2)))
		w.place(w.bidNear(share{m, cb.No}, m.ring[1], w.oneIn(2)))
	}
	toggleHouse(w, m)
	wait(w, m)
}
