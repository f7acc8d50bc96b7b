package fairness_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestNoRoundTripGainsFromTheHouse(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		type exposure struct {
			market string
			lead   int64
		}
		results := map[exposure]int64{} // of a house, when it last ran the same risk
		var seq uint64
		w.play(100, true, func() {
			if w.mayHaveComeIntoLine(seq) {
				clear(results) // they then answer only together
			}
			seq = w.Stats().Seq
			for _, market := range w.markets {
				l := w.state(market).Liquidity
				risk := exposure{market, l.IfYes.Sub(l.IfNo).IntPart()}
				if before, ok := results[risk]; ok {
					require.GreaterOrEqual(w.t, l.IfNo.IntPart(), before, "a round trip in %s gained from the house", market)
				}
				results[risk] = l.IfNo.IntPart()
			}
		})
	})
}

// mayHaveComeIntoLine reports whether a question's houses may have been laid out again since an event.
func (w *world) mayHaveComeIntoLine(seq uint64) bool {
	return len(w.markets) > 1 && slices.ContainsFunc(enginetest.StoredEvents(w.t, w.Engine, seq), func(e cb.Event) bool { return e.Liquidity != nil })
}

// auditor works out the houses' results from the fills alone.
type auditor struct {
	*world
	seq         uint64
	ifYes, ifNo map[string]int64    // by market
	fees        map[string]int64    // by house
	kept        map[[2]string]int64 // by house and market: the YES that nobody bid for, where it is not the house
}

func (a *auditor) readFills() {
	for _, event := range enginetest.StoredEvents(a.t, a.Engine, a.seq) {
		a.seq = event.Seq
		if event.Outcome != nil {
			a.forget(event.Outcome.From, event.Outcome.Market.ID)
		}
		if event.Fill == nil {
			continue
		}
		f := event.Fill
		for _, p := range []cb.Party{f.Maker, f.Taker} {
			if p.User == "" || p.User != a.state(f.Market).Liquidity.Account {
				if f.Price.IsZero() {
					a.kept[[2]string{p.User, f.Market}] += f.Quantity.IntPart()
				}
				continue
			}
			bought := f.Quantity.IntPart()
			if (p.Side == cb.Buy) != (p.Outcome == cb.Yes) {
				bought = -bought
			}
			a.ifYes[f.Market] += bought * (a.payout - f.Price.IntPart())
			a.ifNo[f.Market] -= bought * f.Price.IntPart()
			a.fees[p.User] += p.Fee.IntPart()
		}
	}
}

// forget turns the results in a market that has been split into cash, and YES in both its parts.
func (a *auditor) forget(from, added string) {
	house := a.liquidity[from].Account
	a.fees[house] -= a.ifNo[from]
	a.kept[[2]string{house, from}] += (a.ifYes[from] - a.ifNo[from]) / a.payout
	a.ifYes[from], a.ifNo[from] = 0, 0
	for _, house := range a.houses() {
		a.kept[[2]string{house, added}] = a.kept[[2]string{house, from}]
	}
}

// result returns what a house has made by the fills, after fees, if a market wins.
func (a *auditor) result(house, winner string) int64 {
	result := a.kept[[2]string{house, winner}]*a.payout - a.fees[house]
	for market, l := range a.liquidity {
		switch {
		case l.Account != house:
		case market == winner:
			result += a.ifYes[market]
		default:
			result += a.ifNo[market]
		}
	}
	return result
}

func (a *auditor) requireTrueResults(winner string) {
	for _, market := range slices.Sorted(maps.Keys(a.liquidity)) {
		house := a.liquidity[market].Account
		require.Equal(a.t, a.result(house, winner), a.gain(winner, house), "the result of %s if %q wins", house, winner)
	}
}

func TestTheHouseLosesNoMoreThanMaxLossAndReportsItsTrueResult(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		a := &auditor{world: w, ifYes: map[string]int64{}, ifNo: map[string]int64{}, fees: map[string]int64{}, kept: map[[2]string]int64{}}
		w.playOperated(100, func() {
			if w.oneIn(15) {
				w.place(marketBuy(taker, pick(w, w.markets...), pick(w, cb.Yes, cb.No), 100_000))
			}
			a.readFills()
			for _, market := range w.markets {
				l := w.state(market).Liquidity
				require.Equal(w.t, [2]int64{a.ifYes[market], a.ifNo[market]}, [2]int64{l.IfYes.IntPart(), l.IfNo.IntPart()}, "the results in %s", market)
				require.LessOrEqual(w.t, -min(a.ifYes[market], a.ifNo[market]), l.MaxLoss.IntPart(), "the loss in %s", market)
			}
			a.requireTrueResults(pick(w, w.winners()...))
		})

		winner := pick(w, w.winners()...)
		if winner == "" {
			w.must(w.Resolve(w.t.Context(), w.markets[0], cb.No))
		} else {
			w.must(w.Resolve(w.t.Context(), winner, cb.Yes))
		}
		w.awaitPayment()
		a.requireTrueResults(winner)
	})
}

// The promise is kept at prices from 10 to 90 cents. Nearer the ends, a curve has too little left.
func TestSpreadOfTwoCentsAndTwoHundredASideAfterEveryTrade(t *testing.T) {
	const floor = 200 * 100
	eachSeed(t, func(w *world) {
		w.payout, w.funds = 100, ample
		w.terms.Payout, w.terms.PositionLimit, w.terms.Step, w.terms.Taper = number(100), number(0), number(0), number(0)
		for _, market := range w.markets {
			w.liquidity[market] = cb.Liquidity{Account: pick(w, "house", "house-"+market), Floor: number(floor), Funding: number(pick[int64](w, 0, 0, 500_000))}
		}
		w.open()
		for range 100 {
			r := w.drawOrder(pick(w, traders...))
			r.Quantity = r.Quantity.Mul(number(pick[int64](w, 1, 5)))
			w.place(r)
			w.must(w.Check(w.t.Context()))
			for _, market := range w.markets {
				w.requirePromise(market, floor)
			}
		}
	})
}

func (w *world) requirePromise(market string, floor int64) {
	d, shortfall := w.depth(market), w.state(market).Liquidity.Shortfall
	if len(d.Bids) > 0 && d.Bids[0].Price.IntPart() > 90 || len(d.Asks) > 0 && d.Asks[0].Price.IntPart() < 10 {
		require.Contains(w.t, []cb.Shortfall{0, cb.ShortfallPriceRange}, shortfall, "in %s%v", market, books{w})
		return
	}
	require.Zero(w.t, shortfall, "in %s%v", market, books{w})
	for _, levels := range [][]cb.Level{d.Bids, d.Asks} {
		var worth int64
		for _, l := range levels {
			if l.Price.Sub(levels[0].Price).Abs().IntPart() <= 25 {
				worth += l.Price.Mul(l.Quantity).IntPart()
			}
		}
		require.GreaterOrEqual(w.t, worth, floor, "%s is thin near its best price%v", market, books{w})
	}
	require.LessOrEqual(w.t, d.Asks[0].Price.Sub(d.Bids[0].Price).IntPart(), int64(2), "%s is wide%v", market, books{w})
}
