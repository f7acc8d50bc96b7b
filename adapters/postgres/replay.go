package postgres

import (
	"context"
	"math"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

var replays = map[records.List]string{
	records.Orders:    `SELECT id, created_at, NULL FROM crossbook.orders WHERE journal = $1`,
	records.Trades:    `SELECT id, time, NULL FROM crossbook.trades WHERE journal = $1`,
	records.Transfers: `SELECT seq, time, NULL FROM crossbook.transfers WHERE journal = $1`,
	records.Payouts:   `SELECT id, (body::json ->> 'time')::timestamptz, NULL FROM crossbook.entries WHERE journal = $1 AND list = 'payouts'`,
	records.Statement: `
		SELECT (line ->> 'id')::bigint, (line ->> 'time')::timestamptz, line::text
		FROM crossbook.entries, json_array_elements(body::json) AS line WHERE journal = $1 AND list = 'statement'`,
}

// Replay is part of a migration, and has its settings. It is not retried, since use has seen some of the rows.
func (e entries) Replay(ctx context.Context, list records.List, use func(id int64, at time.Time, body []byte) error) error {
	return e.db.attempt(ctx, math.MaxInt64, func(ctx context.Context, conn *pgx.Conn) error {
		defer conn.Close(ctx) // no other call may inherit the settings
		if _, err := conn.Exec(ctx, migrationSettings); err != nil {
			return err
		}
		rows, err := conn.Query(ctx, replays[list]+` ORDER BY 1`, e.db.Journal)
		if err != nil {
			return err
		}
		var (
			id   int64
			at   time.Time
			body []byte
		)
		_, err = pgx.ForEachRow(rows, []any{&id, &at, &body}, func() error { return use(id, at.UTC(), body) })
		return err
	})
}
