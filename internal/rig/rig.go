// Package rig runs an Engine for tests, on a clock that is set by hand and a store that survives
// restarts.
package rig

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Epoch is the time at which every Rig's clock starts.
var Epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// Rig is an Engine, which a restart replaces.
type Rig struct {
	*crossbook.Engine

	t       testing.TB
	options crossbook.Options
	elapsed atomic.Int64
	store   store
}

type store struct {
	crossbook.Store
	keepSnapshots atomic.Bool
}

func (s *store) WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error {
	if !s.keepSnapshots.Load() {
		return nil
	}
	return s.Store.WriteSnapshot(ctx, seq, write)
}

// Open opens an Engine with the Rig's clock, and closes it when the test ends. Only a Rig with
// o.Store can be restarted.
func Open(t testing.TB, o crossbook.Options) *Rig {
	r := &Rig{t: t, options: o}
	r.options.Clock = r.Now
	if o.Store != nil {
		r.store.Store, r.options.Store = o.Store, &r.store
	}
	r.open()
	t.Cleanup(func() { require.NoError(t, r.Close()) })
	return r
}

func (r *Rig) open() {
	engine, err := crossbook.Open(context.Background(), r.options)
	require.NoError(r.t, err)
	r.Engine = engine
}

// Now returns the time on the clock.
func (r *Rig) Now() time.Time { return Epoch.Add(time.Duration(r.elapsed.Load())) }

// Advance moves the clock, back if d is negative.
func (r *Rig) Advance(d time.Duration) { r.elapsed.Add(int64(d)) }

// RestartFromJournal restarts without a new snapshot, as after a crash.
func (r *Rig) RestartFromJournal() {
	require.NoError(r.t, r.Close())
	r.open()
}

// RestartFromSnapshot restarts from a new snapshot. It prunes the journal, so that recovery has
// nothing to fall back on.
func (r *Rig) RestartFromSnapshot() {
	r.store.keepSnapshots.Store(true)
	defer r.store.keepSnapshots.Store(false)
	require.NoError(r.t, r.Close())
	require.NoError(r.t, r.store.Prune(context.Background(), r.Stats().Seq))
	r.open()
}

// Refusals are the errors with which an Engine turns a command down.
var Refusals = []error{
	crossbook.ErrInvalid, crossbook.ErrAssetNotFound, crossbook.ErrMarketNotFound, crossbook.ErrOrderNotFound,
	crossbook.ErrConflict, crossbook.ErrInsufficientFunds, crossbook.ErrWouldCross, crossbook.ErrCannotFill,
	crossbook.ErrMarketNotOpen, crossbook.ErrLimit,
}

// Refusal returns the refusal that err matches, or nil if it is not one.
func Refusal(err error) error {
	for _, refusal := range Refusals {
		if errors.Is(err, refusal) {
			return refusal
		}
	}
	return nil
}
