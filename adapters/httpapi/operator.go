package httpapi

import (
	"math"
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
	maxDelayMillis     = min(math.MaxInt, math.MaxInt64/1_000_000)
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
		Description: f.Text("description"), MinQuantity: f.Positive("min_quantity"),
		Step: f.Positive("step"), Taper: f.Positive("taper"), Band: f.Positive("band"),
		SettlementDelay: readDelay(f, "settlement_delay_ms"), HoldProfit: f.Bool("hold_profit"),
		OpensAt: f.Time("opens_at"), TakerDelay: readDelay(f, "taker_delay_ms"),
	}
	f.Word("kind", &m.Kind, "binary or spot")
	m.Fees = readFees(f, "fees")
	return m
}

func readDelay(f *wire.Fields, name string) time.Duration {
	return time.Duration(f.Count(name, maxDelayMillis)) * time.Millisecond
}

func readFees(f *wire.Fields, name string) crossbook.Fees {
	terms := f.Object(name)
	fees := crossbook.Fees{Maker: terms.Number("maker"), Taker: terms.Number("taker"), Account: terms.Text("account")}
	terms.Word("curve", &fees.Curve, "notional or variance")
	_ = terms.Finish() // f reports it
	return fees
}

func readUpdate(r *http.Request, f *wire.Fields) calls.UpdateArgs {
	text, number := (*wire.Fields).Text, (*wire.Fields).Number
	return calls.UpdateArgs{Market: r.PathValue("market"), Update: calls.Update{
		Title: ifSent(f, "title", text), Description: ifSent(f, "description", text),
		ClosesAt: ifSent(f, "closes_at", (*wire.Fields).Time), Fees: ifSent(f, "fees", readFees),
		MinQuantity: ifSent(f, "min_quantity", number), PositionLimit: ifSent(f, "position_limit", number),
		Step: ifSent(f, "step", number), Taper: ifSent(f, "taper", number), Band: ifSent(f, "band", number),
		TakerDelay: ifSent(f, "taker_delay_ms", readDelay),
	}}
}

// ifSent returns nil for a field that is absent, and a pointer to zero for one that is null.
func ifSent[T any](f *wire.Fields, name string, read func(*wire.Fields, string) T) *T {
	if !f.Sent(name) {
		return nil
	}
	return new(read(f, name))
}

func assetInPath(r *http.Request, _ access.Identity) (calls.AssetArgs, error) {
	return calls.AssetArgs{Asset: r.PathValue("asset")}, nil
}

// userInPath is for an operator, who may name anybody.
func userInPath(r *http.Request, _ access.Identity) (calls.Scope, error) {
	return calls.Scope{User: r.PathValue("user")}, nil
}

func readFeeRates(r *http.Request, f *wire.Fields) calls.FeeRatesArgs {
	f.Require("maker", "taker")
	return calls.FeeRatesArgs{User: r.PathValue("user"), Rates: &crossbook.FeeRates{Maker: f.Number("maker"), Taker: f.Number("taker")}}
}

func noFeeRates(r *http.Request, _ access.Identity) (calls.FeeRatesArgs, error) {
	return calls.FeeRatesArgs{User: r.PathValue("user")}, nil
}

func showAccount(a crossbook.Account) crossbook.Account {
	a.Balances = table(a.Balances)
	return a
}

// readTransfer reads a deposit or a withdrawal.
func readTransfer[T crossbook.Deposit | crossbook.Withdrawal](h *Handler) reader[T] {
	return func(r *http.Request, _ access.Identity) (T, error) {
		var t crossbook.Transfer
		err := readBody(r, func(f *wire.Fields) {
			f.Require("userId", "asset", "amount")
			t = crossbook.Transfer{ID: f.Text("id"), User: f.Text("userId"), Asset: f.Text("asset"), Amount: f.Positive("amount"), Memo: f.Text("memo")}
		})
		if err == nil {
			t.ID, err = h.transferKey(r, t)
		}
		return T(t), err
	}
}

// marketState is a crossbook.MarketState with its durations in the unit that requests use.
type marketState struct {
	crossbook.MarketState
	Liquidity   liquidityState `json:"liquidity,omitzero"`
	DelayMillis int64          `json:"settlement_delay_ms,omitzero"`
	TakerMillis int64          `json:"taker_delay_ms,omitzero"`
}

type liquidityState struct {
	crossbook.LiquidityState
	SweepMillis int64 `json:"sweep_ms"`
}

func showMarketState(s crossbook.MarketState) marketState {
	shown := marketState{MarketState: s, DelayMillis: s.SettlementDelay.Milliseconds(), TakerMillis: s.TakerDelay.Milliseconds()}
	shown.SettlementDelay, shown.TakerDelay = 0, 0
	if s.Liquidity.Account != "" {
		shown.Liquidity = showLiquidity(s.Liquidity)
	}
	return shown
}

func showLiquidity(l crossbook.LiquidityState) liquidityState {
	shown := liquidityState{l, l.Sweep.Milliseconds()}
	shown.Sweep = 0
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
		Funding: f.Positive("funding"),
	}
	if l.Account == "" {
		f.Fail("account", "is required")
	}
	return calls.LiquidityArgs{Market: r.PathValue("market"), Liquidity: l}
}

func noLiquidity(r *http.Request, _ access.Identity) (calls.LiquidityArgs, error) {
	return calls.LiquidityArgs{Market: r.PathValue("market")}, nil
}
