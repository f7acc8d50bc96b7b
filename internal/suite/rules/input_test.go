package rules_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// inputs makes calls that are valid but for what a test changes.
type inputs struct {
	*testing.T
	e   *crossbook.Engine
	seq uint64 // before any of them
}

func newInputs(t *testing.T) inputs {
	e := enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, e, "alice")
	enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "10", "0.5"))
	require.NoError(t, e.CreateQuestion(t.Context(), enginetest.Question("q", "a", "b", "c")))
	return inputs{t, e, e.Stats().Seq}
}

func (in inputs) place(change func(*crossbook.OrderRequest)) error {
	r := enginetest.Buy("alice", crossbook.Yes, "10", "0.5")
	change(&r)
	_, err := in.e.Place(in.Context(), r)
	_, previewed := in.e.Preview(in.Context(), r)
	if r.User != "" {
		assert.Equal(in, err, previewed)
	}
	return err
}

func (in inputs) create(change func(*crossbook.Market)) error {
	m := enginetest.Binary("new")
	m.Fees = crossbook.Fees{Taker: enginetest.D("0.01"), Account: "house"}
	change(&m)
	return in.e.CreateMarket(in.Context(), m)
}

func (in inputs) provide(change func(*crossbook.Liquidity)) error {
	l := crossbook.Liquidity{Account: "maker", Levels: 5}
	change(&l)
	err := in.e.SetLiquidity(in.Context(), "m", l)
	assert.Equal(in, err, enginetest.ErrorOf(in.e.PreviewLiquidity(in.Context(), "m", l)))
	return err
}

func (in inputs) transfer(change func(*crossbook.Transfer)) error {
	t := crossbook.Transfer{ID: "new", User: "alice", Asset: "USD", Amount: enginetest.D("1")}
	change(&t)
	err := in.e.Deposit(in.Context(), t)
	assert.Equal(in, err, in.e.Withdraw(in.Context(), t))
	return err
}

// refused checks that each error names its field in one short line, and that nothing has changed.
func (in inputs) refused(errs map[string][]error) {
	for field, list := range errs {
		for i, err := range list {
			var cause *crossbook.FieldError
			if assert.ErrorAs(in, err, &cause, "%s, call %d", field, i) {
				assert.Equal(in, field, cause.Field, "call %d: %.200v", i, err)
				assert.Less(in, len(err.Error()), 120, "%s, call %d: %.200v", field, i, err)
				assert.NotContains(in, err.Error(), "\n")
			}
		}
	}
	assert.Equal(in, in.seq, in.e.Stats().Seq)
}

// Arithmetic on these would take minutes and gigabytes, so a test would not end.
func absurdNumbers() []decimal.Decimal {
	huge := new(big.Int).Lsh(big.NewInt(1), 1<<20)
	return []decimal.Decimal{
		decimal.New(1, 1_000_000_000), decimal.New(1, -1_000_000_000), decimal.New(-1, math.MaxInt32), decimal.New(7, math.MinInt32),
		decimal.NewFromBigInt(huge, 0), decimal.NewFromBigInt(huge, -100), decimal.New(-2, 0), decimal.New(1, -19), decimal.New(1, 40),
	}
}

var unsafeIDs = []string{"", strings.Repeat("x", 129), "two\nlines", "nul\x00", "\xff"}

func TestAbsurdNumbersAreRefusedInEveryField(t *testing.T) {
	for _, d := range absurdNumbers() {
		in := newInputs(t)
		ctx, e := t.Context(), in.e
		in.refused(map[string][]error{
			"price": {
				in.place(func(r *crossbook.OrderRequest) { r.Price = d }),
				enginetest.ErrorOf(e.Amend(ctx, crossbook.Amendment{User: "alice", Order: 1, Price: d})),
			},
			"quantity": {
				in.place(func(r *crossbook.OrderRequest) { r.Quantity = d }),
				enginetest.ErrorOf(e.Amend(ctx, crossbook.Amendment{User: "alice", Order: 1, Quantity: d})),
				e.Split(ctx, "alice", "m", d), e.Merge(ctx, "alice", "m", d),
			},
			"budget":         {in.place(func(r *crossbook.OrderRequest) { r.Quantity, r.Budget = decimal.Zero, d })},
			"amount":         {in.transfer(func(t *crossbook.Transfer) { t.Amount = d })},
			"yes_value":      {e.Settle(ctx, "m", d)},
			"payout":         {in.create(func(m *crossbook.Market) { m.Payout = d })},
			"tick":           {in.create(func(m *crossbook.Market) { m.Tick = d })},
			"lot":            {in.create(func(m *crossbook.Market) { m.Lot = d })},
			"position_limit": {in.create(func(m *crossbook.Market) { m.PositionLimit = d })},
			"fees.maker":     {in.create(func(m *crossbook.Market) { m.Fees.Maker = d })},
			"fees.taker":     {in.create(func(m *crossbook.Market) { m.Fees.Taker = d })},
			"start_price":    {in.provide(func(l *crossbook.Liquidity) { l.StartPrice = d })},
			"max_spread":     {in.provide(func(l *crossbook.Liquidity) { l.MaxSpread = d })},
			"floor":          {in.provide(func(l *crossbook.Liquidity) { l.Floor = d })},
		})
	}
}

