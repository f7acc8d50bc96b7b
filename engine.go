package crossbook

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/internal/commit"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/outbox"
)

const (
	// maxWaitingBytes bounds the records that queue behind a slow Store.
	maxWaitingBytes = 64 << 20
	// timerPoll is how often timers are looked at without traffic. An injected clock cannot wake
	// anyone, so the Engine polls, for as long as a timer is set.
	timerPoll = 50 * time.Millisecond
)

// Engine is any number of markets and the money that trades in them. It is safe for concurrent
// use. Each command is atomic, and one that is refused changes nothing.
//
// Beside the errors that a method names, it returns a [*FieldError] for bad input, the context's
// error, [ErrClosed] and [ErrStopped]. A command may also return [ErrFollower] and
// [ErrOutcomeUnknown]. Whatever a method returns belongs to the caller.
type Engine struct {
	options Options
	outbox  *outbox.Outbox // nil without a Publisher
	snaps   snapshots
	tail    tail

	life       context.Context // ends when the Engine stops or closes, with the reason as its cause
	end        context.CancelCauseFunc
	ended      atomic.Bool
	background sync.WaitGroup
	close      func() error

	durable atomic.Uint64 // the last number that the Store has
	batches atomic.Uint64

	mu      sync.Mutex
	state   *state
	log     *commit.Log // nil without a Store, and on a follower
	refusal error       // why commands are refused, if they are
	polling bool
}

// Open returns an Engine with everything that o.Store holds. ctx bounds the recovery only.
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

func (e *Engine) open(ctx context.Context, o Options) (err error) {
	if e.options, err = o.withDefaults(); err != nil {
		return err
	}
	if err := e.recover(ctx); err != nil {
		return err
	}
	e.state.recording = o.Store != nil || o.Publisher != nil
	if err := e.startPublishing(ctx); err != nil {
		return err
	}
	e.life, e.end = context.WithCancelCause(context.Background())
	e.close = sync.OnceValue(e.shutDown)

	e.mu.Lock()
	defer e.mu.Unlock()
	switch {
	case o.Follow:
		e.follow()
	case o.Store != nil:
		e.lead()
	}
	return nil
}

// lead starts taking commands and journaling them. The caller holds e.mu.
func (e *Engine) lead() {
	e.refusal = nil
	e.log = commit.Start(e.state.seq, commit.Target{Append: e.append, Confirm: e.confirm})
	e.spawn(e.takeSnapshots)
	e.watchTimers()
}

func (e *Engine) spawn(task func()) {
	e.background.Add(1)
	go func() {
		defer e.background.Done()
		defer e.stopOnPanic(new(error))
		task()
	}()
}

// Close waits for commands in flight, lets the Publisher catch up, writes a snapshot and closes
// the Store. If Options.CloseTimeout runs out first, it returns [ErrUndelivered] with the numbers
// of the events left. Closing again returns the same result.
func (e *Engine) Close() error { return e.close() }

func (e *Engine) shutDown() error {
	ctx, cancel := context.WithTimeout(context.Background(), e.options.CloseTimeout)
	defer cancel()

	e.mu.Lock()
	e.refusal = ErrClosed
	log, running := e.log, e.Err() == nil
	e.mu.Unlock()

	// Reads go on until the Publisher is done, since it may depend on them.
	var unwritten error
	if log != nil && running {
		unwritten = e.do(ctx, reading, func(*state) error { return nil })
	}
	undelivered := e.drain(ctx)

	e.mu.Lock()
	e.stop(ErrClosed)
	e.mu.Unlock()
	if log != nil {
		log.Close()
	}
	e.background.Wait()

	err := errors.Join(unwritten, undelivered)
	if log != nil && running && unwritten == nil {
		// A slow Publisher may have used up the first deadline.
		ctx, cancel := context.WithTimeout(context.Background(), e.options.CloseTimeout)
		defer cancel()
		err = errors.Join(err, e.writeSnapshot(ctx, e.state))
	}
	if e.options.Store != nil {
		err = errors.Join(err, e.options.Store.Close())
	}
	return err
}

// Done is closed when the Engine has stopped or closed.
func (e *Engine) Done() <-chan struct{} { return e.life.Done() }

// Err returns nil until Done is closed, and then [ErrClosed], or [ErrStopped] with its cause.
func (e *Engine) Err() error { return context.Cause(e.life) }

func (e *Engine) stop(reason error) {
	e.end(reason)
	e.ended.Store(true)
}

// fail stops the Engine, because its state can no longer be trusted to equal the Store's.
func (e *Engine) fail(cause error) error {
	err := fmt.Errorf("%w: %w", ErrStopped, cause)
	running := e.Err() == nil
	if e.stop(err); running {
		e.options.Logger.Error("crossbook: the engine has stopped", "error", cause)
	}
	return err
}

// stopOnPanic, when deferred, keeps a panic from reaching the host.
func (e *Engine) stopOnPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = e.panicked(cause)
	}
}

