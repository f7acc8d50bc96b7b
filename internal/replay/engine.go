package replay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
)

const market = "BASE-QUOTE"

// The Engine holds at most 10^37 of an asset's smallest unit. These bounds keep an order below about
// 10^28, so that one top-up pays for it and a billion of the largest trades stay within the supply.
const (
	maxValueBits  = 80     // of an order's ticks times its lots
	maxStepUnits  = 10_000 // of the quote asset, in one tick times one lot
	topUpExponent = 32
	maxDecimals   = 18
)

// checkSize refuses, on every venue alike, an order that the Engine's accounts could not fund.
func checkSize(row flow.Row) error {
	if high, _ := bits.Mul64(uint64(row.Price), uint64(row.Quantity)); high>>(maxValueBits-64) != 0 {
		return fmt.Errorf("price times quantity is too large: ticks times lots must be below 2^%d", maxValueBits)
	}
	return nil
}

// account is a user who only buys or only sells, so that no trade is a self-trade.
type account struct {
	user   string
	spends crossbook.Asset
}

// engineVenue is one spot market in an Engine.
type engineVenue struct {
	engine        *crossbook.Engine
	grid          flow.Grid
	buyer, seller account
	topUps        int
	matches       []crossbook.Match
}

func openEngineVenue(ctx context.Context, grid flow.Grid) (*engineVenue, error) {
	tick, lot := grid.Price(1), grid.Quantity(1)
	base := crossbook.Asset{ID: "BASE", Decimals: decimals(lot)}
	quote := crossbook.Asset{ID: "QUOTE", Decimals: decimals(tick) + decimals(lot)}
	if quote.Decimals > maxDecimals || tick.Mul(lot).Shift(int32(quote.Decimals)).GreaterThan(decimal.NewFromInt(maxStepUnits)) {
		// No asset suits these steps. A market in whole ticks and lots gives the same trades.
		return openEngineVenue(ctx, flow.UnitGrid())
	}
	engine, err := crossbook.Open(ctx, crossbook.Options{
		Limits: crossbook.Limits{OpenOrders: math.MaxInt, Ticks: math.MaxInt64, Lots: math.MaxInt64}, // as the Orderbook's
	})
	if err != nil {
		return nil, err
	}
	if err := errors.Join(
		engine.CreateAsset(ctx, base),
		engine.CreateAsset(ctx, quote),
		engine.CreateMarket(ctx, crossbook.Market{
			ID: market, Kind: crossbook.Spot, Base: base.ID, Quote: quote.ID, Tick: tick, Lot: lot,
		}),
	); err != nil {
		return nil, errors.Join(err, engine.Close())
	}
	return &engineVenue{engine: engine, grid: grid, buyer: account{"buyer", quote}, seller: account{"seller", base}}, nil
}

// decimals returns how many decimal places d needs.
func decimals(d decimal.Decimal) (places int) {
	for !d.Shift(int32(places)).IsInteger() {
		places++
	}
	return places
}

func (v *engineVenue) account(side crossbook.Side) account {
	if side == crossbook.Buy {
		return v.buyer
	}
	return v.seller
}

func (v *engineVenue) place(ctx context.Context, row flow.Row) (uint64, []crossbook.Match, error) {
	a := v.account(row.Side)
	request := crossbook.OrderRequest{
		Market: market, User: a.user, Side: row.Side, Price: v.grid.Price(row.Price), Quantity: v.grid.Quantity(row.Quantity),
		Type: orderType(row), TimeInForce: row.TimeInForce, PostOnly: row.PostOnly,
	}
	result, err := v.engine.Place(ctx, request)
	for errors.Is(err, crossbook.ErrInsufficientFunds) {
		if err = v.topUp(ctx, a); err == nil {
			result, err = v.engine.Place(ctx, request)
		}
	}
	if err != nil {
		return 0, nil, err
	}
	v.matches = v.matches[:0]
	for _, fill := range result.Fills {
		ticks, priceErr := v.grid.Ticks(fill.Price)
		lots, quantityErr := v.grid.Lots(fill.Quantity)
		if err := errors.Join(priceErr, quantityErr); err != nil {
			return 0, nil, fmt.Errorf("fill: %w", err)
		}
		v.matches = append(v.matches, crossbook.Match{
			Maker: uint64(fill.Maker.Order), Taker: uint64(fill.Taker.Order), Price: ticks, Quantity: lots,
		})
	}
	return uint64(result.Order.ID), v.matches, nil
}

// topUp deposits a lot at once, because the Engine keeps each deposit's ID for good.
func (v *engineVenue) topUp(ctx context.Context, a account) error {
	v.topUps++
	return v.engine.Deposit(ctx, crossbook.Transfer{
		ID: strconv.Itoa(v.topUps), User: a.user, Asset: a.spends.ID,
		Amount: decimal.New(1, int32(topUpExponent-a.spends.Decimals)),
	})
}

func (v *engineVenue) cancel(ctx context.Context, o *order) error {
	_, err := v.engine.Cancel(ctx, v.account(o.side).user, crossbook.OrderID(o.key))
	return err
}

func (v *engineVenue) reduce(ctx context.Context, o *order, lots int64) error {
	// An amendment's quantity is the new total, fills included.
	_, err := v.engine.Amend(ctx, crossbook.Amendment{
		User: v.account(o.side).user, Order: crossbook.OrderID(o.key), Quantity: v.grid.Quantity(o.filled + o.open - lots),
	})
	return err
}

func (v *engineVenue) close(ctx context.Context) error {
	return errors.Join(v.engine.Check(ctx), v.engine.Close())
}
