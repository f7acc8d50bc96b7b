// Package commit is group commit: whatever arrives during one write shares the next.
package commit

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Target is where a Log's rounds go. Its functions are called from one goroutine.
type Target struct {
	// Append makes a batch durable. After it has failed, every later round fails too.
	Append func(journal.Batch) error
	// Confirm is called for a round with nothing to write, with the last number appended. An
	// error fails that round only.
	Confirm func(last uint64) error
}

// Round is one trip to the Target.
type Round struct {
	done chan struct{}
	err  error
}

// Wait returns nil once everything that was added up to this round is durable.
func (r *Round) Wait(ctx context.Context) error {
	if ctx.Done() == nil {
		<-r.done
		return r.err
	}
	select {
	case <-r.done:
		return r.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Log gathers records into batches.
type Log struct {
	target  Target
	wake    chan struct{}
	stopped chan struct{}
	waiting atomic.Int64 // len(records)

	mu      sync.Mutex
	records []byte
	last    uint64
	round   *Round // nil until somebody joins it

	// Only run touches these.
	durable uint64
	sealed  []byte
	failure error
}

// Start returns a running Log that continues after number last.
func Start(last uint64, target Target) *Log {
	l := &Log{target: target, last: last, durable: last, wake: make(chan struct{}, 1), stopped: make(chan struct{})}
	go l.run()
	return l
}

// Add copies records, whose events end at number last, into the next round. There may be none.
// Calls must be in order, and must not follow Close.
func (l *Log) Add(records []byte, last uint64) *Round {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.records, l.last = append(l.records, records...), last
	l.waiting.Store(int64(len(l.records)))
	if l.round == nil {
		l.round = &Round{done: make(chan struct{})}
		l.wake <- struct{}{} // never blocks: there is one for each round, taken before the round is
	}
	return l.round
}

// Waiting returns how many bytes wait for the next round.
func (l *Log) Waiting() int64 { return l.waiting.Load() }

// Close finishes the rounds that have been joined.
func (l *Log) Close() {
	close(l.wake)
	<-l.stopped
}

func (l *Log) run() {
	defer close(l.stopped)
	var records []byte
	for range l.wake {
		runtime.Gosched() // callers that are ready to run join this round instead of the next
		l.mu.Lock()
		round, last := l.round, l.last
		records, l.records, l.round = l.records, journal.Reuse(records), nil
		l.waiting.Store(0)
		l.mu.Unlock()

		round.err = l.write(records, last)
		close(round.done)
	}
}

func (l *Log) write(records []byte, last uint64) error {
	if l.failure != nil {
		return l.failure
	}
	if len(records) == 0 {
		return l.target.Confirm(last)
	}
	batch := journal.Seal(l.sealed, l.durable+1, last, records)
	l.failure = l.target.Append(batch)
	l.durable, l.sealed = last, journal.Reuse(batch.Data)
	return l.failure
}
