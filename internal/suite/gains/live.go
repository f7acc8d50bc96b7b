//go:build !release2

package gains

import (
	"time"

	cb "github.com/crossbook-go/crossbook"
)

func init() {
	operatorMoves = append(operatorMoves, delay, delay, preopen, preopen, suspend)
	ringMoves = append(ringMoves, quote, trip)
	refusals = append(refusals, cb.ErrWouldCross, cb.ErrTripped)
}

const group = "quotes"

// meanwhile makes moves that leave the contest in play, and its status as it is.
func meanwhile(w *world, c *contest) {
	for range 1 + w.dice.IntN(5) {
		moves := []move{buy, buy, limit, limit, quote, cancel, swap, sellBack, buyCheapSet, ambush, stop, iceberg}
		if w.oneIn(3) {
			moves = []move{changeFunding, changeAccount, changeShape, changeFees, changeStep, toggleHouse, toggleFreeze, toggleCash, restart, drop}
		}
		pick(w, moves...)(w, pick(w, c.live...))
	}
}

// delay has the ring's orders wait while things change. It may end while some still do.
func delay(w *world, m *market) {
	set := func(d time.Duration) {
		w.did(w.UpdateMarket(ctx, m.live[0].id, cb.MarketUpdate{TakerDelay: &d}), "taker delay of %v in %s", d, m.contest.id)
	}
	set(5 * time.Second)
	for range 2 {
		meanwhile(w, m.contest)
		w.elapsed.Add(pick[int64](w, 2, 5, 5))
		w.did(w.Check(ctx), "some seconds pass")
	}
	set(0)
}

// preopen lets the ring build a book, which then opens by hand or by the clock.
func preopen(w *world, m *market) {
	w.did(w.Preopen(ctx, m.id, time.Time{}), "preopen %s", m.id)
	Tally["preopen"]++
	meanwhile(w, m.contest)
	if w.oneIn(2) {
		w.did(w.Resume(ctx, m.live[0].id), "resume")
		return
	}
	w.did(w.Preopen(ctx, m.live[0].id, w.now().Add(time.Minute)), "open in a minute")
	wait(w, m)
}

func suspend(w *world, m *market) {
	w.did(w.Suspend(ctx, m.id), "suspend %s", m.id)
	meanwhile(w, m.contest)
	w.did(w.Resume(ctx, m.live[0].id), "resume")
}

// quote bids for both outcomes all over a contest, at about what a house does.
func quote(w *world, m *market) {
	q := cb.Quotes{User: m.ring[0], Group: group}
	for _, member := range m.live {
		q.Markets = append(q.Markets, member.id)
		depth := get(w.Depth(ctx, member.id, 1))
		bid := func(outcome cb.Outcome, price int64) {
			r := cb.OrderRequest{Market: member.id, Side: cb.Buy, Outcome: outcome, Price: number(price + pick[int64](w, -1, 0, 0, 1)), Quantity: number(pick[int64](w, 1, 10, 50))}
			w.note("  in %s: buy %s %s@%s", r.Market, r.Outcome, r.Quantity, r.Price)
			q.Orders = append(q.Orders, r)
		}
		for _, level := range depth.Bids {
			bid(cb.Yes, level.Price.IntPart())
		}
		for _, level := range depth.Asks {
			bid(cb.No, w.payout-level.Price.IntPart())
		}
	}
	_, err := w.Quote(ctx, q)
	w.did(err, "%s quotes those", q.User)
}

// trip has one of the ring take from the protected quotes of another, which then vanish.
func trip(w *world, m *market) {
	p := cb.Protection{User: m.ring[0], Group: group, Quantity: number(pick[int64](w, 1, 20)), Window: time.Minute}
	w.did(w.Protect(ctx, p), "%s protects their quotes at %s", p.User, p.Quantity)
	quote(w, m)
	w.place(marketBuy(m.ring[1], share{m, pick(w, cb.Yes, cb.No)}, min(pick[int64](w, 15, 300), w.room(m.contest))))
	if get(w.Protections(ctx, p.User))[0].Tripped {
		Tally["trip"]++
	}
}