func TestZeroWithAnAbsurdExponentIsZero(t *testing.T) {
	in, zero := newInputs(t), decimal.New(0, 1_000_000_000)
	require.NoError(t, in.place(func(r *crossbook.OrderRequest) { r.Budget = zero }))
	require.NoError(t, in.create(func(m *crossbook.Market) { m.Fees.Maker, m.PositionLimit = zero, zero }))
	require.NoError(t, in.e.Settle(t.Context(), "m", zero))
}

func TestUnsafeTextIsRefusedInEveryField(t *testing.T) {
	for _, id := range unsafeIDs {
		in := newInputs(t)
		ctx, e := t.Context(), in.e
		errs := map[string][]error{
			"id": {
				e.CreateAsset(ctx, crossbook.Asset{ID: id}),
				in.create(func(m *crossbook.Market) { m.ID = id }), in.transfer(func(t *crossbook.Transfer) { t.ID = id }),
			},
			"user": {
				in.place(func(r *crossbook.OrderRequest) { r.User = id }), in.transfer(func(t *crossbook.Transfer) { t.User = id }),
				enginetest.ErrorOf(e.Cancel(ctx, id, 1)), enginetest.ErrorOf(e.CancelAll(ctx, id, "")), enginetest.ErrorOf(e.Balance(ctx, id, "USD")),
				enginetest.ErrorOf(e.Portfolio(ctx, id)), enginetest.ErrorOf(e.OpenOrders(ctx, id, "m")), e.Heartbeat(ctx, id, time.Second),
			},
			"market":       {in.place(func(r *crossbook.OrderRequest) { r.Market = id }), e.Halt(ctx, id), enginetest.ErrorOf(e.Depth(ctx, id, 0))},
			"asset":        {in.transfer(func(t *crossbook.Transfer) { t.Asset = id })},
			"quote":        {in.create(func(m *crossbook.Market) { m.Quote = id })},
			"fees.account": {in.create(func(m *crossbook.Market) { m.Fees.Account = id })},
			"account":      {in.provide(func(l *crossbook.Liquidity) { l.Account = id })},
		}
		if id != "" {
			errs["client_id"] = []error{in.place(func(r *crossbook.OrderRequest) { r.ClientID = id })}
			errs["title"] = []error{in.create(func(m *crossbook.Market) { m.Title = strings.Repeat(id, 8) })}
		}
		in.refused(errs)
	}
}

func TestForgottenOrContradictoryFieldsNeverTrade(t *testing.T) {
	in := newInputs(t)
	type request = crossbook.OrderRequest
	in.refused(map[string][]error{
		"side":          {in.place(func(r *request) { r.Side = 0 }), in.place(func(r *request) { r.Side = 3 })},
		"outcome":       {in.place(func(r *request) { r.Outcome = 0 })},
		"type":          {in.place(func(r *request) { r.Type = 9 })},
		"time_in_force": {in.place(func(r *request) { r.TimeInForce = 9 })},
		"self_trade":    {in.place(func(r *request) { r.SelfTrade = 9 })},
		"post_only":     {in.place(func(r *request) { r.PostOnly, r.TimeInForce = true, crossbook.IOC })},
		"sell_short":    {in.place(func(r *request) { r.SellShort = true })},
		"expires_at":    {in.place(func(r *request) { r.ExpiresAt, r.TimeInForce = time.Now().Add(time.Hour), crossbook.FOK })},
		"price": {
			in.place(func(r *request) { r.Price = decimal.Zero }), in.place(func(r *request) { r.Price = enginetest.D("1") }),
			in.place(func(r *request) { r.Type = crossbook.MarketOrder }),
		},
		"quantity":  {in.place(func(r *request) { r.Quantity = decimal.Zero })},
		"budget":    {in.place(func(r *request) { r.Budget = enginetest.D("1") })},
		"kind":      {in.create(func(m *crossbook.Market) { m.Kind = 0 })},
		"base":      {in.create(func(m *crossbook.Market) { m.Base = "USD" }), in.create(func(m *crossbook.Market) { m.Kind = crossbook.Spot })},
		"tick":      {in.create(func(m *crossbook.Market) { m.Lot = enginetest.D("0.00001") })},
		"closes_at": {in.create(func(m *crossbook.Market) { m.ClosesAt = time.Unix(0, 0) })},
		"decimals":  {in.e.CreateAsset(t.Context(), crossbook.Asset{ID: "X", Decimals: 19})},
		"winner":    {in.e.Resolve(t.Context(), "m", 0)},
		"levels":    {enginetest.ErrorOf(in.e.Depth(t.Context(), "m", -1)), in.provide(func(l *crossbook.Liquidity) { l.Levels = -1 })},
	})
}

