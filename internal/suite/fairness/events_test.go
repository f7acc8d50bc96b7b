package fairness_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// statement is what a consumer works out for a user from the causes among the events, and never
// from the balances that they report.
type statement struct{ cash, profit, fees int64 }

type accountant struct {
	*world
	seq        uint64
	statements map[string]*statement
}

func (a *accountant) of(user string) *statement {
	if a.statements[user] == nil {
		a.statements[user] = new(statement)
	}
	return a.statements[user]
}

func (a *accountant) read() {
	for _, e := range enginetest.StoredEvents(a.t, a.Engine, a.seq) {
		switch a.seq = e.Seq; {
		case e.Fill != nil:
			a.enter(e.Fill, e.Fill.Maker)
			a.enter(e.Fill, e.Fill.Taker)
		case e.Swap != nil:
			a.of(e.Swap.User).cash += e.Swap.Cash.IntPart()
			for _, leg := range e.Swap.Legs {
				a.of(e.Swap.User).profit += leg.Profit.IntPart()
			}
		case e.Kind == cb.EventRefunded && a.statements[e.Stake.User] != nil: // which a fee account has not
			*a.of(e.Stake.User) = statement{cash: a.of(e.Stake.User).cash + e.Stake.Amount.IntPart()}
		case e.Payout != nil:
			a.of(e.Payout.User).cash += e.Payout.Amount.IntPart()
			a.of(e.Payout.User).profit += e.Payout.Profit.IntPart()
		}
	}
}

func (a *accountant) enter(f *cb.Fill, p cb.Party) {
	if p.User == "" {
		return
	}
	s, value := a.of(p.User), p.Price.Mul(f.Quantity).IntPart()
	if p.Side == cb.Buy {
		value = -value
	}
	s.cash, s.profit, s.fees = s.cash+value-p.Fee.IntPart(), s.profit+p.Profit.IntPart(), s.fees+p.Fee.IntPart()
}

func (a *accountant) reconcile() {
	a.read()
	for user, s := range a.statements {
		p := a.portfolio(user)
		change, cost := p.Balances[cash].Available.Add(p.Balances[cash].Locked).IntPart()-a.brought[user], int64(0)
		for _, position := range p.Positions {
			cost += position.YesCost.Add(position.NoCost).IntPart()
		}
		require.Equal(a.t, change, s.cash, "the events do not explain the cash of %s", user)
		require.Equal(a.t, change+cost, s.profit-s.fees, "the cash and cost of %s are not their profit less fees", user)
	}
}

func (a *accountant) reconcileStakes() {
	a.reconcile()
	for user, s := range a.statements {
		stake, err := a.Stake(a.t.Context(), user, a.markets[0])
		a.must(err)
		require.Equal(a.t, -s.cash, stake.Amount.IntPart(), "the events do not explain the stake of %s", user)
		if !a.terms.HoldProfit || s.cash <= 0 {
			require.Zero(a.t, stake.Held.Sign(), "something is held of the stake of %s", user)
		} else {
			a.tally["hold"]++
			require.Equal(a.t, s.cash, stake.Held.IntPart(), "what is held of the stake of %s", user)
		}
	}
}

func TestEventsExplainEveryUsersCashAndProfit(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		a := &accountant{world: w, statements: map[string]*statement{}}
		w.playOperated(80, a.reconcileStakes)
		switch market := pick(w, w.markets...); w.random.IntN(3) {
		case 0:
			w.must(w.Void(w.t.Context(), market))
		case 1:
			w.refund()
		default:
			w.must(w.Resolve(w.t.Context(), market, cb.Yes))
		}
		w.awaitPayment()
		a.reconcile()
	}).require(t, "hold")
}
