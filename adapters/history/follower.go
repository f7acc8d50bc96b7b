package history

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/crossbook-go/crossbook"
)

// startPatience is how long start-up waits to hear whether the History is the journal's. It usually
// takes milliseconds.
const startPatience = 3 * time.Second

// Follower keeps a History up with an Engine's journal, at the History's own pace, and answers
// queries from it. Slow, damaged or being rebuilt, the History holds up neither trading, nor the
// Publisher, nor start-up. Only pruning waits for it.
//
// Its reads return [ErrRebuilding] until the History has reached where the journal ended when it was
// opened, and [ErrUnavailable] while it fails. It is safe for concurrent use.
type Follower struct {
	open func(context.Context) (History, error)
	// lent is set by the function OpenEngine. The host closes the History, and hears from Engine.Close
	// if it lacks events.
	lent bool

	// These are set by start.
	engine *crossbook.Engine
	store  crossbook.Store
	logger *slog.Logger
	clock  func() time.Time

	life    context.Context
	stop    context.CancelFunc
	work    chan struct{} // there are events to record, or damage to report
	closing chan struct{} // closed when the Engine closes its Store
	done    chan struct{} // closed when recording has ended

	readFailures rate.Sometimes

	mu      sync.Mutex
	changed chan struct{} // closed when what follows changes, but for the journal's end
	started bool
	closed  bool
	history History // nil unless it is open, and known to be the journal's
	position
	trouble
}

var (
	_ Reader     = (*Follower)(nil)
	_ BackOffice = (*Follower)(nil)
)

// NewFollower returns a Follower of the History that open returns. It calls open in the background
// once it has an Engine, and again after every failure, so a History that cannot be opened stops
// nothing else.
func NewFollower(open func(context.Context) (History, error)) *Follower {
	f := &Follower{
		open: open, work: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{}), changed: make(chan struct{}),
		readFailures: rate.Sometimes{Interval: logEvery},
	}
	f.life, f.stop = context.WithCancel(context.Background())
	return f
}

// OpenEngine is [crossbook.Open] for the one Engine that f follows, which must have a Store. It does
// not wait for the History to catch up. [crossbook.Engine.Close] gives a History that is sound and not
// being rebuilt o.CloseTimeout to record the rest.
//
// It refuses only a History that is the wrong one: with the errors of [Check] for that, or with a
// [*crossbook.FieldError] or [crossbook.ErrNewerFormat] from opening it. Any other failure, and
// one that takes over three seconds to find, is logged and shows in [Follower.Status].
func (f *Follower) OpenEngine(ctx context.Context, o crossbook.Options) (*crossbook.Engine, error) {
	if err := f.start(ctx, o); err != nil {
		return nil, err
	}
	patience, cancel := context.WithTimeout(ctx, startPatience)
	defer cancel()
	_ = f.until(patience, func() bool { return f.failure != nil || f.history != nil }) // a slow History is no failure
	if fault := f.openingFault(); mistaken(fault) {
		return f.opened(fault)
	}
	return f.opened(ctx.Err())
}

// start opens the Engine, and begins to record.
func (f *Follower) start(ctx context.Context, o crossbook.Options) (err error) {
	if err := f.claim(o); err != nil {
		return closeStore(o, err)
	}
	f.store, f.logger, f.clock = o.Store, cmp.Or(o.Logger, slog.Default()), o.Clock
	o.Store = &followedStore{Store: o.Store, follower: f, closeTimeout: cmp.Or(o.CloseTimeout, 10*time.Second)}
	if f.engine, err = crossbook.Open(ctx, o); err != nil {
		close(f.done)
		return err
	}
	f.reached(f.engine.Stats().Durable)
	go f.run()
	return nil
}

func (f *Follower) claim(o crossbook.Options) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.open == nil:
		return &crossbook.FieldError{Field: "open", Cause: "is required: make a Follower with NewFollower and a function"}
	case o.Store == nil:
		return &crossbook.FieldError{Field: "Store", Cause: "is required, since a Follower reads the journal"}
	case f.started || f.closed:
		return &crossbook.FieldError{Field: "Follower", Cause: "has been used: each Engine needs a new one"}
	}
	f.started = true
	return nil
}

// opened returns the Engine, or else closes it and returns err.
func (f *Follower) opened(err error) (*crossbook.Engine, error) {
	if err != nil {
		f.stop()
		_ = f.engine.Close() // err says more
		return nil, err
	}
	f.update(func() { f.serving = true })
	f.wake() // to log what it has kept quiet about
	return f.engine, nil
}

// finish lets the History record what an Engine that is closing has written, and ends the recording.
func (f *Follower) finish(timeout time.Duration) (recorded, last uint64) {
	close(f.closing)
	ctx, cancel := context.WithTimeout(f.life, timeout)
	defer cancel()
	last = f.engine.Stats().Durable
	_ = f.until(ctx, func() bool { // the caller sees what is left
		recorded = f.recorded
		if f.lent {
			return recorded >= last || damaged(f.failure)
		}
		return recorded >= last || f.failure != nil || f.rebuilding() && f.far(last)
	})
	f.halt()
	return recorded, last
}

// halt ends the recording. It does not wait long for a History that ignores its context.
func (f *Follower) halt() {
	f.stop()
	select {
	case <-f.done:
	case <-time.After(time.Second):
	}
}

// Close closes the History. Call it after closing the Engine. Reads then return [crossbook.ErrClosed].
func (f *Follower) Close() error {
	var h History
	var running bool
	f.update(func() { h, running, f.history, f.closed = f.history, f.started && !f.closed, nil, true })
	if running {
		f.halt()
	}
	return f.release(h)
}

func (f *Follower) release(h History) error {
	if h == nil || f.lent {
		return nil
	}
	return h.Close()
}

func (f *Follower) wake() {
	select {
	case f.work <- struct{}{}:
	default:
	}
}

// update makes a change under the lock, and tells those who wait.
func (f *Follower) update(change func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	change()
	close(f.changed)
	f.changed = make(chan struct{})
}

// until returns nil once done, which is called under the lock, is true.
func (f *Follower) until(ctx context.Context, done func() bool) error {
	for {
		ended := f.life.Err() != nil
		f.mu.Lock()
		finished, changed := done(), f.changed
		f.mu.Unlock()
		if finished {
			return nil
		} else if ended {
			return crossbook.ErrClosed
		}
		select {
		case <-changed:
		case <-f.life.Done():
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
