package runner

import (
	"context"
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/runner/commit"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// maxWaitingBytes bounds the records that queue behind a slow Store.
const maxWaitingBytes = 64 << 20

// Access says what a call does to the Venue.
type Access uint8

// The kinds of access.
const (
	Read    Access = iota
	Command        // one command
	Batch          // several commands, each of which the call finishes itself
)

// Do runs f on the Venue, and returns once all that f has seen or done is durable. Reads and
// refusals wait too, or they could reveal a command that a crash then undoes.
func (r *Runner) Do(ctx context.Context, a Access, f func(*venue.Venue) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	round, err := r.locked(a, f)
	if round == nil {
		return err
	}
	switch failure := round.Wait(ctx); {
	case failure == nil:
		return err
	case a != Read:
		return fmt.Errorf("%w: %w", fault.ErrOutcomeUnknown, failure)
	default:
		return failure
	}
}

// locked runs f under the lock, and returns the round that will make its effects durable, if any.
func (r *Runner) locked(a Access, f func(*venue.Venue) error) (round *commit.Round, err error) {
	r.mu.Lock()
	defer func() {
		defer r.mu.Unlock()
		if cause := recover(); cause != nil {
			round, err = nil, r.panicked(cause)
		}
	}()
	if r.ended.Load() {
		return nil, r.Err()
	}
	if a != Read && r.refusal != nil {
		return nil, r.refusal
	}

	v := r.venue
	first := v.Seq() + 1
	var backlog error
	if a != Read && (r.log != nil || r.outbox != nil) {
		backlog = r.backlog()
	}
	v.Begin(backlog)
	if r.refusal == nil && v.HasTimers() {
		v.FireTimers()
	}
	err = f(v)
	if a == Command {
		v.Finish(err)
	}
	if a != Read {
		r.watchTimers()
	}

	switch {
	case r.log != nil:
		round = r.log.Add(v.TakeRecords(), v.Seq())
	case r.outbox != nil && v.Seq() >= first:
		r.outbox.Add(journal.Seal(nil, first, v.Seq(), v.TakeRecords()))
	}
	return round, err
}

// backlog returns the error for commands that would add to a full queue, or nil.
func (r *Runner) backlog() error {
	if r.log != nil && r.log.Waiting() > maxWaitingBytes {
		return fmt.Errorf("%w: more than %d bytes wait for the store", fault.ErrBacklog, maxWaitingBytes)
	}
	if limit := r.config.Backlog; r.unpublished() >= uint64(limit) {
		return fmt.Errorf("%w: at least %d events wait for the publisher", fault.ErrBacklog, limit)
	}
	return nil
}

func (r *Runner) append(b journal.Batch) (err error) {
	defer r.stopOnPanic(&err)
	if err := r.config.Store.Append(r.life, b); err != nil {
		return r.fail(fmt.Errorf("appending events %d to %d: %w", b.First, b.Last, err))
	}
	r.stored(b)
	return nil
}

// stored passes on the news that b is durable.
func (r *Runner) stored(b journal.Batch) {
	r.durable.Store(b.Last)
	r.batches.Add(1)
	r.snaps.grew(len(b.Data), r.config.SnapshotBytes)
	if r.outbox != nil {
		r.outbox.Add(b)
	}
}

// confirm makes sure that no other Runner has taken over, so that an answer is not stale.
func (r *Runner) confirm(last uint64) (err error) {
	defer r.stopOnPanic(&err)
	stored, err := r.config.Store.Last(r.life)
	switch {
	case errors.Is(err, fault.ErrCorrupt):
		return r.fail(err)
	case err != nil:
		return fmt.Errorf("asking the store for its last event: %w", err)
	case stored != last:
		return r.fail(fmt.Errorf("%w: the store ends at event %d, this engine at %d", fault.ErrFenced, stored, last))
	}
	return nil
}
