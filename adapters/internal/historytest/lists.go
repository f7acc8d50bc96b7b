package historytest

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// All returns what a query finds on all its pages, oldest first. Without a Limit, the pages double in size.
func All[T any](t *testing.T, ask func(context.Context, history.Query) (history.Page[T], error), q history.Query) (items []T) {
	t.Helper()
	growing := q.Limit == 0
	for {
		if growing {
			q.Limit = min(2*q.Limit+17, 1000)
		}
		page, err := ask(t.Context(), q)
		require.NoError(t, err)
		require.False(t, len(page.Items) == 0 && q.Before != 0, "a page was promised")
		items = append(items, page.Items...)
		if q.Before = page.Next; page.Next == 0 {
			slices.Reverse(items)
			return items
		}
		require.Len(t, page.Items, q.Limit)
	}
}

// requireSame makes equal decimals compare equal, whatever their exponents.
func requireSame[T any](t *testing.T, want, got []T, what string) {
	t.Helper()
	for i := range min(len(want), len(got)) {
		wantText, wantErr := json.Marshal(want[i])
		gotText, gotErr := json.Marshal(got[i])
		if wantErr != nil || gotErr != nil || string(wantText) != string(gotText) {
			t.Fatalf("%.200s: item %d differs (%v, %v)\nwant %.2000s\n got %.2000s", what, i, wantErr, gotErr, wantText, gotText)
		}
	}
	require.Equal(t, len(want), len(got), "%.200s: the number of items", what)
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func timeOf(e *cb.Event) time.Time { return e.Time.Truncate(time.Microsecond) }

// parties returns the sides of a fill that have a user.
func parties(f *cb.Fill) []*cb.Party {
	return where([]*cb.Party{&f.Maker, &f.Taker}, func(p *cb.Party) bool { return p.User != "" })
}

// RequireLists compares every user's orders, trades and transfers with the events that h has recorded.
func RequireLists(t *testing.T, h history.Reader, events []cb.Event) {
	t.Helper()
	latest := map[cb.OrderID]history.Order{}
	orders, trades, transfers := map[string][]history.Order{}, map[string][]history.Trade{}, map[string][]history.Transfer{}
	for _, e := range events {
		switch at := timeOf(&e); {
		case e.Order != nil:
			o, known := latest[e.Order.ID]
			if o.Order, o.UpdatedAt = *e.Order, at; !known {
				o.CreatedAt = at
			}
			o.ExpiresAt, o.WaitsUntil = o.ExpiresAt.Truncate(time.Microsecond), o.WaitsUntil.Truncate(time.Microsecond)
			latest[o.ID] = o
		case e.Fill != nil:
			for _, p := range parties(e.Fill) {
				trades[p.User] = append(trades[p.User], history.Trade{
					ID: e.Fill.ID, Market: e.Fill.Market, Time: at, Kind: e.Fill.Kind, Maker: p == &e.Fill.Maker, Order: p.Order,
					Side: p.Side, Outcome: p.Outcome, Price: p.Price, Quantity: e.Fill.Quantity, Fee: p.Fee, Profit: p.Profit, ClientID: p.ClientID,
					Auction: e.Fill.Auction,
				})
			}
		case e.Transfer != nil:
			user := e.Transfer.User
			transfers[user] = append(transfers[user], history.Transfer{Transfer: *e.Transfer, Kind: e.Kind, Seq: e.Seq, Time: at})
		case e.Payment != nil:
			for p, i := e.Payment, 0; i < 2; i++ {
				own := cb.Transfer{ID: p.ID, User: []string{p.From, p.To}[i], Asset: p.Asset, Amount: p.Amount, Memo: p.Memo}
				transfers[own.User] = append(transfers[own.User], history.Transfer{
					Transfer: own, Kind: e.Kind, Seq: e.Seq, Time: at, From: p.From, To: p.To, Forced: p.Forced,
				})
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(latest)) {
		orders[latest[id].User] = append(orders[latest[id].User], latest[id])
	}
	for user, want := range orders {
		requireSame(t, want, All(t, h.ListOrders, history.Query{User: user}), "orders of "+user)
		some := want[len(want)/2]
		got, err := h.Order(t.Context(), user, some.ID)
		require.NoError(t, err)
		requireSame(t, []history.Order{some}, []history.Order{got}, "one order of "+user)
		want = where(want, func(o history.Order) bool { return o.Market == some.Market })
		requireSame(t, want, All(t, h.ListOrders, history.Query{User: user, Market: some.Market}), "orders in one market of "+user)
	}
	for user, want := range trades {
		requireSame(t, want, All(t, h.ListTrades, history.Query{User: user}), "trades of "+user)
		market := want[len(want)/2].Market
		want = where(want, func(trade history.Trade) bool { return trade.Market == market })
		requireSame(t, want, All(t, h.ListTrades, history.Query{User: user, Market: market}), "trades in one market of "+user)
	}
	for user, want := range transfers {
		requireSame(t, want, All(t, h.ListTransfers, history.Query{User: user}), "transfers of "+user)
	}
}

// requireCandles works out by brute force the candles of the latest market of each ID.
func requireCandles(t *testing.T, h history.Reader, events []cb.Event) {
	t.Helper()
	fills := map[string][]*cb.Fill{}
	for _, e := range events {
		if e.Kind == cb.EventMarketCreated {
			fills[e.Market.ID] = nil
		} else if e.Fill != nil && e.Fill.Price.IsPositive() {
			fills[e.Fill.Market] = append(fills[e.Fill.Market], e.Fill)
		}
	}
	for market, fills := range fills {
		for _, interval := range []history.Interval{history.Minute, history.Hour, history.Day} {
			periods := map[time.Time][]*cb.Fill{}
			for _, f := range fills {
				start := f.Time.Truncate(interval.Duration())
				periods[start] = append(periods[start], f)
			}
			var want []history.Candle
			for _, start := range slices.SortedFunc(maps.Keys(periods), time.Time.Compare) {
				want = append(want, candleOf(start, periods[start]))
			}
			ask := func(q history.CandleQuery) []history.Candle {
				q.Market, q.Interval = market, interval
				got, err := h.Candles(t.Context(), q)
				require.NoError(t, err)
				return got
			}
			if requireSame(t, want, ask(history.CandleQuery{}), "candles of "+market); len(want) > 2 {
				last := len(want) - 1
				requireSame(t, want[last-1:], ask(history.CandleQuery{Limit: 2}), "the latest candles of "+market)
				requireSame(t, want[1:last], ask(history.CandleQuery{From: want[1].Time.Add(time.Second), To: want[last].Time}), "a range of "+market)
			}
		}
	}
}

func candleOf(start time.Time, fills []*cb.Fill) history.Candle {
	byPrice := func(a, b *cb.Fill) int { return a.Price.Cmp(b.Price) }
	c := history.Candle{
		Time: start, Open: fills[0].Price, Close: fills[len(fills)-1].Price, Trades: uint64(len(fills)),
		High: slices.MaxFunc(fills, byPrice).Price, Low: slices.MinFunc(fills, byPrice).Price,
	}
	for _, f := range fills {
		c.Volume, c.QuoteVolume = c.Volume.Add(f.Quantity), c.QuoteVolume.Add(f.Price.Mul(f.Quantity))
	}
	return c
}
