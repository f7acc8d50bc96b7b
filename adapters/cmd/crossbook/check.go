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
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

func (a *app) checkCommand() *cobra.Command {
	return a.subcommand(&cobra.Command{
		Use:   "check [STORE]",
		Short: "Read everything, and name any damage",
		Long: `Read every snapshot and every batch of the journal, replay the journal from as far back as it goes,
and run the Engine's audit of the books on each snapshot and on the result.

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
}

func (a *app) check(ctx context.Context, at location, report io.Writer) (err error) {
	c := &checkup{report: report}
	if c.source, err = a.openToRead(ctx, at); err == nil {
		defer c.close()
		err = c.everything(ctx)
	} else if at.dir != "" && c.note(err) == nil {
		err = c.filesAlone(ctx, at.dir)
	}
	if err = c.note(err); err == nil && len(c.found) > 0 {
		return fail(crossbook.ErrCorrupt, "%v is damaged (faults found: %d)", at, len(c.found))
	}
	return err
}

func (c *checkup) say(format string, figures ...any) {
	fmt.Fprintln(c.report, printable(fmt.Sprintf(format, figures...)))
}

// note reports err if it is damage, unless it already has, and returns it if it is anything else.
func (c *checkup) note(err error) error {
	if !errors.Is(err, crossbook.ErrCorrupt) {
		return err
	}
	fault := strings.NewReplacer(crossbook.ErrCorrupt.Error()+": ", "", "\n", "; ").Replace(err.Error())
	if !slices.ContainsFunc(c.found, func(known string) bool { return strings.Contains(fault, known) }) {
		c.found = append(c.found, fault)
		c.say("damaged: %s", fault)
	}
	return nil
}

func (c *checkup) everything(ctx context.Context) error {
	for _, stage := range []func(context.Context, extent) error{c.snapshots, c.batches, c.replay, c.recovery} {
		if err := c.note(c.steadily(ctx, func(x extent) error { return stage(ctx, x) })); err != nil {
			return err
		}
	}
	return nil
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
			c.say("ok: snapshot %d", seq)
		} else if c.note(err) != nil {
			return err
		}
	}
	return nil
}

func (c *checkup) batches(ctx context.Context, x extent) error {
	known := len(c.found)
	if x.last > 0 && x.recorded > x.last {
		_ = c.note(fail(crossbook.ErrCorrupt, "the journal ends at event %d, but its history has reached %d", x.last, x.recorded))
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
		c.say("unreadable: events %d to %d", reached, next-1)
	}
	if len(c.found) == known {
		c.say("ok: events %s", describeEvents(x.first, x.last))
	}
	return nil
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

// replay applies all of the journal that can be applied, which an Engine need not.
func (c *checkup) replay(ctx context.Context, x extent) error {
	start, bases := uint64(0), []uint64(nil)
	if i := slices.IndexFunc(x.snapshots, func(seq uint64) bool { return seq+1 >= x.first }); x.first > 1 && i >= 0 {
		start, bases = x.snapshots[i], x.snapshots[i:i+1]
	} else if x.first > 1 {
		return fail(crossbook.ErrCorrupt, "the journal starts at event %d, and no snapshot covers the events before it", x.first)
	}
	v := c.view(extent{last: x.last, snapshots: bases})
	v.noFallback = true
	err := audit(ctx, v)
	if err == nil && start < x.last {
		c.say("ok: the books balance after replaying events %d to %d", start+1, x.last)
	}
	return err
}

// recovery does what an Engine does when it opens.
func (c *checkup) recovery(ctx context.Context, x extent) error {
	err := audit(ctx, c.view(x))
	switch {
	case err == nil:
		c.say("ok: an Engine opens it at event %d", x.last)
	case errors.Is(err, crossbook.ErrCorrupt) && len(c.found) > 0:
		c.say("an Engine cannot open it")
		return nil
	}
	return err
}

// filesAlone checks what it can of a directory that is too damaged to open. It leaves out the
// newest segment, which may rightly end in half a batch.
func (c *checkup) filesAlone(ctx context.Context, dir string) error {
	files, err := listFiles(dir)
	if err != nil {
		return err
	}
	for _, seq := range files[markFile] {
		if !slices.Contains(files[segmentFile], seq) && !strings.Contains(c.found[0], segmentFile.path("", seq)) {
			_ = c.note(fail(crossbook.ErrCorrupt, "%s is missing", segmentFile.path(dir, seq)))
		}
	}
	files[segmentFile] = files[segmentFile][:max(len(files[segmentFile])-1, 0)]
	for _, kind := range []fileKind{snapshotFile, segmentFile} {
		for _, seq := range files[kind] {
			err := kind.verify(dir, seq)
			if _, damaged := errors.AsType[*segment.DamageError](err); damaged {
				err = c.note(fail(crossbook.ErrCorrupt, "%s: %v", kind.path(dir, seq), err))
			}
			if err = errors.Join(err, ctx.Err()); err != nil {
				return err
			}
		}
	}
	c.say("an Engine cannot open it")
	return nil
}
