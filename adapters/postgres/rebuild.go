package postgres

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

// Orders, trades and transfers have one cursor, and the entries have another. The two are written
// side by side. Tables of schema 1 have no entries: those are then worked out from the journal in
// the background, while trading and the rest of the history go on.

// cursors is how far the two halves of a History have got.
type cursors struct {
	listed  uint64 // orders, trades and transfers
	paired  uint64
	entries records.Progress
	journal uint64 // its last event, if it is in this database
}

func (c cursors) lacksLists() bool   { return c.listed < c.entries.Goal }
func (c cursors) lacksEntries() bool { return c.rebuilding() || c.entries.Last < c.entries.Goal }

// needsJournal reports whether there is work for the background.
func (c cursors) needsJournal() bool { return c.rebuilding() || c.entries.Upgrading() }

// rebuilding reports whether the entries lack more than a write that is under way or has failed.
func (c cursors) rebuilding() bool { return c.entries.Last < c.listed && c.paired != c.listed }

func (c cursors) coverage() history.Coverage {
	both := min(c.listed, c.entries.Last)
	coverage := history.Coverage{First: c.entries.Skipped + 1, Since: c.entries.Since, Last: both, Accounted: min(both, c.entries.Accounted())}
	if c.rebuilding() {
		coverage.Last = c.listed
	}
	coverage.Behind = c.journal - min(c.journal, coverage.Last)
	return coverage
}

func (h *History) cursors(ctx context.Context) (c cursors, err error) {
	var body string
	err = h.db.run(ctx, `
		SELECT cursors.seq, paired, coalesce(body, '{}'), crossbook.last_seq($1)
		FROM crossbook.cursors LEFT JOIN crossbook.progress USING (journal) WHERE journal = $1`, []any{h.db.Journal}, &c.listed, &c.paired, &body, &c.journal)
	if err == nil {
		c.entries, err = decodeProgress(body)
	}
	return c, err
}

// cursorsAt returns the cursors, having given a rebuild that is nearly done a moment to reach event
// seq. It follows the journal, and would otherwise stay just behind a busy Engine for ever.
func (h *History) cursorsAt(ctx context.Context, seq uint64) (cursors, error) {
	const nearly, pause, pauses = 2 * recordedAtOnce, 10 * time.Millisecond, 100
	for i := 0; ; i++ {
		c, err := h.cursors(ctx)
		if err != nil || c.entries.Last >= seq || c.entries.Last+nearly < seq || c.listed < seq || !h.rebuild.following.Load() ||
			i == pauses || !sleep(ctx, pause) {
			return c, err
		}
	}
}

// rebuild is the background work, of which there is one at a time.
type rebuild struct {
	following atomic.Bool // it has read all that the journal held when it began
	running   sync.WaitGroup

	mu     sync.Mutex
	cancel context.CancelFunc // nil unless it has been started
	closed bool
}

func (r *rebuild) start(h *History) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cancel != nil || r.closed {
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel = cancel
	r.running.Go(func() {
		for err := r.follow(ctx, h); err != nil && ctx.Err() == nil; err = r.follow(ctx, h) {
			h.db.Logger.Error("crossbook: statements, profits and candles cannot be worked out from the journal", "error", err)
			if errors.Is(err, errElsewhere) || !sleep(ctx, h.db.Patience) {
				return
			}
		}
	})
}

var errElsewhere = errors.New("the journal is not in this database: open the Engine with history.OpenEngine")

// follow publishes the journal to the entries, until they keep up with the rest of the history.
func (r *rebuild) follow(ctx context.Context, h *History) error {
	store := borrowed{&Store{db: h.db}}
	if last, err := store.Last(ctx); err != nil {
		return err
	} else if last == 0 {
		return errElsewhere
	}
	engine, err := history.OpenEngine(ctx, entriesOnly{h}, crossbook.Options{Store: store, Follow: true, Logger: h.db.Logger})
	if err != nil {
		return err
	}
	defer engine.Close()
	r.following.Store(true)
	defer r.following.Store(false)
	for engine.Err() == nil && sleep(ctx, longestPause) {
		if c, err := h.cursors(ctx); err != nil {
			return err
		} else if c.paired == c.listed {
			r.stop()
			return nil
		}
	}
	return engine.Err()
}

func (r *rebuild) stop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cancel != nil {
		r.cancel()
		r.cancel = nil
	}
}

func (r *rebuild) close() {
	r.mu.Lock()
	r.closed = true
	r.mu.Unlock()
	r.stop()
	r.running.Wait()
}

// borrowed is a Store on the History's connections. It leaves snapshots to the Engines that trade.
type borrowed struct{ *Store }

func (borrowed) Close() error { return nil }

func (borrowed) WriteSnapshot(context.Context, uint64, func(io.Writer) error) error { return nil }

// entriesOnly is a History that records nothing else.
type entriesOnly struct{ *History }

func (e entriesOnly) Publish(ctx context.Context, events []crossbook.Event) error {
	return e.paced(ctx, events, e.recorder.Record)
}
