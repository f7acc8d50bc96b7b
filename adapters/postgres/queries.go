package postgres

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

// Each query takes the journal, the user, the market, Before and the limit. It returns an item's
// position, and the item as JSON, in which numerics keep every digit.

// newest selects a page of the rows that have the user in a column. The user, or else the market, is
// matched as a range and sorted by, which only the index on it can serve. Given an equality, the
// planner may walk the whole primary key for a user who has few rows.
func newest(user, position string, q history.Query) string {
	where := `journal = $1 AND %[1]s >= $2 AND (%[1]s, %[2]s) < ($2, $4) AND $3 = '' ORDER BY %[1]s DESC, %[2]s DESC LIMIT $5`
	if q.Market != "" {
		where = `journal = $1 AND %[1]s = $2 AND market >= $3 AND (market, %[2]s) < ($3, $4) ORDER BY market DESC, %[2]s DESC LIMIT $5`
	}
	return fmt.Sprintf(where, user, position)
}

// ListOrders returns a page of a user's orders. Before is an order's ID.
func (h *History) ListOrders(ctx context.Context, q history.Query) (history.Page[history.Order], error) {
	sql := `
		SELECT id, json_strip_nulls(to_json(item)) FROM (
			SELECT *, user_id AS user, group_id AS group
			FROM crossbook.orders WHERE ` + newest("user_id", "id", q) + `
		) AS item ORDER BY id DESC`
	return page(ctx, h, records.Orders, sql, q, func(o *history.Order) (time.Time, []*string) {
		inUTC(&o.CreatedAt, &o.UpdatedAt, &o.ExpiresAt, &o.WaitsUntil)
		return o.CreatedAt, []*string{&o.Market, &o.User, &o.ClientID, &o.Group}
	})
}

// Order returns one of a user's orders, or [crossbook.ErrOrderNotFound].
func (h *History) Order(ctx context.Context, user string, id crossbook.OrderID) (history.Order, error) {
	return records.FindOrder(ctx, h.ListOrders, user, id)
}

// ListTrades returns a page of a user's trades. Before is a trade's ID.
func (h *History) ListTrades(ctx context.Context, q history.Query) (history.Page[history.Trade], error) {
	sql := `
		SELECT id, json_strip_nulls(to_json(item)) FROM ((
			SELECT id, market, time, kind, quantity, auction, true AS maker, maker_order AS order, maker_side AS side,
				maker_outcome AS outcome, maker_price AS price, maker_fee AS fee, maker_profit AS profit, maker_client_id AS client_id
			FROM crossbook.trades WHERE ` + newest("maker_user_id", "id", q) + `
		) UNION ALL (
			SELECT id, market, time, kind, quantity, auction, false, taker_order, taker_side, taker_outcome, taker_price, taker_fee, taker_profit,
				taker_client_id
			FROM crossbook.trades WHERE ` + newest("taker_user_id", "id", q) + `
		)) AS item ORDER BY id DESC LIMIT $5`
	return page(ctx, h, records.Trades, sql, q, func(t *history.Trade) (time.Time, []*string) {
		inUTC(&t.Time)
		return t.Time, []*string{&t.Market, &t.ClientID}
	})
}

// ListTransfers returns a page of a user's deposits, withdrawals and payments. Before is a transfer's
// Seq, and Market must be empty.
func (h *History) ListTransfers(ctx context.Context, q history.Query) (history.Page[history.Transfer], error) {
	sql := `
		SELECT seq, json_strip_nulls(to_json(item)) FROM (
			SELECT *, CASE WHEN payee IS NOT NULL THEN user_id END AS from, payee AS to FROM (
				(SELECT *, user_id AS user FROM crossbook.transfers WHERE ` + newest("user_id", "seq", q) + `)
				UNION ALL
				(SELECT *, payee FROM crossbook.transfers WHERE ` + newest("payee", "seq", q) + `)
			) AS either
		) AS item ORDER BY seq DESC LIMIT $5`
	return page(ctx, h, records.Transfers, sql, q, finishTransfer)
}

