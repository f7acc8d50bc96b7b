package httpapi

import (
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

type route struct {
	pattern     string
	answer      Route
	names       wire.Names // what this route calls the Engine's fields
	kind        fair.Kind  // if it is not that of any read or write
	version     version    // if set, everybody gets the same answer for as long as this stays the same
	past        bool       // it reads the History
	placesOrder bool
	holdsTerms  bool // its body may be long: see Options.MaxBodyBytes
	opinix      bool // its clients know two statuses: 201, also for a queued order, and 422
}

func (h *Handler) routes() []route {
	b, account := h.backend, wire.Names{"user": "userId"}
	order := wire.Names{"user": "userId", "id": "order"}
	transfer := wire.Names{"user": "userId", "quantity": "amount"}
	terms := wire.Names{"asset": "quote", "settlement_delay_nanos": "settlement_delay_ms", "taker_delay_nanos": "taker_delay_ms"}
	return []route{
		{pattern: "POST /order/initiate", answer: h.placeOpinix(wire.InitiateNames), placesOrder: true, opinix: true},
		{pattern: "POST /api/placeorder", answer: h.placeOpinix(wire.OrderNames), placesOrder: true, opinix: true},
		{pattern: "POST /api/v1/orders", answer: h.place, placesOrder: true},
		{pattern: "POST /api/v1/preview", kind: fair.Read, answer: h.preview},

		{pattern: "GET /api/v1/assets", answer: answer(b, calls.Assets, noArgs, list)},
		{pattern: "GET /api/v1/markets", kind: fair.List, version: h.lastEvent, answer: h.markets},
		{pattern: "GET /api/v1/markets/{market}", answer: h.market},
		{pattern: "GET /api/v1/markets/{market}/depth", kind: fair.List, version: h.lastEvent, answer: answer(b, calls.Depth, readDepth, showDepth)},
		{pattern: "GET /api/v1/markets/{market}/trades", kind: fair.List, version: h.lastEvent, answer: answer(b, calls.RecentTrades, readTrades, showTrades)},
		{pattern: "GET /api/v1/markets/{market}/ticker", answer: answer(b, calls.Ticker, marketInPath, whole)},
		{pattern: "GET /api/v1/markets/{market}/implied-depth", kind: fair.List, version: h.lastEvent, answer: answer(b, calls.ImpliedDepth, readDepth, showDepth)},
		{pattern: "GET /api/v1/questions", kind: fair.List, version: h.lastEvent, answer: h.questions},
		{pattern: "GET /api/v1/questions/{question}", kind: fair.List, version: h.lastEvent, answer: h.question},

		{pattern: "GET /api/v1/orders", kind: fair.List, answer: h.openOrders, names: account},
		{pattern: "DELETE /api/v1/orders", kind: fair.Brake, answer: answer(b, calls.CancelAll, readCancelAll, showCancelled), names: account},
		{pattern: "GET /api/v1/orders/{order}", answer: h.order, names: account},
		{pattern: "DELETE /api/v1/orders/{order}", kind: fair.Cancel, answer: answer(b, calls.Cancel, readCancel, showOrder), names: order},
		{pattern: "PATCH /api/v1/orders/{order}", answer: h.amendAtYesPrice, names: order},
		{pattern: "POST /api/v1/orders/{order}/amend", answer: h.amend, names: order},
		{pattern: "GET /api/v1/orders/{order}/queue", answer: answer(b, calls.QueuePosition, orderInPath, whole), names: account},
		{pattern: "POST /api/v1/heartbeat", kind: fair.Brake, answer: answer(b, calls.Heartbeat, readHeartbeat, nothing), names: account},
		{pattern: "GET /api/v1/balances", answer: answer(b, calls.Balances, userInQuery, table), names: account},
		{pattern: "GET /api/v1/positions", kind: fair.List, answer: answer(b, calls.Positions, userInQuery, table), names: account},
		{pattern: "GET /api/v1/portfolio", kind: fair.List, answer: answer(b, calls.Portfolio, userInQuery, showPortfolio), names: account},
		{pattern: "GET /api/v1/holdings", kind: fair.List, answer: answer(b, calls.Holdings, userInQuery, showHoldings), names: account},
		{pattern: "POST /api/v1/payments", answer: h.pay, names: wire.Names{"user": "userId", "from": "userId", "quantity": "amount"}},
		{pattern: "POST /api/v1/splits", answer: answer(b, calls.SplitSets, readSets[crossbook.Split], nothing), names: account},
		{pattern: "POST /api/v1/merges", answer: answer(b, calls.MergeSets, readSets[crossbook.Merge], nothing), names: account},
		{pattern: "POST /api/v1/conversions", answer: answer(b, calls.Convert, readConversion, nothing), names: account},

		{pattern: "POST /api/v1/operator/assets",
			answer: asOperator(answer(b, calls.CreateAsset, fromBody(readAsset), nothing))},
		{pattern: "POST /api/v1/operator/deposits",
			answer: asOperator(answer(b, calls.Deposit, readTransfer[crossbook.Deposit](h), nothing)), names: transfer},
		{pattern: "POST /api/v1/operator/withdrawals",
			answer: asOperator(answer(b, calls.Withdraw, readTransfer[crossbook.Withdrawal](h), nothing)), names: transfer},
		{pattern: "POST /api/v1/operator/markets", answer: asOperator(h.createMarket), names: terms, holdsTerms: true},
		{pattern: "GET /api/v1/operator/markets/{market}",
			answer: asOperator(answer(b, calls.Market, marketInPath, showMarketState))},
		{pattern: "POST /api/v1/operator/markets/{market}/halt", kind: fair.Brake,
			answer: asOperator(answer(b, calls.Halt, marketInPath, nothing))},
		{pattern: "POST /api/v1/operator/markets/{market}/resume",
			answer: asOperator(answer(b, calls.Resume, marketInPath, nothing))},
		{pattern: "POST /api/v1/operator/markets/{market}/close", kind: fair.Brake,
			answer: asOperator(answer(b, calls.CloseMarket, marketInPath, nothing))},
		{pattern: "POST /api/v1/operator/markets/{market}/resolve",
			answer: asOperator(answer(b, calls.Resolve, fromBody(readResolve), nothing)), names: wire.Names{"id": "winner"}},
		{pattern: "POST /api/v1/operator/markets/{market}/settle",
			answer: asOperator(answer(b, calls.Settle, fromBody(readSettle), nothing)), names: wire.Names{"id": "yes_value"}},
		{pattern: "PUT /api/v1/operator/markets/{market}/liquidity",
			answer: asOperator(answer(b, calls.SetLiquidity, fromBody(readLiquidity), nothing))},
		{pattern: "DELETE /api/v1/operator/markets/{market}/liquidity", kind: fair.Brake,
			answer: asOperator(answer(b, calls.SetLiquidity, noLiquidity, nothing))},
		{pattern: "DELETE /api/v1/operator/markets/{market}/orders", kind: fair.Brake,
			answer: asOperator(answer(b, calls.CancelMarketOrders, marketInPath, showCancelled))},
		{pattern: "GET /api/v1/operator/markets", kind: fair.List,
			answer: asOperator(answer(b, calls.ListMarkets, marketsInQuery, paged(showMarketState)))},
		{pattern: "PATCH /api/v1/operator/markets/{market}",
			answer: asOperator(answer(b, calls.UpdateMarket, fromBody(readUpdate), nothing)), names: terms, holdsTerms: true},
		{pattern: "POST /api/v1/operator/markets/{market}/void",
			answer: asOperator(answer(b, calls.Void, marketInPath, nothing)), names: wire.Names{"id": "market"}},
		{pattern: "POST /api/v1/operator/markets/{market}/liquidity/preview",
			answer: asOperator(answer(b, calls.PreviewLiquidity, fromBody(readLiquidity), showLiquidity))},
		{pattern: "GET /api/v1/operator/markets/{market}/holders", kind: fair.List,
			answer: asOperator(answer(b, calls.ListHolders, readHolders, paged(whole[crossbook.Holder])))},

		{pattern: "POST /api/v1/operator/questions",
			answer: asOperator(answer(b, calls.CreateQuestion, fromBody(readQuestion), nothing)), names: wire.Names{"asset": "quote"}, holdsTerms: true},
		{pattern: "GET /api/v1/operator/questions", kind: fair.List,
			answer: asOperator(answer(b, calls.ListQuestions, pageInQuery, paged(showQuestionState)))},
		{pattern: "GET /api/v1/operator/questions/{question}", kind: fair.List,
			answer: asOperator(answer(b, calls.Question, questionInPath, showQuestionState))},
		{pattern: "POST /api/v1/operator/questions/{question}/resolve",
			answer: asOperator(answer(b, calls.ResolveQuestion, fromBody(readWinner), nothing)), names: wire.Names{"id": "winner"}},
		{pattern: "POST /api/v1/operator/questions/{question}/settle",
			answer: asOperator(answer(b, calls.SettleQuestion, fromBody(readYesValues), nothing)), names: wire.Names{"id": "yes_values"}},

		{pattern: "POST /api/v1/operator/payments",
			answer: asOperator(answer(b, calls.Pay, readOperatorsPayment, nothing)), names: wire.Names{"user": "from", "quantity": "amount"}},
		{pattern: "GET /api/v1/operator/assets/{asset}/totals",
			answer: asOperator(answer(b, calls.Totals, assetInPath, whole))},
		{pattern: "GET /api/v1/operator/accounts", kind: fair.List,
			answer: asOperator(answer(b, calls.ListAccounts, pageInQuery, paged(showAccount)))},
		{pattern: "GET /api/v1/operator/accounts/{user}", kind: fair.List,
			answer: asOperator(answer(b, calls.Portfolio, userInPath, showPortfolio))},
		{pattern: "POST /api/v1/operator/accounts/{user}/freeze", kind: fair.Brake,
			answer: asOperator(answer(b, calls.Freeze, userInPath, nothing))},
		{pattern: "POST /api/v1/operator/accounts/{user}/unfreeze",
			answer: asOperator(answer(b, calls.Unfreeze, userInPath, nothing))},
		{pattern: "PUT /api/v1/operator/accounts/{user}/fees",
			answer: asOperator(answer(b, calls.SetFeeRates, fromBody(readFeeRates), nothing)), names: wire.Names{"rates.maker": "maker", "rates.taker": "taker"}},
		{pattern: "DELETE /api/v1/operator/accounts/{user}/fees",
			answer: asOperator(answer(b, calls.SetFeeRates, noFeeRates, nothing))},
	}
}

// kindOf says which of its sender's allowances a request draws on.
func (rt route) kindOf(r *http.Request) fair.Kind {
	switch {
	case rt.kind != 0:
		return rt.kind
	case r.Method == http.MethodGet, r.Method == http.MethodHead:
		return fair.Read
	case strings.Contains(rt.pattern, " /api/v1/operator/"):
		return fair.Operate
	}
	return fair.Write
}

func asOperator(answer Route) Route {
	return func(r *http.Request, who access.Identity) (any, error) {
		if err := who.Operate(); err != nil {
			return nil, err
		}
		return answer(r, who)
	}
}

// readBody gives read the fields of the body, and refuses any that it leaves.
func readBody(r *http.Request, read func(*wire.Fields)) error {
	f, err := fieldsOf(r)
	if err != nil {
		return err
	}
	read(f)
	return asSent(f.Finish())
}

// asSent keeps a route's names from being applied to a field that the sender has named.
func asSent(err error) error { return wire.Names{}.Blame(err, "", "") }

func fieldsOf(r *http.Request) (*wire.Fields, error) {
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, err
	} else if err != nil {
		return nil, wire.Invalid("body", "did not arrive whole")
	}
	return wire.Parse("body", body), nil
}

// queryCount reads a whole number from the query.
func queryCount(r *http.Request, name string, fallback, least, most int) (int, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, wire.Invalid(name, "must be a whole number from %d to %d", least, most)
	}
	return n, nil
}
