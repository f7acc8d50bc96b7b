// Package jobs_test tests the work that an Engine does in slices, and what it forgets.
package jobs_test

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// These are enough for several slices.
const (
	manyHolders = 400
	manyOrders  = 1100
)

var d = enginetest.D

// world is an Engine with cents, the markets "m" and "other", and the funded users alice and bob.
type world struct {
	*crossbook.Engine
	*clock
	t       *testing.T
	ctx     context.Context // ends, so that a call which hangs fails
	options crossbook.Options
	funded  map[string]bool
	patient bool // run waits for the Publisher every few commands
}

// clock can make every call under the Engine's lock slow, so that others line up behind it.
type clock struct {
	enginetest.Clock
	slow atomic.Bool
	lag  atomic.Int64 // makes it slower still
	once atomic.Int64 // added to the next reading
}

func (c *clock) Now() time.Time {
	if c.slow.Load() {
		time.Sleep(2*time.Millisecond + time.Duration(c.lag.Load()))
	}
	return c.Clock.Now().Add(time.Duration(c.once.Swap(0)))
}

func newWorld(t *testing.T, o crossbook.Options) *world {
	ctx, cancel := context.WithTimeout(context.Background(), enginetest.Patience)
	t.Cleanup(cancel)
	w := &world{clock: new(clock), t: t, ctx: ctx, options: o, funded: map[string]bool{}}
	if w.options.Clock = w.Now; o.Store == nil {
		w.options.Store = crossbook.NewMemoryStore()
	}
	w.Engine = enginetest.Open(t, w.options)
	w.ok(w.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
	w.ok(w.CreateMarket(ctx, enginetest.Binary("m")))
	w.ok(w.CreateMarket(ctx, enginetest.Binary("other")))
	w.run(w.fund("alice"), w.fund("bob"))
	return w
}

func (w *world) ok(err error) {
	w.t.Helper()
	require.NoError(w.t, err)
}

// open starts another Engine with the same options, but for the Publisher.
func (w *world) open(store crossbook.Store, follow bool) *crossbook.Engine {
	w.t.Helper()
	o := w.options
	o.Store, o.Follow, o.Publisher = store, follow, nil
	return enginetest.Open(w.t, o)
}

func (w *world) restart() {
	w.t.Helper()
	w.ok(w.Close())
	w.Engine = w.open(w.options.Store, false)
}

func (w *world) awaitFollower(follower *crossbook.Engine) {
	w.t.Helper()
	seq := w.Stats().Seq
	enginetest.Eventually(w.t, "the follower catches up", func() bool { return follower.Stats().Seq >= seq || follower.Err() != nil })
	w.ok(follower.Err())
}

func (w *world) fund(user string) crossbook.Command {
	w.funded[user] = true
	return crossbook.Deposit{ID: user, User: user, Asset: "USD", Amount: d("100000")}
}

// run executes commands that must all be taken.
func (w *world) run(commands ...crossbook.Command) {
	w.t.Helper()
	for ; w.patient && len(commands) > 20; commands = commands[20:] {
		w.run(commands[:20]...)
	}
	if w.patient {
		w.awaitPublisher()
	}
	replies, err := w.Execute(w.ctx, commands)
	w.ok(err)
	for i, reply := range replies {
		if reply.Err != nil {
			w.t.Fatalf("%+v: %v", commands[i], reply.Err)
		}
	}
}

// place funds the users of orders, and places those.
func (w *world) place(orders ...crossbook.OrderRequest) {
	w.t.Helper()
	var commands []crossbook.Command
	for _, r := range orders {
		if !w.funded[r.User] {
			commands = append(commands, w.fund(r.User))
		}
		commands = append(commands, r)
	}
	w.run(commands...)
}

func buy(market, user string, outcome crossbook.Outcome, quantity, cents int) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		Market: market, User: user, Side: crossbook.Buy, Outcome: outcome,
		Quantity: decimal.New(int64(quantity), 0), Price: decimal.New(int64(cents), -2),
	}
}