// AllTransfers implements [history.BackOffice].
func (h *History) AllTransfers(ctx context.Context, q history.RangeQuery) (history.Page[history.Transfer], error) {
	const sql = `
		SELECT seq, json_strip_nulls(to_json(item)) FROM (
			SELECT *, user_id AS user, CASE WHEN payee IS NOT NULL THEN user_id END AS from, payee AS to
			FROM crossbook.transfers WHERE journal = $1 AND $2 = '' AND $3 = '' AND seq < $4 ORDER BY seq DESC LIMIT $5
		) AS item ORDER BY seq DESC`
	return readPage(ctx, h, records.Transfers, sql, history.Query{From: q.From, To: q.To, Before: q.Before, Limit: q.Limit}, finishTransfer)
}

func finishTransfer(t *history.Transfer) (time.Time, []*string) {
	inUTC(&t.Time)
	return t.Time, []*string{&t.ID, &t.User, &t.Asset, &t.From, &t.To, &t.Memo}
}

// AllPayouts implements [history.BackOffice].
func (h *History) AllPayouts(ctx context.Context, q history.RangeQuery) (history.Page[history.Payout], error) {
	return h.entries.AllPayouts(ctx, q)
}

// TrialBalance implements [history.BackOffice].
func (h *History) TrialBalance(ctx context.Context, q history.TrialBalanceQuery) (history.TrialBalance, error) {
	return h.entries.TrialBalance(ctx, q)
}

// ListPayouts implements [history.Reader].
func (h *History) ListPayouts(ctx context.Context, q history.Query) (history.Page[history.Payout], error) {
	return h.entries.ListPayouts(ctx, q)
}

// Statement implements [history.Reader].
func (h *History) Statement(ctx context.Context, q history.Query) (history.Page[history.Line], error) {
	return h.entries.Statement(ctx, q)
}

// ListProfits implements [history.Reader].
func (h *History) ListProfits(ctx context.Context, q history.Query) (history.Page[history.Profit], error) {
	return h.entries.ListProfits(ctx, q)
}

// Leaderboard implements [history.Reader].
func (h *History) Leaderboard(ctx context.Context, q history.LeaderboardQuery) (history.Leaderboard, error) {
	return h.entries.Leaderboard(ctx, q)
}

// Candles implements [history.Reader].
func (h *History) Candles(ctx context.Context, q history.CandleQuery) ([]history.Candle, error) {
	return h.entries.Candles(ctx, q)
}

// Coverage implements [history.Reader].
func (h *History) Coverage(ctx context.Context) (history.Coverage, error) {
	c, err := h.cursors(ctx)
	return c.coverage(), records.Unavailable(err)
}

// lacks is how a Gate refuses to pass off the distant past as the present.
func (h *History) lacks(part func(cursors) bool) func(context.Context) (bool, error) {
	return func(ctx context.Context) (bool, error) {
		c, err := h.cursors(ctx)
		return part(c), err
	}
}

// positioned is an item with the number that pages are cut by.
type positioned[T any] struct {
	Position int64
	Item     T
}

// finisher tidies an item. It returns its time, and its IDs, any of which may be a key.
type finisher[T any] func(*T) (time.Time, []*string)

// page runs a query of one user's list.
func page[T any](ctx context.Context, h *History, list records.List, sql string, q history.Query, finish finisher[T]) (history.Page[T], error) {
	if err := records.Check(list, q); err != nil {
		return history.Page[T]{}, err
	}
	return readPage(ctx, h, list, sql, q, finish)
}

func readPage[T any](ctx context.Context, h *History, list records.List, sql string, q history.Query, finish finisher[T]) (history.Page[T], error) {
	reader, span, long := h.entries, records.SpanOf(q), longIDs{}
	if !records.Timed(span) { // only a range of time needs the entries
		reader.Gate = h.lists
	}
	long.shorten(&q.User, &q.Market)
	return records.Page(ctx, reader, list, span, func(ctx context.Context, before int64, limit int) ([]records.Item[T], error) {
		found, err := collect(ctx, h.db, reading, pgx.RowToStructByPos[positioned[T]], sql, h.db.Journal, q.User, q.Market, before, limit)
		items := make([]records.Item[T], len(found))
		for i := 0; i < len(found) && err == nil; i++ {
			at, ids := finish(&found[i].Item)
			err = long.restore(ctx, h.db, ids...)
			items[i] = records.Item[T]{ID: found[i].Position, Time: at, Value: found[i].Item}
		}
		return items, err
	})
}

func inUTC(times ...*time.Time) {
	for _, t := range times {
		*t = t.UTC()
	}
}
