package fairness_test

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestEveryFillKeepsToItsLimitItsBandAndItsFee(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		w.playOperated(40, func() {
			r := w.drawOrder(pick(w, traders...))
			band, seq := w.state(r.Market).Band, w.Stats().Seq
			o := w.place(r)
			var own []*cb.Fill
			prices, fees := map[cb.TradeID]int64{}, map[cb.TradeID]int64{}
			for _, e := range enginetest.StoredEvents(t, w.Engine, seq) {
				f := e.Fill
				if f == nil {
					continue
				}
				if fees[cmp.Or(f.Implied, f.ID)] += f.Maker.Fee.Add(f.Taker.Fee).IntPart(); f.Implied != 0 {
					prices[f.Implied] += f.Price.IntPart()
				}
				if f.Taker.User == r.User && f.Taker.Order == o.ID {
					own = append(own, f)
				}
			}
			for id, sum := range prices {
				require.Equal(w.t, w.payout, sum, "the prices of the legs of trade %d", id)
			}
			for id, sum := range fees {
				require.GreaterOrEqual(w.t, sum, int64(0), "the rebates of trade %d pass its fees", id)
			}
			for _, f := range own {
				beyond := f.Taker.Price.Sub(o.Price)
				if o.Side == cb.Sell {
					beyond = beyond.Neg()
				}
				require.False(w.t, o.Type == cb.LimitOrder && beyond.IsPositive(), "trade %d is beyond the limit", f.ID)
				require.False(w.t, band.IsPositive() && f.Price.Sub(own[0].Price).Abs().GreaterThan(band), "trade %d is beyond the band", f.ID)
			}
		})
	})
}

// allPages reads a list two items at a time.
func allPages[T any](w *world, read func(cb.PageRequest) (cb.Page[T], error)) (items []T) {
	for r := (cb.PageRequest{Limit: 2}); ; {
		p, err := read(r)
		w.must(err)
		if items, r.After = append(items, p.Items...), p.Next; p.Next == "" {
			return items
		}
	}
}

func (w *world) allMarkets() []cb.MarketState {
	return allPages(w, func(r cb.PageRequest) (cb.Page[cb.MarketState], error) { return w.ListMarkets(w.t.Context(), 0, r) })
}

func (w *world) allAccounts() []cb.Account {
	return allPages(w, func(r cb.PageRequest) (cb.Page[cb.Account], error) { return w.ListAccounts(w.t.Context(), r) })
}

func (w *world) holders(market string) []cb.Holder {
	return allPages(w, func(r cb.PageRequest) (cb.Page[cb.Holder], error) { return w.ListHolders(w.t.Context(), market, r) })
}

func TestPagesAddUpToTheTotals(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		w.playOperated(40, func() {
			var supply, available, locked, collateral, allNo int64
			for _, amount := range w.brought {
				supply += amount
			}
			for _, a := range w.allAccounts() {
				available, locked = available+a.Balances[cash].Available.IntPart(), locked+a.Balances[cash].Locked.IntPart()
			}
			leads := map[string]int64{} // YES less NO, by market
			for _, m := range w.allMarkets() {
				collateral += m.Collateral.IntPart()
				for _, h := range w.holders(m.ID) {
					leads[m.ID], allNo = leads[m.ID]+held(h.Yes)-held(h.No), allNo+held(h.No)
				}
			}
			totals, err := w.Totals(t.Context(), cash)
			w.must(err)
			require.Equal(w.t, []int64{supply, available, locked, collateral},
				[]int64{totals.Supply.IntPart(), totals.Available.IntPart(), totals.Locked.IntPart(), totals.Collateral.IntPart()})
			require.Equal(w.t, supply, available+locked+collateral)
			for _, winner := range w.markets {
				require.Equal(w.t, collateral, (leads[winner]+allNo)*w.payout, "what the holders are owed if %s wins", winner)
			}
		})
	})
}

// sharedStore lets a follower read the world's Store, and leaves closing it to the leader.
type sharedStore struct{ cb.Store }

func (sharedStore) Close() error { return nil }

// answers returns what an Engine tells of the markets and the users, and what it would do with orders.
func (w *world) answers(e *cb.Engine, orders []cb.OrderRequest) (lines []string) {
	ctx := w.t.Context()
	add := func(answer any, err error) {
		text, failure := json.Marshal(answer)
		w.must(failure)
		if lines = append(lines, string(text)); err != nil {
			lines = append(lines, err.Error())
		}
	}
	add(e.Markets(ctx))
	add(e.ListAccounts(ctx, cb.PageRequest{}))
	for _, market := range w.markets {
		add(e.ImpliedDepth(ctx, market, 0))
		add(e.RecentTrades(ctx, market, 5))
	}
	for _, user := range slices.Sorted(maps.Keys(w.brought)) {
		add(e.Portfolio(ctx, user))
		add(e.Stakes(ctx, user))
	}
	for _, r := range orders {
		add(e.Preview(ctx, r))
	}
	return lines
}

func TestFollowerAnswersAsItsLeaderDoes(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		w.playOperated(40, func() {
			if !w.oneIn(8) {
				return
			}
			orders := []cb.OrderRequest{w.drawOrder(pick(w, traders...)), w.drawOrder(taker)}
			want := w.answers(w.Engine, orders)
			follower := enginetest.Open(w.t, cb.Options{Store: sharedStore{w.store}, Follow: true, Clock: w.Now})
			require.Equal(w.t, want, w.answers(follower, orders))
			w.must(follower.Close())
		})
	})
}

func TestNobodyPassesAPositionLimitAndNoShareCostsMoreThanItPays(t *testing.T) {
	const limit = 20
	eachSeed(t, func(w *world) {
		w.terms.PositionLimit, w.terms.Netting = number(limit), !w.oneIn(4)
		w.open()
		w.play(100, true, func() {
			for _, user := range traders {
				for market, p := range w.portfolio(user).Positions {
					require.LessOrEqual(w.t, max(held(p.Yes), held(p.No)), int64(limit), "%s in %s", user, market)
					require.LessOrEqual(w.t, p.YesCost.IntPart(), held(p.Yes)*w.payout, "the YES of %s in %s", user, market)
					require.LessOrEqual(w.t, p.NoCost.IntPart(), held(p.No)*w.payout, "the NO of %s in %s", user, market)
				}
			}
		})
	})
}
