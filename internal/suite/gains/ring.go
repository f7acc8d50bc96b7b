package gains

import (
	"maps"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

var ringMoves = []move{buy, limit, cancel, swap, sellBack, buyCheapSet, roundTrip, ambush, ambush}

func (w *world) place(r cb.OrderRequest) {
	result, err := w.Place(ctx, r)
	o := result.Order
	w.did(err, "%s in %s: %s %s %s@%s %s, gets %s for %s, fee %s", r.User, r.Market, r.Side, r.Outcome, r.Quantity, r.Price, r.TimeInForce, o.Filled, o.Value, o.Fee)
}

func buy(w *world, m *market) {
	w.place(marketBuy(pick(w, m.ring...), share{m, pick(w, cb.Yes, cb.No)}, min(pick[int64](w, 3, 15, 60, 300, plenty), w.room(m.contest))))
}

// limit places an order at any price, which may rest.
func limit(w *world, m *market) {
	step, side := max(1, w.state(m).Step.IntPart()), pick(w, cb.Buy, cb.Sell)
	w.place(cb.OrderRequest{
		Market: m.id, User: pick(w, m.ring...), Side: side, SellShort: side == cb.Sell, Outcome: pick(w, cb.Yes, cb.No),
		Price: number(step * (1 + w.dice.Int64N(w.payout/step-1))), Quantity: number(pick[int64](w, 1, 10, 50, 500)),
	})
}

func cancel(w *world, m *market) {
	for _, user := range m.ring {
		if n, err := w.CancelAll(ctx, user, ""); n > 0 || err != nil {
			w.did(err, "%s cancels all", user)
		}
	}
}

// swap splits, merges or converts.
func swap(w *world, m *market) {
	s := cb.Sets{ID: w.newID(), User: pick(w, m.ring...), Market: m.id, Quantity: number(pick[int64](w, 1, 20))}
	commands := []cb.Command{cb.Split(s), cb.Merge(s)}
	if !m.lone {
		s.Market, s.Question = "", m.contest.id
		commands = append(commands, cb.Split(s), cb.Merge(s), cb.Conversion{ID: s.ID, User: s.User, Question: s.Question, Markets: []string{m.id}, Quantity: s.Quantity})
	}
	command := pick(w, commands...)
	w.did(get(w.Execute(ctx, []cb.Command{command}))[0].Err, "%T%v", command, command)
}

// sellBack sells all that the ring holds in a contest.
func sellBack(w *world, m *market) {
	cancel(w, m)
	for _, user := range m.ring {
		for _, id := range slices.Sorted(maps.Keys(get(w.Positions(ctx, user)))) {
			for _, outcome := range []cb.Outcome{cb.Yes, cb.No} {
				r := cb.OrderRequest{Market: id, User: user, Side: cb.Sell, Outcome: outcome, Type: cb.MarketOrder, TimeInForce: cb.IOC, ReduceOnly: true}
				if p, _ := w.Preview(ctx, r); p.Filled.IsPositive() {
					w.place(r)
				}
			}
		}
	}
}

func buyCheapSet(w *world, m *market) {
	if cheap := w.cheapSets(m.contest); len(cheap) > 0 {
		for _, s := range pick(w, cheap...).shares {
			w.place(marketBuy(m.taker, s, 1))
		}
	}
}

// roundTrip buys, lets the operator make a change there or elsewhere in the contest, and sells back.
func roundTrip(w *world, m *market) {
	buy(w, m)
	pick(w, w.changes...)(w, pick(w, m, m, pick(w, m.live...)))
	sellBack(w, m)
}

// ambush bids for all that is on offer at the best price while the house is away, so that it comes back
// to an order across its curve. It then does the same the other way.
func ambush(w *world, m *market) {
	toggle := pick(w, toggleHouse, toggleFreeze, toggleCash)
	for _, outcome := range pick(w, []cb.Outcome{cb.Yes, cb.No}, []cb.Outcome{cb.No, cb.Yes}) {
		_, price := offer(w.Engine, m, outcome, 1)
		r := cb.OrderRequest{Market: m.id, User: m.ring[0], Side: cb.Buy, Outcome: outcome, Price: number(price), Quantity: number(w.room(m.contest))}
		p, _ := w.Preview(ctx, r)
		if r.Quantity = p.Filled; r.Quantity.IsZero() {
			return
		}
		toggle(w, m)
		w.place(r)
		toggle(w, m)
	}
}
