package httpapi

import (
	"net/http"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const (
	maxDecimals        = 18
	maxLiquidityLevels = 100
)

func readAsset(_ *http.Request, f *wire.Fields) crossbook.Asset {
	f.Require("id", "decimals")
	return crossbook.Asset{ID: f.Text("id"), Decimals: f.Count("decimals", maxDecimals)}
}

func (h *Handler) createMarket(r *http.Request, _ access.Identity) (any, error) {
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

// readTransfer reads a deposit or a withdrawal.
func readTransfer[T crossbook.Deposit | crossbook.Withdrawal](h *Handler) reader[T] {
	return func(r *http.Request, _ access.Identity) (T, error) {
		var t crossbook.Transfer
		err := readBody(r, func(f *wire.Fields) {
			f.Require("userId", "asset", "amount")
			t = crossbook.Transfer{ID: f.Text("id"), User: f.Text("userId"), Asset: f.Text("asset"), Amount: f.Positive("amount")}
		})
		if err == nil {
			t.ID, err = h.transferKey(r, t)
		}
		return T(t), err
	}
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

func showMarketState(s crossbook.MarketState) marketState {
	shown := marketState{MarketState: s}
	if l := s.Liquidity; l.Account != "" {
		l.Sweep = 0
		shown.Liquidity = liquidityState{l, int64(s.Liquidity.Sweep / time.Millisecond)}
	}
	return shown
}

func readResolve(r *http.Request, f *wire.Fields) calls.ResolveArgs {
	a := calls.ResolveArgs{Market: r.PathValue("market")}
	f.Require("winner")
	f.Word("winner", &a.Winner, "yes or no")
	return a
}

func readSettle(r *http.Request, f *wire.Fields) calls.SettleArgs {
	f.Require("yes_value")
	return calls.SettleArgs{Market: r.PathValue("market"), YesValue: f.Number("yes_value")}
}

func readLiquidity(r *http.Request, f *wire.Fields) calls.LiquidityArgs {
	l := crossbook.Liquidity{
		Account: f.Text("account"), StartPrice: f.Positive("start_price"), MaxSpread: f.Positive("max_spread"),
		Floor: f.Positive("floor"), Levels: f.Count("levels", maxLiquidityLevels), Sweep: milliseconds(f, "sweep_ms"),
	}
	if l.Account == "" {
		f.Fail("account", "is required")
	}
	return calls.LiquidityArgs{Market: r.PathValue("market"), Liquidity: l}
}

func noLiquidity(r *http.Request, _ access.Identity) (calls.LiquidityArgs, error) {
	return calls.LiquidityArgs{Market: r.PathValue("market")}, nil
}
