package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// setAside writes to dir, as JSON lines, the sound events that the new journal cannot hold.
func (c *checkup) setAside(ctx context.Context, dir string, stored, kept extent) error {
	var before, after []span
	for _, run := range c.soundRuns(stored) {
		if run.first < kept.first && run.first <= kept.last {
			before = append(before, span{run.first, min(run.last, kept.first-1)})
		}
		if run.last > kept.last {
			after = append(after, span{max(run.first, kept.last+1), run.last})
		}
	}
	if len(before)+len(after) == 0 {
		return nil
	}
	quiet := slog.New(slog.DiscardHandler)
	state, err := c.view(kept).open(ctx, quiet)
	if err != nil {
		return err
	}
	defer state.Close()
	if err := c.writeRuns(ctx, dir, state, before); err != nil || len(after) == 0 {
		return err
	}

	// An Engine reads no events beyond its own state, and needs only the assets to read them.
	assets, err := state.Assets(ctx)
	if err != nil {
		return err
	}
	v := c.view(extent{last: stored.last, snapshots: []uint64{stored.last}})
	v.Store = assetsOnly{v.Store, assets}
	reader, err := v.open(ctx, quiet)
	if err != nil {
		return err
	}
	defer reader.Close()
	return c.writeRuns(ctx, dir, reader, after)
}

func (c *checkup) writeRuns(ctx context.Context, dir string, engine *crossbook.Engine, runs []span) error {
	for _, run := range runs {
		name, next := fmt.Sprintf("events-from-%d.jsonl", run.first), run.first
		err := writeFile(filepath.Join(dir, name), func(w io.Writer) (err error) {
			out := bufio.NewWriter(w)
			next, err = printEvents(ctx, out, engine, &filter{}, run.first, run.last)
			if errors.Is(err, crossbook.ErrCorrupt) && next > run.first {
				err = nil
			}
			return errors.Join(err, out.Flush())
		})
		if err != nil && !errors.Is(err, crossbook.ErrCorrupt) {
			return err
		}
		if next > run.first {
			c.say("set aside: events %d to %d, in %s", run.first, next-1, name)
		}
		if next <= run.last {
			c.say("unreadable: events %d to %d, which need an asset or a market that the new state lacks", next, run.last)
		}
	}
	return nil
}

// assetsOnly is a Store whose every snapshot holds some assets, and nothing else.
type assetsOnly struct {
	crossbook.Store
	assets []crossbook.Asset
}

func (s assetsOnly) ReadSnapshot(_ context.Context, seq uint64, read func(io.Reader) error) error {
	var snapshot bytes.Buffer
	w := journal.NewSnapshotWriter(&snapshot, seq)
	w.Put(journal.ClockNote, &journal.Clock{})
	for _, a := range s.assets {
		w.Put(journal.AssetCreated, &journal.Asset{ID: a.ID, Decimals: uint8(a.Decimals)})
	}
	if _, err := w.Close(); err != nil {
		return err
	}
	return read(&snapshot)
}
