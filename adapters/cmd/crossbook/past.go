package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// past is a History of a journal, and that journal's assets.
type past struct {
	auditable
	assets []crossbook.Asset
}

// errStale is why a store's own History does not serve: there is none, or it needs recording or upgrading.
var errStale = errors.New("the History is out of date")

// withPast calls use with the store's own History if that is up to date. Otherwise it makes one in a
// temporary directory, from a copy of history.db if there is one, and from the journal.
func (a *app) withPast(ctx context.Context, at location, ignoreHistory bool, use func(past) error) error {
	s, err := a.openToRead(ctx, at)
	if err != nil {
		return err
	}
	defer s.close()
	if !ignoreHistory {
		if err := s.withOwnHistory(ctx, use); !errors.Is(err, errStale) {
			return err
		}
	}
	dir, err := os.MkdirTemp("", "crossbook-history-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	signal.Ignore(syscall.SIGPIPE) // or a reader such as head would have dir left behind
	scratch := filepath.Join(dir, historyFile)
	if !ignoreHistory {
		if err := at.withHistory(ctx, func(h *sqlite.History) error { return h.Backup(ctx, scratch) }); err != nil {
			return s.unusable(err)
		}
	}
	h, err := sqlite.OpenHistory(ctx, scratch)
	if err != nil {
		return s.unusable(err)
	}
	defer h.Close()
	assets, err := s.record(ctx, h)
	if err != nil {
		return err
	}
	return use(past{h, assets})
}

// unusable explains the fault of a store's own History.
func (s *source) unusable(err error) error {
	return fmt.Errorf("%s: %w\nto work from the journal alone, add --ignore-history", s.historyName(), err)
}

func (s *source) withOwnHistory(ctx context.Context, use func(past) error) error {
	result := errStale
	serve := func(h auditable) error {
		assets, err := s.await(ctx, h)
		if err == nil {
			result = use(past{h, assets})
		}
		return err
	}
	err := s.withHistory(ctx, func(h *sqlite.History) error { return serve(h) })
	if s.dir == "" {
		var h *postgres.History
		if h, err = postgres.OpenHistory(ctx, s.config()); err == nil {
			defer h.Close()
			err = serve(h)
		}
	}
	if err == nil || errors.Is(err, errStale) || errors.Is(err, postgres.ErrOldSchema) {
		return result
	}
	return s.unusable(err)
}

// await returns the journal's assets once h has all its present events, or errStale if h stands still short of them.
func (s *source) await(ctx context.Context, h auditable) ([]crossbook.Asset, error) {
	const patience, pause = time.Second, 20 * time.Millisecond
	x, err := s.extent(ctx)
	if err != nil {
		return nil, err
	}
	var reached uint64
	for moved := time.Now(); ; time.Sleep(pause) {
		covered, err := h.Coverage(ctx)
		if err != nil {
			return nil, err
		}
		if covered.Accounted > reached {
			reached, moved = covered.Accounted, time.Now()
		}
		if reached == 0 || reached >= x.last || time.Since(moved) > patience {
			break
		}
		s.progress.events("waiting for the History", 1, reached, x.last)
	}
	if reached == 0 {
		return nil, errStale
	}
	assets, err := s.belongs(ctx, h, x)
	if err != nil {
		return nil, err
	}
	_, err = h.TrialBalance(ctx, history.TrialBalanceQuery{Asset: "any"})
	switch {
	case errors.Is(err, history.ErrRebuilding):
		return nil, errStale
	case reached >= x.last:
	case s.dir == "" && x.first > 1: // it cannot be copied, and the journal lacks what it has
		s.logger.Warn("the History is behind the journal, so later events are left out", "history", reached, "journal", x.last)
		assets = slices.DeleteFunc(assets, func(a crossbook.Asset) bool {
			_, err := h.TrialBalance(ctx, history.TrialBalanceQuery{Asset: a.ID})
			return errors.Is(err, crossbook.ErrAssetNotFound)
		})
	default:
		return nil, errStale
	}
	return assets, nil
}

// record brings h up to the end of the journal, and returns the assets.
func (s *source) record(ctx context.Context, h history.History) (assets []crossbook.Asset, err error) {
	err = s.steadily(ctx, func(x extent) error {
		engine, err := history.OpenEngine(ctx, h, crossbook.Options{Store: s.view(x), Follow: true, Logger: slog.New(slog.DiscardHandler)})
		if err != nil {
			return err
		}
		defer engine.Close()
		if covered, err := h.Coverage(ctx); err != nil {
			return err
		} else if covered.Accounted < x.last {
			return fmt.Errorf("the journal could be worked through only to event %d of %d: run check, and see that %s has room", covered.Accounted, x.last, os.TempDir())
		}
		assets, err = engine.Assets(ctx)
		return err
	})
	return assets, err
}
