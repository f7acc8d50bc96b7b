package rules_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// desk is the market "m" with automatic liquidity, seen from one outcome. It may restart between orders.
type desk struct {
	*testing.T
	e          *enginetest.Rig
	own, other cb.Outcome
	restart    func(*enginetest.Rig)
}

// atEachDesk runs a test for both outcomes, without restarts and with both kinds.
func atEachDesk(t *testing.T, m cb.Market, l cb.Liquidity, test func(d desk)) {
	restarts := map[string]func(*enginetest.Rig){
		"running": func(*enginetest.Rig) {}, "journal": (*enginetest.Rig).RestartFromJournal, "snapshot": (*enginetest.Rig).RestartFromSnapshot,
	}
	for name, restart := range restarts {
		for _, own := range []cb.Outcome{cb.Yes, cb.No} {
			t.Run(fmt.Sprint(own, "/", name), func(t *testing.T) {
				d := desk{t, enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore()}), own, cb.Yes + cb.No - own, restart}
				require.NoError(t, d.e.CreateAsset(t.Context(), cb.Asset{ID: "USD", Decimals: 6}))
				require.NoError(t, d.e.CreateMarket(t.Context(), m))
				for _, user := range []string{house, "ann", "bob"} {
					enginetest.Fund(t, d.e.Engine, user, "USD", "1000000")
				}
				d.provide(l)
				test(d)
				require.NoError(t, d.e.Check(t.Context()))
			})
		}
	}
}

func (d desk) provide(l cb.Liquidity) {
	require.NoError(d, d.e.SetLiquidity(d.Context(), "m", l))
	d.restart(d.e)
}

func (d desk) place(r cb.OrderRequest) cb.Order {
	defer d.restart(d.e)
	return enginetest.Place(d, d.e.Engine, r).Order
}

func marketOrder(user string, side cb.Side, outcome cb.Outcome, quantity string) cb.OrderRequest {
	return cb.OrderRequest{Market: "m", User: user, Side: side, Outcome: outcome, Type: cb.MarketOrder, Quantity: dec(quantity)}
}

func (d desk) liquidity() cb.LiquidityState {
	m, err := d.e.Market(d.Context(), "m")
	require.NoError(d, err)
	return m.Liquidity
}

// quotes returns the best bid and ask of the desk's own outcome.
func (d desk) quotes() (bid, ask float64) {
	depth, err := d.e.Depth(d.Context(), "m", 1)
	require.NoError(d, err)
	if d.own == cb.No {
		depth = depth.ForNo(dec("1"))
	}
	require.True(d, len(depth.Bids) > 0 && len(depth.Asks) > 0, "%v", depth)
	return depth.Bids[0].Price.InexactFloat64(), depth.Asks[0].Price.InexactFloat64()
}

func withDefaults(t *testing.T, test func(d desk)) {
	atEachDesk(t, enginetest.Binary("m"), cb.Liquidity{Account: house}, test)
}

func TestLimitOrderWalksTheWholeCurve(t *testing.T) {
	withDefaults(t, func(d desk) {
		assert.Equal(d, cb.Filled, d.place(enginetest.Buy("ann", d.own, "1000", "0.70")).Status)
		bid, ask := d.quotes()
		assert.InDelta(d, 0.62, (bid+ask)/2, 0.03)
	})
}

func TestMarketOrdersWalkTheWholeCurve(t *testing.T) {
	withDefaults(t, func(d desk) {
		r := marketOrder("ann", cb.Buy, d.own, "0")
		r.Budget = dec("500")
		assert.InDelta(d, 499.5, d.place(r).Value.InexactFloat64(), 0.5)
		require.NoError(d, d.e.Split(d.Context(), "bob", "m", dec("1653")))
		assert.Equal(d, cb.Filled, d.place(marketOrder("bob", cb.Sell, d.own, "1653")).Status)
	})
}

func TestFarAwayOrderDoesNotCountTowardsTheFloor(t *testing.T) {
	withDefaults(t, func(d desk) {
		depth, err := d.e.Depth(d.Context(), "m", 0)
		require.NoError(d, err)
		far := d.place(enginetest.Buy("bob", d.other, "100000", "0.01"))
		for range 3 {
			assert.Less(d, d.place(marketOrder("ann", cb.Buy, d.own, "500")).Value.InexactFloat64(), 500*0.55)
			d.place(marketOrder("ann", cb.Sell, d.own, "500"))
		}
		after, err := d.e.Depth(d.Context(), "m", 0)
		require.NoError(d, err)
		assert.Equal(d, len(depth.Bids)+len(depth.Asks)+1, len(after.Bids)+len(after.Asks))
		far, err = d.e.Order(d.Context(), "bob", far.ID)
		require.NoError(d, err)
		assert.Equal(d, cb.Pending, far.Status)
	})
}

