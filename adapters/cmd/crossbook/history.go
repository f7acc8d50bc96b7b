package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// historyFile is where the command looks for a SQLite History, in a store's directory.
const historyFile = "history.db"

// withHistory calls use if the store is a directory that holds a History, which use can only read.
func (l location) withHistory(ctx context.Context, use func(*sqlite.History) error) error {
	if l.dir == "" {
		return nil
	}
	found := false
	err := sqlite.Inspect(ctx, filepath.Join(l.dir, historyFile), func(h *sqlite.History) error {
		found = true
		return use(h)
	})
	switch foreign, ok := errors.AsType[*crossbook.FieldError](err); {
	case !found && errors.Is(err, fs.ErrNotExist):
		return nil
	case !found && ok:
		return fail(crossbook.ErrCorrupt, "its %s %s", foreign.Field, foreign.Cause)
	}
	return err
}

func (l location) historyName() string {
	if l.dir == "" {
		return "the History"
	}
	return filepath.Join(l.dir, historyFile)
}

// copyHistory copies a directory's History to the side of a draft.
func (a *app) copyHistory(ctx context.Context, d *draft, from location) {
	to := filepath.Join(d.work, historyFile)
	_ = os.Remove(to) // of an earlier try; Backup fails if it stays
	d.historyErr = from.withHistory(ctx, func(h *sqlite.History) error {
		coverage, err := h.Coverage(ctx)
		if err != nil {
			return err
		}
		d.recorded = coverage.Last
		return during(func() error { return h.Backup(ctx, to) }, func() {
			if info, err := os.Stat(to); err == nil {
				a.progress.show(func() string { return fmt.Sprintf("copying the history: %d MiB", info.Size()>>20) })
			}
		})
	})
}

// addHistory moves the History's copy into a draft, if it passes its audit against the draft's journal.
func (a *app) addHistory(ctx context.Context, d *draft, from location) error {
	s, err := a.openToRead(ctx, location{dir: d.dir})
	if err != nil {
		return err
	}
	defer s.close()
	if err = d.historyErr; err == nil {
		_, err = s.auditFile(ctx, location{dir: d.work})
	}
	if err == nil {
		err = os.Rename(filepath.Join(d.work, historyFile), filepath.Join(d.dir, historyFile))
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	}
	instead := "An Engine on the copy builds a new History from the journal."
	if x, unknown := s.extent(ctx); unknown != nil || x.first > 1 || x.last < d.recorded || errors.Is(err, errForeign) {
		instead = "An Engine on the copy begins a new History, which cannot hold all that this one did, so keep this one."
	}
	return fmt.Errorf("%s is left out: %w\n%s", from.historyName(), err, instead)
}
