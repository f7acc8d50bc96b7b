package fairness_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
)

func marketBuy(user, market string, outcome cb.Outcome, quantity int64) cb.OrderRequest {
	return cb.OrderRequest{Market: market, User: user, Side: cb.Buy, Outcome: outcome, Type: cb.MarketOrder, Quantity: number(quantity)}
}

// quote returns how much of a quantity a stranger could buy, and for what value.
func (w *world) quote(market string, outcome cb.Outcome, quantity int64) (filled, value int64) {
	if limit := w.terms.PositionLimit.IntPart(); limit > 0 {
		quantity = min(quantity, limit)
	}
	p, err := w.Preview(w.t.Context(), marketBuy(stranger, market, outcome, quantity))
	w.must(err)
	return p.Filled.IntPart(), p.Value.IntPart()
}

func TestNoOrderRestsAtAPriceAtWhichSomethingIsOnOffer(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.separateScarceHouses()
		w.open()
		w.play(100, false, func() {
			for _, market := range w.markets {
				depth := w.depth(market)
				for outcome, bids := range map[cb.Outcome][]cb.Level{cb.Yes: depth.Bids, cb.No: depth.ForNo(w.terms.Payout).Bids} {
					if filled, price := w.quote(market, outcome, 1); filled > 0 && len(bids) > 0 {
						require.Greater(w.t, price, bids[0].Price.IntPart(), "%s is on offer in %s at or below a bid%v", outcome, market, books{w})
					}
				}
			}
		})
	})
}

func TestAnotherUsersRestingOrderNeverMakesATakerPayMore(t *testing.T) {
	type purchase struct {
		market        string
		outcome       cb.Outcome
		filled, value int64
	}
	eachSeed(t, func(w *world) {
		if w.separateScarceHouses(); w.funds < ample {
			w.terms.Fees = cb.Fees{} // each of a house's orders rounds its fee up, which can cost it its last lot
		}
		w.open()
		w.play(40, false, func() {
			var before []purchase
			for _, market := range w.markets {
				for _, outcome := range []cb.Outcome{cb.Yes, cb.No} {
					if filled, value := w.quote(market, outcome, w.drawQuantity()); filled > 0 {
						before = append(before, purchase{market, outcome, filled, value})
					}
				}
			}
			r := cb.OrderRequest{Market: pick(w, w.markets...), User: pick(w, traders...), Side: cb.Buy, Outcome: pick(w, cb.Yes, cb.No), PostOnly: true}
			r.Price, r.Quantity = number(w.drawPrice(r.Market, r.Outcome)), number(pick(w, w.drawQuantity(), w.drawQuantity(), 100_000))
			trades := w.Stats().Trades
			o := w.place(r)
			if w.Stats().Trades > trades {
				require.Less(w.t, w.funds, int64(ample), "a house with ample funds has taken a post-only order")
				return
			}
			for _, p := range before {
				filled, value := w.quote(p.market, p.outcome, p.filled)
				require.Equal(w.t, p.filled, filled, "less is on offer than %+v%v", p, books{w})
				require.LessOrEqual(w.t, value, p.value, "it costs more than %+v%v", p, books{w})
			}
			if o.Resting && (r.Quantity.IntPart() > 300 || w.oneIn(2)) {
				w.note("which is cancelled")
				_, err := w.Cancel(w.t.Context(), o.User, o.ID)
				w.must(err)
			}
		})
	})
}

// A house that runs out of cash in the middle of an order may regain some between two pieces,
// so here it has enough, or it is alone and pays no fees.
func TestOneOrderCostsWhatItsPiecesCost(t *testing.T) {
	eachSeed(t, func(w *world) {
		if len(w.markets) > 1 {
			w.funds, w.terms.PositionLimit = ample, number(0)
		} else if w.funds < ample {
			w.terms.Fees = cb.Fees{}
		}
		w.open()
		w.play(40, false, func() {
			market, outcome := pick(w, w.markets...), pick(w, cb.Yes, cb.No)
			quantity, whole := w.quote(market, outcome, w.drawQuantity())
			w.note("%d %s in %s cost %d", quantity, outcome, market, whole)
			var filled, pieces int64
			before := w.Stats().Seq
			for left := quantity; left > 0; {
				piece := 1 + w.random.Int64N(left)
				o := w.place(marketBuy(taker, market, outcome, piece))
				if o.ID == 0 || left > piece && w.mayHaveComeIntoLine(before) { // the first is by the position limit
					return
				}
				left, filled, pieces = left-piece, filled+o.Filled.IntPart(), pieces+o.Value.IntPart()
			}
			require.Equal(w.t, [2]int64{quantity, whole}, [2]int64{filled, pieces}, "the pieces differ%v", books{w})
		})
	})
}

func TestAllThatImpliedDepthShowsCanBeBought(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.terms.PositionLimit, w.terms.SettlementDelay = number(0), 0
		w.open()
		w.play(60, false, func() {
			i := w.random.IntN(len(w.markets))
			var others []cb.Depth
			for _, other := range slices.Delete(slices.Clone(w.markets), i, i+1) {
				others = append(others, w.depth(other))
			}
			depth, err := w.ImpliedDepth(w.t.Context(), w.markets[i], 0)
			w.must(err)
			if len(others) > 0 {
				require.Equal(w.t, fmt.Sprint(depth), fmt.Sprint(w.depth(w.markets[i]).WithImplied(w.terms.Payout, others...)), "a consumer's depth differs")
			}
			for outcome, asks := range map[cb.Outcome][]cb.Level{cb.Yes: depth.Asks, cb.No: depth.ForNo(w.terms.Payout).Asks} {
				var quantity, shown int64
				for _, l := range asks {
					quantity, shown = quantity+l.Quantity.IntPart(), shown+l.Price.Mul(l.Quantity).IntPart()
				}
				if quantity > 0 {
					filled, value := w.quote(w.markets[i], outcome, quantity)
					require.Equal(w.t, quantity, filled, "less is on offer than is shown%v", books{w})
					require.LessOrEqual(w.t, value, shown, "it costs more than is shown%v", books{w})
				}
			}
		})
	})
}
