package speed_test

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
	"github.com/crossbook-go/crossbook/internal/testkit/booktest"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

const flowUsers = 200

// engineFlow is a flow made ready for an Engine: decimals for its numbers, and a table for its IDs.
type engineFlow struct {
	engine   *crossbook.Engine
	messages []engineMessage
	orders   []crossbook.OrderID // by engineMessage.slot
	sides    [crossbook.Sell + 1]crossbook.OrderRequest
	users    [flowUsers]string // buyers and sellers in turn
	fills    int
}

type engineMessage struct {
	price, quantity decimal.Decimal
	clientID        string
	slot            int32
	user            uint8
	action          flow.Action
	side            crossbook.Side
	kind            crossbook.OrderType
	timeInForce     crossbook.TimeInForce
	postOnly        bool
}

// newEngineFlow sets up buyers and sellers. In a spot market they trade an asset without fees. In a
// binary one they buy YES and NO, and both pay a Variance fee. With a Publisher, orders have client IDs.
// The caller closes the Engine.
func newEngineFlow(tb testing.TB, ops []flowtest.Op, kind crossbook.MarketKind, publisher crossbook.Publisher) *engineFlow {
	e, err := crossbook.Open(tb.Context(), crossbook.Options{Publisher: publisher})
	require.NoError(tb, err)
	f := &engineFlow{engine: e}
	f.sides[crossbook.Buy] = crossbook.OrderRequest{Market: "m", Side: crossbook.Buy}
	f.sides[crossbook.Sell] = crossbook.OrderRequest{Market: "m", Side: crossbook.Sell}
	market := crossbook.Market{ID: "m", Kind: kind, Base: "BTC", Quote: "USD", Tick: enginetest.D("0.01"), Lot: enginetest.D("1")}
	const payoutTicks = 1e9
	if kind == crossbook.Binary {
		market.Base, market.Payout = "", decimal.New(payoutTicks, -2)
		market.Fees = crossbook.Fees{Maker: enginetest.D("0.01"), Taker: enginetest.D("0.07"), Curve: crossbook.Variance, Account: "house"}
		f.sides[crossbook.Buy].Outcome = crossbook.Yes
		f.sides[crossbook.Sell].Side, f.sides[crossbook.Sell].Outcome = crossbook.Buy, crossbook.No
	}
	for _, asset := range []string{"USD", "BTC"} {
		require.NoError(tb, f.engine.CreateAsset(tb.Context(), crossbook.Asset{ID: asset, Decimals: 2}))
		for i := range f.users {
			f.users[i] = fmt.Sprint("user", i)
			enginetest.Fund(tb, f.engine, f.users[i], asset, "1e28")
		}
	}
	require.NoError(tb, f.engine.CreateMarket(tb.Context(), market))

	slots := map[uint64]int32{}
	for i, op := range ops {
		if _, ok := slots[op.ID]; !ok {
			slots[op.ID] = int32(len(slots))
		}
		m := engineMessage{slot: slots[op.ID], action: op.Action, side: op.Side, kind: booktest.OrderType(&op), timeInForce: op.TimeInForce, postOnly: op.PostOnly}
		if m.user = uint8(op.ID%(flowUsers/2)) * 2; op.Side == crossbook.Sell {
			m.user++
		}
		if publisher != nil {
			m.clientID = "order-" + strconv.Itoa(i)
		}
		if f.sides[op.Side].Outcome == crossbook.No && !op.Market {
			op.Price = payoutTicks - op.Price
		}
		if op.Action != flow.Cancel {
			m.price, m.quantity = decimal.New(op.Price, -2), decimal.New(op.Quantity, 0)
		}
		f.messages = append(f.messages, m)
	}
	f.orders = make([]crossbook.OrderID, len(slots))
	return f
}

// run sends the flow. A replace always goes to the back of its queue, so it takes two commands.
func (f *engineFlow) run() {
	ctx := context.Background()
	for i := range f.messages {
		m := &f.messages[i]
		r := &f.sides[m.side]
		r.User, r.ClientID = f.users[m.user], m.clientID
		switch m.action {
		case flow.Reduce:
			if o, err := f.engine.Order(ctx, r.User, f.orders[m.slot]); err == nil && o.Quantity.Sub(m.quantity).GreaterThan(o.Filled) {
				_, _ = f.engine.Amend(ctx, crossbook.Amendment{User: r.User, Order: o.ID, Quantity: o.Quantity.Sub(m.quantity)})
				continue
			}
			fallthrough
		case flow.Cancel, flow.Replace:
			if _, err := f.engine.Cancel(ctx, r.User, f.orders[m.slot]); err != nil || m.action != flow.Replace {
				continue
			}
		}
		r.Price, r.Quantity, r.Type, r.TimeInForce, r.PostOnly = m.price, m.quantity, m.kind, m.timeInForce, m.postOnly
		result, err := f.engine.Place(ctx, *r)
		for err != nil && errors.Is(err, crossbook.ErrBacklog) {
			awaitRoom(f.engine)
			result, err = f.engine.Place(ctx, *r)
		}
		f.orders[m.slot] = result.Order.ID
		f.fills += len(result.Fills)
	}
}

func (f *engineFlow) reset(tb testing.TB) {
	_, err := f.engine.CancelMarketOrders(tb.Context(), "m")
	require.NoError(tb, err)
}

func (f *engineFlow) timedRun(b *testing.B) func() int {
	return func() int {
		f.run()
		require.NoError(b, f.engine.Close()) // which waits for the Publisher
		return f.fills
	}
}

func engineContender(kind crossbook.MarketKind, publisher crossbook.Publisher) contender {
	return func(b *testing.B, ops []flowtest.Op) func() int {
		return newEngineFlow(b, ops, kind, publisher).timedRun(b)
	}
}

// randomIDContender is a service whose client IDs do not rise, and so must each be looked up.
func randomIDContender(b *testing.B, ops []flowtest.Op) func() int {
	f := newEngineFlow(b, ops, crossbook.Spot, discard)
	for i := range f.messages {
		f.messages[i].clientID = rand.Text()
	}
	return f.timedRun(b)
}

// The benchmarks would mean nothing if the Engine refused the flows' orders.
func TestEngineBenchmarksMakeTheOrderbooksTrades(t *testing.T) {
	for _, name := range []string{"generated", "bitstamp"} {
		for _, kind := range []crossbook.MarketKind{crossbook.Spot, crossbook.Binary} {
			t.Run(name+"/"+kind.String(), func(t *testing.T) {
				ops := flowtest.Load(t, name)
				ops = slices.Clone(ops[:min(len(ops), 200_000)])
				f := newEngineFlow(t, ops, kind, nil)
				defer f.engine.Close()
				f.run()
				require.NoError(t, f.engine.Check(t.Context()))
				assert.Positive(t, f.fills)
				assert.Equal(t, len(booktest.Run(nil, crossbook.NewOrderbook(), ops)), f.fills)
			})
		}
	}
}
