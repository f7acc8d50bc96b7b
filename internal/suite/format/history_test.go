package format_test

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

var newFixture = flag.String("new-fixture", "", "store a fixture of the current format in this new `directory`")

var d = enginetest.D

const day = 24 * time.Hour

// TestFixtureHistoryRecovers runs what the newest fixture holds. It carries on from format 1, since
// one kind of record exists only then. A new format gets a fixture of its own with -new-fixture; a
// released one is never rewritten.
func TestFixtureHistoryRecovers(t *testing.T) {
	dir, clock := fixtureCopy(t, format1), fixtureClock(format1)
	h := history{t, enginetest.Open(t, crossbook.Options{
		Store: filetest.Open(t, dir, crossbook.SegmentSize(8000)), Clock: clock.Now, Retention: crossbook.Retention{Markets: time.Hour},
	}), clock}
	h.trade()
	h.elect()
	h.passTime()
	h.putRight()
	h.runJobs()
	h.goLive()
	h.leaveStops()
	require.NoError(t, h.Close())
	h.interruptCascade(dir)

	h.Engine = enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir, crossbook.FollowOnly()), Clock: clock.Now, Follow: true})
	clock.Advance(fixtureClock(format3).Now().Sub(clock.Now())) // so that the waiting orders wait again
	require.NoError(t, h.Promote(t.Context()))
	execute(t, h.Engine, buy("lmsr", "alice", crossbook.Yes, "5", "0.9"))
	want := fixtureState(t, h.Engine)

	copied := filetest.Copy(t, dir)
	if *newFixture != "" {
		require.NoError(t, os.Remove(filepath.Join(copied, "lock")))
		text, err := json.MarshalIndent(want, "", "\t")
		require.NoError(t, err)
		require.NoError(t, os.Mkdir(*newFixture, 0o755))
		require.NoError(t, os.CopyFS(filepath.Join(*newFixture, "store"), os.DirFS(copied)))
		require.NoError(t, os.WriteFile(filepath.Join(*newFixture, "state.json"), append(text, '\n'), 0o644))
	}
	assert.Equal(t, want, fixtureState(t, enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, copied), Clock: clock.Now})))
}

type history struct {
	t *testing.T
	*crossbook.Engine
	clock *enginetest.Clock
}

func (h history) ok(err error) {
	h.t.Helper()
	require.NoError(h.t, err)
}

func execute(t *testing.T, e *crossbook.Engine, commands ...crossbook.Command) {
	t.Helper()
	replies, err := e.Execute(t.Context(), commands)
	require.NoError(t, err)
	for i, reply := range replies {
		require.NoError(t, reply.Err, "command %d", i)
	}
}

func buy(market, user string, outcome crossbook.Outcome, quantity, price string) crossbook.OrderRequest {
	r := enginetest.Buy(user, outcome, quantity, price)
	r.Market = market
	return r
}

func firstTerms() crossbook.Market {
	m := enginetest.Binary("match")
	m.Title, m.Description = "Will Zürich win?", "In ninety minutes.\nExtra time does not count."
	m.Fees = crossbook.Fees{Maker: d("-0.014"), Taker: d("0.07"), Curve: crossbook.Variance, Account: "house"}
	m.MinQuantity, m.Step, m.Taper, m.Band, m.PositionLimit = d("2"), d("0.02"), d("0.1"), d("0.2"), d("5000")
	m.ClosesAt, m.SettlementDelay = enginetest.Epoch.Add(day), time.Hour
	return m
}

func keyedCommands() []crossbook.Command {
	ended := buy("match", "bob", crossbook.No, "6", "0.5")
	ended.ClientID = "ended"
	return []crossbook.Command{
		crossbook.Deposit{ID: "wide", User: "carol", Asset: "DAI", Amount: d("5000.000000000000000001")}, // more than 64 bits
		crossbook.Withdrawal{ID: "narrow", User: "carol", Asset: "DAI", Amount: d("0.5")},
		crossbook.Payment{ID: "gift", From: "alice", To: "carol", Asset: "USD", Amount: d("250.5")},
		crossbook.Split{ID: "pairs", User: "carol", Market: "match", Quantity: d("20")},
		crossbook.Merge{ID: "back", User: "carol", Market: "match", Quantity: d("3")},
		ended,
	}
}

