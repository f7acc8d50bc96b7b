package enginetest

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Rig is an Engine on a Clock. A restart replaces the Engine.
type Rig struct {
	*crossbook.Engine
	Clock

	t       testing.TB
	options crossbook.Options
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

// NewRig opens an Engine with the Rig's clock, and closes it when the test ends. Only a Rig with
// o.Store can be restarted.
func NewRig(t testing.TB, o crossbook.Options) *Rig {
	r := &Rig{t: t, options: o}
	r.options.Clock = r.Now
	if o.Logger == nil {
		r.options.Logger = slog.New(slog.DiscardHandler)
	}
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

// SetLimits opens the Engine again with other limits. Without a Store it starts empty.
func (r *Rig) SetLimits(l crossbook.Limits) {
	r.options.Limits = l
	r.RestartFromJournal()
}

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
	crossbook.ErrRejected,
	crossbook.ErrInvalid, crossbook.ErrAssetNotFound, crossbook.ErrMarketNotFound, crossbook.ErrOrderNotFound,
	crossbook.ErrConflict, crossbook.ErrInsufficientFunds, crossbook.ErrWouldCross, crossbook.ErrCannotFill,
	crossbook.ErrMarketNotOpen, crossbook.ErrLimit, crossbook.ErrFrozen, crossbook.ErrQuestionNotFound, crossbook.ErrSkipped,
	crossbook.ErrTripped,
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
