package crash_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// reference is how the workload goes on an Engine that never stops.
type reference struct {
	steps   []step
	replies []string        // to each step
	states  []string        // after each number of steps
	elapsed []time.Duration // likewise
}

// engineSystem drives an Engine through the workload, and holds it to the model.
type engineSystem struct {
	*crossbook.Engine
	ctx     context.Context
	model   *reference
	elapsed atomic.Int64
}

func (m *reference) open(ctx context.Context, store crossbook.Store) (e *engineSystem, err error) {
	e = &engineSystem{ctx: ctx, model: m}
	e.Engine, err = crossbook.Open(ctx, crossbook.Options{
		Store:  store,
		Clock:  func() time.Time { return epoch.Add(time.Duration(e.elapsed.Load())) },
		Logger: slog.New(slog.DiscardHandler),
		// Only the workload and Close take snapshots, so that a seed repeats its run.
		SnapshotInterval: 1000 * time.Hour,
	})
	return e, err
}

func newReference(t *testing.T) *reference {
	m := &reference{steps: workload(), elapsed: []time.Duration{0}}
	e, err := m.open(t.Context(), crossbook.NewMemoryStore())
	require.NoError(t, err)
	defer e.Close()
	for i := 0; ; i++ {
		state, err := e.state()
		require.NoError(t, err)
		if m.states = append(m.states, state); i == len(m.steps) {
			return m
		}
		m.elapsed = append(m.elapsed, m.elapsed[i]+m.steps[i].wait)
		reply, err := e.call(i)
		require.ErrorIs(t, err, m.steps[i].refusal, "step %d", i)
		m.replies = append(m.replies, reply)
	}
}

func engineSimulator(t *testing.T, seed uint64) *simulator {
	m := newReference(t)
	return &simulator{seed: seed, steps: len(m.steps), segmentSize: 1000, open: func(s crossbook.Store) (system, error) {
		return m.open(t.Context(), s)
	}}
}

func (e *engineSystem) call(i int) (string, error) {
	e.elapsed.Store(int64(e.model.elapsed[i+1]))
	reply, err := e.model.steps[i].call(e.ctx, e.Engine)
	text, marshalErr := json.Marshal(reply)
	return string(text), errors.Join(err, marshalErr)
}

func (e *engineSystem) step(i int) error {
	step := e.model.steps[i]
	reply, err := e.call(i)
	switch {
	case injected(err) && (step.upkeep || errors.Is(err, crossbook.ErrOutcomeUnknown)):
		return err
	case !errors.Is(err, step.refusal):
		return fmt.Errorf("got the error %q in place of %q", fmt.Sprint(err), fmt.Sprint(step.refusal))
	case reply != e.model.replies[i]:
		return fmt.Errorf("got the reply\n%s\nin place of\n%s", reply, e.model.replies[i])
	}
	return nil
}

func (e *engineSystem) stepsDone(low, high int) (int, error) {
	state, err := e.state()
	if err != nil {
		return 0, err
	}
	for done := low; done <= high; done++ {
		if state == e.model.states[done] {
			e.elapsed.Store(int64(e.model.elapsed[done]))
			return done, nil
		}
	}
	return 0, fmt.Errorf("the state is\n%s\nand not that after %d to %d steps:\n%s", state, low, high, e.model.states[low])
}

// state audits the Engine, and returns all that it shows.
func (e *engineSystem) state() (string, error) {
	failure := e.Check(e.ctx)
	stats := e.Stats()
	shown := []any{stats.Seq, stats.Orders, stats.Trades}
	show := func(value any, err error) { shown, failure = append(shown, value), errors.Join(failure, err) }

	show(e.Assets(e.ctx))
	markets, err := e.Markets(e.ctx)
	show(markets, err)
	for _, market := range markets {
		queue, _, err := e.RestingOrders(e.ctx, market.ID)
		show(queue, err)
		show(e.Depth(e.ctx, market.ID, 0))
		show(e.RecentTrades(e.ctx, market.ID, 0))
		show(e.Ticker(e.ctx, market.ID))
	}
	for _, user := range users {
		show(e.Balances(e.ctx, user))
		show(e.Positions(e.ctx, user))
	}
	text, err := json.Marshal(shown)
	return string(text), errors.Join(failure, err)
}

