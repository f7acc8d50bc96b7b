package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
)

func (a *app) checkCommand() *cobra.Command {
	return a.subcommand(&cobra.Command{
		Use:   "check [STORE]",
		Short: "Read everything, and name any damage",
		Long: `Read every snapshot and every batch of the journal, replay the journal from as far back as it goes,
and run the Engine's audit of the books on each snapshot and on the result. Then audit the History
against the journal, if it is in the same database or in the directory's ` + historyFile + `.

Each piece of damage gets a line that names its file and offset, or its events. The check goes on
past it, and exits with 4.`,
		Example: "  crossbook check /var/lib/exchange",
	}, func(ctx context.Context, at location) error { return a.check(ctx, at, a.out) })
}

// checkup collects the damage in one store, and writes a report as it goes.
type checkup struct {
	*source
	report io.Writer
	found  []string

	soundSnapshots []uint64
	unreadable     []span
}

// span is the events from first to last.
type span struct{ first, last uint64 }

func (a *app) check(ctx context.Context, at location, report io.Writer) (err error) {
	c := &checkup{report: report}
	stages := []stage{c.snapshots, c.batches, c.replay, c.recovery}
	c.source, err = a.openToRead(ctx, at)
	if refusal := err; at.dir != "" && errors.Is(refusal, crossbook.ErrCorrupt) {
		c.source, err = a.openRemains(ctx, at)
		stages = []stage{c.contents, func(context.Context, extent) error { return c.cannotOpen(refusal) }}
	}
	if err != nil {
		return err
	}
	defer c.close()
	for _, stage := range stages {
		if err := c.note(c.steadily(ctx, func(x extent) error { return stage(ctx, x) })); err != nil {
			return err
		}
	}
	inJournal := len(c.found)
	if err := c.history(ctx); err != nil || len(c.found) == 0 {
		return err
	}
	err = fail(crossbook.ErrCorrupt, "%v is damaged (faults found: %d)", at, len(c.found))
	if inJournal > 0 {
		return fault.WithRemedy(err)
	}
	return err
}

// stage is a part of the check, which starts again if an Engine prunes what it reads.
type stage func(context.Context, extent) error

func (c *checkup) say(format string, figures ...any) {
	fmt.Fprintln(c.report, printable(fmt.Sprintf(format, figures...)))
}

// note reports err if it is damage, unless it already has, and returns it if it is anything else.
func (c *checkup) note(err error) error {
	if !errors.Is(err, crossbook.ErrCorrupt) {
		return err
	}
	damage := strings.NewReplacer(crossbook.ErrCorrupt.Error()+": ", "", fault.Remedy, "", "\n", "; ").Replace(err.Error())
	if !slices.ContainsFunc(c.found, func(known string) bool { return strings.Contains(damage, known) }) {
		c.found = append(c.found, damage)
		c.say("damaged: %s", damage)
	}
	return nil
}

// contents reads every snapshot and every batch.
func (c *checkup) contents(ctx context.Context, x extent) error {
	if err := c.snapshots(ctx, x); err != nil {
		return err
	}
	return c.batches(ctx, x)
}

