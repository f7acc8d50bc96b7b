package rules_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// extremes makes requests whose numbers are at the edges of their ranges.
type extremes struct {
	*rand.Rand
	market   crossbook.Market
	decimals int // of the cash
	payout   int64
	markets  []string // more than one are the question "q"
	keys     int
}

func oneOf[T any](x *extremes, choices ...T) T { return choices[x.IntN(len(choices))] }

func newExtremes(seed uint64) *extremes {
	x := &extremes{Rand: rand.New(rand.NewPCG(seed, 0))}
	x.decimals, x.payout = oneOf(x, 0, 2, 18), oneOf[int64](x, 2, 3, 100, 1000, 1e9)
	x.markets = []string{"m"}
	m := crossbook.Market{
		ID: "m", Kind: crossbook.Spot, Base: "base", Quote: "cash",
		Tick: decimal.New(oneOf[int64](x, 1, 1, 3, math.MaxInt64), int32(oneOf(x, 0, 0, 0, 9, 17)-x.decimals)),
		Lot:  decimal.New(oneOf[int64](x, 1, 1, 7), oneOf[int32](x, 0, 0, 9, 18)),
		Fees: crossbook.Fees{Maker: x.makerRate(), Taker: x.rate(), Account: oneOf(x, "house", "alice", "maker")},
	}
	if x.IntN(3) > 0 {
		m.Kind, m.Base, m.Payout = crossbook.Binary, "", m.Tick.Mul(decimal.NewFromInt(x.payout))
		m.Netting, m.Fees.Curve = x.IntN(3) == 0, oneOf(x, crossbook.Notional, crossbook.Variance)
		m.PositionLimit = m.Lot.Mul(enginetest.D(oneOf(x, "0", "0", "10", "1e19", "1e37")))
		m.SettlementDelay = oneOf[time.Duration](x, 0, 0, 1, math.MaxInt64)
		x.markets = []string{"m", "n", "o"}[:oneOf(x, 1, 1, 2, 3)]
	}
	x.market = m
	return x
}

func (x *extremes) rate() decimal.Decimal {
	return enginetest.D(oneOf(x, "0", "1", "0.999999999", "0.000000001", "0.3"))
}

func (x *extremes) makerRate() decimal.Decimal { return oneOf(x, x.rate(), x.rate().Neg()) }

func (x *extremes) create(t *testing.T, e *enginetest.Rig) error {
	if len(x.markets) == 1 {
		return e.CreateMarket(t.Context(), x.market)
	}
	q, m := crossbook.Question{ID: "q", Account: oneOf(x, "house", "alice", "maker")}, x.market
	for _, m.ID = range x.markets {
		q.Markets = append(q.Markets, m)
	}
	return e.CreateQuestion(t.Context(), q)
}

// operate sends a command that is not about one order.
func (x *extremes) operate(t *testing.T, e *enginetest.Rig, user, market string) error {
	x.keys++
	ctx, id := t.Context(), fmt.Sprint("key", x.keys)
	price, quantity := x.price(), x.quantity()
	switch x.IntN(12) {
	case 0:
		return e.Pay(ctx, crossbook.Payment{ID: id, From: user, To: oneOf(x, "alice", "bob", "maker"), Asset: "cash", Amount: x.cash()})
	case 1:
		return e.SetFeeRates(ctx, user, &crossbook.FeeRates{Maker: x.makerRate(), Taker: x.rate()})
	case 2, 3:
		return e.UpdateMarket(ctx, market, oneOf(x,
			crossbook.MarketUpdate{Band: &price}, crossbook.MarketUpdate{Step: &price, Taper: &price}, crossbook.MarketUpdate{Step: &x.market.Tick},
			crossbook.MarketUpdate{MinQuantity: &quantity}, crossbook.MarketUpdate{MinQuantity: &x.market.Lot}, crossbook.MarketUpdate{PositionLimit: &quantity}))
	case 4, 5, 6:
		return oneOf(x, e.SplitSets, e.MergeSets)(ctx, crossbook.Sets{ID: id, User: user, Question: "q", Quantity: quantity})
	case 7, 8, 9:
		return e.Convert(ctx, crossbook.Conversion{ID: id, User: user, Question: "q", Markets: x.markets[x.IntN(len(x.markets)):], Quantity: quantity})
	case 10:
		if len(x.markets) > 2 && market == "o" {
			return e.Resolve(ctx, market, crossbook.No)
		}
	}
	return enginetest.ErrorOf(e.ImpliedDepth(ctx, market, 0))
}

func (x *extremes) price() decimal.Decimal {
	ticks := oneOf[int64](x, 1, 2, 1e9, 1e18, math.MaxInt64-1, math.MaxInt64)
	if x.market.Kind == crossbook.Binary {
		ticks = oneOf(x, 1, x.payout-1, x.payout/2, 1+x.Int64N(x.payout-1))
	}
	return x.market.Tick.Mul(decimal.NewFromInt(ticks))
}

func (x *extremes) quantity() decimal.Decimal {
	return x.market.Lot.Mul(decimal.NewFromInt(oneOf(x, 1, 2, 1e9, 1e18, math.MaxInt64/2, math.MaxInt64, 1+x.Int64N(1<<x.IntN(62)))))
}

