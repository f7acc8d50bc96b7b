package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

const (
	applicationID = 0x78626f6b // "xbok", in the file's header
	version       = 1

	// Every list has a table of this shape. A NOT NULL would let an update abort, for which SQLite
	// would copy each page that a statement changes.
	listSchema = `
		CREATE TABLE %[1]s (owner TEXT, scope TEXT, id INTEGER, rank TEXT, created INTEGER, body TEXT);
		CREATE UNIQUE INDEX %[1]s_by_owner ON %[1]s (owner, id);
		CREATE INDEX %[1]s_by_scope ON %[1]s (owner, scope, id);`
	restOfSchema = `
		CREATE INDEX accounts_by_rank ON accounts (scope, rank, owner) WHERE rank <> '';
		CREATE TABLE progress (last INTEGER NOT NULL, serial INTEGER NOT NULL, body TEXT NOT NULL);
		INSERT INTO progress VALUES (0, 0, '{}');
		PRAGMA application_id = %d;
		PRAGMA user_version = %d;`
)

// readers is how many queries run at once. They take a processor each, and leave half to the rest.
func readers() int { return min(max(runtime.GOMAXPROCS(0)/2, 1), 4) }

func address(path string, settings url.Values) string {
	path = "/" + strings.TrimPrefix(filepath.ToSlash(path), "/") // a drive's letter follows a slash too
	return (&url.URL{Scheme: "file", Path: path, RawQuery: settings.Encode()}).String()
}

// connect opens one connection that writes, and a pool that reads beside it.
func connect(ctx context.Context, path string) (*tables, error) {
	writer, err := sql.Open("sqlite", address(path, url.Values{"_txlock": {"immediate"}, "_pragma": {
		waitUsually, syncUsually, fullSync, "cache_size(-65536)", "temp_store(memory)",
		checkpointEvery, fmt.Sprintf("journal_size_limit(%d)", logLimit),
	}}))
	if err != nil {
		return nil, err
	}
	reader, err := sql.Open("sqlite", address(path, url.Values{"_pragma": {waitUsually, fullSync, "query_only(true)"}}))
	if err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	writer.SetMaxOpenConns(1)
	reader.SetMaxOpenConns(readers() + 1) // Coverage waits for no turn
	reader.SetMaxIdleConns(readers() + 1)
	t := &tables{path: path, writer: writer, reader: reader, closed: new(atomic.Bool), logLimit: logLimit}
	if err := t.prepare(ctx); err != nil {
		return nil, errors.Join(err, t.close())
	}
	return t, nil
}

// prepare creates the tables in an empty database, and changes no other.
func (t *tables) prepare(ctx context.Context) error {
	empty, err := identify(ctx, t.writer)
	if err == nil && empty {
		err = t.transact(ctx, func(tx *sql.Tx) error { return create(ctx, tx) })
	}
	if err == nil {
		err = t.useLog(ctx)
	}
	if err == nil {
		err = t.prepareInserts(ctx)
	}
	return t.explain(err)
}

// querier is a database or a transaction.
type querier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// identify refuses a database that is neither empty nor a History that this release knows.
func identify(ctx context.Context, db querier) (empty bool, err error) {
	var application, stored, objects int
	err = db.QueryRowContext(ctx, `SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version`).
		Scan(&application, &stored, &objects)
	switch {
	case err != nil:
		return false, err
	case objects > 0 && application != applicationID:
		return false, &crossbook.FieldError{Field: "path", Cause: "names a database that is not a crossbook history"}
	case stored > version:
		return false, fmt.Errorf("%w: it is version %d, and this release knows %d", crossbook.ErrNewerFormat, stored, version)
	}
	return objects == 0, nil
}

// create makes the tables, unless another process just has.
func create(ctx context.Context, tx *sql.Tx) error {
	if empty, err := identify(ctx, tx); !empty {
		return err
	}
	var schema strings.Builder
	for _, list := range records.Lists {
		fmt.Fprintf(&schema, listSchema, list)
	}
	fmt.Fprintf(&schema, restOfSchema, applicationID, version)
	_, err := tx.ExecContext(ctx, schema.String())
	return err
}
