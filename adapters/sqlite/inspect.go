package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

// Inspect calls use with a History that only reads the database at path. It creates and changes no
// file beside it, needs no write access, and is safe while another process records.
//
// It returns [fs.ErrNotExist] if there is no database or it is blank, and otherwise the errors of
// [OpenHistory] and of use.
func Inspect(ctx context.Context, path string, use func(*History) error) error {
	path, err := filepath.EvalSymlinks(path) // SQLite keeps its log beside the target
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return err
	}
	before, err := os.Stat(path)
	if err != nil {
		return err
	}
	// Even to read, SQLite would create the log or its index, so each case needs a way of its own.
	switch {
	case exists(path+"-wal") && exists(path+"-shm"):
		return inspect(ctx, path, "readonly_shm", use)
	case exists(path + "-wal"):
		err = inspectCopy(ctx, path, use)
	default:
		err = inspect(ctx, path, "immutable", use)
	}
	// Nobody had the file open, and these two ways take no lock on it.
	if after, statErr := os.Stat(path); statErr != nil || after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime()) {
		return errors.New("another process opened and changed it while it was being read: try again")
	}
	return err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func inspect(ctx context.Context, path, setting string, use func(*History) error) error {
	settings := url.Values{"mode": {"ro"}, "_pragma": {waitUsually}}
	if setting != "" {
		settings.Set(setting, "1")
	}
	db, err := sql.Open("sqlite", address(path, settings))
	if err != nil {
		return err
	}
	t := &tables{path: path, writer: db, reader: db, readOnly: settings, closed: new(atomic.Bool), logLimit: math.MaxInt64}
	defer t.close()
	version, err := patiently(func() (int, error) { return identify(ctx, db) })
	if err == nil && version == 0 {
		return fs.ErrNotExist
	}
	if err = t.explain(err); err == nil {
		err = use(newHistory(t))
	}
	if e, ok := errors.AsType[*driver.Error](err); ok && e.Code() == codes.SQLITE_ERROR { // a table or a column has gone
		return fmt.Errorf("%w: %w", crossbook.ErrCorrupt, err)
	}
	return err
}

// patiently repeats a read that has caught a writer changing the log's index. A connection that may
// write to the index would do so by itself.
func patiently[T any](read func() (T, error)) (T, error) {
	for tries := 100; ; tries-- {
		result, err := read()
		e, ok := errors.AsType[*driver.Error](err)
		if !ok || tries == 0 || e.Code() != codes.SQLITE_READONLY_RECOVERY && e.Code() != codes.SQLITE_READONLY_CANTINIT {
			return result, err
		}
		time.Sleep(time.Millisecond)
	}
}

// inspectCopy reads a database whose log has lost its index, as in a copy made by hand.
func inspectCopy(ctx context.Context, path string, use func(*History) error) error {
	dir, err := os.MkdirTemp("", "crossbook-history-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	scratch := filepath.Join(dir, "history.db")
	if err := errors.Join(copyFile(path, scratch), copyFile(path+"-wal", scratch+"-wal")); err != nil {
		return fmt.Errorf("copying it, to read its log: %v", err) //nolint:errorlint // a log that has just gone is not a missing database
	}
	return inspect(ctx, scratch, "", use)
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	file, err := createPrivate(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	return errors.Join(err, file.Close())
}

// Verify reads the whole file. It returns [crossbook.ErrCorrupt] if that fails SQLite's own
// integrity check, or holds a row that cannot be read.
func (h *History) Verify(ctx context.Context) error {
	queries := []string{
		`SELECT 'SQLite''s integrity check: ' || integrity_check FROM pragma_integrity_check WHERE integrity_check <> 'ok'`,
		`SELECT 'its progress contradicts itself' FROM progress
			WHERE last <> ifnull(body ->> 'last', 0) OR serial <> ifnull(body ->> 'serial', 0) + ifnull(body ->> 'steps', 0)`,
	}
	version, err := patiently(func() (int, error) { return identify(ctx, h.tables.reader) })
	if err != nil {
		return h.tables.explain(err)
	}
	for _, list := range listsOf(version) {
		queries = append(queries, fmt.Sprintf(`SELECT 'a row of its %[1]s is garbled' FROM %[1]s WHERE json_valid(body) IS NOT 1`, list))
	}
	for _, query := range queries {
		fault, err := patiently(func() (fault string, err error) {
			err = h.tables.reader.QueryRowContext(ctx, query).Scan(&fault)
			return fault, err
		})
		switch {
		case err == nil:
			return fmt.Errorf("%w: %s", crossbook.ErrCorrupt, strings.ReplaceAll(fault, "*** in database main ***\n", ""))
		case !errors.Is(err, sql.ErrNoRows):
			return h.tables.explain(err)
		}
	}
	return nil
}

// Audit returns [crossbook.ErrCorrupt] unless a user's statement adds up, and came to the account's
// balances after event seq. That event must be the last of its command, and at most the Coverage's
// Accounted. Recording may go on meanwhile. Its cost follows the user's whole statement.
func (h *History) Audit(ctx context.Context, a crossbook.Account, seq uint64) error {
	return records.Reader{Tables: h.tables}.Audit(ctx, a, seq)
}
