package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

const (
	applicationID = 0x78626f6b // "xbok", in the file's header
	version       = 1
	readers       = 4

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

func address(path string, settings url.Values) string {
	path = "/" + strings.TrimPrefix(filepath.ToSlash(path), "/") // a drive's letter follows a slash too
	return (&url.URL{Scheme: "file", Path: path, RawQuery: settings.Encode()}).String()
}

// connect opens one connection that writes, and a pool that reads beside it.
func connect(ctx context.Context, path string) (*tables, error) {
	writer, err := sql.Open("sqlite", address(path, url.Values{"_txlock": {"immediate"}, "_pragma": {
		"busy_timeout(10000)", "synchronous(normal)", "cache_size(-65536)", "temp_store(memory)",
		"wal_autocheckpoint(16384)", "journal_size_limit(134217728)",
	}}))
	if err != nil {
		return nil, err
	}
	reader, err := sql.Open("sqlite", address(path, url.Values{"_pragma": {"busy_timeout(10000)", "query_only(true)"}}))
	if err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	writer.SetMaxOpenConns(1)
	reader.SetMaxOpenConns(readers)
	reader.SetMaxIdleConns(readers)
	t := &tables{path: path, writer: writer, reader: reader}
	if err := t.prepare(ctx); err != nil {
		return nil, errors.Join(err, t.close())
	}
	return t, nil
}

// prepare creates the tables in an empty database, and changes no other.
func (t *tables) prepare(ctx context.Context) error {
	err := t.transact(ctx, func(tx *sql.Tx) error {
		var application, stored, objects int
		err := tx.QueryRowContext(ctx, `SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version`).
			Scan(&application, &stored, &objects)
		switch {
		case err != nil:
			return err
		case objects > 0 && application != applicationID:
			return &crossbook.FieldError{Field: "path", Cause: "names a database that is not a crossbook history"}
		case stored > version:
			return fmt.Errorf("%w: it is version %d, and this release knows %d", crossbook.ErrNewerFormat, stored, version)
		case objects > 0:
			return nil
		}
		var schema strings.Builder
		for _, list := range records.Lists {
			fmt.Fprintf(&schema, listSchema, list)
		}
		fmt.Fprintf(&schema, restOfSchema, applicationID, version)
		_, err = tx.ExecContext(ctx, schema.String())
		return err
	})
	if err == nil {
		_, err = t.writer.ExecContext(ctx, `PRAGMA journal_mode = wal`)
	}
	if err == nil {
		err = t.prepareInserts(ctx)
	}
	return t.explain(err)
}
