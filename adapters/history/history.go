// Package history describes what an Engine's past is asked for: orders, trades, transfers, payouts,
// statements, profit and candles. Packages sqlite and postgres each implement [History].
//
//	past, err := sqlite.OpenHistory(ctx, "data/history.db")
//	engine, err := history.OpenEngine(ctx, past, crossbook.Options{Store: store})
//	page, err := past.ListTrades(ctx, history.Query{User: "ann"})
//
// Amounts are exact. Times are in UTC, and are cut to the microsecond.
package history

import (
	"context"
	"errors"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
)

var (
	// ErrGap means that a History was given events without those that come before them.
	ErrGap = errors.New("events are missing from the history")
	// ErrRebuilding means that the answer needs events that the History is still reading back from
	// the journal. It matches [crossbook.ErrBacklog]: ask again later.
	ErrRebuilding error = notReady("the history is being rebuilt from the journal")
	// ErrBehind means that an event will not be recorded soon. It matches [crossbook.ErrBacklog].
	ErrBehind error = notReady("the history is far behind the journal")
	// ErrUnavailable means that the History is damaged, or that its database fails. Trading goes on.
	// It matches [crossbook.ErrBacklog].
	ErrUnavailable error = notReady("the history is unavailable")
)

// notReady matches ErrBacklog without saying that the backlog is full.
type notReady string

func (e notReady) Error() string { return string(e) }
func (notReady) Unwrap() error   { return crossbook.ErrBacklog }

// Reader answers queries. It needs no Engine, runs a moment behind it, and is safe for concurrent
// use. A bad query is a [*crossbook.FieldError]. An answer costs what it holds, however long the
// history is.
type Reader interface {
	// ListOrders returns a user's orders, open and ended. Before is an order's ID.
	ListOrders(ctx context.Context, q Query) (Page[Order], error)
	// Order returns one of a user's orders, or [crossbook.ErrOrderNotFound].
	Order(ctx context.Context, user string, id crossbook.OrderID) (Order, error)
	// ListTrades returns a user's trades. Before is a trade's ID.
	ListTrades(ctx context.Context, q Query) (Page[Trade], error)
	// ListTransfers returns a user's deposits, withdrawals and payments. Before is a transfer's Seq.
	ListTransfers(ctx context.Context, q Query) (Page[Transfer], error)
	// ListPayouts returns what settled markets have paid a user. Before is a payout's Seq.
	ListPayouts(ctx context.Context, q Query) (Page[Payout], error)
	// Statement returns every change of a user's balances, with its cause. Before is a line's ID.
	Statement(ctx context.Context, q Query) (Page[Line], error)
	// ListProfits returns what a user has realised in each market, the latest market first.
	ListProfits(ctx context.Context, q Query) (Page[Profit], error)
	// Leaderboard ranks users by their net profit in an asset. It names them, so it is not fit for
	// the public as it is.
	Leaderboard(ctx context.Context, q LeaderboardQuery) (Leaderboard, error)
	// Candles returns a market's prices, oldest first, or [crossbook.ErrMarketNotFound]. A period
	// without trades has no candle. If an ID has been used again, it means its latest market.
	Candles(ctx context.Context, q CandleQuery) ([]Candle, error)
	// Coverage tells which events the answers reflect.
	Coverage(ctx context.Context) (Coverage, error)
}

// History records each of an Engine's events once, and answers queries about them. [OpenEngine] or
// a [Follower] connects the two. Later releases may add methods, so embed one rather than implement it.
type History interface {
	Reader
	// Publish skips the events that are already recorded, and returns [ErrGap] rather than record
	// any while an earlier one is missing.
	crossbook.Publisher
	// PublishFrom returns the number of the first event that has not been recorded. A power cut cannot
	// lose those before it.
	PublishFrom(ctx context.Context) (uint64, error)
	// Begin starts an empty History part of the way through a journal. Only this package calls it.
	Begin(ctx context.Context, s opening.State) error
	// Close releases the database. Call it after closing the Engine.
	Close() error
}

// Coverage is the events that a History reflects.
type Coverage struct {
	// First is the first event in payouts, statements, profits and candles. It is 1, unless the journal
	// had been pruned when they began. Since is then the time at which statements open.
	First uint64    `json:"first"`
	Since time.Time `json:"since,omitzero"`
	Last  uint64    `json:"last"`
	// Accounted is the last event in payouts, statements, profits and candles. It is Last, except
	// while a PostgreSQL History that lacks them works them out from the journal, and for the moment
	// that it takes to go through the traders of a market that has ended.
	Accounted uint64 `json:"accounted"`

	// Behind is how many events the journal has beyond Last. A [Follower] knows that, and so does a
	// PostgreSQL History whose journal is in its database.
	Behind uint64 `json:"behind,omitzero"`
	// Lag is how long the oldest event that is not recorded has waited. Only a Follower knows it.
	Lag time.Duration `json:"lag_nanos,omitzero"`
}
