package main

import (
	"context"
	"errors"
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
