package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// historyFile is where the command looks for a SQLite History, in a store's directory.
const historyFile = "history.db"

// withHistory calls use if the store is a directory that holds a History.
func (l location) withHistory(ctx context.Context, use func(*sqlite.History) error) error {
	path := filepath.Join(l.dir, historyFile)
	if _, err := os.Stat(path); l.dir == "" || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	h, err := sqlite.OpenHistory(ctx, path)
	if err != nil {
		return err
	}
	return errors.Join(use(h), h.Close())
}

// copyHistory returns an event that the copy has reached, or 0.
func (s *source) copyHistory(ctx context.Context, to string) (recorded uint64, err error) {
	err = s.withHistory(ctx, func(h *sqlite.History) error {
		coverage, err := h.Coverage(ctx)
		if recorded = coverage.Last; err != nil {
			return err
		}
		return during(func() error { return h.Backup(ctx, to) }, func() {
			if info, err := os.Stat(to); err == nil {
				s.progress.show(func() string { return fmt.Sprintf("copying the history: %d MiB", info.Size()>>20) })
			}
		})
	})
	return recorded, err
}