// audit rebuilds a state and audits it. What the Engine would log, the check reports itself.
func audit(ctx context.Context, v *view) error {
	engine, err := v.open(ctx, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	return engine.Close()
}

func (c *checkup) snapshots(ctx context.Context, x extent) error {
	for _, seq := range x.snapshots {
		v := c.view(extent{last: seq, snapshots: []uint64{seq}})
		v.noFallback = true
		err := audit(ctx, v)
		if errors.Is(err, crossbook.ErrNotStored) {
			if now, listErr := c.store.Snapshots(ctx); listErr != nil {
				return listErr
			} else if !slices.Contains(now, seq) {
				continue // a running Engine has replaced it
			}
			err = fail(crossbook.ErrCorrupt, "%v", err)
		}
		if err != nil && v.snapshotErr == nil {
			err = fmt.Errorf("snapshot %d: %w", seq, err)
		}
		if err == nil {
			c.soundSnapshots = append(c.soundSnapshots, seq)
			c.say("ok: snapshot %d", seq)
		} else if c.note(err) != nil {
			return err
		}
	}
	return nil
}

func (c *checkup) batches(ctx context.Context, x extent) error {
	known := len(c.found)
	if r, ok := c.store.(*remains); ok {
		for _, f := range r.flaws {
			_ = c.note(f.err)
		}
	}
	for next := x.first; next <= x.last; {
		reached, err := c.batchesFrom(ctx, next, x)
		if err == nil {
			break
		}
		if c.note(err) != nil {
			return err
		}
		next = c.pastDamage(ctx, reached, x.last)
		c.lose(reached, next-1)
	}
	if len(c.found) == known {
		c.say("ok: events %s", describeEvents(x.first, x.last))
	}
	return nil
}

func (c *checkup) lose(first, last uint64) {
	c.unreadable = append(c.unreadable, span{first, last})
	c.say("unreadable: events %d to %d", first, last)
}

// batchesFrom decodes batches for as long as the Store yields them, and returns the next event.
func (c *checkup) batchesFrom(ctx context.Context, next uint64, x extent) (uint64, error) {
	var reader journal.Reader
	for b, err := range c.store.Read(ctx, next) {
		if err != nil {
			return next, err
		}
		if err := reader.Batch(journal.Batch(b), func(*journal.Entry) error { return nil }); err != nil {
			kind := crossbook.ErrCorrupt
			if errors.Is(err, journal.ErrNewer) {
				kind = crossbook.ErrNewerFormat
			}
			if err := c.note(fail(kind, "batch of events %d to %d: %v", b.First, b.Last, err)); err != nil {
				return next, err
			}
			c.lose(b.First, b.Last)
		}
		c.progress.events("checking batches", x.first, b.Last, x.last)
		if next = b.Last + 1; next > x.last {
			return next, nil
		}
	}
	return next, fail(crossbook.ErrCorrupt, "the journal ends at event %d, before %d", next-1, x.last)
}

// pastDamage returns the first event after damaged from which the Store can be read again, or
// last + 1. It steps ever further ahead until it finds one, and then closes in.
func (c *checkup) pastDamage(ctx context.Context, damaged, last uint64) uint64 {
	if r, ok := c.store.(*remains); ok {
		return r.pastDamage(damaged)
	}
	readable := func(seq uint64) bool {
		for _, err := range c.store.Read(ctx, seq) {
			return err == nil
		}
		return true
	}
	sound := damaged + 1
	for step := uint64(1); sound <= last && !readable(sound); step += step/8 + 1 {
		damaged, sound = sound, min(sound+step, last+1)
	}
	for sound-damaged > 1 {
		if middle := damaged + (sound-damaged)/2; readable(middle) {
			sound = middle
		} else {
			damaged = middle
		}
	}
	return sound
}

func (c *checkup) replay(ctx context.Context, x extent) error {
	start, err := c.replayed(ctx, x)
	if err == nil && start < x.last {
		c.say("ok: the books balance after replaying events %d to %d", start+1, x.last)
	}
	return err
}

// replayed applies all of the journal that can be applied, which an Engine need not. It returns the
// event after which it started.
func (s *source) replayed(ctx context.Context, x extent) (start uint64, err error) {
	var bases []uint64
	if i := slices.IndexFunc(x.snapshots, func(seq uint64) bool { return seq+1 >= x.first }); x.first > 1 && i >= 0 {
		start, bases = x.snapshots[i], x.snapshots[i:i+1]
	} else if x.first > 1 {
		return 0, fail(crossbook.ErrCorrupt, "the journal starts at event %d, and no snapshot covers the events before it", x.first)
	}
	v := s.view(extent{last: x.last, snapshots: bases})
	v.noFallback = true
	return start, audit(ctx, v)
}

// recovery does what an Engine does when it opens.
func (c *checkup) recovery(ctx context.Context, x extent) error {
	err := audit(ctx, c.view(x))
	if errors.Is(err, crossbook.ErrCorrupt) {
		return c.cannotOpen(err)
	} else if err == nil {
		c.say("ok: an Engine opens it at event %d", x.last)
	}
	return err
}

// cannotOpen reports the cause only if the damage that has been found does not explain it.
func (c *checkup) cannotOpen(cause error) error {
	if len(c.found) == 0 {
		_ = c.note(cause)
	}
	c.say("an Engine cannot open it")
	return nil
}
