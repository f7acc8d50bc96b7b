package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

const (
	// rowsAtOnce is how many rows one statement inserts, which spreads the driver's cost for each call.
	rowsAtOnce = 16
	columns    = 6
)

// inserts are the statements that add or replace one row of a list, and rowsAtOnce of them.
type inserts struct{ one, many *sql.Stmt }

func (t *tables) prepareInserts(ctx context.Context) error {
	t.inserts = map[records.List]inserts{}
	for _, list := range listsOf(len(migrations)) {
		one, oneErr := t.writer.PrepareContext(ctx, insert(list, 1)) // closing the writer closes them
		many, manyErr := t.writer.PrepareContext(ctx, insert(list, rowsAtOnce))
		if err := errors.Join(oneErr, manyErr); err != nil {
			return err
		}
		t.inserts[list] = inserts{one, many}
	}
	return nil
}

func insert(list records.List, rows int) string {
	changes := "body = excluded.body"
	if list.Ranked() {
		changes += ", rank = excluded.rank"
	}
	// OR FAIL spares SQLite a journal for each statement: the whole transaction is rolled back anyway.
	return fmt.Sprintf(`INSERT OR FAIL INTO %s VALUES %s ON CONFLICT (owner, id) DO UPDATE SET %s`,
		list, strings.Repeat(", (?, ?, ?, ?, ?, ?)", rows)[2:], changes)
}

func (t *tables) Save(ctx context.Context, from, to records.Progress, rows iter.Seq2[*records.Row, error]) (saved bool, err error) {
	progress, err := json.Marshal(to)
	if err != nil {
		return false, err
	}
	err = t.transact(ctx, func(tx *sql.Tx) error {
		ctx := context.WithoutCancel(ctx) // the transaction watches it
		result, err := tx.ExecContext(ctx, `UPDATE progress SET last = ?, serial = ?, body = ? WHERE last = ? AND serial = ?`,
			to.Last, to.Stamp(), string(progress), from.Last, from.Stamp())
		if err != nil {
			return err
		}
		changed, err := result.RowsAffected()
		if saved = changed > 0; !saved {
			return err
		}
		return t.insertAll(ctx, tx, rows)
	})
	return saved, t.explain(err)
}

func (t *tables) insertAll(ctx context.Context, tx *sql.Tx, rows iter.Seq2[*records.Row, error]) error {
	waiting := map[records.List][]any{}
	for r, err := range rows {
		if err != nil {
			return err
		}
		waiting[r.List] = append(waiting[r.List], r.Owner, r.Scope, r.ID, r.Rank, r.Created, string(r.Body))
		if args := waiting[r.List]; len(args) == rowsAtOnce*columns {
			if _, err := tx.StmtContext(ctx, t.inserts[r.List].many).ExecContext(ctx, args...); err != nil {
				return err
			}
			waiting[r.List] = args[:0]
		}
	}
	for list, args := range waiting {
		for row := range slices.Chunk(args, columns) {
			if _, err := tx.StmtContext(ctx, t.inserts[list].one).ExecContext(ctx, row...); err != nil {
				return err
			}
		}
	}
	return nil
}