func (e *Engine) panicked(cause any) error {
	e.options.Logger.Error("crossbook: panic", "stack", string(debug.Stack()))
	return e.fail(fmt.Errorf("panic: %v", cause))
}

// access says what a call does to the state.
type access uint8

const (
	reading  access = iota
	writing         // one command
	batching        // several commands, each of which the call finishes itself
)

// call is do for a function with a result, which it withholds on any error.
func call[T any](ctx context.Context, e *Engine, a access, f func(*state) (T, error)) (result T, err error) {
	err = e.do(ctx, a, func(s *state) (err error) {
		result, err = f(s)
		return err
	})
	if err != nil {
		return *new(T), err
	}
	return result, nil
}

// do runs f on the state, and returns once all that f has seen or done is durable. Reads and
// refusals wait too, or they could reveal a command that a crash then undoes.
func (e *Engine) do(ctx context.Context, a access, f func(*state) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	round, err := e.locked(a, f)
	if round == nil {
		return err
	}
	switch failure := round.Wait(ctx); {
	case failure == nil:
		return err
	case a != reading:
		return fmt.Errorf("%w: %w", ErrOutcomeUnknown, failure)
	default:
		return failure
	}
}

// locked runs f under the lock, and returns the round that will make its effects durable, if any.
func (e *Engine) locked(a access, f func(*state) error) (round *commit.Round, err error) {
	e.mu.Lock()
	defer func() {
		defer e.mu.Unlock()
		if cause := recover(); cause != nil {
			round, err = nil, e.panicked(cause)
		}
	}()
	if e.ended.Load() {
		return nil, e.Err()
	}
	if a != reading && e.refusal != nil {
		return nil, e.refusal
	}

	s := e.state
	first := s.seq + 1
	s.begin()
	if s.backlog = nil; s.recording && a != reading {
		s.backlog = e.backlog()
	}
	if e.refusal == nil && s.timers.Len() > 0 {
		s.fireTimers()
	}
	err = f(s)
	if a == writing {
		s.finish(err)
	}
	if a != reading {
		e.watchTimers()
	}

	switch {
	case e.log != nil:
		round = e.log.Add(s.journal.Take(), s.seq)
	case e.outbox != nil && s.journal.Len() > 0:
		e.outbox.Add(journal.Seal(nil, first, s.seq, s.journal.Take()))
	}
	return round, err
}

// backlog returns the error for commands that would add to a full queue, or nil.
func (e *Engine) backlog() error {
	if e.log != nil && e.log.Waiting() > maxWaitingBytes {
		return fmt.Errorf("%w: more than %d bytes wait for the store", ErrBacklog, maxWaitingBytes)
	}
	if limit := e.options.Limits.Backlog; e.unpublished() >= uint64(limit) {
		return fmt.Errorf("%w: at least %d events wait for the publisher", ErrBacklog, limit)
	}
	return nil
}

func (e *Engine) append(b journal.Batch) (err error) {
	defer e.stopOnPanic(&err)
	if err := e.options.Store.Append(e.life, Batch(b)); err != nil {
		return e.fail(fmt.Errorf("appending events %d to %d: %w", b.First, b.Last, err))
	}
	e.stored(b)
	return nil
}

// stored passes on the news that b is durable.
func (e *Engine) stored(b journal.Batch) {
	e.durable.Store(b.Last)
	e.batches.Add(1)
	e.snaps.grew(len(b.Data), e.options.SnapshotBytes)
	if e.outbox != nil {
		e.outbox.Add(b)
	}
}

// confirm makes sure that no other Engine has taken over, so that an answer is not stale.
func (e *Engine) confirm(last uint64) (err error) {
	defer e.stopOnPanic(&err)
	stored, err := e.options.Store.Last(e.life)
	switch {
	case errors.Is(err, ErrCorrupt):
		return e.fail(err)
	case err != nil:
		return fmt.Errorf("asking the store for its last event: %w", err)
	case stored != last:
		return e.fail(fmt.Errorf("%w: the store ends at event %d, this engine at %d", ErrFenced, stored, last))
	}
	return nil
}

// watchTimers sees to it that timers fire without traffic. The caller holds e.mu.
func (e *Engine) watchTimers() {
	if !e.polling && e.state.timers.Len() > 0 {
		e.polling = true
		time.AfterFunc(timerPoll, e.pollTimers)
	}
}

func (e *Engine) pollTimers() {
	defer e.stopOnPanic(new(error))
	if e.timerDue() {
		_, _ = e.locked(reading, func(*state) error { return nil }) // a failure has stopped the Engine
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.polling = false; !e.ended.Load() {
		e.watchTimers()
	}
}

// timerDue spares an idle Engine a trip to the Store at every poll.
func (e *Engine) timerDue() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.ended.Load() {
		return false
	}
	e.state.begin()
	return e.state.timers.AnyDue(e.state.now())
}