func (h history) trade() {
	ctx := h.t.Context()
	h.ok(h.CreateAsset(ctx, crossbook.Asset{ID: "DAI", Decimals: 18}))
	h.ok(h.CreateMarket(ctx, firstTerms()))
	first := enginetest.Place(h.t, h.Engine, buy("match", "alice", crossbook.Yes, "7", "0.56")).Order.ID
	execute(h.t, h.Engine,
		crossbook.Amendment{User: "alice", Order: first, Price: d("0.58"), Quantity: d("13")},
		crossbook.Amendment{User: "alice", Order: first, Quantity: d("11")})
	execute(h.t, h.Engine, keyedCommands()...)
	execute(h.t, h.Engine, crossbook.OrderRequest{Market: "match", User: "carol", Side: crossbook.Sell, Outcome: crossbook.Yes, Type: crossbook.MarketOrder, ReduceOnly: true})

	h.ok(h.SetFeeRates(ctx, "carol", &crossbook.FeeRates{Maker: d("-0.01"), Taker: d("0.01")}))
	resting := crossbook.OrderRequest{
		Market: "match", User: "carol", ClientID: "open", Side: crossbook.Buy, Outcome: crossbook.Yes, Price: d("0.4"), Budget: d("10"),
		PostOnly: true, SelfTrade: crossbook.CancelBoth, ExpiresAt: h.clock.Now().Add(day),
	}
	execute(h.t, h.Engine, resting)
	h.ok(h.SetFeeRates(ctx, "carol", &crossbook.FeeRates{Taker: d("0.02")}))
	title := "Will Zürich win the replay?"
	h.ok(h.UpdateMarket(ctx, "match", crossbook.MarketUpdate{Title: &title}))
	h.ok(h.Freeze(ctx, "suspect"))
	h.ok(h.Heartbeat(ctx, "alice", day))

	h.ok(h.CreateMarket(ctx, enginetest.Binary("lmsr")))
	execute(h.t, h.Engine, crossbook.Deposit{ID: "funding", User: "bank", Asset: "USD", Amount: d("500")})
	h.ok(h.SetLiquidity(ctx, "lmsr", crossbook.Liquidity{Account: "bank", StartPrice: d("0.3"), Funding: d("70"), Floor: d("2"), Levels: 2, Sweep: day}))
	execute(h.t, h.Engine, buy("lmsr", "bob", crossbook.No, "15", "0.9"))

	// One house stands at the start price that it was given, and the other keeps what it has sold under other terms.
	h.ok(h.CreateQuestion(ctx, enginetest.Question("cup", "home", "draw", "away")))
	terms := crossbook.Liquidity{Account: "bank", StartPrice: d("0.2"), Funding: d("70"), Floor: d("2"), Levels: 2, Sweep: day}
	h.ok(h.SetLiquidity(ctx, "home", terms))
	h.ok(h.SetLiquidity(ctx, "away", terms))
	execute(h.t, h.Engine, buy("away", "bob", crossbook.Yes, "10", "0.4"))
	terms.Funding = d("90")
	h.ok(h.SetLiquidity(ctx, "away", terms))
}

// elect leaves a question with one outcome paid, one announced to have lost, and two in play.
func (h history) elect() {
	q := crossbook.Question{ID: "race", Title: "Who wins?", Account: "house"}
	for _, id := range []string{"a", "b", "c", "d"} {
		m := enginetest.Binary(id)
		m.Netting, m.SettlementDelay = true, time.Hour
		q.Markets = append(q.Markets, m)
	}
	h.ok(h.CreateQuestion(h.t.Context(), q))
	execute(h.t, h.Engine,
		buy("b", "bob", crossbook.Yes, "10", "0.3"), buy("c", "carol", crossbook.Yes, "6", "0.25"), buy("a", "alice", crossbook.Yes, "6", "0.5"),
		buy("b", "alice", crossbook.No, "4", "0.7"), buy("a", "alice", crossbook.No, "9", "0.6"), buy("a", "bob", crossbook.Yes, "9", "0.4"),
		crossbook.Conversion{ID: "convert", User: "alice", Question: "race", Markets: []string{"b"}, Quantity: d("1")})
	h.ok(h.Resolve(h.t.Context(), "a", crossbook.No))
}

