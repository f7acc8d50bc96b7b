package fairness_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// If the Engine takes one unit more than it has checked for, somebody who has nothing to spare stops it.
// The reference model leaves out these houses: they are short of cash, pay fees, share and change their
// accounts, and those accounts also trade, get the fees and stand in for missing bids.
func TestNothingStopsTheEngineWhenNobodyHasSpareCash(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.funds = w.payout * pick[int64](w, 1, 5, 20, 60)
		w.open()
		for range 200 {
			w.drain(append([]string{"fees", "operator"}, traders...)...)
			w.makeLeanMove()
			w.must(w.Check(w.t.Context()))
		}
		if w.oneIn(4) {
			w.must(w.Void(w.t.Context(), w.markets[0]))
			w.awaitPayment()
		} else {
			w.refundAll()
		}
	}).require(t, "refund", "debtor without cash", "retraction", "new outcome")
}

func (w *world) houses() (accounts []string) {
	for _, market := range slices.Sorted(maps.Keys(w.liquidity)) {
		accounts = append(accounts, w.liquidity[market].Account)
	}
	return accounts
}

// anybody is mostly a trader.
func (w *world) anybody() string {
	return pick(w, pick(w, traders...), pick(w, traders...), pick(w, append(w.houses(), "fees", "operator")...))
}

func (w *world) makeLeanMove() {
	ctx, user, market := w.t.Context(), w.anybody(), pick(w, w.markets...)
	switch n := w.random.IntN(100); {
	case n < 2:
		w.falseAlarm()
	case n < 45:
		w.provideFor(w.drawOrder(user))
	case n < 60:
		r := marketBuy(user, market, pick(w, cb.Yes, cb.No), 0)
		r.Budget = number(w.drawQuantity() * w.payout / 2)
		w.provideFor(r)
	case n < 70:
		if orders := w.portfolio(user).Orders; len(orders) > 0 {
			w.provideFor(w.drawAmendment(pick(w, orders...)))
		}
	case n < 74:
		w.provideFor(w.drawSwap(user))
	case n < 78:
		w.drain(pick(w, w.houses()...))
	case n < 84:
		w.treatHouse()
	case n < 87:
		rates := w.drawRates()
		w.note("rates %v for %s", rates, user)
		w.must(w.SetFeeRates(ctx, user, &rates))
	case n < 90:
		rates := w.drawRates()
		fees := cb.Fees{Maker: rates.Maker, Taker: rates.Taker, Curve: pick(w, cb.Notional, cb.Variance), Account: user}
		w.note("fees %v in %s", fees, market)
		w.must(w.UpdateMarket(ctx, market, cb.MarketUpdate{Fees: &fees}))
	case n < 94:
		l := w.drawLiquidity(pick(w, user, pick(w, w.houses()...)), pick(w, 0, 1+w.random.Int64N(w.payout-1)))
		w.setLiquidity(market, l)
	case n < 96:
		w.changeTerms()
	case n < 98:
		w.note("five minutes pass")
		w.Advance(5 * time.Minute)
	default:
		w.note("restart")
		pick(w, w.RestartFromJournal, w.RestartFromSnapshot)()
	}
}

// drain withdraws all the cash that users can.
func (w *world) drain(users ...string) {
	for _, user := range users {
		if p := w.portfolio(user); p.Balances[cash].Available.IsPositive() && !p.Standing.Frozen {
			w.note("%s withdraws %s", user, p.Balances[cash].Available)
			w.transfer(user, -p.Balances[cash].Available.IntPart())
		}
	}
}

var lackOfCash = regexp.MustCompile(`(\S+) needs (\d+) ` + cash + `, has (\d+) available`)

// provideFor runs a command. If its user lacks cash, they deposit just what the refusal asks for, and try again.
func (w *world) provideFor(command cb.Command) {
	if w.provideAfter(w.execute(command)) {
		_ = w.execute(command)
	}
}

// provideAfter reports whether err is a lack of cash, and if so deposits that.
func (w *world) provideAfter(err error) bool {
	lack := lackOfCash.FindStringSubmatch(fmt.Sprint(err))
	if lack == nil {
		return false
	}
	needs, _ := strconv.ParseInt(lack[2], 10, 64)
	has, _ := strconv.ParseInt(lack[3], 10, 64)
	w.transfer(lack[1], needs-has)
	return true
}
