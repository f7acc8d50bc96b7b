// Package runner gives a Venue time and I/O: the lock, group commit, publishing, snapshots, recovery
// and following. It knows no rule of trading.
package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/runner/commit"
	"github.com/crossbook-go/crossbook/internal/runner/outbox"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Config is what a Runner works with, defaults filled in. The root package's Options document it.
type Config struct {
	Store Store // or nil
	// Deliver, if set, hands over the events of batches that come after number after.
	Deliver func(ctx context.Context, c *contract.Catalog, batches []journal.Batch, after uint64) error
	Logger  *slog.Logger

	PublishFrom                    uint64
	Follow                         bool
	SnapshotInterval, CloseTimeout time.Duration
	SnapshotBytes                  int64
	Backlog                        int
	KeepJournal                    time.Duration
	Venue                          venue.Config // without a Clock, it gets the system's
}

// Store is the root package's Store, which documents it.
type Store interface {
	Append(ctx context.Context, b journal.Batch) error
	Last(ctx context.Context) (uint64, error)
	Read(ctx context.Context, from uint64) iter.Seq2[journal.Batch, error]
	WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error
	Snapshots(ctx context.Context) ([]uint64, error)
	ReadSnapshot(ctx context.Context, seq uint64, read func(io.Reader) error) error
	Prune(ctx context.Context, through uint64) error
	Close() error
}

// Runner runs one Venue for any number of goroutines.
type Runner struct {
	config Config
	outbox *outbox.Outbox // nil without Deliver
	snaps  snapshots
	tail   tail

	life       context.Context // ends when the Runner stops or closes, with the reason as its cause
	end        context.CancelCauseFunc
	ended      atomic.Bool
	closing    atomic.Bool // Close is under way
	background sync.WaitGroup
	close      func() error

	durable atomic.Uint64 // the last number that the Store has
	batches atomic.Uint64
	time    atomic.Int64 // the Venue's, as of its last record

	mu         sync.Mutex
	venue      *venue.Venue
	log        *commit.Log // nil without a Store, and on a follower
	refusal    error       // why commands are refused, if they are
	polling    bool
	handedOver uint64 // the last event given to the outbox, if there is no Store
	worker
	warned time.Time // of a full backlog
}

// Open returns a Runner with everything that the Store holds. If it fails, the Store is still open.
func Open(ctx context.Context, config Config) (*Runner, error) {
	r := &Runner{config: config}
	if config.Venue.Clock == nil {
		r.config.Venue.Clock = newSteadyClock(config.Logger).read
	}
	r.config.Venue.SetBack = func(from, to int64) {
		config.Logger.Warn("crossbook: the clock has stepped back, so the earlier time is taken to have been wrong",
			"from", time.Unix(0, from).UTC(), "to", time.Unix(0, to).UTC())
	}
	if err := r.recover(ctx); err != nil {
		return nil, err
	}
	if err := r.startPublishing(ctx); err != nil {
		return nil, err
	}
	r.life, r.end = context.WithCancelCause(context.Background())
	r.close = sync.OnceValue(r.shutDown)

	r.mu.Lock()
	if config.Follow {
		r.follow()
	} else {
		r.lead()
	}
	r.mu.Unlock()
	r.finishInterrupted(ctx)
	return r, nil
}

// lead starts taking commands and journaling them. The caller holds r.mu.
func (r *Runner) lead() {
	r.refusal = nil
	r.venue.Lead(r.config.Store != nil || r.outbox != nil)
	if r.config.Store != nil {
		r.log = commit.Start(r.venue.Records.Seq(), commit.Target{Append: r.append, Confirm: r.confirm})
		r.spawn(r.takeSnapshots)
	}
	r.watch()
}

func (r *Runner) spawn(task func()) {
	r.background.Add(1)
	go func() {
		defer r.background.Done()
		defer r.stopOnPanic(new(error))
		task()
	}()
}

// Close finishes what is in flight, writes a snapshot and closes the Store.
func (r *Runner) Close() error { return r.close() }

func (r *Runner) shutDown() error {
	r.closing.Store(true)
	defer r.closing.Store(false)
	ctx, cancel := context.WithTimeout(context.Background(), r.config.CloseTimeout)
	defer cancel()

	r.mu.Lock()
	r.refusal = fault.ErrClosed
	log, running := r.log, r.Err() == nil
	r.mu.Unlock()
	r.retire(ctx)

	// Reads go on until the Publisher is done, since it may depend on them.
	var unwritten error
	if log != nil && running {
		unwritten = r.Do(ctx, Read, func(*venue.Venue) error { return nil })
	}
	undelivered := r.drain(ctx)

	r.mu.Lock()
	r.stop(fault.ErrClosed)
	r.mu.Unlock()
	if log != nil {
		log.Close()
	}
	r.background.Wait()

	err := errors.Join(unwritten, undelivered)
	if log != nil && running && unwritten == nil {
		// A slow Publisher may have used up the first deadline.
		ctx, cancel := context.WithTimeout(context.Background(), r.config.CloseTimeout)
		defer cancel()
		err = errors.Join(err, r.lastSnapshot(ctx))
		r.pruneOld(ctx)
	}
	if r.config.Store != nil {
		err = errors.Join(err, r.config.Store.Close())
	}
	return err
}

// Done is closed when the Runner has stopped or closed.
func (r *Runner) Done() <-chan struct{} { return r.life.Done() }

// Err returns nil until Done is closed, and then why.
func (r *Runner) Err() error { return context.Cause(r.life) }

func (r *Runner) stop(reason error) {
	r.end(reason)
	r.ended.Store(true)
}

// fail stops the Runner, because its state can no longer be trusted to equal the Store's.
func (r *Runner) fail(cause error) error {
	err := fmt.Errorf("%w: %w", fault.ErrStopped, cause)
	running := r.Err() == nil
	if r.stop(err); running {
		r.config.Logger.Error("crossbook: the engine has stopped", "error", cause)
	}
	return err
}

// stopOnPanic, when deferred, keeps a panic from reaching the host.
func (r *Runner) stopOnPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = r.panicked(cause)
	}
}

func (r *Runner) panicked(cause any) error {
	r.config.Logger.Error("crossbook: panic", "stack", string(debug.Stack()))
	return r.fail(fmt.Errorf("panic: %v", cause))
}

// Stats is a Runner's counters.
type Stats struct {
	venue.Counts
	Follower, BacklogFull               bool
	Seq, Durable, Backlog               uint64
	Batches, Snapshots, PublishFailures uint64
	BacklogAge                          time.Duration
}

// Stats returns the counters, also after the Runner has stopped.
func (r *Runner) Stats() Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Stats{
		Counts: r.venue.Counts(), Follower: errors.Is(r.refusal, fault.ErrFollower), BacklogFull: r.backlog() != nil,
		Seq: r.venue.Records.Seq(), Durable: r.durable.Load(), Backlog: r.unpublished(), Batches: r.batches.Load(), Snapshots: r.snaps.written.Load(),
	}
	if r.outbox != nil {
		s.PublishFailures, s.BacklogAge = r.outbox.Failures(), r.outbox.Age()
	}
	return s
}
