// Package trial gives the same commands to an Engine and to the naive model, and fails a test as
// soon as they differ, or a consumer of the Engine's events differs from either.
package trial

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/model"
)

// Tally counts what trials have met with, by name: refusals, events, reasons and kinds of fill.
type Tally map[string]int

type trial struct {
	t *testing.T
	*dice
	engine   *enginetest.Rig
	model    *model.Model
	consumer *model.Consumer // nil for an Engine without a Store
	tally    Tally

	markets  []cb.Market
	created  int
	requests []cb.OrderRequest
	latest   time.Time // the furthest that the clock has come
	history  []string
}

// Run draws markets and then commands from data, until it is used up.
func Run(t *testing.T, data []byte, tally Tally) {
	d := &dice{data}
	options := cb.Options{Limits: cb.Limits{
		OpenOrders: pick(d, 1000, 1000, 6), ClientIDWindow: time.Hour, ClientIDs: pick(d, 1000, 4), RecentTrades: 5,
	}}
	r := &trial{t: t, dice: d, tally: tally, latest: enginetest.Epoch}
	if !d.oneIn(4) {
		options.Store, r.consumer = cb.NewMemoryStore(), model.NewConsumer()
	}
	r.engine, r.model = enginetest.NewRig(t, options), model.New(enginetest.Epoch, options.Limits, assets)
	defer func() {
		if t.Failed() {
			t.Logf("the last of %d commands:\n%s", len(r.history), strings.Join(r.history[max(0, len(r.history)-12):], "\n"))
		}
	}()

	r.setUp()
	for len(d.data) > 0 {
		r.command()
		r.followEvents()
		require.NoError(t, r.engine.Check(t.Context()))
		if d.oneIn(4) {
			r.compareAll()
		}
	}
	r.compareAll()
}

// encode makes values comparable: equal decimals are written alike, and so are empty lists.
func encode[T any](t *testing.T, value T) string {
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "[]", "null")
}

func same[T any](r *trial, what string, want, got T) {
	if w, g := encode(r.t, want), encode(r.t, got); w != g {
		require.Equal(r.t, strings.Split(w, ","), strings.Split(g, ","), what)
	}
}

func (r *trial) note(format string, args ...any) {
	r.history = append(r.history, fmt.Sprintf(format, args...))
}

// agree checks that the Engine refused for one of the model's reasons, or that neither refused.
func (r *trial) agree(want, got error) (accepted bool) {
	if got == nil {
		require.NoError(r.t, want, "the engine accepted what the model refuses")
		return true
	}
	refusal := enginetest.Refusal(got)
	require.Error(r.t, refusal, "not a refusal: %v", got)
	require.ErrorIs(r.t, want, refusal, "the engine refused: %v", got)
	r.tally[refusal.Error()]++
	return false
}

// answer is what a method returned.
type answer[T any] struct {
	value T
	err   error
}

func of[T any](value T, err error) answer[T] { return answer[T]{value, err} }

func agreeOn[T any](r *trial, want, got answer[T]) {
	if r.agree(want.err, got.err) {
		same(r, "the answer", want.value, got.value)
	}
}

func (a answer[T]) must(t *testing.T) T {
	require.NoError(t, a.err)
	return a.value
}

func (r *trial) followEvents() {
	if r.consumer == nil {
		return
	}
	for e, err := range r.engine.Events(r.t.Context(), r.consumer.Seq) {
		require.NoError(r.t, err)
		data := of(json.Marshal(e)).must(r.t)
		require.NoError(r.t, r.consumer.Apply(data))
		require.NoError(r.t, r.model.Follow(e), "automatic liquidity broke a rule: %s", data)

		r.tally[e.Kind.String()]++
		switch e.Kind {
		case cb.EventOrderCancelled:
			r.tally[e.Order.Reason.String()]++
		case cb.EventTraded:
			r.tally[e.Fill.Kind.String()]++
		}
	}
}

// view is what the model and the consumer can both show.
type view interface {
	Portfolio(user string) cb.Portfolio
	Market(id string) cb.MarketState
	Depth(market string) cb.Depth
	RestingOrders(market string) []cb.Order
}

func (r *trial) compareAll() {
	t, ctx, e := r.t, r.t.Context(), r.engine
	views := map[string]view{"model": r.model}
	if r.consumer != nil {
		views["consumer"] = r.consumer
	}
	for name, v := range views {
		for _, user := range append([]string{provider, feeAccount}, users...) {
			p := of(e.Portfolio(ctx, user)).must(t)
			p.Seq = 0
			same(r, name+": portfolio of "+user, v.Portfolio(user), p)
		}
		for _, m := range r.markets {
			depth := of(e.Depth(ctx, m.ID, 0)).must(t)
			depth.Seq = 0
			orders, _, err := e.RestingOrders(ctx, m.ID)
			require.NoError(t, err)
			same(r, name+": depth of "+m.ID, v.Depth(m.ID), depth)
			same(r, name+": book of "+m.ID, v.RestingOrders(m.ID), orders)
			same(r, name+": state of "+m.ID, v.Market(m.ID), of(e.Market(ctx, m.ID)).must(t))
		}
	}
	for _, m := range r.markets {
		same(r, "ticker", r.model.Ticker(m.ID), of(e.Ticker(ctx, m.ID)).must(t))
		same(r, "recent trades", r.model.RecentTrades(m.ID), of(e.RecentTrades(ctx, m.ID, 0)).must(t))
		same(r, "open orders", r.model.OpenOrders(users[0], m.ID), of(e.OpenOrders(ctx, users[0], m.ID)).must(t))
	}
}
