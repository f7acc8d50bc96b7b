package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"sync"
	"sync/atomic"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

// tables implements [records.Tables].
type tables struct {
	path           string
	writer, reader *sql.DB
	pool           *sql.DB    // of the connections that only read
	readOnly       url.Values // the settings of every connection, if none may write
	inserts        map[records.List]inserts
	prepared       sync.Map // of *sql.Stmt, by its text
	closed         *atomic.Bool
	logLimit       int64 // the bytes past which the write-ahead log is overgrown
}

// forRecording returns tables that read by the connection that writes, and so never wait for a query.
func (t *tables) forRecording() *tables {
	return &tables{path: t.path, writer: t.writer, reader: t.writer, pool: t.pool, inserts: t.inserts, closed: t.closed}
}

func (t *tables) close() error {
	t.closed.Store(true)
	return errors.Join(t.reader.Close(), t.writer.Close())
}

// copyTo has a connection of its own, since a reader's may not write even to another file.
func (t *tables) copyTo(ctx context.Context, path string) error {
	if t.closed.Load() {
		return crossbook.ErrClosed
	}
	settings := url.Values{"_pragma": {waitUsually, fullSync}}
	maps.Copy(settings, t.readOnly)
	db, err := sql.Open("sqlite", address(t.path, settings))
	if err != nil {
		return err
	}
	_, err = patiently(func() (sql.Result, error) { return db.ExecContext(ctx, `VACUUM INTO ?`, path) })
	return errors.Join(t.explain(err), db.Close())
}

// explain gives an error of the database the meaning that it has in package crossbook.
func (t *tables) explain(err error) error {
	if err != nil && t.closed.Load() {
		return crossbook.ErrClosed
	}
	if e, ok := errors.AsType[*driver.Error](err); ok && (e.Code()&0xff == codes.SQLITE_CORRUPT || e.Code() == codes.SQLITE_NOTADB) {
		return fmt.Errorf("%w: %w", crossbook.ErrCorrupt, err)
	}
	return err
}

// statement prepares a query once.
func (t *tables) statement(ctx context.Context, text string) (*sql.Stmt, error) {
	if s, ok := t.prepared.Load(text); ok {
		return s.(*sql.Stmt), nil
	}
	s, err := patiently(func() (*sql.Stmt, error) { return t.reader.PrepareContext(ctx, text) }) // closing the reader closes it
	if err == nil {
		t.prepared.Store(text, s)
	}
	return s, err
}

// query calls scan for each row. Queries are short, and watching ctx would cost a goroutine each.
func (t *tables) query(ctx context.Context, scan func(*sql.Rows) error, text string, args ...any) (err error) {
	defer func() { err = t.explain(err) }()
	if err := ctx.Err(); err != nil {
		return err
	}
	s, err := t.statement(ctx, text)
	if err != nil {
		return err
	}
	rows, err := patiently(func() (*sql.Rows, error) { return s.QueryContext(context.WithoutCancel(ctx), args...) })
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (t *tables) transact(ctx context.Context, work func(*sql.Tx) error) error {
	tx, err := t.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // err says more
		return err
	}
	return tx.Commit()
}

func (t *tables) Progress(ctx context.Context) (p records.Progress, err error) {
	var body []byte
	if err := t.query(ctx, func(r *sql.Rows) error { return r.Scan(&body) }, `SELECT body FROM progress`); err != nil {
		return p, err
	}
	if err := json.Unmarshal(body, &p); err != nil {
		return p, fmt.Errorf("%w: the history's progress: %w", crossbook.ErrCorrupt, err)
	}
	return p, nil
}

func (t *tables) Latest(ctx context.Context, list records.List, keys []records.Key) ([][]byte, error) {
	wanted, err := json.Marshal(keys)
	if err != nil {
		return nil, err
	}
	return t.bodies(ctx, fmt.Sprintf(`
		SELECT (SELECT body FROM %[1]s INDEXED BY %[1]s_by_scope
			WHERE owner = wanted.value ->> 'Owner' AND scope = wanted.value ->> 'Scope' ORDER BY id DESC LIMIT 1)
		FROM json_each(?) AS wanted ORDER BY wanted.rowid`, list), string(wanted))
}

func (t *tables) Range(ctx context.Context, r records.Range) (rows []records.Row, err error) {
	source := `%[1]s INDEXED BY %[1]s_by_scope WHERE scope = ?2`
	if r.Scope == "" {
		source = `%[1]s INDEXED BY %[1]s_by_owner WHERE ?2 = ''`
	}
	err = t.query(ctx, func(found *sql.Rows) error {
		rows = append(rows, records.Row{})
		row := &rows[len(rows)-1]
		return found.Scan(&row.ID, &row.Created, &row.Body)
	}, fmt.Sprintf(`SELECT id, created, body FROM `+source+` AND owner = ?1 AND id >= ?3 AND id < ?4 ORDER BY id DESC LIMIT ?5`, r.List),
		r.Owner, r.Scope, r.From, r.Before, r.Limit)
	return rows, err
}

func (t *tables) Across(ctx context.Context, r records.Range) (rows []records.Row, err error) {
	err = t.query(ctx, func(found *sql.Rows) error {
		rows = append(rows, records.Row{})
		row := &rows[len(rows)-1]
		return found.Scan(&row.ID, &row.Owner, &row.Body)
	}, fmt.Sprintf(`
		SELECT id, owner, body FROM %[1]s INDEXED BY %[1]s_by_id
		WHERE id >= ? AND (id, owner) < (?, ?) ORDER BY id DESC, owner DESC LIMIT ?`, r.List), r.From, r.Before, r.Owner, r.Limit)
	return rows, err
}

func ranked(list records.List) string {
	return fmt.Sprintf(`%[1]s INDEXED BY %[1]s_by_rank WHERE scope = ? AND rank <> ''`, list)
}

func (t *tables) Top(ctx context.Context, list records.List, asset string, limit int) ([][]byte, error) {
	return t.bodies(ctx, `SELECT body FROM `+ranked(list)+` ORDER BY rank, owner LIMIT ?`, asset, limit)
}

func (t *tables) Ahead(ctx context.Context, list records.List, asset, rank string, most int) (n int, err error) {
	err = t.query(ctx, func(r *sql.Rows) error { return r.Scan(&n) },
		`SELECT count(*) FROM (SELECT 1 FROM `+ranked(list)+` AND rank < ? LIMIT ?)`, asset, rank, most)
	return n, err
}

func (t *tables) bodies(ctx context.Context, text string, args ...any) (bodies [][]byte, err error) {
	err = t.query(ctx, func(r *sql.Rows) error {
		bodies = append(bodies, nil)
		return r.Scan(&bodies[len(bodies)-1])
	}, text, args...)
	return bodies, err
}
