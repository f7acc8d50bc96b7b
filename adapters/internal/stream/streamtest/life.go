package streamtest

import (
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Clock stands at the start of 2026 until it is moved.
type Clock struct{ moved atomic.Int64 }

// Now is for crossbook.Options.Clock.
func (c *Clock) Now() time.Time { return time.Unix(1767225600, c.moved.Load()) }

// Move puts the clock forward, or back.
func (c *Clock) Move(d time.Duration) { c.moved.Add(int64(d)) }

// Options returns those of an Engine that has this clock, and forgets a settled market after a day.
func (c *Clock) Options() crossbook.Options {
	return crossbook.Options{Clock: c.Now, Retention: crossbook.Retention{Markets: 24 * time.Hour}}
}

// Everybody is the users of [Exchange.Live]: the traders, the question's account, the house and the fee account.
var Everybody = []string{"alice", "bob", "carol", "keeper", "house", "feebox"}

// RequireNamesOnly fails the test if text names any of Everybody but user.
func RequireNamesOnly(t testing.TB, user, text string) {
	t.Helper()
	for _, other := range Everybody {
		if other != user {
			require.NotContains(t, text, other, "sent to %q", user)
		}
	}
}

// Binary returns the terms of a market that pays 10 INR, in whole prices and quantities.
func Binary(id string) crossbook.Market {
	return crossbook.Market{ID: id, Kind: crossbook.Binary, Quote: "INR", Payout: whole(10), Tick: whole(1), Lot: whole(1)}
}

// Live causes every kind of event that a leader has, and calls look after each stage. The Exchange must
// have the clock's Options, and have been asked its question. At the end only "m", "other" and "spot" are left.
func (x *Exchange) Live(clock *Clock, look func()) {
	x.t.Helper()
	for _, stage := range []func(*Clock){
		x.tradeWithTheHouse, x.tradeAcrossTheQuestion, x.moveFunds, x.correctAResult,
		x.HoldProfits, x.growAndRetract, x.refundTheQuestion, x.auctionAndTrigger, x.delayATaker, x.forget,
	} {
		stage(clock)
		look()
	}
}

func (x *Exchange) tradeWithTheHouse(*Clock) {
	ctx := x.t.Context()
	for _, market := range []string{"m", "a", "b"} {
		fees := crossbook.Fees{Maker: decimal.New(-1, -2), Taker: decimal.New(2, -2), Account: "feebox"}
		x.must(x.UpdateMarket(ctx, market, crossbook.MarketUpdate{Fees: &fees}))
	}
	x.must(x.Deposit(ctx, crossbook.Transfer{ID: "stake", User: "house", Asset: "INR", Amount: whole(100_000)}))
	x.must(x.SetLiquidity(ctx, "m", crossbook.Liquidity{Account: "house"}))
	require.NotEmpty(x.t, x.Buy("alice", crossbook.Yes, "10", "7").Fills)
	order := x.Buy("bob", crossbook.Yes, "10", "1").Order.ID
	for _, a := range []crossbook.Amendment{{Price: whole(2)}, {Quantity: whole(5)}} {
		a.User, a.Order = "bob", order
		_, err := x.Amend(ctx, a)
		x.must(err)
	}
	x.must(x.Heartbeat(ctx, "bob", time.Hour))
}

func (x *Exchange) tradeAcrossTheQuestion(*Clock) {
	ctx := x.t.Context()
	x.BuyIn("b", "bob", crossbook.Yes, "5", "6")
	require.Equal(x.t, crossbook.FillImplied, x.BuyIn("a", "alice", crossbook.Yes, "4", "6").Fills[0].Kind)
	x.must(x.SplitSets(ctx, crossbook.Sets{ID: "s", User: "carol", Market: "a", Quantity: whole(3)}))
	x.must(x.MergeSets(ctx, crossbook.Sets{ID: "j", User: "carol", Market: "a", Quantity: whole(1)}))
	x.must(x.Convert(ctx, crossbook.Conversion{ID: "v", User: "carol", Question: "q", Markets: []string{"a"}, Quantity: whole(2)}))
}

func (x *Exchange) moveFunds(*Clock) {
	ctx := x.t.Context()
	x.must(x.Pay(ctx, crossbook.Payment{ID: "p", From: "alice", To: "carol", Asset: "INR", Amount: whole(7)}))
	x.must(x.Withdraw(ctx, crossbook.Transfer{ID: "w", User: "carol", Asset: "INR", Amount: whole(2)}))
	x.must(x.SetFeeRates(ctx, "carol", &crossbook.FeeRates{Taker: decimal.New(1, -3)}))
	x.must(x.Freeze(ctx, "bob"))
	x.must(x.Unfreeze(ctx, "bob"))
}

func (x *Exchange) correctAResult(clock *Clock) {
	ctx, late := x.t.Context(), Binary("late")
	late.Netting, late.SettlementDelay = true, time.Hour
	x.must(x.CreateMarket(ctx, late))
	x.BuyIn("late", "alice", crossbook.Yes, "2", "4")
	x.BuyIn("late", "bob", crossbook.No, "2", "6")
	x.BuyIn("late", "carol", crossbook.Yes, "1", "5")
	x.BuyIn("late", "alice", crossbook.No, "1", "5")
	x.must(x.Resolve(ctx, "late", crossbook.Yes))
	x.must(x.Void(ctx, "late"))
	clock.Move(2 * time.Hour)
	Await(x.t, "the void", func() bool {
		m, _ := x.Market(ctx, "late")
		return m.Voided
	})
	x.must(x.ResolveQuestion(ctx, "q", "c"))
}

// auctionAndTrigger opens a crossed book with an iceberg in it, and the auction triggers a stop.
func (x *Exchange) auctionAndTrigger(*Clock) {
	ctx := x.t.Context()
	x.must(x.Preopen(ctx, "other", time.Time{}))
	iceberg, stop := Bid("bob", crossbook.No, "3", "5"), Bid("alice", crossbook.Yes, "1", "6")
	iceberg.Display, stop.StopPrice = whole(1), whole(5)
	for _, r := range []crossbook.OrderRequest{iceberg, stop, Bid("carol", crossbook.Yes, "2", "5")} {
		r.Market = "other"
		_, err := x.Place(ctx, r)
		x.must(err)
	}
	x.must(x.Resume(ctx, "other"))
}

// delayATaker leaves an order waiting, which trips a group once the clock has moved. Each key and group names its user.
func (x *Exchange) delayATaker(*Clock) {
	ctx := x.t.Context()
	x.must(x.UpdateMarket(ctx, "other", crossbook.MarketUpdate{TakerDelay: new(time.Minute)}))
	x.must(x.Protect(ctx, crossbook.Protection{User: "carol", Group: "carol", Quantity: whole(1), Window: time.Hour}))
	for _, r := range []crossbook.OrderRequest{Bid("carol", crossbook.No, "2", "5"), Bid("alice", crossbook.Yes, "1", "5")} {
		r.Market, r.ClientID, r.Group = "other", r.User, r.User
		_, err := x.Place(ctx, r)
		x.must(err)
	}
	_, err := x.CancelAll(ctx, "alice", "other")
	x.must(err)
}

func (x *Exchange) forget(clock *Clock) {
	clock.Move(48 * time.Hour)
	x.AwaitForgotten("late", "a", "x")
	clock.Move(-time.Hour)
	x.must(x.Halt(x.t.Context(), "other"))
}

// AwaitForgotten waits until the Engine has none of the markets.
func (x *Exchange) AwaitForgotten(markets ...string) {
	x.t.Helper()
	for _, market := range markets {
		Await(x.t, market+" to be forgotten", func() bool {
			_, err := x.Market(x.t.Context(), market)
			return errors.Is(err, crossbook.ErrMarketNotFound)
		})
	}
}

func (x *Exchange) must(err error) {
	x.t.Helper()
	require.NoError(x.t, err)
}

func whole(n int64) decimal.Decimal { return decimal.New(n, 0) }
