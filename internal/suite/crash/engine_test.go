package crash_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// reference is how a workload goes on an Engine that never stops.
type reference struct {
	workload
	replies []any           // to each step
	states  []view          // after each number of steps
	elapsed []time.Duration // likewise
}

// view is all that an Engine shows.
type view struct {
	Shown []any
	Seq   uint64
}

// engineSystem drives an Engine through a workload, and holds it to the reference.
type engineSystem struct {
	*crossbook.Engine
	ctx     context.Context
	model   *reference
	elapsed atomic.Int64
}

// open starts an Engine at the time that it is after so many steps.
func (m *reference) open(ctx context.Context, store crossbook.Store, steps int) (e *engineSystem, err error) {
	e = &engineSystem{ctx: ctx, model: m}
	e.elapsed.Store(int64(m.elapsed[steps]))
	if m.delayed {
		e.elapsed.Store(int64(m.elapsed[max(steps-1, 0)]))
		defer e.elapsed.Store(int64(m.elapsed[steps]))
	}
	if m.sliced {
		store = sliceBySlice{store}
	}
	e.Engine, err = crossbook.Open(ctx, crossbook.Options{
		Store:     store,
		Follow:    m.failover,
		Clock:     e.now,
		Logger:    slog.New(slog.DiscardHandler),
		Retention: m.retention,
		// Only the workload and Close take snapshots, so that a seed repeats its run.
		SnapshotInterval: 1000 * time.Hour,
	})
	if err == nil && m.failover {
		if err = e.Promote(ctx); err != nil {
			_ = e.Close() // it has nothing to write
		}
	}
	return e, err
}

func (e *engineSystem) now() time.Time { return epoch.Add(time.Duration(e.elapsed.Load())) }

// failingOver returns the same reference for Engines that take over as followers.
func (m reference) failingOver() *reference {
	m.name, m.failover = m.name+"ByFailover", true
	return &m
}

