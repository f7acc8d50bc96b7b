package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"slices"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

const storeVariable = "CROSSBOOK_STORE"

// location is where a journal is said to be: in dir, or else in a database.
type location struct{ dir, url, journal string }

func locate(args []string, journal string) (location, error) {
	store := os.Getenv(storeVariable)
	if len(args) > 0 {
		store = args[0] // even if it is empty, as from a script's unset variable
	}
	switch {
	case store == "":
		return location{}, badUsage("name a STORE: a directory, or a postgres:// URL")
	case strings.HasPrefix(store, "postgres://") || strings.HasPrefix(store, "postgresql://"):
		return location{url: store, journal: cmp.Or(journal, "main")}, nil
	case strings.Contains(store, "://") || strings.Contains(store, "password="): // not repeated, for the password's sake
		return location{}, badUsage("a STORE in a database is a URL that starts with postgres://")
	case journal != "":
		return location{}, badUsage("--journal is for PostgreSQL: a directory holds one journal")
	}
	return location{dir: store}, nil
}

// String leaves out the URL, which may hold a password.
func (l location) String() string {
	if l.dir != "" {
		return l.dir
	}
	return fmt.Sprintf("journal %q in PostgreSQL", l.journal)
}

// source is an open journal, which an Engine elsewhere may be writing and pruning.
type source struct {
	location
	store    crossbook.Store
	progress *progress
	logger   *slog.Logger
}

// logger shows warnings on standard error.
func (a *app) logger() *slog.Logger {
	return slog.New(slog.NewTextHandler(a.progress.above(a.progress.out), &slog.HandlerOptions{Level: slog.LevelWarn}))
}

// openToRead takes no lock, and needs no write access to a directory.
func (a *app) openToRead(ctx context.Context, at location) (*source, error) {
	return a.open(ctx, at, standbyOn(readOnly{}, at.dir)...)
}

// open opens a journal that exists, and never creates or upgrades one.
func (a *app) open(ctx context.Context, at location, options ...crossbook.FileOption) (s *source, err error) {
	s = &source{location: at, progress: a.progress, logger: a.logger()}
	if at.dir == "" {
		s.store, err = postgres.OpenStore(ctx, s.config())
		return s, err
	}
	files, err := listFiles(at.dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fail(crossbook.ErrNotStored, "there is no directory %s", at.dir)
	case err != nil:
		return nil, err
	case len(files) == 0:
		return nil, fail(crossbook.ErrNotStored, "%s holds no journal", at.dir)
	}
	s.store, err = crossbook.OpenFileStore(at.dir, options...)
	return s, err
}

// config only warns of a server that a crash could harm: that is for the Engine to insist on.
func (s *source) config() postgres.Config {
	return postgres.Config{URL: s.url, Journal: s.journal, Existing: true, AllowUnsafe: true, Logger: s.logger}
}

func (s *source) close() { _ = s.store.Close() } // nothing is waiting to be written

// extent is what a store held at one moment.
type extent struct {
	first, last uint64   // the events in the journal; first is last + 1 if there are none
	snapshots   []uint64 // in ascending order
	recorded    uint64   // the last event in PostgreSQL's history, or 0
	rebuilding  bool     // that history is working out statements from the journal
	schema      int      // PostgreSQL's, or 0
}

// extent looks at the end of the journal last, so that nothing else can rightly lie beyond it.
func (s *source) extent(ctx context.Context) (x extent, err error) {
	switch store := s.store.(type) {
	case *postgres.Store:
		inventory, err := store.Inventory(ctx)
		if err != nil {
			return x, err
		}
		x.first, x.recorded, x.rebuilding, x.schema = max(inventory.First, 1), inventory.Recorded, inventory.Rebuilding, inventory.Schema
	case *remains:
		x.first = store.first
	default:
		files, err := listFiles(s.dir)
		if err != nil {
			return x, err
		}
		if x.first = 1; len(files[segmentFile]) > 0 {
			x.first = files[segmentFile][0]
		}
	}
	if x.snapshots, err = s.store.Snapshots(ctx); err != nil {
		return x, err
	}
	x.last, err = s.store.Last(ctx)
	return x, err
}

// steadily runs work on what the store holds, and starts again if an Engine prunes some of that
// meanwhile. Anything else that work finds missing has been lost.
func (s *source) steadily(ctx context.Context, work func(extent) error) error {
	const tries = 5
	x, err := s.extent(ctx)
	for try := 1; err == nil; try++ {
		missing, before := work(x), x
		if !errors.Is(missing, crossbook.ErrNotStored) {
			return missing
		}
		switch x, err = s.extent(ctx); {
		case err != nil:
		case x.first == before.first && slices.Equal(x.snapshots, before.snapshots):
			err = fail(crossbook.ErrCorrupt, "%v", missing)
		case try == tries:
			err = fmt.Errorf("an Engine pruned the journal %d times while it was being read: try again", tries)
		}
	}
	return err
}

// state is an Engine that stands still at the last event of an extent, so that all its reads agree.
type state struct {
	*crossbook.Engine
	extent
}

// withState calls use with the state at the present end of the journal.
func (a *app) withState(ctx context.Context, at location, use func(state) error) error {
	s, err := a.openToRead(ctx, at)
	if err != nil {
		return err
	}
	defer s.close()
	now, err := s.state(ctx)
	if err != nil {
		return err
	}
	defer now.Close()
	return use(now)
}

func (s *source) state(ctx context.Context) (now state, err error) {
	err = s.steadily(ctx, func(x extent) (err error) {
		now.extent = x
		now.Engine, err = s.view(x).open(ctx, s.logger)
		return err
	})
	return now, err
}
