package trial

import (
	"encoding/json"
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/model"
)

var decimalType, timeType = reflect.TypeFor[decimal.Decimal](), reflect.TypeFor[time.Time]()

// equal is reflect.DeepEqual, except that decimals and times go by value, and empty lists are alike.
// Both values must be addressable.
func equal(a, b reflect.Value) bool {
	switch kind := a.Kind(); {
	case a.Type() == decimalType:
		x, y := a.Addr().Interface().(*decimal.Decimal), b.Addr().Interface().(*decimal.Decimal)
		return x.Sign() == y.Sign() && (x.IsZero() || x.Equal(*y))
	case a.Type() == timeType:
		return a.Addr().Interface().(*time.Time).Equal(*b.Addr().Interface().(*time.Time))
	case kind == reflect.Pointer:
		return a.IsNil() == b.IsNil() && (a.IsNil() || equal(a.Elem(), b.Elem()))
	case kind == reflect.Struct:
		return all(a.NumField(), func(i int) bool { return equal(a.Field(i), b.Field(i)) })
	case kind == reflect.Slice:
		return a.Len() == b.Len() && all(a.Len(), func(i int) bool { return equal(a.Index(i), b.Index(i)) })
	case kind == reflect.Map:
		keys := a.MapKeys()
		return a.Len() == b.Len() && all(len(keys), func(i int) bool {
			other := b.MapIndex(keys[i])
			return other.IsValid() && equal(addressable(a.MapIndex(keys[i])), addressable(other))
		})
	}
	return a.Equal(b)
}

func all(n int, holds func(int) bool) bool {
	for i := range n {
		if !holds(i) {
			return false
		}
	}
	return true
}

