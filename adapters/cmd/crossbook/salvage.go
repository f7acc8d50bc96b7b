package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sort"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
)

var (
	errRecordsLost = errors.New("the state is whole, but other things were lost")
	errStateLost   = errors.New("the state lost commands")
)

func (a *app) salvageCommand() *cobra.Command {
	return a.copyCommand(&cobra.Command{
		Use:   "salvage [STORE] --to DIRECTORY",
		Short: "Copy what is sound in a damaged store to a new directory",
		Long: `Make a new directory that an Engine opens, with the latest state that a sound snapshot and the sound
events after it lead to, and say what is lost. The damaged store is only read.

A journal has no gaps, so the sound events on the far side of any damage are written beside it, as
JSON lines. The directory's other files are copied, and so is its ` + historyFile + ` if that fits the new journal.

It exits with 0 if nothing was lost, with 7 if the state is whole but old events or a file were lost,
and with 8 if the state lacks commands, or may.`,
		Example: "  crossbook salvage /var/lib/exchange --to /var/lib/exchange-salvaged",
	}, a.salvage)
}

func (a *app) salvage(ctx context.Context, at location, to string) error {
	if at.dir != "" && within(at.dir, to) {
		return badUsage("%s lies within %s, which must stay as it is", to, at.dir)
	}
	d, err := newDraft(to)
	if err != nil {
		return err
	}
	defer d.discard()
	a.copyHistory(ctx, d, at) // first, so that it is not ahead of a journal that still grows
	open := a.openRemains
	if at.dir == "" {
		open = a.openToRead
	}
	s, err := open(ctx, at)
	if err != nil {
		return err
	}
	defer s.close()

	c := &checkup{source: s, report: a.out}
	stored, kept, err := c.rescue(ctx, d.dir)
	var leftOut error
	if err == nil {
		leftOut, err = a.finish(ctx, d, at)
	}
	if err != nil {
		return fmt.Errorf("nothing was salvaged: %w", err)
	}
	c.say("Salvaged to %s, through event %d. Events in its journal: %s.", to, kept.last, describeEvents(kept.first, kept.last))
	stored.recorded = max(stored.recorded, d.recorded)
	return c.verdict(stored, kept, leftOut)
}

// within reports whether path, which need not exist, lies in dir.
func within(dir, path string) bool {
	outer, err := os.Stat(dir)
	for path, previous := filepath.Dir(path), os.FileInfo(nil); err == nil; path += string(filepath.Separator) + ".." {
		var info os.FileInfo
		if info, err = os.Stat(path); err != nil || os.SameFile(info, previous) {
			break
		} else if os.SameFile(info, outer) {
			return true
		}
		previous = info
	}
	return false
}

// rescue reports the damage, and writes what is sound to dir. It returns what the store should have
// held, and what the new journal holds.
func (c *checkup) rescue(ctx context.Context, dir string) (stored, kept extent, err error) {
	if stored, err = c.extent(ctx); err != nil {
		return stored, kept, err
	}
	if err = c.contents(ctx, stored); err != nil {
		return stored, kept, err
	}
	if kept, err = c.latestWhole(ctx, stored); err != nil {
		return stored, kept, err
	}
	if _, err = c.copyTo(ctx, dir, kept, c.view(kept).Read(ctx, kept.first)); err != nil {
		return stored, kept, err
	}
	return stored, kept, c.setAside(ctx, dir, stored, kept)
}

// latestWhole returns the part of a store that leads to the latest state, and passes the check: the
// newest sound snapshot, and the run of sound events that it lies in.
func (c *checkup) latestWhole(ctx context.Context, stored extent) (extent, error) {
	sound := slices.DeleteFunc(slices.Clone(c.soundSnapshots), func(seq uint64) bool { return seq > stored.last })
	bases, base := sound[max(len(sound)-1, 0):], slices.Max(append([]uint64{0}, sound...))
	x := extent{first: base + 1, last: base, snapshots: bases}
	for _, run := range c.soundRuns(stored) {
		if run.first <= base+1 && base <= run.last {
			x.first, x.last = run.first, run.last
		}
	}

	// Batches that each pass their checksum can still add up to books that do not balance.
	var failed error
	fails := func(last uint64) bool {
		err := audit(ctx, c.view(extent{last: last, snapshots: bases}))
		if !errors.Is(err, crossbook.ErrCorrupt) {
			failed = errors.Join(failed, err)
		}
		return err != nil
	}
	if fails(x.last) {
		x.last = base + uint64(sort.Search(int(x.last-base), func(i int) bool { return fails(base + uint64(i) + 1) }))
		c.say("damaged: the books do not balance with the batch that starts at event %d", x.last+1)
	}
	if failed != nil {
		return x, failed
	}
	x.snapshots = slices.DeleteFunc(slices.Clone(sound), func(seq uint64) bool { return seq+1 < x.first })
	if _, err := c.replayed(ctx, x); err != nil {
		x.first, x.snapshots = base+1, bases
		return x, c.note(err)
	}
	return x, nil
}

// soundRuns returns the events that lie between those that are unreadable.
func (c *checkup) soundRuns(x extent) (runs []span) {
	next := x.first
	for _, gap := range append(slices.Clone(c.unreadable), span{first: x.last + 1}) {
		if next < gap.first {
			runs = append(runs, span{next, gap.first - 1})
		}
		next = gap.last + 1
	}
	return runs
}

// verdict says what the new directory lacks.
func (c *checkup) verdict(stored, kept extent, leftOut error) error {
	r, isDirectory := c.store.(*remains)
	endUnknown := isDirectory && r.endUnknown
	var doubt string
	switch {
	case stored.recorded > stored.last:
		doubt = fmt.Sprintf("The History has reached event %d, so if it is this journal's, the events after %d are lost", stored.recorded, stored.last)
	case endUnknown:
		doubt = fmt.Sprintf("The end of the journal is destroyed, so any events after %d are lost", stored.last)
	}
	if kept.last < stored.last {
		c.say("The state lacks events %d to %d: those commands are undone.", kept.last+1, stored.last)
	}
	if doubt != "" {
		c.say("%s, and the state lacks them.", doubt)
	}
	if kept.last < stored.last || doubt != "" {
		return errors.Join(leftOut, fail(errStateLost, "commands that were acknowledged may be undone: reconcile transfers with your own records before trading goes on"))
	}
	if kept.first == stored.first && leftOut == nil {
		c.say("Nothing is lost.")
		return nil
	}
	c.say("The state is whole: no balance, position or order is lost.")
	if kept.first > stored.first {
		return errors.Join(leftOut, fail(errRecordsLost, "the new journal lacks events %d to %d", stored.first, kept.first-1))
	}
	return fail(errRecordsLost, "%v", leftOut)
}
