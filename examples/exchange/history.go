package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path/filepath"
	"strconv"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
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

// openWithHistory opens an Engine on files. A process that serves the API too keeps the history
// beside them.
func (x *exchange) openWithHistory(ctx context.Context, o crossbook.Options) (*crossbook.Engine, error) {
	if !x.config.hasAPI() {
		return crossbook.Open(ctx, o)
	}
	path := filepath.Join(x.config.data, "history.db")
	past, err := sqlite.OpenHistory(ctx, path)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("-data: %w", err), o.Store.Close())
	}
	x.past = past
	return history.OpenEngine(ctx, past, o)
}

// publicName names users on the leaderboard in the demo, where anybody can be anybody.
func (c config) publicName(user string) string {
	if c.demo() {
		return user
	}
	return ""
}
