package crossbook

import (
	"context"
	"errors"
	"time"

	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Engine is any number of markets and the money that trades in them. It is safe for concurrent
// use. Each command is atomic, and one that is refused changes nothing.
//
// Beside the errors that a method names, it returns a [*FieldError] for bad input, the context's
// error, [ErrClosed] and [ErrStopped]. A command may also return [ErrFollower] and
// [ErrOutcomeUnknown]. Whatever a method returns belongs to the caller.
//
// A method takes about the same time however large the Engine is, unless it says otherwise. Work that
// grows with a book or a crowd goes in slices, between which other markets go on trading.
type Engine struct {
	runner     *runner.Runner
	limits     Limits
	checkOrder func(context.Context, Proposal) error // or nil

	// For use inside a call only, where the runner's lock guards them.
	retried  retriedTrades
	quoted   []quotedOrder
	echoes   echoes
	decimals money.Cache
}

// Open returns an Engine with everything that o.Store holds. ctx bounds the recovery only, which
// takes time in proportion to the state and to the journal since the last snapshot.
//
// It returns [ErrCorrupt] or [ErrNewerFormat] if the Store cannot be read whole, [ErrNotStored] if
// o.PublishFrom has been pruned, and a [*FieldError] for a bad option, such as a leader's
// PublishFrom that lies beyond the next event.
func Open(ctx context.Context, o Options) (*Engine, error) {
	e := &Engine{}
	if err := e.open(ctx, o); err != nil {
		if !isNil(o.Store) {
			err = errors.Join(err, o.Store.Close())
		}
		return nil, err
	}
	return e, nil
}

func (e *Engine) open(ctx context.Context, o Options) error {
	o, err := o.withDefaults()
	if err != nil {
		return err
	}
	e.limits, e.checkOrder = o.Limits, o.CheckOrder
	e.runner, err = runner.Open(ctx, o.config())
	return exported(err)
}

// Close waits for commands in flight, lets the Publisher catch up, writes a snapshot and closes
// the Store. If Options.CloseTimeout runs out first, it returns [ErrUndelivered] with the numbers
// of the events left. Closing again returns the same result. It costs what [Engine.Snapshot] does.
func (e *Engine) Close() error { return e.runner.Close() }

// Done is closed when the Engine has stopped or closed.
func (e *Engine) Done() <-chan struct{} { return e.runner.Done() }

// Err returns nil until Done is closed, and then [ErrClosed], or [ErrStopped] with its cause.
func (e *Engine) Err() error { return e.runner.Err() }

// Promote makes a follower the leader. It catches up with the Store and appends an
// [EventPromoted], after which the old leader can acknowledge nothing more: its next call stops
// it with [ErrFenced]. Choosing which follower to promote, and when, is up to the host. Its cost
// follows how far the follower is behind.
//
// If Promote fails, the Engine is still a follower and may be promoted again. A FileStore returns
// [ErrLocked] while its leader lives. Promoting a leader does nothing.
func (e *Engine) Promote(ctx context.Context) error { return e.runner.Promote(ctx) }

// Snapshot stores a snapshot of all that is durable, so that recovery need not read the journal
// before it. The Engine also does this by itself, as Options say.
//
// Trading goes on meanwhile: the snapshot is made from a second copy of the state, rebuilt from the
// Store, which takes as much memory again while it lasts. Its cost follows the whole state, and the
// journal since the last snapshot. Without a Store it returns [ErrNotStored].
func (e *Engine) Snapshot(ctx context.Context) error { return e.runner.Snapshot(ctx) }

// Prune lets the Store discard history up to event through. It keeps whatever recovery needs, and
// whatever the Publisher has yet to accept, so call [Engine.Snapshot] first to free the most. It
// does not know of followers or other readers. It first reads back the snapshot that is to remain.
// Without a Store it returns [ErrNotStored].
func (e *Engine) Prune(ctx context.Context, through uint64) error {
	return e.runner.Prune(ctx, through)
}

// Check audits the books from first principles, and describes the first thing that is wrong:
//
//   - For each asset, deposits − withdrawals = available + locked + collateral, over everyone.
//   - The collateral of each binary market and each question is what its shares pay, whichever wins.
//     During a payout, it is what is still to be paid.
//   - Each user's locked funds are exactly what their open orders need, fees included. A bid may lack
//     one unit of cash for fees if it earns a rebate, since a fill never raises a lock.
//   - No book is crossed, nor are a question's as a set, and depth is the sum of what remains of the resting orders.
//   - Budgets, netting, freezing, expiry and the curve of automatic liquidity are kept to.
//
// It holds up all trading for a time in proportion to the whole state, so run it on a follower if you
// have one. Open runs it too.
func (e *Engine) Check(ctx context.Context) error {
	return e.read(ctx, func(v *venue.Venue) error {
		if err := v.Schedule.ReadyForAll(); err != nil {
			return err
		}
		return guard.Call(v.Check)
	})
}

// Stats is counters for monitoring. Unlike every other read, it does not wait for the Store, and
// so may count commands that are not yet durable.
type Stats struct {
	Follower bool   `json:"follower"`
	Seq      uint64 `json:"seq"`     // the last event
	Durable  uint64 `json:"durable"` // the last event that the Store has
	Backlog  uint64 `json:"backlog"` // events that the Publisher has yet to accept
	// BacklogAge is how long the oldest of them has waited.
	BacklogAge time.Duration `json:"backlog_age_nanos"`
	// BacklogFull says that new orders are being refused with ErrBacklog.
	BacklogFull bool `json:"backlog_full"`

	Markets    int    `json:"markets"`
	Users      int    `json:"users"` // those that ListAccounts lists
	OpenOrders int    `json:"open_orders"`
	Orders     uint64 `json:"orders"` // ever accepted
	Trades     uint64 `json:"trades"` // ever made

	// These count from Open.
	Commands        uint64 `json:"commands"`
	Refusals        uint64 `json:"refusals"` // among the commands
	Batches         uint64 `json:"batches"`  // appended to the Store, or followed
	Snapshots       uint64 `json:"snapshots"`
	PublishFailures uint64 `json:"publish_failures"`
}

// Stats returns the Engine's counters, also after it has stopped or closed.
func (e *Engine) Stats() Stats {
	s := e.runner.Stats()
	return Stats{
		Follower: s.Follower, Seq: s.Seq, Durable: s.Durable, Backlog: s.Backlog, BacklogAge: s.BacklogAge, BacklogFull: s.BacklogFull,
		Markets: s.Markets, Users: s.Users, OpenOrders: s.OpenOrders, Orders: s.Orders, Trades: s.Trades,
		Commands: s.Commands, Refusals: s.Refusals, Batches: s.Batches, Snapshots: s.Snapshots, PublishFailures: s.PublishFailures,
	}
}

func (e *Engine) read(ctx context.Context, f func(*venue.Venue) error) error {
	return exported(e.runner.Do(ctx, runner.Read, f))
}

func (e *Engine) command(ctx context.Context, f func(*venue.Venue) error) error {
	return exported(e.runner.Do(ctx, runner.Command, f))
}

// call runs a function with a result, which it withholds on any error.
func call[T any](ctx context.Context, e *Engine, a runner.Access, f func(*venue.Venue) (T, error)) (result T, err error) {
	err = e.runner.Do(ctx, a, func(v *venue.Venue) (err error) {
		result, err = f(v)
		return err
	})
	if err != nil {
		return *new(T), exported(err)
	}
	return result, nil
}
