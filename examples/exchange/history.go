package main

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// historyRoute serves a page of the caller's own rows in one of the history tables.
func historyRoute[T any](read func(context.Context, postgres.Query) (postgres.Page[T], error)) httpapi.Route {
	return func(r *http.Request, who access.Identity) (any, error) {
		query := r.URL.Query()
		user, err := who.ActAs(query.Get("userId"))
		if err != nil {
			return nil, err
		}
		before, err := wholeNumber(query, "before", 63)
		if err != nil {
			return nil, err
		}
		limit, err := wholeNumber(query, "limit", 31)
		if err != nil {
			return nil, err
		}
		return read(r.Context(), postgres.Query{User: user, Market: query.Get("market"), Before: before, Limit: int(limit)})
	}
}

// wholeNumber returns 0 for a parameter that is absent.
func wholeNumber(query url.Values, name string, bits int) (uint64, error) {
	if !query.Has(name) {
		return 0, nil
	}
	n, err := strconv.ParseUint(query.Get(name), 10, bits)
	if err != nil {
		return 0, &crossbook.FieldError{Field: name, Cause: "must be a whole number, and not negative or too large"}
	}
	return n, nil
}
