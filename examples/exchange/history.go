package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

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
	x.history = past
	return history.OpenEngine(ctx, past, o)
}

// publicName names users on the leaderboard in the demo, where anybody can be anybody.
func (c config) publicName(user string) string {
	if c.demo() {
		return user
	}
	return ""
}