func newReference(t *testing.T, w workload) *reference {
	m := &reference{workload: w, elapsed: []time.Duration{0}}
	e, err := m.open(t.Context(), crossbook.NewMemoryStore(), 0)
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

func (m *reference) simulator(ctx context.Context, seed uint64) *simulator {
	files := []crossbook.FileOption{crossbook.SegmentSize(m.segmentSize)}
	if m.failover {
		files = append(files, crossbook.FollowOnly())
	}
	return &simulator{seed: seed, steps: len(m.steps), files: files, open: func(s crossbook.Store, steps int) (system, error) {
		return m.open(ctx, s, steps)
	}}
}

func (e *engineSystem) call(i int) (any, error) {
	e.elapsed.Store(int64(e.model.elapsed[i+1]))
	reply, err := e.model.steps[i].call(e.ctx, e.Engine)
	if err == nil && e.model.steps[i].wait != 0 {
		err = enginetest.AwaitPayouts(e.ctx, e.Engine, e.now())
	}
	return reply, err
}

func (e *engineSystem) step(i int) error {
	step := e.model.steps[i]
	reply, err := e.call(i)
	switch {
	case injected(err) && (step.upkeep || errors.Is(err, crossbook.ErrOutcomeUnknown)):
		return err
	case !errors.Is(err, step.refusal):
		return fmt.Errorf("got the error %q in place of %q", fmt.Sprint(err), fmt.Sprint(step.refusal))
	case !reflect.DeepEqual(reply, e.model.replies[i]):
		return fmt.Errorf("the reply %s", difference(reply, e.model.replies[i]))
	}
	return nil
}

func (e *engineSystem) stepsDone(low, high int) (int, error) {
	state, err := e.state()
	if err != nil {
		return 0, err
	}
	var differences []string
	for done := low; done <= high; done++ {
		if e.model.sliced || e.model.failover { // the number of events depends on the restarts
			state.Seq = e.model.states[done].Seq
		}
		// Time goes on through a crash, so a step that only waits is done.
		if e.model.elapsed[done] == e.model.elapsed[high] && reflect.DeepEqual(state, e.model.states[done]) {
			return done, nil
		}
	}
	for done := low; done <= high; done++ {
		differences = append(differences, fmt.Sprintf("beside that after %d steps, the state %s", done, difference(state, e.model.states[done])))
	}
	return 0, errors.New(strings.Join(differences, "\n"))
}

// difference shows two values as JSON, around the place where they part.
func difference(got, want any) string {
	const around = 300
	a, errA := json.Marshal(got)
	b, errB := json.Marshal(want)
	if err := errors.Join(errA, errB); err != nil {
		return err.Error()
	}
	at := 0
	for at < min(len(a), len(b)) && a[at] == b[at] {
		at++
	}
	from := max(at-around, 0)
	return fmt.Sprintf("has\n%s\nin place of\n%s", a[from:min(at+around, len(a))], b[from:min(at+around, len(b))])
}

// state audits the Engine, and returns all that it shows.
func (e *engineSystem) state() (view, error) {
	failure := errors.Join(enginetest.AwaitPayouts(e.ctx, e.Engine, e.now()), e.Check(e.ctx))
	var shown []any
	show := func(value any, err error) { shown, failure = append(shown, value), errors.Join(failure, err) }

	markets, err := e.Markets(e.ctx)
	failure = errors.Join(failure, err)
	for _, market := range markets {
		show(e.Market(e.ctx, market.ID)) // which, unlike the list, waits for a cascade or an auction
		queue, _, err := e.RestingOrders(e.ctx, market.ID)
		show(queue, err)
		depth, err := e.ImpliedDepth(e.ctx, market.ID, 0)
		show([][]crossbook.Level{depth.Bids, depth.Asks}, err)
		show(e.RecentTrades(e.ctx, market.ID, 0))
		show(e.Ticker(e.ctx, market.ID))
		if market.Kind == crossbook.Binary {
			holders, err := e.ListHolders(e.ctx, market.ID, all)
			show(holders.Items, err)
		}
	}
	questions, err := e.ListQuestions(e.ctx, all)
	show(questions.Items, err)
	accounts, err := e.ListAccounts(e.ctx, all)
	show(accounts.Items, err)
	for _, a := range accounts.Items {
		show(e.Stakes(e.ctx, a.User))
		show(e.OpenOrders(e.ctx, a.User, ""))
		if e.model.delayed {
			show(e.Protections(e.ctx, a.User))
		}
	}
	show(e.Stakes(e.ctx, "dave")) // who has one without an account
	assets, err := e.Assets(e.ctx)
	show(assets, err)
	for _, asset := range assets {
		totals, err := e.Totals(e.ctx, asset.ID)
		totals.Seq = 0
		show(totals, err)
	}

	stats := e.Stats()
	return view{append(shown, stats.Orders, stats.Trades, stats.Users), stats.Seq}, failure
}

// unpruned is a Store that keeps all of its journal.
type unpruned struct{ crossbook.Store }

func (unpruned) Prune(context.Context, uint64) error { return nil }

func TestCrashWorkloadsMakeEveryKindOfEvent(t *testing.T) {
	seen := map[string]bool{}
	for _, w := range workloads() {
		m := newReference(t, w)
		e, err := m.open(t.Context(), unpruned{crossbook.NewMemoryStore()}, 0)
		require.NoError(t, err)
		for i := range m.steps {
			require.NoError(t, e.step(i))
		}
		for _, event := range enginetest.StoredEvents(t, e.Engine, 0) {
			seen[event.Kind.String()] = true
			if event.Fill != nil {
				seen[event.Fill.Kind.String()] = true
			}
			if event.Order != nil {
				seen[event.Order.Reason.String()] = true
			}
			for feature, shown := range stopFeatures(event) {
				seen[feature] = seen[feature] || shown
			}
		}
		require.NoError(t, e.Close())
	}
	for kind := crossbook.EventAssetCreated; kind <= crossbook.EventOrderTriggered; kind++ {
		assert.True(t, seen[kind.String()] || kind == crossbook.EventPromoted, kind)
	}
	for _, detail := range []string{
		"transfer", "mint", "merge", "implied", "requested", "expired", "heartbeat", "settled", "requoted", "band", "frozen", "outcome_dropped",
		"retracted", "suspended", "not_open", "tripped",
	} {
		assert.True(t, seen[detail], detail)
	}
	for feature := range stopFeatures(crossbook.Event{}) {
		assert.True(t, seen[feature], feature)
	}
}

// closedDir returns a directory that holds the whole workload, and the paths of its two snapshots.
func closedDir(t *testing.T, m *reference, pruned bool) (dir, older, newer string) {
	dir = t.TempDir()
	store := filetest.Open(t, dir, crossbook.SegmentSize(1000))
	e, err := m.open(t.Context(), store, 0)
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
	m := newReference(t, trading())
	requireWhole := func(t *testing.T, dir string) {
		e, err := m.open(t.Context(), filetest.Open(t, dir), len(m.steps))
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
			_, err := m.open(t.Context(), filetest.Open(t, dir), len(m.steps))
			filetest.RequireCorrupt(t, err, older)
			filetest.RequireCorrupt(t, err, newer)
		})
	}
}
