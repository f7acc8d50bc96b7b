// Package sqlite keeps an Engine's history in one file, with nothing to install: the database is
// modernc.org/sqlite, which is pure Go.
//
//	past, err := sqlite.OpenHistory(ctx, "data/history.db")
//	engine, err := history.OpenEngine(ctx, past, crossbook.Options{Store: store})
package sqlite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

// recordedAtOnce is the most events that go into one transaction.
const recordedAtOnce = 40_000

// History is a [history.History] in a SQLite database. Processes on one machine may share the file.
//
// It does not wait for the disk. A power cut cannot damage it, but can lose its last events, which
// [history.OpenEngine] then reads from the journal again.
type History struct {
	history.Reader
	history.BackOffice
	tables   *tables
	recorder *records.Recorder
}

var _ history.History = (*History)(nil)

// OpenHistory opens the database at path. It creates the file and its folder if need be, for the
// process's own user alone. The folder may be that of a FileStore. It upgrades an older release's file,
// for which it reads all of it.
//
// It returns [crossbook.ErrNewerFormat] for a newer release's file, and a [*crossbook.FieldError]
// for a database that is not a History.
func OpenHistory(ctx context.Context, path string) (*History, error) {
	if path == "" {
		return nil, &crossbook.FieldError{Field: "path", Cause: "is required"}
	}
	t, err := open(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("opening the history in %s: %w", path, err)
	}
	h := newHistory(t)
	if _, err := h.recorder.Resume(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("opening the history in %s: %w", path, err), h.Close())
	}
	return h, nil
}

func newHistory(t *tables) *History {
	gate := records.NewGate(readers(), func(ctx context.Context) (bool, error) {
		p, err := t.Progress(ctx)
		return p.Last < p.Goal, err
	})
	reader := records.Reader{Tables: t, Gate: gate}
	return &History{Reader: reader, BackOffice: reader, tables: t, recorder: records.NewRecorder(t.forRecording(), true)}
}

func open(ctx context.Context, path string) (*tables, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	// A file that exists must not be opened here, since closing it would drop the locks that this
	// process holds on it.
	if file, err := createPrivate(path); err == nil {
		_ = file.Close() // nothing was written
	} else if !os.IsExist(err) {
		return nil, err
	}
	return connect(ctx, path)
}

// Publish implements [history.History].
func (h *History) Publish(ctx context.Context, events []crossbook.Event) error {
	if err := records.CheckOrder(events); err != nil {
		return err
	}
	for len(events) > 0 {
		part := records.Part(events, recordedAtOnce)
		if err := h.recorder.Record(ctx, part); err != nil {
			return fmt.Errorf("recording events %d to %d: %w", part[0].Seq, part[len(part)-1].Seq, err)
		}
		events = events[len(part):]
	}
	h.tables.trimLog(ctx)
	return nil
}

// PublishFrom implements [history.History].
func (h *History) PublishFrom(ctx context.Context) (uint64, error) {
	p, err := h.tables.Progress(ctx)
	if err == nil {
		err = h.tables.sync(ctx)
	}
	if err != nil {
		return 0, err
	}
	return p.Last + 1, nil
}

// Begin implements [history.History].
func (h *History) Begin(ctx context.Context, o opening.State) error {
	return h.recorder.Begin(ctx, o)
}

// Recording is for package history alone.
func (h *History) Recording() opening.Recording { return h.recorder }

// Backup copies the History, as it is at one moment, to a file that does not exist yet. Recording
// goes on meanwhile, more slowly if it takes long. Copy the journal afterwards, so that the History's
// copy is not ahead of it.
func (h *History) Backup(ctx context.Context, path string) error {
	path, err := filepath.Abs(path) // so that SQLite cannot take it for a URI
	if err != nil {
		return err
	}
	file, err := createPrivate(path)
	if err != nil {
		return err
	}
	defer h.tables.trimLog(ctx)
	if err = h.tables.copyTo(ctx, path); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(fmt.Errorf("copying the history to %s: %w", path, err), os.Remove(path))
	}
	return nil
}

// createPrivate creates an empty file, where SQLite would let everybody read it.
func createPrivate(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
}

// Close closes the database. The History's methods then return [crossbook.ErrClosed].
func (h *History) Close() error { return h.tables.close() }
