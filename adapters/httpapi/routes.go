package httpapi

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

type route struct {
	pattern     string
	answer      Route
	names       wire.Names // what this route calls the Engine's fields
	placesOrder bool
	opinix      bool // its clients know two statuses: 201, also for a queued order, and 422
}

func (h *Handler) routes() []route {
	b, account := h.backend, wire.Names{"user": "userId"}
	transfer := wire.Names{"user": "userId", "quantity": "amount"}
	return []route{
		{pattern: "POST /order/initiate", answer: h.placeOpinix(wire.InitiateNames), placesOrder: true, opinix: true},
		{pattern: "POST /api/placeorder", answer: h.placeOpinix(wire.OrderNames), placesOrder: true, opinix: true},
		{pattern: "POST /api/v1/orders", answer: h.place, placesOrder: true},
		{pattern: "POST /api/v1/preview", answer: h.preview},

		{pattern: "GET /api/v1/assets", answer: h.assets},
		{pattern: "GET /api/v1/markets", answer: h.markets},
		{pattern: "GET /api/v1/markets/{market}", answer: h.market},
		{pattern: "GET /api/v1/markets/{market}/depth", answer: h.depth},
		{pattern: "GET /api/v1/markets/{market}/trades", answer: h.trades},
		{pattern: "GET /api/v1/markets/{market}/ticker", answer: h.ticker},

		{pattern: "GET /api/v1/orders", answer: asUser(h.openOrders), names: account},
		{pattern: "DELETE /api/v1/orders", answer: asUser(h.cancelAll), names: account},
		{pattern: "GET /api/v1/orders/{order}", answer: onOrder(b.Order), names: account},
		{pattern: "DELETE /api/v1/orders/{order}", answer: onOrder(b.Cancel), names: account},
		{pattern: "PATCH /api/v1/orders/{order}", answer: h.amendAtYesPrice, names: account},
		{pattern: "POST /api/v1/orders/{order}/amend", answer: h.amend, names: account},
		{pattern: "GET /api/v1/orders/{order}/queue", answer: onOrder(b.QueuePosition), names: account},
		{pattern: "POST /api/v1/heartbeat", answer: h.heartbeat, names: account},
		{pattern: "GET /api/v1/balances", answer: asUser(h.balances), names: account},
		{pattern: "GET /api/v1/positions", answer: asUser(h.positions), names: account},
		{pattern: "GET /api/v1/portfolio", answer: asUser(h.portfolio), names: account},

		{pattern: "POST /api/v1/operator/assets", answer: asOperator(h.createAsset)},
		{pattern: "POST /api/v1/operator/deposits", answer: asOperator(h.transferBy(b.Deposit)), names: transfer},
		{pattern: "POST /api/v1/operator/withdrawals", answer: asOperator(h.transferBy(b.Withdraw)), names: transfer},
		{pattern: "POST /api/v1/operator/markets", answer: asOperator(h.createMarket), names: wire.Names{"asset": "quote"}},
		{pattern: "GET /api/v1/operator/markets/{market}", answer: asOperator(h.marketState)},
		{pattern: "POST /api/v1/operator/markets/{market}/halt", answer: asOperator(onMarket(b.Halt))},
		{pattern: "POST /api/v1/operator/markets/{market}/resume", answer: asOperator(onMarket(b.Resume))},
		{pattern: "POST /api/v1/operator/markets/{market}/close", answer: asOperator(onMarket(b.CloseMarket))},
		{pattern: "POST /api/v1/operator/markets/{market}/resolve", answer: asOperator(h.resolve), names: wire.Names{"id": "winner"}},
		{pattern: "POST /api/v1/operator/markets/{market}/settle", answer: asOperator(h.settle), names: wire.Names{"id": "yes_value"}},
		{pattern: "PUT /api/v1/operator/markets/{market}/liquidity", answer: asOperator(h.setLiquidity)},
		{pattern: "DELETE /api/v1/operator/markets/{market}/liquidity", answer: asOperator(h.stopLiquidity)},
		{pattern: "DELETE /api/v1/operator/markets/{market}/orders", answer: asOperator(h.clearMarket)},
	}
}

// asUser is for a route without a body, which may name its user in the query.
func asUser(answer func(r *http.Request, user string) (any, error)) Route {
	return func(r *http.Request, who access.Identity) (any, error) {
		// URL.Query drops what it cannot parse, which would turn "cancel in one market" into "cancel all".
		query, err := url.ParseQuery(r.URL.RawQuery)
		if err != nil {
			return nil, wire.Invalid("query", "is malformed")
		}
		user, err := who.ActAs(query.Get("userId"))
		if err != nil {
			return nil, err
		}
		return answer(r, user)
	}
}

func asOperator(answer func(*http.Request) (any, error)) Route {
	return func(r *http.Request, who access.Identity) (any, error) {
		if err := who.Operate(); err != nil {
			return nil, err
		}
		return answer(r)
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