func addressable(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

func encode[T any](value T) string {
	data, err := json.Marshal(value)
	if err != nil {
		return err.Error()
	}
	return string(data)
}

func same[T any](r *trial, what string, want, got T) {
	if !equal(reflect.ValueOf(&want).Elem(), reflect.ValueOf(&got).Elem()) {
		require.Equal(r.t, strings.Split(encode(want), ","), strings.Split(encode(got), ","), what)
		r.t.Fatalf("%s: want %+v, got %+v", what, want, got)
	}
}

func (r *trial) must(err error) {
	if err != nil {
		require.NoError(r.t, err)
	}
}

// figure matches a number that is not part of an ID.
var figure = regexp.MustCompile(`\b\d`)

// agree checks that the Engine refused for one of the model's reasons, or that neither refused.
func (r *trial) agree(want, got error) (accepted bool) {
	refusal := enginetest.Refusal(got)
	switch {
	case got == nil && want == nil:
		return true
	case got == nil:
		r.t.Fatalf("the engine accepted what the model refuses: %v", want)
	case refusal == nil || !errors.Is(want, refusal):
		r.t.Fatalf("the engine refused: %v\nthe model says: %v", got, want)
	case errors.Is(want, model.ErrSecret) && figure.MatchString(got.Error()):
		r.t.Fatalf("the refusal tells what is hidden: %v", got)
	}
	r.tally[refusal.Error()]++
	return false
}

// answer is what a method returned.
type answer[T any] struct {
	value T
	err   error
}

func of[T any](value T, err error) answer[T] { return answer[T]{value, err} }

func agreeOn[T any](r *trial, what string, want, got answer[T]) (accepted bool) {
	if accepted = r.agree(want.err, got.err); accepted {
		same(r, what, want.value, got.value)
	}
	return accepted
}

func (a answer[T]) must(r *trial) T {
	r.must(a.err)
	return a.value
}

// view is what the model and the consumer can both show.
type view interface {
	Portfolio(user string) cb.Portfolio
	Protections(user string) []cb.ProtectionState
	Market(id string) (cb.MarketState, error)
	Depth(market string) cb.Depth
	ImpliedDepth(market string) cb.Depth
	RestingOrders(market string) []cb.Order
}

func withoutSeq(d cb.Depth) cb.Depth { return cb.Depth{Bids: d.Bids, Asks: d.Asks} }

// forgetTrails leaves out where trailing stops stand, since they move without an event.
func forgetTrails(orders []cb.Order) {
	for i, o := range orders {
		if o.Trail.IsPositive() && !o.Triggered {
			orders[i].StopPrice = decimal.Zero
		}
	}
}

// compareBooks compares the accounts and the markets in play.
func (r *trial) compareBooks(e *cb.Engine) {
	views := []view{r.model}
	if r.consumer != nil {
		views = append(views, r.consumer)
	}
	names := []string{"the model's ", "the consumer's "}
	for _, user := range everybody {
		p := of(e.Portfolio(r.ctx, user)).must(r)
		p.Seq = 0
		protections := of(e.Protections(r.ctx, user)).must(r)
		for i, v := range views {
			want := v.Portfolio(user)
			if i > 0 {
				forgetTrails(want.Orders)
				forgetTrails(p.Orders)
			}
			same(r, names[i]+"portfolio of "+user, want, p)
			same(r, names[i]+"protections of "+user, v.Protections(user), protections)
		}
		same(r, "the stakes of "+user, r.model.Stakes(user), of(e.Stakes(r.ctx, user)).must(r))
	}
	for _, m := range r.markets {
		state := of(e.Market(r.ctx, m.ID))
		for i, v := range views {
			if i > 0 { // no event reports these after a fill
				state.value.Liquidity.IfYes, state.value.Liquidity.IfNo = decimal.Zero, decimal.Zero
				state.value.Auction = cb.Auction{}
			}
			agreeOn(r, names[i]+"state of "+m.ID, of(v.Market(m.ID)), state)
		}
		user := everybody[len(r.data)%len(everybody)]
		stake := of(e.Stake(r.ctx, user, m.ID))
		if agreeOn(r, "the model's stake", of(r.model.Stake(user, m.ID)), stake) && r.consumer != nil {
			same(r, "the consumer's stake", r.consumer.Stake(user, m.ID), stake.value)
		}
		if state.err != nil {
			continue
		}
		depth, implied := of(e.Depth(r.ctx, m.ID, 0)).must(r), of(e.ImpliedDepth(r.ctx, m.ID, 0)).must(r)
		orders, _, err := e.RestingOrders(r.ctx, m.ID)
		r.must(err)
		for i, v := range views {
			same(r, names[i]+"book of "+m.ID, v.RestingOrders(m.ID), orders)
			same(r, names[i]+"depth of "+m.ID, v.Depth(m.ID), withoutSeq(depth))
			same(r, names[i]+"implied depth of "+m.ID, v.ImpliedDepth(m.ID), withoutSeq(implied))
		}
		r.compareShown(orders, depth)
	}
}

// compareShown checks that what a market's orders say they show adds up to its depth.
func (r *trial) compareShown(orders []cb.Order, depth cb.Depth) {
	var shown, inDepth decimal.Decimal
	for _, o := range orders {
		shown = shown.Add(o.Shown())
	}
	for _, level := range slices.Concat(depth.Bids, depth.Asks) {
		inDepth = inDepth.Add(level.Quantity)
	}
	same(r, "what the orders show", inDepth, shown)
}

// compareAll compares every read.
func (r *trial) compareAll(e *cb.Engine) {
	r.compareBooks(e)
	markets := r.model.Markets(0)
	for _, m := range markets {
		same(r, "ticker", r.model.Ticker(m.ID), of(e.Ticker(r.ctx, m.ID)).must(r))
		same(r, "recent trades", r.model.RecentTrades(m.ID), of(e.RecentTrades(r.ctx, m.ID, 0)).must(r))
		same(r, "open orders", r.model.OpenOrders(users[0], m.ID), of(e.OpenOrders(r.ctx, users[0], m.ID)).must(r))
		comparePages(r, "orders", r.model.OpenOrders(users[0], m.ID), func(p cb.PageRequest) (cb.Page[cb.Order], error) {
			return e.ListOrders(r.ctx, users[0], m.ID, p)
		})
		if m.Kind == cb.Binary {
			comparePages(r, "holders", r.model.Holders(m.ID), func(p cb.PageRequest) (cb.Page[cb.Holder], error) {
				return e.ListHolders(r.ctx, m.ID, p)
			})
		}
	}
	r.compareSummaries(e, markets)
	p := r.model.Portfolio(users[1])
	held := of(e.Holdings(r.ctx, users[1])).must(r)
	same(r, "holdings", cb.Holdings{Seq: held.Seq, Balances: p.Balances, Positions: p.Positions, OpenOrders: len(p.Orders), Standing: p.Standing}, held)
	comparePages(r, "all orders", p.Orders, func(p cb.PageRequest) (cb.Page[cb.Order], error) {
		return e.ListOrders(r.ctx, users[1], "", p)
	})
	for status := range cb.MarketPreopen + 1 {
		comparePages(r, "markets", r.model.Markets(status), func(p cb.PageRequest) (cb.Page[cb.MarketState], error) {
			return e.ListMarkets(r.ctx, status, p)
		})
	}
	comparePages(r, "accounts", r.model.Accounts(), func(p cb.PageRequest) (cb.Page[cb.Account], error) {
		return e.ListAccounts(r.ctx, p)
	})
	comparePages(r, "questions", r.model.Questions(), func(p cb.PageRequest) (cb.Page[cb.QuestionState], error) {
		return e.ListQuestions(r.ctx, p)
	})
	for _, a := range assets {
		totals := of(e.Totals(r.ctx, a.ID)).must(r)
		totals.Seq = 0
		same(r, "totals of "+a.ID, r.model.Totals(a.ID), totals)
	}
}

func (r *trial) compareSummaries(e *cb.Engine, markets []cb.MarketState) {
	best := func(levels []cb.Level) cb.Level { return append(levels, cb.Level{})[0] }
	var want []cb.Summary
	ids := []string{"no such market"}
	for _, m := range markets {
		d := r.model.ImpliedDepth(m.ID)
		ids, want = append(ids, m.ID), append(want, cb.Summary{Market: m.ID, Ticker: r.model.Ticker(m.ID), Bid: best(d.Bids), Ask: best(d.Asks)})
	}
	same(r, "summaries", want, of(e.Summaries(r.ctx, ids)).must(r))
}

// comparePages reads a list in small pages, leaving some items out.
func comparePages[T any](r *trial, what string, want []T, list func(cb.PageRequest) (cb.Page[T], error)) {
	request := cb.PageRequest{Skip: len(r.data) % 2, Limit: len(r.data) % 5}
	for {
		want = want[min(request.Skip, len(want)):]
		size := len(want)
		if request.Limit > 0 {
			size = min(size, request.Limit)
		}
		page := of(list(request)).must(r)
		same(r, "a page of "+what, want[:size], page.Items)
		want, request.After = want[size:], page.Next
		if same(r, "whether it is the last page of "+what, len(want) == 0, page.Next == ""); len(want) == 0 {
			return
		}
	}
}