func TestPriceAndMaxLossOutliveChangesOfTerms(t *testing.T) {
	withDefaults(t, func(d desk) {
		r := enginetest.Buy("ann", d.other, "100000", "0.97")
		r.TimeInForce = cb.IOC
		d.place(r)
		for _, l := range []cb.Liquidity{{Sweep: time.Minute}, {}, {Floor: dec("300")}, {Levels: 2}, {StartPrice: dec("0.5")}} {
			l.Account = house
			d.provide(cb.Liquidity{})
			d.provide(l)
			bid, ask := d.quotes()
			assert.InDelta(d, 0.03, (bid+ask)/2, 0.011, "%+v", l)
		}

		d.provide(cb.Liquidity{Account: house, StartPrice: dec("0.51")})
		bid, ask := d.quotes()
		assert.InDelta(d, 0.5, (bid+ask)/2, 0.011)
		bound := d.liquidity().MaxLoss
		d.place(marketOrder("ann", cb.Buy, d.other, "100000"))
		require.NoError(d, d.e.Resolve(d.Context(), "m", d.other))
		cash, err := d.e.Balance(d.Context(), house, "USD")
		require.NoError(d, err)
		loss := dec("1000000").Sub(cash.Available)
		assert.True(d, loss.IsPositive() && loss.LessThanOrEqual(bound), "it lost %s under a MaxLoss of %s", loss, bound)
	})
}

func TestDefaultTermsHaveTheDocumentedFigures(t *testing.T) {
	withDefaults(t, func(d desk) {
		cash, err := d.e.Balance(d.Context(), house, "USD")
		require.NoError(d, err)
		assert.Equal(d, "1965.49 383.01", fmt.Sprint(d.liquidity().MaxLoss, cash.Locked))
	})
}

// The figures are those of David Pennock's example of the market scoring rule, with b = 100.
func TestLMSRIsWithinTwoTicksOfTheFormulaAndOnTheHousesSide(t *testing.T) {
	m := enginetest.Binary("m")
	m.Tick, m.Lot = dec("0.001"), dec("0.01")
	const slack = 10 * 2 * 0.001
	atEachDesk(t, m, cb.Liquidity{Account: house, Funding: dec("69.32"), MaxSpread: m.Tick}, func(d desk) {
		assert.True(d, d.liquidity().MaxLoss.LessThanOrEqual(dec("69.32")))
		assert.InDelta(d, 5.1249+slack/2, d.place(marketOrder("ann", cb.Buy, d.own, "10")).Value.InexactFloat64(), slack/2)
		d.place(marketOrder("ann", cb.Buy, d.own, "40"))
		d.place(marketOrder("bob", cb.Buy, d.other, "10"))
		assert.InDelta(d, 5.8660-slack/2, d.place(marketOrder("ann", cb.Sell, d.own, "10")).Value.InexactFloat64(), slack/2)
	})
}

func TestFundingSetsTheDocumentedDepth(t *testing.T) {
	for funding, shares := range map[string]int64{"69.32": 40, "500": 292, "5000": 2924} {
		atEachDesk(t, enginetest.Binary("m"), cb.Liquidity{Account: house, Funding: dec(funding)}, func(d desk) {
			b := dec(funding).InexactFloat64() / math.Ln2
			require.EqualValues(d, shares, b*math.Log(0.6/0.4))
			assert.Equal(d, shares, d.place(enginetest.Buy("ann", d.own, "10000", "0.6")).Filled.IntPart())
		})
	}
}

// The documented deposit is all that the house needs to offer its whole curve.
func TestDepositOfTheFundingIsEnough(t *testing.T) {
	atEachDesk(t, enginetest.Binary("m"), cb.Liquidity{Account: house, Funding: dec("500")}, func(d desk) {
		var whole [2]decimal.Decimal
		for i, account := range []string{house, "modest"} {
			if i > 0 {
				enginetest.Fund(d, d.e.Engine, account, "USD", "500")
				d.provide(cb.Liquidity{Account: account, Funding: dec("500")})
			}
			preview, err := d.e.Preview(d.Context(), marketOrder("ann", cb.Buy, d.own, "100000"))
			require.NoError(d, err)
			whole[i] = preview.Filled
		}
		assert.Equal(d, whole[0].String(), whole[1].String())
		var filled decimal.Decimal
		for range 8 {
			filled = filled.Add(d.place(marketOrder("ann", cb.Buy, d.own, "450")).Filled)
		}
		assert.Equal(d, whole[0].String(), filled.String())
	})
}

func TestWholeCurveIsOnOfferAfterSteppingBackFromAWaitingOrder(t *testing.T) {
	atEachDesk(t, enginetest.Binary("m"), cb.Liquidity{Account: house, MaxSpread: dec("0.01"), Floor: dec("100"), Levels: 2}, func(d desk) {
		_, ask := d.quotes()
		offered, err := d.e.Preview(d.Context(), enginetest.Buy("ann", d.own, "1000", fmt.Sprint(ask)))
		require.NoError(d, err)
		waiting := d.place(enginetest.Buy("bob", d.other, "5", dec("1").Sub(decimal.NewFromFloat(ask)).String()))
		require.True(d, waiting.Resting)
		d.place(marketOrder("ann", cb.Buy, d.own, offered.Filled.String()))

		assert.Equal(d, cb.Filled, d.place(marketOrder("ann", cb.Buy, d.other, "2000")).Status)
	})
}