func TestNilStoresAndPublishersAreNoticedAtOnce(t *testing.T) {
	_, err := crossbook.Open(t.Context(), crossbook.Options{Store: (*crossbook.FileStore)(nil), Publisher: crossbook.PublisherFunc(nil)})
	assert.EqualError(t, err, "Store: is a nil *crossbook.FileStore\nPublisher: is a nil crossbook.PublisherFunc")
	assert.NoError(t, crossbook.FanOut(nil, (*enginetest.Inbox)(nil)).Publish(t.Context(), []crossbook.Event{{Seq: 1}}))
}

func TestEventOfALaterReleaseCanBeReadAndSkipped(t *testing.T) {
	var event crossbook.Event
	require.NoError(t, json.Unmarshal([]byte(`{"seq":9,"kind":"new","order":{"reason":"new"},"liquidity":{"shortfall":"new"}}`), &event))
	assert.Equal(t, crossbook.Event{Seq: 9, Order: new(crossbook.Order), Liquidity: new(crossbook.LiquidityChange)}, event)
}

func TestLimitsAreConfigurableAndDoNotBindWhatIsStored(t *testing.T) {
	_, err := crossbook.Open(t.Context(), crossbook.Options{Limits: crossbook.Limits{Lots: -1}})
	require.EqualError(t, err, "Limits.Lots: must not be negative")

	store := crossbook.NewMemoryStore()
	e := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, e, "alice", "bob")
	for range 3 {
		enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "1000", "0.5"))
	}
	require.NoError(t, e.Close())

	e = enginetest.Open(t, crossbook.Options{Store: store, Limits: crossbook.Limits{IDLength: 3, OpenOrders: 2, Ticks: 60, Lots: 100}})
	for want, r := range map[string]crossbook.OrderRequest{
		"limit exceeded: alice already has 3 open orders": enginetest.Buy("alice", crossbook.Yes, "1", "0.5"),
		"user: is 5 bytes long, and the limit is 3":       enginetest.Buy("carol", crossbook.Yes, "1", "0.5"),
		"price: is above the limit of 0.6":                enginetest.Buy("bob", crossbook.Yes, "1", "0.61"),
		"quantity: is above the limit of 100":             enginetest.Buy("bob", crossbook.Yes, "101", "0.5"),
	} {
		assert.EqualError(t, enginetest.ErrorOf(e.Place(t.Context(), r)), want)
	}
	assert.Len(t, enginetest.Place(t, e, enginetest.Buy("bob", crossbook.No, "100", "0.6")).Fills, 1)
	assert.NoError(t, enginetest.ErrorOf(e.Cancel(t.Context(), "alice", 1)))
}

func TestRetryLearnsItsOutcomeAfterTheLimitsWereLowered(t *testing.T) {
	store := crossbook.NewMemoryStore()
	e := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, e, "alice")
	first := enginetest.Place(t, e, enginetest.KeyedOrder("a long key"))
	require.NoError(t, e.Close())

	e = enginetest.Open(t, crossbook.Options{Store: store, Limits: crossbook.Limits{IDLength: 3, Ticks: 2, Lots: 2}})
	assert.Equal(t, first, enginetest.Place(t, e, enginetest.KeyedOrder("a long key")))
	assert.ErrorIs(t, enginetest.ErrorOf(e.Place(t.Context(), enginetest.KeyedOrder("new"))), crossbook.ErrInvalid)
}

func TestClientIDsOfEndedOrdersAreForgottenByAgeAndByNumber(t *testing.T) {
	clock := new(enginetest.Clock)
	e := enginetest.Open(t, crossbook.Options{Clock: clock.Now, Limits: crossbook.Limits{ClientIDWindow: time.Hour, ClientIDs: 2}})
	enginetest.SetUp(t, e, "alice")
	place := func(keys string) (ids string) {
		for _, key := range keys {
			r := enginetest.KeyedOrder(string(key))
			r.TimeInForce = crossbook.IOC
			ids += fmt.Sprint(enginetest.Place(t, e, r).Order.ID)
		}
		return ids
	}
	assert.Equal(t, "1212324", place("ababcba"))
	clock.Advance(time.Hour - 1)
	assert.Equal(t, "34", place("ca"))
	clock.Advance(1)
	assert.Equal(t, "565", place("aca"))
}

func TestMarketErrorsSayWhatToChange(t *testing.T) {
	in := newInputs(t)
	err := in.create(func(m *crossbook.Market) { m.ID, m.Tick = "m", enginetest.D("0.05") })
	assert.EqualError(t, err, "conflict: market m already exists, and differs in fees, tick")
	err = in.create(func(m *crossbook.Market) { m.Lot = enginetest.D("0.00001") })
	assert.EqualError(t, err, "tick: × lot is 0.0000001, finer than the 6 decimals of USD: use a larger tick or lot, or more decimals")
}
