package redisqueue

import (
	"bytes"
	"context"
	"encoding/json"
	"reflect"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// The types of reply to a Client's request.
const (
	resultReply = "RESULT"
	errorReply  = "ERROR"
)

// method is the type of a Client's request, which stands for a method of the Engine with arguments
// A and result R. The Client and the Worker share these, so they cannot disagree.
type method[A, R any] struct {
	name   string
	writes bool
}

type none struct{}

// scope selects by user, by market, or by both.
type scope struct {
	User   string `json:"user,omitzero"`
	Market string `json:"market,omitzero"`
}

type orderArgs struct {
	User  string            `json:"user"`
	Order crossbook.OrderID `json:"order"`
}

type depthArgs struct {
	Market string `json:"market"`
	Levels int    `json:"levels"`
}

type tradesArgs struct {
	Market string `json:"market"`
	Limit  int    `json:"limit"`
}

type heartbeatArgs struct {
	User    string        `json:"user"`
	Timeout time.Duration `json:"timeout"`
}

type resolveArgs struct {
	Market string            `json:"market"`
	Winner crossbook.Outcome `json:"winner"`
}

type settleArgs struct {
	Market   string          `json:"market"`
	YesValue decimal.Decimal `json:"yes_value"`
}

type liquidityArgs struct {
	Market string `json:"market"`
	crossbook.Liquidity
}

// methodRequests reads the arguments of each of a Client's requests. The declarations below fill it.
var methodRequests = map[string]func(r *request, args json.RawMessage) error{}

var (
	placeMethod    = commandMethod[crossbook.OrderRequest]("PLACE")
	amendMethod    = commandMethod[crossbook.Amendment]("AMEND")
	cancelMethod   = commandMethod[crossbook.Cancellation]("CANCEL")
	depositMethod  = commandMethod[crossbook.Deposit]("DEPOSIT")
	withdrawMethod = commandMethod[crossbook.Withdrawal]("WITHDRAW")

	cancelAllMethod = declare[scope, int]("CANCEL_ALL", operation, func(r *request, s scope) {
		r.cancels = &s
		r.call = func(ctx context.Context, t *cachedEngine) (any, error) {
			return t.engine.CancelAll(ctx, s.User, s.Market)
		}
	})
	cancelMarketOrdersMethod = declare[scope, int]("CANCEL_MARKET_ORDERS", operation, func(r *request, s scope) {
		r.cancels = &scope{Market: s.Market}
		r.call = func(ctx context.Context, t *cachedEngine) (any, error) {
			if s.User != "" { // its sender meant CANCEL_ALL
				return 0, wire.Invalid("user", "must be absent: this cancels everybody's orders")
			}
			return t.engine.CancelMarketOrders(ctx, s.Market)
		}
	})
	heartbeatMethod = writeMethod("HEARTBEAT", func(ctx context.Context, e *crossbook.Engine, a heartbeatArgs) error {
		return e.Heartbeat(ctx, a.User, a.Timeout)
	})
	createAssetMethod = writeMethod("CREATE_ASSET", func(ctx context.Context, e *crossbook.Engine, a crossbook.Asset) error {
		return e.CreateAsset(ctx, a)
	})
	createMarketMethod = writeMethod("CREATE_MARKET", func(ctx context.Context, e *crossbook.Engine, m crossbook.Market) error {
		return e.CreateMarket(ctx, m)
	})
	haltMethod = writeMethod("HALT", func(ctx context.Context, e *crossbook.Engine, s scope) error {
		return e.Halt(ctx, s.Market)
	})
	resumeMethod = writeMethod("RESUME", func(ctx context.Context, e *crossbook.Engine, s scope) error {
		return e.Resume(ctx, s.Market)
	})
	closeMarketMethod = writeMethod("CLOSE_MARKET", func(ctx context.Context, e *crossbook.Engine, s scope) error {
		return e.CloseMarket(ctx, s.Market)
	})
	resolveMethod = writeMethod("RESOLVE", func(ctx context.Context, e *crossbook.Engine, a resolveArgs) error {
		return e.Resolve(ctx, a.Market, a.Winner)
	})
	settleMethod = writeMethod("SETTLE", func(ctx context.Context, e *crossbook.Engine, a settleArgs) error {
		return e.Settle(ctx, a.Market, a.YesValue)
	})
	setLiquidityMethod = writeMethod("SET_LIQUIDITY", func(ctx context.Context, e *crossbook.Engine, a liquidityArgs) error {
		return e.SetLiquidity(ctx, a.Market, a.Liquidity)
	})

	assetsMethod = readMethod("ASSETS", func(ctx context.Context, t *cachedEngine, _ none) ([]crossbook.Asset, error) {
		return t.engine.Assets(ctx)
	})
	marketsMethod = readMethod("MARKETS", func(ctx context.Context, t *cachedEngine, _ none) ([]crossbook.MarketState, error) {
		return t.engine.Markets(ctx)
	})
	marketMethod = readMethod("MARKET", func(ctx context.Context, t *cachedEngine, s scope) (crossbook.MarketState, error) {
		return t.engine.Market(ctx, s.Market)
	})
	depthMethod = readMethod("DEPTH", func(ctx context.Context, t *cachedEngine, a depthArgs) (crossbook.Depth, error) {
		return t.engine.Depth(ctx, a.Market, a.Levels)
	})
	recentTradesMethod = readMethod("RECENT_TRADES", func(ctx context.Context, t *cachedEngine, a tradesArgs) ([]crossbook.Fill, error) {
		return t.engine.RecentTrades(ctx, a.Market, a.Limit)
	})
	tickerMethod = readMethod("TICKER", func(ctx context.Context, t *cachedEngine, s scope) (crossbook.Ticker, error) {
		return t.engine.Ticker(ctx, s.Market)
	})
	previewMethod = readMethod("PREVIEW", func(ctx context.Context, t *cachedEngine, r crossbook.OrderRequest) (crossbook.Preview, error) {
		r, err := t.forMarket(ctx, r)
		if err != nil {
			return crossbook.Preview{}, err
		}
		return t.engine.Preview(ctx, r)
	})
	orderMethod = readMethod("ORDER", func(ctx context.Context, t *cachedEngine, a orderArgs) (crossbook.Order, error) {
		return t.engine.Order(ctx, a.User, a.Order)
	})
	queuePositionMethod = readMethod("QUEUE_POSITION", func(ctx context.Context, t *cachedEngine, a orderArgs) (crossbook.QueuePosition, error) {
		return t.engine.QueuePosition(ctx, a.User, a.Order)
	})
	openOrdersMethod = readMethod("OPEN_ORDERS", func(ctx context.Context, t *cachedEngine, s scope) ([]crossbook.Order, error) {
		return t.engine.OpenOrders(ctx, s.User, s.Market)
	})
	balancesMethod = readMethod("BALANCES", func(ctx context.Context, t *cachedEngine, s scope) (map[string]crossbook.Balance, error) {
		return t.engine.Balances(ctx, s.User)
	})
	positionsMethod = readMethod("POSITIONS", func(ctx context.Context, t *cachedEngine, s scope) (map[string]crossbook.Position, error) {
		return t.engine.Positions(ctx, s.User)
	})
	portfolioMethod = readMethod("PORTFOLIO", func(ctx context.Context, t *cachedEngine, s scope) (crossbook.Portfolio, error) {
		return t.engine.Portfolio(ctx, s.User)
	})
)

func declare[A, R any](name string, as role, bind func(*request, A)) method[A, R] {
	methodRequests[name] = func(r *request, text json.RawMessage) error {
		var args A
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.DisallowUnknownFields() // a term that is misspelt, or newer than this Worker, must not be dropped
		if err := decoder.Decode(&args); err != nil {
			return wire.Invalid("args", "%.200s", err)
		}
		if err := checkArgs("", reflect.ValueOf(&args).Elem()); err != nil {
			return err
		}
		r.role = as
		bind(r, args)
		return nil
	}
	return method[A, R]{name, as != unordered}
}

func commandMethod[C crossbook.Command](name string) method[C, crossbook.Result] {
	return declare[C, crossbook.Result](name, command, func(r *request, c C) { r.setCommand(c) })
}

func writeMethod[A any](name string, write func(context.Context, *crossbook.Engine, A) error) method[A, none] {
	return declare[A, none](name, operation, func(r *request, args A) {
		r.call = func(ctx context.Context, t *cachedEngine) (any, error) { return none{}, write(ctx, t.engine, args) }
	})
}

func readMethod[A, R any](name string, read func(context.Context, *cachedEngine, A) (R, error)) method[A, R] {
	return declare[A, R](name, unordered, func(r *request, args A) {
		r.call = func(ctx context.Context, t *cachedEngine) (any, error) { return read(ctx, t, args) }
	})
}

func renderMethod(r *request) *reply {
	switch {
	case r.err != nil:
		return &reply{Type: errorReply, Payload: failureOf(r.err)}
	case r.role != command:
		return &reply{Type: resultReply, Payload: r.value}
	case r.result.Order.ID == 0: // a transfer
		return &reply{Type: resultReply, Payload: none{}}
	}
	return &reply{Type: resultReply, Payload: &r.result}
}