func TestCrashWorkloadMakesEveryKindOfEvent(t *testing.T) {
	m := newReference(t)
	e, err := m.open(t.Context(), filetest.Open(t, t.TempDir())) // one segment, which pruning leaves whole
	require.NoError(t, err)
	defer e.Close()
	for i := range m.steps {
		require.NoError(t, e.step(i))
	}
	seen := map[string]bool{}
	for event, err := range e.Events(t.Context(), 0) {
		require.NoError(t, err)
		seen[event.Kind.String()] = true
		if event.Fill != nil {
			seen[event.Fill.Kind.String()] = true
		}
		if event.Order != nil {
			seen[event.Order.Reason.String()] = true
		}
	}
	for kind := crossbook.EventAssetCreated; kind < crossbook.EventPromoted; kind++ {
		assert.Contains(t, seen, kind.String())
	}
	for _, detail := range []string{"transfer", "mint", "merge", "requested", "expired", "heartbeat", "settled"} {
		assert.Contains(t, seen, detail)
	}
}

// closedDir returns a directory that holds the whole workload, and the paths of its two snapshots.
func closedDir(t *testing.T, m *reference, pruned bool) (dir, older, newer string) {
	dir = t.TempDir()
	store := filetest.Open(t, dir, crossbook.SegmentSize(1000))
	e, err := m.open(t.Context(), store)
	require.NoError(t, err)
	for i, step := range m.steps {
		if pruned || !step.upkeep || step.wait > 0 {
			require.NoError(t, e.step(i))
		} else if i < len(m.steps)/2 {
			require.NoError(t, e.Snapshot(t.Context()))
		}
	}
	require.NoError(t, e.Close())

	store = filetest.Open(t, dir)
	seqs, err := store.Snapshots(t.Context())
	require.NoError(t, errors.Join(err, store.Close()))
	require.Len(t, seqs, 2)
	return dir, filetest.Path(dir, seqs[0], "snapshot"), filetest.Path(dir, seqs[1], "snapshot")
}

func TestCrashWithADamagedSnapshot(t *testing.T) {
	m := newReference(t)
	requireWhole := func(t *testing.T, dir string) {
		e, err := m.open(t.Context(), filetest.Open(t, dir))
		require.NoError(t, err)
		_, err = e.stepsDone(len(m.steps), len(m.steps))
		require.NoError(t, errors.Join(err, e.Close()))
	}
	for name, damage := range map[string]func(t *testing.T, path string){
		"Flipped":   func(t *testing.T, path string) { filetest.FlipBit(t, path, 100) },
		"Cut":       func(t *testing.T, path string) { filetest.Cut(t, path, 100) },
		"Emptied":   func(t *testing.T, path string) { require.NoError(t, os.Truncate(path, 0)) },
		"BadHeader": func(t *testing.T, path string) { filetest.Edit(t, path, func(b []byte) []byte { return b[1:] }) },
	} {
		t.Run(name+"/TheOneBeforeIsUsed", func(t *testing.T) {
			dir, _, newer := closedDir(t, m, true)
			damage(t, newer)
			requireWhole(t, dir)
		})
		t.Run(name+"/TheJournalAloneIsUsed", func(t *testing.T) {
			dir, older, newer := closedDir(t, m, false)
			damage(t, older)
			damage(t, newer)
			requireWhole(t, dir)
		})
		t.Run(name+"/OpenNamesTheFiles", func(t *testing.T) {
			dir, older, newer := closedDir(t, m, true)
			damage(t, older)
			damage(t, newer)
			_, err := m.open(t.Context(), filetest.Open(t, dir))
			filetest.RequireCorrupt(t, err, older)
			filetest.RequireCorrupt(t, err, newer)
		})
	}
}
