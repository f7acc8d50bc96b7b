package historytest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const (
	cash     = "USD"
	spot     = "ETH/USD"
	question = "election"
	newcomer = "pink"
)

var (
	// A fee account trades too, and one name needs quoting everywhere.
	traders    = []string{"ann", "bob", "till", `o'Brien "\u0000" \ {é,😀} <b>--`}
	lone       = []string{"rain", "snow"}
	candidates = []string{"red", "green", "blue"}
	markets    = slices.Concat([]string{spot}, lone, candidates, candidates, []string{newcomer})
	dec        = decimal.RequireFromString
)

// venue makes random moves of every kind. It creates each settled market again once Retention has
// forgotten it.
type venue struct {
	*enginetest.Rig
	t      *testing.T
	store  cb.Store
	random *rand.Rand
	keys   int
	final  bool // it refunds nothing
	hiding bool // it places stops and icebergs too
}

func newVenue(t *testing.T, seed uint64) *venue {
	v := &venue{t: t, store: cb.NewMemoryStore(), random: rand.New(rand.NewPCG(seed, 16))}
	v.open()
	require.NoError(t, v.CreateAsset(t.Context(), cb.Asset{ID: cash, Decimals: 4}))
	require.NoError(t, v.CreateAsset(t.Context(), cb.Asset{ID: "ETH", Decimals: 18}))
	for _, user := range append([]string{"house"}, traders...) {
		enginetest.Fund(t, v.Engine, user, cash, "100000")
		enginetest.Fund(t, v.Engine, user, "ETH", "1234567890123456789.123456789012345678")
	}
	require.NoError(t, v.CreateMarket(t.Context(), cb.Market{
		ID: spot, Kind: cb.Spot, Base: "ETH", Quote: cash, Tick: dec("0.01"), Lot: dec("0.5"), Fees: v.fees(),
	}))
	v.createMarkets()
	return v
}

func (v *venue) open() {
	v.Rig = enginetest.NewRig(v.t, cb.Options{Store: v.store, Retention: cb.Retention{Markets: time.Minute}})
}

func pick[T any](v *venue, choices ...T) T { return choices[v.random.IntN(len(choices))] }

func (v *venue) oneIn(n int) bool { return v.random.IntN(n) == 0 }

func (v *venue) quantity() decimal.Decimal { return decimal.NewFromInt(1 + v.random.Int64N(12)) }

func (v *venue) key() string {
	v.keys++
	return fmt.Sprint("key", v.keys)
}

// try fails on any error but a refusal.
func (v *venue) try(err error) {
	v.t.Helper()
	if enginetest.Refusal(err) == nil {
		require.NoError(v.t, err)
	}
}

func (v *venue) execute(c cb.Command) {
	replies, err := v.Execute(v.t.Context(), []cb.Command{c})
	require.NoError(v.t, err)
	v.try(replies[0].Err)
}

func (v *venue) fees() cb.Fees {
	if v.oneIn(4) {
		return cb.Fees{}
	}
	return cb.Fees{Maker: dec(pick(v, "0", "0.011", "-0.013", "-0.05")), Taker: dec("0.031"), Account: pick(v, "fees", "till")}
}

func (v *venue) createMarkets() {
	ctx, netting, hold := v.t.Context(), v.oneIn(2), v.oneIn(2)
	terms := func(id string, netting bool) cb.Market {
		m := enginetest.Binary(id)
		m.Fees, m.Netting, m.HoldProfit = v.fees(), netting, hold
		return m
	}
	for i, id := range lone {
		if v.CreateMarket(ctx, terms(id, i == 0)) == nil && v.oneIn(3) {
			v.try(v.SetLiquidity(ctx, id, cb.Liquidity{Account: "house", Levels: 2, Floor: dec("10")}))
		}
	}
	q := cb.Question{ID: question, Account: "operator"}
	for _, id := range candidates {
		q.Markets = append(q.Markets, terms(id, netting))
	}
	v.try(v.CreateQuestion(ctx, q))
}