func (h history) passTime() {
	for _, step := range []time.Duration{2 * time.Hour, -30 * time.Minute} {
		h.clock.Advance(step)
		h.ok(h.Check(h.t.Context()))
	}
	h.ok(h.Resolve(h.t.Context(), "d", crossbook.No))
}

// putRight leaves a market refunded, and a question that has grown and been renamed, with a refund announced.
func (h history) putRight() {
	ctx, title := h.t.Context(), "Who is elected?"
	resell := func(market string) {
		execute(h.t, h.Engine, buy(market, "alice", crossbook.Yes, "5", "0.2"), buy(market, "bob", crossbook.No, "5", "0.8"), buy(market, "carol", crossbook.Yes, "4", "0.6"),
			crossbook.OrderRequest{Market: market, User: "alice", Side: crossbook.Sell, Outcome: crossbook.Yes, Price: d("0.6"), Quantity: d("4")})
	}
	off := enginetest.Binary("off")
	off.HoldProfit = true
	h.ok(h.CreateMarket(ctx, off))
	resell(off.ID)
	h.ok(h.Refund(ctx, off.ID))

	q := enginetest.Question("vote", "mayor", "other", "newcomer")
	for i := range q.Markets {
		q.Markets[i].SettlementDelay = time.Hour
	}
	added := crossbook.NewOutcome{Question: q.ID, From: "other", Market: q.Markets[2]}
	q.Markets = q.Markets[:2]
	h.ok(h.CreateQuestion(ctx, q))
	resell(added.From)
	h.ok(h.AddOutcome(ctx, added))
	h.ok(h.UpdateQuestion(ctx, q.ID, crossbook.QuestionUpdate{Title: &title}))
	h.ok(h.Refund(ctx, "mayor"))
	execute(h.t, h.Engine,
		crossbook.Deposit{ID: "found", User: "suspect", Asset: "USD", Amount: d("3"), Memo: "Zürich, by post"},
		crossbook.Payment{ID: "seized", From: "suspect", To: "house", Asset: "USD", Amount: d("2"), Memo: "chargeback", Forced: true})
}

// The crowd has the orders that make a job go in slices. Its events are left out of a fixture's state.
const crowd = "crowd"

func ofTheCrowd(e crossbook.Event) bool {
	return e.Order != nil && e.Order.User == crowd || e.Balance != nil && e.Balance.User == crowd || e.Depth != nil && e.Depth.Market == crowd
}

func (h history) runJobs() {
	ctx, grouped := h.t.Context(), buy(crowd, crowd, crossbook.Yes, "1", "0.01")
	grouped.Group = "all"
	bid := []crossbook.Command{grouped}
	h.ok(h.CreateMarket(ctx, enginetest.Binary(crowd)))
	enginetest.Fund(h.t, h.Engine, crowd, "USD", "20")
	execute(h.t, h.Engine, slices.Repeat(bid, 1025)...)
	h.ok(enginetest.ErrorOf(h.Quote(ctx, crossbook.Quotes{User: crowd, Group: grouped.Group, Markets: []string{crowd}})))
	execute(h.t, h.Engine,
		buy(crowd, "alice", crossbook.Yes, "3", "0.4"), buy(crowd, "bob", crossbook.No, "3", "0.6"),
		crossbook.OrderRequest{Market: crowd, User: "alice", Side: crossbook.Sell, Outcome: crossbook.Yes, Price: d("0.77"), Quantity: d("1")},
		buy(crowd, "carol", crossbook.Yes, "1", "0.77"))
	execute(h.t, h.Engine, slices.Repeat(bid, 257)...)
	h.ok(h.Void(ctx, crowd))
}
