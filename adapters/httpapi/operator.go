package httpapi

import (
	"context"
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const (
	maxDecimals        = 18
	maxLiquidityLevels = 100
)

func (h *Handler) createAsset(r *http.Request) (any, error) {
	var a crossbook.Asset
	if err := readBody(r, func(f *wire.Fields) {
		f.Require("id", "decimals")
		a = crossbook.Asset{ID: f.Text("id"), Decimals: f.Count("decimals", maxDecimals)}
	}); err != nil {
		return nil, err
	}
	return nil, h.backend.CreateAsset(r.Context(), a)
}

func (h *Handler) createMarket(r *http.Request) (any, error) {
	var m crossbook.Market
	if err := readBody(r, func(f *wire.Fields) { m = readMarket(f) }); err != nil {
		return nil, err
	}
	err := h.backend.CreateMarket(r.Context(), m)
	if m.Kind == crossbook.Spot {
		err = wire.Names{"asset": "base or quote"}.Blame(err, "id", "id")
	}
	return nil, err
}

func readMarket(f *wire.Fields) crossbook.Market {
	f.Require("id", "kind", "quote", "tick", "lot")
	m := crossbook.Market{
		ID: f.Text("id"), Title: f.Text("title"), Base: f.Text("base"), Quote: f.Text("quote"),
		Payout: f.Number("payout"), Tick: f.Number("tick"), Lot: f.Number("lot"),
		ClosesAt: f.Time("closes_at"), Netting: f.Bool("netting"), PositionLimit: f.Positive("position_limit"),
	}
	f.Word("kind", &m.Kind, "binary or spot")
	fees := f.Object("fees")
	m.Fees = crossbook.Fees{Maker: fees.Number("maker"), Taker: fees.Number("taker"), Account: fees.Text("account")}
	fees.Word("curve", &m.Fees.Curve, "notional or variance")
	_ = fees.Finish() // f reports it
	return m
}

func (h *Handler) transferBy(move func(context.Context, crossbook.Transfer) error) func(*http.Request) (any, error) {
	return func(r *http.Request) (any, error) {
		var t crossbook.Transfer
		err := readBody(r, func(f *wire.Fields) {
			f.Require("userId", "asset", "amount")
			t = crossbook.Transfer{ID: f.Text("id"), User: f.Text("userId"), Asset: f.Text("asset"), Amount: f.Positive("amount")}
		})
		if err != nil {
			return nil, err
		}
		if t.ID, err = h.transferKey(r, t); err != nil {
			return nil, err
		}
		return nil, move(r.Context(), t)
	}
}

func onMarket(change func(ctx context.Context, market string) error) func(*http.Request) (any, error) {
	return func(r *http.Request) (any, error) { return nil, change(r.Context(), r.PathValue("market")) }
}

// marketState is a crossbook.MarketState with its duration in the unit that requests use.
type marketState struct {
	crossbook.MarketState
	Liquidity liquidityState `json:"liquidity,omitzero"`
}

type liquidityState struct {
	crossbook.LiquidityState
	SweepMillis int64 `json:"sweep_ms"`
}

func (h *Handler) marketState(r *http.Request) (any, error) {
	s, err := h.backend.Market(r.Context(), r.PathValue("market"))
	shown := marketState{MarketState: s}
	if l := s.Liquidity; l.Account != "" {
		l.Sweep = 0
		shown.Liquidity = liquidityState{l, int64(s.Liquidity.Sweep / time.Millisecond)}
	}
	return shown, err
}

func (h *Handler) resolve(r *http.Request) (any, error) {
	var winner crossbook.Outcome
	if err := readBody(r, func(f *wire.Fields) {
		f.Require("winner")
		f.Word("winner", &winner, "yes or no")
	}); err != nil {
		return nil, err
	}
	return nil, h.backend.Resolve(r.Context(), r.PathValue("market"), winner)
}

func (h *Handler) settle(r *http.Request) (any, error) {
	var yesValue decimal.Decimal
	if err := readBody(r, func(f *wire.Fields) {
		f.Require("yes_value")
		yesValue = f.Number("yes_value")
	}); err != nil {
		return nil, err
	}
	return nil, h.backend.Settle(r.Context(), r.PathValue("market"), yesValue)
}

func (h *Handler) setLiquidity(r *http.Request) (any, error) {
	var l crossbook.Liquidity
	if err := readBody(r, func(f *wire.Fields) {
		l = crossbook.Liquidity{
			Account: f.Text("account"), StartPrice: f.Positive("start_price"), MaxSpread: f.Positive("max_spread"),
			Floor: f.Positive("floor"), Levels: f.Count("levels", maxLiquidityLevels), Sweep: milliseconds(f, "sweep_ms"),
		}
		if l.Account == "" {
			f.Fail("account", "is required")
		}
	}); err != nil {
		return nil, err
	}
	return nil, h.backend.SetLiquidity(r.Context(), r.PathValue("market"), l)
}

func (h *Handler) stopLiquidity(r *http.Request) (any, error) {
	return nil, h.backend.SetLiquidity(r.Context(), r.PathValue("market"), crossbook.Liquidity{})
}

func (h *Handler) clearMarket(r *http.Request) (any, error) {
	n, err := h.backend.CancelMarketOrders(r.Context(), r.PathValue("market"))
	return cancelled{n}, err
}
