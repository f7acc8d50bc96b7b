package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"

	"github.com/crossbook-go/crossbook/internal/store/disk"
)

// notTheHosts matches what a FileStore, a History or a file system keeps in a store's directory.
var notTheHosts = regexp.MustCompile(`^(\d{20}\.(journal|mark|snapshot)(\.[0-9a-f]{8}\.tmp)?|lock|history\.db(-wal|-shm|-journal)?|lost\+found)$`)

// addHostFiles copies whatever else the host keeps in a store's directory, such as its settings.
// It goes on past a file that it cannot copy, and names each in its error.
func (a *app) addHostFiles(ctx context.Context, d *draft, from string) error {
	work, err := os.Stat(d.work)
	if err != nil {
		return err
	}
	return hostCopy{ctx, a.logger(), work}.directory(from, d.dir, notTheHosts.MatchString)
}

type hostCopy struct {
	ctx    context.Context
	logger *slog.Logger
	work   fs.FileInfo // the draft, which may lie within its source
}

func (c hostCopy) directory(from, to string, skip func(name string) bool) error {
	entries, failed := os.ReadDir(from)
	for _, entry := range entries {
		if name := entry.Name(); c.ctx.Err() == nil && (skip == nil || !skip(name)) {
			failed = errors.Join(failed, c.entry(filepath.Join(from, name), filepath.Join(to, name), entry))
		}
	}
	return errors.Join(failed, disk.OS{}.SyncDir(to))
}

// entry passes over a socket or a pipe, and a file that has gone since it was listed.
func (c hostCopy) entry(from, to string, entry fs.DirEntry) error {
	info, err := os.Stat(from)
	switch {
	case err == nil && info.Mode().IsRegular():
		err = copyFile(from, to, info.Mode().Perm())
	case entry.Type() == fs.ModeSymlink:
		var target string
		if target, err = os.Readlink(from); err == nil {
			err = os.Symlink(target, to)
		}
	case err != nil || !info.IsDir() || os.SameFile(info, c.work):
	case holdsStore(from): // or each backup that is kept there would hold all the earlier ones
		c.logger.Warn("a directory that holds another journal is left out", "directory", from)
	default:
		if err = os.Mkdir(to, 0o700); err == nil {
			return c.directory(from, to, nil)
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is left out: %w", from, err)
	}
	return nil
}

func holdsStore(dir string) bool {
	files, _ := listFiles(dir) // copying it meets the same error
	return len(files[segmentFile]) > 0
}

// copyFile makes a copy that is private and writable, as all of a store's files are.
func copyFile(from, to string, mode fs.FileMode) error {
	file, err := os.Open(from)
	if err != nil {
		return err
	}
	defer file.Close()
	err = writeFile(to, func(w io.Writer) error {
		_, err := io.Copy(w, file)
		return err
	})
	if err != nil {
		return err
	}
	return os.Chmod(to, 0o600|mode&0o100)
}