func (x *extremes) cash() decimal.Decimal {
	return decimal.New(oneOf[int64](x, 1, 7), int32(x.IntN(38)-x.decimals))
}

func (x *extremes) order(user string) crossbook.OrderRequest {
	r := crossbook.OrderRequest{
		Market: oneOf(x, x.markets...), User: user, Side: oneOf(x, crossbook.Buy, crossbook.Buy, crossbook.Sell), Price: x.price(), Quantity: x.quantity(),
		SelfTrade: crossbook.SelfTrade(x.IntN(3)), TimeInForce: oneOf(x, crossbook.GTC, crossbook.GTC, crossbook.GTC, crossbook.IOC, crossbook.FOK),
	}
	if x.market.Kind == crossbook.Binary {
		r.Outcome, r.SellShort = oneOf(x, crossbook.Yes, crossbook.No), r.Side == crossbook.Sell && x.IntN(3) == 0
	}
	if x.IntN(5) == 0 {
		r.Type, r.Price = crossbook.MarketOrder, decimal.Zero
	} else if x.IntN(9) == 0 {
		r.ExpiresAt = time.Unix(1<<60, 0)
	}
	if r.Side == crossbook.Buy && x.IntN(3) == 0 {
		r.Quantity, r.Budget = decimal.Zero, x.cash()
	} else if !r.SellShort && x.IntN(8) == 0 {
		r.ReduceOnly, r.Quantity = true, oneOf(x, r.Quantity, decimal.Zero)
	}
	return r
}

// command sends one command at random, and returns its error.
func (x *extremes) command(t *testing.T, e *enginetest.Rig) error {
	ctx, user, market := t.Context(), oneOf(x, "alice", "bob", "maker"), oneOf(x, x.markets...)
	switch n := x.IntN(42); {
	case n >= 36:
		return x.operate(t, e, user, market)
	case n < 22:
		r := x.order(user)
		_, _ = e.Preview(ctx, r) // a panic in it would stop the Engine, and show in what follows
		return enginetest.ErrorOf(e.Place(ctx, r))
	case n < 27:
		orders, err := e.OpenOrders(ctx, user, market)
		if len(orders) == 0 {
			return err
		}
		return enginetest.ErrorOf(e.Amend(ctx, crossbook.Amendment{
			User: user, Order: oneOf(x, orders...).ID, Price: oneOf(x, x.price(), decimal.Zero), Quantity: oneOf(x, x.quantity(), decimal.Zero),
		}))
	case n < 30:
		return oneOf(x, e.Split, e.Split, e.Merge)(ctx, user, market, x.quantity())
	case n < 34:
		return e.SetLiquidity(ctx, market, crossbook.Liquidity{
			Account: "maker", StartPrice: x.price(), MaxSpread: oneOf(x, x.price(), decimal.Zero), Floor: x.cash(), Funding: oneOf(x, x.cash(), decimal.Zero),
			Levels: oneOf(x, 0, 1, 100), Sweep: oneOf[time.Duration](x, 1, 0, math.MaxInt64),
		})
	}
	e.Advance(oneOf(x, time.Hour, -time.Hour))
	oneOf(x, e.RestartFromJournal, e.RestartFromSnapshot)()
	return e.Heartbeat(ctx, user, oneOf[time.Duration](x, 1, math.MaxInt64))
}

// An overflow is a panic, which would stop the Engine for everybody.
func TestExtremeNumbersAreTradedOrRefusedButNeverOverflow(t *testing.T) {
	var trades uint64
	for seed := range uint64(300) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			ctx, x := t.Context(), newExtremes(seed)
			e := enginetest.NewRig(t, crossbook.Options{Store: crossbook.NewMemoryStore(), Limits: crossbook.Limits{Ticks: math.MaxInt64, Lots: math.MaxInt64}})
			for _, asset := range []crossbook.Asset{{ID: "cash", Decimals: x.decimals}, {ID: "base", Decimals: oneOf(x, 0, 18)}} {
				require.NoError(t, e.CreateAsset(ctx, asset))
				for _, user := range []string{"alice", "bob", "maker"} {
					enginetest.Fund(t, e.Engine, user, asset.ID, fmt.Sprint("33e", oneOf(x, 35, 35, 20, 3)-asset.Decimals))
				}
			}
			refusedAtWorst := func(err error) {
				require.True(t, err == nil || enginetest.Refusal(err) != nil, "%v", err)
				require.NoError(t, e.Check(ctx))
			}
			refusedAtWorst(x.create(t, e))
			for range 100 {
				refusedAtWorst(x.command(t, e))
			}
			switch value := oneOf(x, x.price(), enginetest.D("1e-18")); {
			case x.IntN(3) == 0:
				refusedAtWorst(e.Void(ctx, "m"))
			case len(x.markets) > 1:
				refusedAtWorst(e.SettleQuestion(ctx, "q", map[string]decimal.Decimal{"m": value, "n": x.market.Payout.Sub(value)}))
			default:
				refusedAtWorst(e.Settle(ctx, "m", value))
			}
			trades += e.Stats().Trades
		})
	}
	assert.Greater(t, trades, uint64(1000))
}
