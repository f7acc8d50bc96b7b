package sqlite

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

// replays are for the lists whose items do not have their time at the top of a row's body.
var replays = map[records.List]string{
	records.Orders:    `SELECT id, '', created, NULL FROM orders`,
	records.Statement: `SELECT value ->> 'id', value ->> 'time', 0, value FROM statement, json_each(body)`,
}

// Replay leaves the writer free for use, and has SQLite sort on disk, which the writer would not.
func (t *tables) Replay(ctx context.Context, list records.List, use func(id int64, at time.Time, body []byte) error) (err error) {
	defer func() { err = t.explain(err) }()
	query := cmp.Or(replays[list], fmt.Sprintf(`SELECT id, body ->> 'time', 0, NULL FROM %s`, list)) + ` ORDER BY 1`
	rows, err := t.pool.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var (
			id, created int64
			written     string
			body        []byte
		)
		err := rows.Scan(&id, &written, &created, &body)
		at := time.UnixMicro(created).UTC()
		if err == nil && written != "" {
			at, err = time.Parse(time.RFC3339, written)
		}
		if err != nil {
			return fmt.Errorf("%w: a row of the history's %s: %w", crossbook.ErrCorrupt, list, err)
		}
		if err := use(id, at, body); err != nil {
			return err
		}
	}
	return rows.Err()
}
