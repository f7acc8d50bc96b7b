package main

import (
	"context"
	"io"
	"path/filepath"

	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// pastReader is a history.Follower in a process with an Engine, and otherwise the History itself.
type pastReader interface {
	history.Reader
	io.Closer
}

// follow gives the process a history that goes at its own pace.
func (x *exchange) follow(open func(context.Context) (history.History, error)) *history.Follower {
	follower := history.NewFollower(open)
	x.history = follower
	return follower
}

func (c config) historyInFolder(ctx context.Context) (history.History, error) {
	return sqlite.OpenHistory(ctx, filepath.Join(c.data, "history.db"))
}

func (c config) historyInDatabase(ctx context.Context) (history.History, error) {
	return postgres.OpenHistory(ctx, postgres.Config{URL: c.postgres})
}

// publicName names users on the leaderboard in the demo, where anybody can be anybody.
func (c config) publicName(user string) string {
	if c.demo() {
		return user
	}
	return ""
}
