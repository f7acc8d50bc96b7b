package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
	"github.com/crossbook-go/crossbook/adapters/internal/paging"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// auditable is a History of either kind.
type auditable interface {
	history.Reader
	history.BackOffice
	Recording() opening.Recording
	Audit(ctx context.Context, a crossbook.Account, seq uint64) error
}

// errForeign is the fault of a History that holds events which its journal lacks.
var errForeign = fmt.Errorf("%w", crossbook.ErrCorrupt)

// history audits the store's History, if it has one, and says what to do about a fault.
func (c *checkup) history(ctx context.Context) error {
	x, err := c.extent(ctx)
	if err != nil {
		return c.note(err)
	}
	rebuilds := x.first == 1 && len(c.found) == 0
	var finding string
	if c.dir != "" {
		finding, err = c.auditFile(ctx, c.location)
	} else if x.recorded > 0 {
		finding, err = c.auditTables(ctx)
	}
	if err == nil {
		if finding != "" {
			c.say("%s", finding)
		}
		return nil
	}
	if err := c.note(fmt.Errorf("%s: %w", c.historyName(), err)); err != nil {
		return err
	}
	switch rebuilds = rebuilds && !errors.Is(err, errForeign); {
	case c.dir == "" && rebuilds:
		c.say(`to do: empty the History, and the journal rebuilds all of it: see "A damaged History" in docs/operations.md`)
	case c.dir == "":
		c.say(`to do: keep the History, since the journal cannot rebuild all of it: see "A damaged History" in docs/operations.md`)
	case rebuilds:
		c.say("to do: stop the Engine, and delete %s with its -wal and -shm files: the journal rebuilds all of it", historyFile)
	default:
		c.say("to do: keep %s, since the journal cannot rebuild all of it. Stop the Engine, and put back one from a backup, "+
			"or move it aside with its -wal and -shm files, and a new one begins from what the journal holds", historyFile)
	}
	return nil
}

// auditFile audits the SQLite History of a directory, if it has one, against the journal of s.
func (s *source) auditFile(ctx context.Context, at location) (finding string, err error) {
	err = at.withHistory(ctx, func(h *sqlite.History) error {
		err := during(func() error { return h.Verify(ctx) }, func() {
			s.progress.show(func() string { return "checking the history's file" })
		})
		if err == nil {
			finding, err = s.auditHistory(ctx, h)
		}
		return err
	})
	return finding, err
}

func (s *source) auditTables(ctx context.Context) (finding string, err error) {
	h, err := postgres.OpenHistory(ctx, s.config())
	if errors.Is(err, postgres.ErrOldSchema) {
		return "not checked: the History, whose schema is of an older release", nil
	} else if err != nil {
		return "", err
	}
	defer h.Close()
	return s.auditHistory(ctx, h)
}

// auditHistory returns a line for the report, unless h is at fault, which is ErrCorrupt.
func (s *source) auditHistory(ctx context.Context, h auditable) (finding string, err error) {
	// In this order, an Engine that trades and prunes meanwhile cannot make h seem out of place.
	before, err := s.extent(ctx)
	if err != nil {
		return "", err
	}
	covered, err := h.Coverage(ctx)
	if err != nil {
		return "", err
	}
	recorded, _, err := h.Recording().Fingerprint(ctx) // beyond Accounted while a market's traders are gone through
	if err != nil {
		return "", err
	}
	x, err := s.extent(ctx)
	switch {
	case err != nil:
		return "", err
	case covered.Last > x.last:
		return "", fail(errForeign, "the journal ends at event %d, but its history has reached %d", x.last, covered.Last)
	case covered.Accounted == 0:
		return "ok: the History has no statements yet", nil
	case recorded+1 < before.first:
		return "", fail(crossbook.ErrCorrupt, "it ends at event %d, and the journal starts at %d, so it cannot go on", recorded, before.first)
	}

	var then state
	_, err = s.belongs(ctx, h, x)
	if errors.Is(err, errForeign) {
		return "", err
	} else if err == nil {
		then, err = s.stateBy(ctx, x, covered.Accounted)
	}
	if errors.Is(err, crossbook.ErrCorrupt) || errors.Is(err, crossbook.ErrNotStored) {
		return fmt.Sprintf("not checked: the History's statements, since the journal is pruned or damaged around its event %d", covered.Accounted), nil
	} else if err != nil {
		return "", err
	}
	defer then.Close()
	accounts := func(r crossbook.PageRequest) (crossbook.Page[crossbook.Account], error) {
		return then.ListAccounts(ctx, r)
	}
	users := 0
	err = paging.Each(accounts, func(a crossbook.Account) error {
		users++
		s.progress.show(func() string { return fmt.Sprintf("auditing the statement of user %d", users) })
		return h.Audit(ctx, a, then.last)
	})
	return fmt.Sprintf("ok: the History's statements agree with the journal at event %d", then.last), err
}

// belongs returns errForeign if h has recorded other events than the journal's, and otherwise the journal's assets.
func (s *source) belongs(ctx context.Context, h history.Reader, x extent) ([]crossbook.Asset, error) {
	v := s.view(x)
	v.live = true // as h may be
	engine, err := v.open(ctx, slog.New(slog.DiscardHandler))
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	switch err := history.Check(ctx, h, engine, v); {
	case errors.Is(err, crossbook.ErrInvalid):
		return nil, fail(errForeign, "its last events differ from the journal's, so it is another journal's, or from before a restore")
	case err != nil:
		return nil, err
	}
	return engine.Assets(ctx)
}

// stateBy returns the state after the last batch that ends by event seq, which may be within a command.
func (s *source) stateBy(ctx context.Context, x extent, seq uint64) (then state, err error) {
	for b, err := range s.view(x).Read(ctx, seq+1) {
		if err != nil {
			return then, err
		}
		seq = b.First - 1
		break
	}
	then.last = seq
	then.snapshots = slices.DeleteFunc(slices.Clone(x.snapshots), func(later uint64) bool { return later > seq })
	then.Engine, err = s.view(then.extent).open(ctx, slog.New(slog.DiscardHandler))
	return then, err
}
