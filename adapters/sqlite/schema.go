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

	// Every list has a table of this shape. A NOT NULL would let an update abort, for which SQLite
	// would copy each page that a statement changes.
	listSchema = `
		CREATE TABLE %[1]s (owner TEXT, scope TEXT, id INTEGER, rank TEXT, created INTEGER, body TEXT);
		CREATE UNIQUE INDEX %[1]s_by_owner ON %[1]s (owner, id);
		CREATE INDEX %[1]s_by_scope ON %[1]s (owner, scope, id);`
)

// migrations[n] takes the schema from version n to n+1. One that has been released never changes.
var migrations = []struct {
	lists []records.List
	rest  string
}{{
	[]records.List{
		records.Orders, records.Trades, records.Transfers, records.Payouts, records.Statement,
		records.Profits, records.Accounts, records.Candles, records.Markets, records.Assets,
	}, `
		CREATE INDEX accounts_by_rank ON accounts (scope, rank, owner) WHERE rank <> '';
		CREATE TABLE progress (last INTEGER NOT NULL, serial INTEGER NOT NULL, body TEXT NOT NULL);
		INSERT INTO progress VALUES (0, 0, '{}');`,
}, {
	[]records.List{records.Questions, records.Standings, records.Books, records.Runs, records.Tasks}, `
		CREATE INDEX standings_by_rank ON standings (scope, rank, owner) WHERE rank <> '';
		CREATE INDEX transfers_by_id ON transfers (id, owner);
		CREATE INDEX payouts_by_id ON payouts (id, owner);
		CREATE INDEX profits_by_id ON profits (id, owner);`,
}}

// listsOf returns the lists that a version of the schema has.
func listsOf(version int) (lists []records.List) {
	for _, m := range migrations[:version] {
		lists = append(lists, m.lists...)
	}
	return lists
}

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
	t := &tables{path: path, writer: writer, reader: reader, pool: reader, closed: new(atomic.Bool), logLimit: logLimit}
	if err := t.prepare(ctx); err != nil {
		return nil, errors.Join(err, t.close())
	}
	return t, nil
}

// prepare creates the tables in an empty database or upgrades an older History's, and changes no other.
func (t *tables) prepare(ctx context.Context) error {
	version, err := identify(ctx, t.writer)
	if err == nil && version < len(migrations) {
		err = t.transact(ctx, func(tx *sql.Tx) error { return migrate(ctx, tx) })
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

// identify returns the version of the schema, which is 0 in an empty database. It refuses any other that
// is not a History that this release knows.
func identify(ctx context.Context, db querier) (version int, err error) {
	var application, objects int
	err = db.QueryRowContext(ctx, `SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version`).
		Scan(&application, &version, &objects)
	switch {
	case err != nil || objects == 0:
		return 0, err
	case application != applicationID || version < 1:
		return 0, &crossbook.FieldError{Field: "path", Cause: "names a database that is not a crossbook history"}
	case version > len(migrations):
		return 0, fmt.Errorf("%w: it is version %d, and this release knows %d", crossbook.ErrNewerFormat, version, len(migrations))
	}
	return version, nil
}

// migrate brings the schema up to date, unless another process just has.
func migrate(ctx context.Context, tx *sql.Tx) error {
	version, err := identify(ctx, tx)
	if err != nil {
		return err
	}
	var schema strings.Builder
	for _, m := range migrations[version:] {
		for _, list := range m.lists {
			fmt.Fprintf(&schema, listSchema, list)
		}
		schema.WriteString(m.rest)
	}
	fmt.Fprintf(&schema, `PRAGMA application_id = %d; PRAGMA user_version = %d;`, applicationID, len(migrations))
	_, err = tx.ExecContext(ctx, schema.String())
	return err
}
