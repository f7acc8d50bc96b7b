//go:build !release2

package gains

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

func init() {
	operatorMoves = append(operatorMoves, refund, falseAlarm, falseAlarm, addOutcome, addOutcome)
	drawLaterTerms = func(w *world, terms *cb.Market) {
		terms.HoldProfit = w.oneIn(2)
		w.note("hold profit: %t", terms.HoldProfit)
	}
	finale = refund
}

// refund calls a contest off. Its ring must then have just what they brought. After the last contest, everybody must.
func refund(w *world, m *market) {
	err := w.Refund(ctx, m.id)
	if errors.Is(err, cb.ErrInsufficientFunds) && !w.state(m).HoldProfit {
		w.did(err, "refund %s", m.id)
		return
	}
	must(err)
	Tally["refund"]++
	w.contests = slices.DeleteFunc(w.contests, func(c *contest) bool { return c == m.contest })
	for _, member := range m.live {
		member.dropped = true
	}
	w.did(nil, "refund %s", m.id)
	wait(w, m)

	brought := w.brought()
	users := append([]string{m.taker}, m.ring...)
	if len(w.contests) == 0 {
		users = slices.Sorted(maps.Keys(brought))
	}
	for _, user := range users {
		has := get(w.Balance(ctx, user, cash))
		w.hold(Undone, has.Available.IntPart() == brought[user] && has.Locked.IsZero(), "%s has %v, and brought %d", user, has, brought[user])
	}
}

// brought returns each user's deposits less their withdrawals.
func (w *world) brought() map[string]int64 {
	brought := map[string]int64{operator: 0}
	for event, err := range w.Events(ctx, 0) {
		switch get(event, err).Kind {
		case cb.EventDeposited:
			brought[event.Transfer.User] += event.Transfer.Amount.IntPart()
		case cb.EventWithdrawn:
			brought[event.Transfer.User] -= event.Transfer.Amount.IntPart()
		}
	}
	return brought
}

// falseAlarm announces a result, a drop or a refund, lets the ring make what it can of that, and retracts it.
func falseAlarm(w *world, m *market) {
	if w.state(m).SettlementDelay == 0 {
		return
	}
	wait(w, m) // or a drop that is right would be retracted too
	if winner := pick(w, cb.Yes, cb.No, cb.No, 0); winner == 0 {
		w.did(w.Refund(ctx, m.id), "announce a refund of %s", m.id)
	} else {
		w.did(w.Resolve(ctx, m.id, winner), "announce %s in %s", winner, m.id)
	}
	announced, stoodIn := !w.state(m).Announced.PaysAt.IsZero(), get(w.Position(ctx, operator, m.id)).Yes.Available
	for range w.dice.IntN(8) {
		pick(w, buy, limit, limit, swap, sellBack)(w, pick(w, m.live...))
	}
	if announced {
		Tally["retraction"]++
		w.hold(SamePayout, !get(w.Position(ctx, operator, m.id)).Yes.Available.GreaterThan(stoodIn), "the question's account has got YES in %s for nothing", m.id)
	}
	before := w.gains(m.contest)
	must(w.Retract(ctx, m.id))
	w.did(nil, "retract")
	w.hold(SamePayout, maps.Equal(before, w.gains(m.contest)), "the ring's gains were %v", before)
	w.did(w.Resume(ctx, m.id), "resume")
}

// addOutcome splits a market in two, and mostly gives each of them a house as the docs advise.
func addOutcome(w *world, m *market) {
	if m.lone {
		return
	}
	wait(w, m) // for a drop that is announced
	added := &market{contest: m.contest, id: fmt.Sprint(m.contest.id, "+", w.newID()), terms: m.terms, opening: m.opening, stakes: map[string]*stake{}}
	terms := w.state(m).Market
	terms.ID = added.id
	before := w.gains(m.contest)
	before[added.id] = before[m.id]
	must(w.AddOutcome(ctx, cb.NewOutcome{Question: m.contest.id, From: m.id, Market: terms}))
	Tally["new outcome"]++

	for _, h := range w.houses {
		h.sunk += m.stake(h.id).deposit
	}
	clear(m.stakes)
	m.on, m.live, w.markets = false, append(m.live, added), append(w.markets, added)
	w.hold(SamePayout, maps.Equal(before, w.gains(m.contest)), "the ring's gains were %v", before)
	w.did(nil, "add %s from %s", added.id, m.id)
	for _, part := range []*market{m, added} {
		if !w.oneIn(4) {
			toggleHouse(w, part)
		}
	}
}
