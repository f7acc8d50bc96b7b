package httpapi

import (
	"net/http"
	"net/url"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// userInQuery is for a route without a body, which may name its user and a market in the query.
func userInQuery(r *http.Request, who access.Identity) (calls.Scope, error) {
	// URL.Query drops what it cannot parse, which would turn "cancel in one market" into "cancel all".
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return calls.Scope{}, wire.Invalid("query", "is malformed")
	}
	user, err := who.ActAs(query.Get("userId"))
	return calls.Scope{User: user, Market: query.Get("market")}, err
}

func showPortfolio(p crossbook.Portfolio) crossbook.Portfolio {
	p.Balances, p.Positions, p.Orders = table(p.Balances), table(p.Positions), list(p.Orders)
	return p
}

func showHoldings(h crossbook.Holdings) crossbook.Holdings {
	h.Balances, h.Positions = table(h.Balances), table(h.Positions)
	return h
}

// list and table keep an empty collection from being written as null.

func list[T any](s []T) []T {
	if s == nil {
		return []T{}
	}
	return s
}

func table[T any](m map[string]T) map[string]T {
	if m == nil {
		return map[string]T{}
	}
	return m
}