func (v *venue) play(moves int) {
	for range moves {
		switch n, user := v.random.IntN(100), pick(v, traders...); {
		case n < 64:
			v.place(user)
		case n < 66:
			v.changeQuestion()
		case n < 70:
			v.changeOrder(user)
		case n < 82:
			v.swap(user)
		case n < 87:
			t := cb.Transfer{ID: v.key(), User: user, Asset: pick(v, cash, "ETH"), Amount: v.quantity(), Memo: pick(v, "", pick(v, traders...))}
			v.execute(pick[cb.Command](v, cb.Deposit(t), cb.Withdrawal(t), cb.Payment{
				ID: t.ID, From: user, To: pick(v, traders...), Asset: t.Asset, Amount: t.Amount, Memo: t.Memo, Forced: v.oneIn(2),
			}))
		case n < 90:
			v.try(v.UpdateMarket(v.t.Context(), pick(v, markets...), cb.MarketUpdate{Fees: new(v.fees())}))
		case n < 91:
			v.try(v.SetFeeRates(v.t.Context(), user, pick(v, nil, &cb.FeeRates{Maker: dec("-0.02"), Taker: dec("0.007")})))
		case n < 93:
			v.settle(pick(v, slices.Concat(lone, candidates)...))
		default:
			v.Advance(pick(v, 20*time.Second, 2*time.Minute, 50*time.Minute, 9*time.Hour, -3*time.Minute) + 1)
			v.createMarkets()
		}
	}
}

func (v *venue) place(user string) {
	r := cb.OrderRequest{
		Market: pick(v, markets...), User: user, Side: pick(v, cb.Buy, cb.Buy, cb.Sell), Quantity: v.quantity(),
		TimeInForce: pick(v, cb.GTC, cb.GTC, cb.GTC, cb.IOC), SelfTrade: cb.CancelMaker,
	}
	cents := 27 + v.random.Int64N(14)
	if r.Market != spot {
		r.Outcome, r.ReduceOnly = pick(v, cb.Yes, cb.No), v.oneIn(10)
		r.SellShort = r.Side == cb.Sell && !r.ReduceOnly && v.oneIn(2)
	}
	if r.Outcome == cb.No {
		cents = 100 - cents
	}
	if r.Price = decimal.New(cents, -2); v.oneIn(8) {
		r.Type, r.Price = cb.MarketOrder, decimal.Decimal{}
	}
	if v.oneIn(5) {
		r.ClientID = v.key()
	}
	if v.hiding && v.oneIn(3) {
		v.hide(&r, cents)
	}
	v.execute(r)
}

// pair has two users buy opposite outcomes from each other.
func (v *venue) pair(market, yes, no string) {
	for _, r := range []cb.OrderRequest{enginetest.Buy(yes, cb.Yes, "5", "0.2"), enginetest.Buy(no, cb.No, "5", "0.8")} {
		r.Market = market
		enginetest.Place(v.t, v.Engine, r)
	}
}

func (v *venue) changeQuestion() {
	ctx := v.t.Context()
	if from, err := v.Market(ctx, pick(v, candidates...)); err == nil {
		added := from.Market
		added.ID = newcomer
		v.try(v.AddOutcome(ctx, cb.NewOutcome{Question: question, From: from.ID, Market: added}))
		v.try(v.UpdateQuestion(ctx, question, cb.QuestionUpdate{Title: new(v.key())}))
	}
}

func (v *venue) changeOrder(user string) {
	orders, err := v.OpenOrders(v.t.Context(), user, "")
	if require.NoError(v.t, err); len(orders) > 0 {
		o := pick(v, orders...)
		v.execute(pick[cb.Command](v, cb.Cancellation{User: user, Order: o.ID}, cb.Amendment{
			User: user, Order: o.ID, Price: o.Price.Add(dec("0.03")), Quantity: o.Filled.Add(v.quantity()),
		}))
	}
}

func (v *venue) swap(user string) {
	s := cb.Sets{ID: v.key(), User: user, Market: pick(v, "snow", "snow", "red", "green"), Quantity: v.quantity()}
	if v.oneIn(4) {
		s.Market, s.Question = "", question
	}
	v.execute(pick[cb.Command](v, cb.Split(s), cb.Merge(s), cb.Conversion{
		ID: s.ID, User: user, Question: question, Markets: candidates[:1+v.random.IntN(2)], Quantity: dec("1"),
	}))
}

func (v *venue) settle(market string) {
	switch ctx := v.t.Context(); {
	case v.oneIn(4) && !v.final:
		v.try(v.Refund(ctx, market))
	case v.oneIn(4):
		v.try(v.Void(ctx, market))
	case slices.Contains(lone, market):
		v.try(v.Settle(ctx, market, dec(pick(v, "0", "1", "0.33333"))))
	default:
		v.try(v.Resolve(ctx, market, pick(v, cb.Yes, cb.No)))
	}
}

func (v *venue) events(after uint64) []cb.Event { return enginetest.StoredEvents(v.t, v.Engine, after) }