func user(i int) string { return fmt.Sprint("user", i) }

// holders gives so many users shares, in various quantities and at various costs.
func (w *world) holders(market string, n int) {
	w.t.Helper()
	var orders []crossbook.OrderRequest
	for i := 0; i < n; i += 2 {
		quantity, cents := 1+i%7, 25+i%11
		orders = append(orders, buy(market, user(i), crossbook.Yes, quantity, cents), buy(market, user(i+1), crossbook.No, quantity, 100-cents))
	}
	w.place(orders...)
}

// bids returns low bids for either outcome, from so many users in turn.
func bids(market string, n, users int) []crossbook.OrderRequest {
	orders := make([]crossbook.OrderRequest, n)
	for i := range orders {
		orders[i] = buy(market, user(i%users), crossbook.Yes+crossbook.Outcome(i%2), 1+i%3, 1+i%9)
	}
	return orders
}

func expiring(at time.Time, orders []crossbook.OrderRequest) []crossbook.OrderRequest {
	for i := range orders {
		orders[i].ExpiresAt = at
	}
	return orders
}

// question creates "q", whose markets are "a", "b" and "c".
func (w *world) question(netting bool, delay time.Duration) {
	w.t.Helper()
	q := crossbook.Question{ID: "q", Account: "operator"}
	for _, id := range []string{"a", "b", "c"} {
		m := enginetest.Binary(id)
		m.Netting, m.SettlementDelay = netting, delay
		q.Markets = append(q.Markets, m)
	}
	w.ok(w.CreateQuestion(w.ctx, q))
}

func (w *world) awaitSettled(market string) {
	w.t.Helper()
	enginetest.Eventually(w.t, market+" is paid", func() bool {
		m, err := w.Market(w.ctx, market)
		return err != nil || m.Status == crossbook.MarketSettled
	})
}

// inBackground runs a call, and returns a function that waits for its error.
func inBackground(call func() error) (wait func() error) {
	done := make(chan error, 1)
	go func() { done <- call() }()
	return func() error { return <-done }
}

// state audits e, and lists its markets, orders, holders, accounts and stakes, one a line.
func (w *world) state(e *crossbook.Engine) (lines []string) {
	w.t.Helper()
	w.ok(e.Check(w.ctx))
	markets, err := e.Markets(w.ctx)
	w.ok(err)
	lines = asLines(w.t, markets)
	all := crossbook.PageRequest{Limit: 1000}
	for _, m := range markets {
		orders, _, err := e.RestingOrders(w.ctx, m.ID)
		w.ok(err)
		holders, err := e.ListHolders(w.ctx, m.ID, all)
		w.ok(err)
		require.Empty(w.t, holders.Next)
		lines = append(append(lines, asLines(w.t, orders)...), asLines(w.t, holders.Items)...)
	}
	accounts, err := e.ListAccounts(w.ctx, all)
	w.ok(err)
	require.Empty(w.t, accounts.Next)
	for _, a := range accounts.Items {
		stakes, err := e.Stakes(w.ctx, a.User)
		w.ok(err)
		open, err := e.OpenOrders(w.ctx, a.User, "")
		w.ok(err)
		waiting := slices.DeleteFunc(open, func(o crossbook.Order) bool { return o.Resting })
		lines = append(append(lines, asLines(w.t, stakes)...), asLines(w.t, waiting)...)
	}
	return append(lines, asLines(w.t, accounts.Items)...)
}

func asLines[T any](t *testing.T, values []T) (lines []string) {
	for _, value := range values {
		text, err := json.Marshal(value)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, string(text))
	}
	return lines
}

// requireSame shows the first line that differs, since a diff of thousands helps nobody.
func requireSame(t *testing.T, want, got []string, what string) {
	t.Helper()
	for i := range min(len(want), len(got)) {
		if want[i] != got[i] {
			t.Fatalf("%s: line %d is\n%s\nand not\n%s", what, i, got[i], want[i])
		}
	}
	require.Equal(t, len(want), len(got), "%s: lines", what)
}
