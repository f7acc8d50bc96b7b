package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
	"github.com/crossbook-go/crossbook/internal/guard"
)

// History is a [history.History] and a [history.BackOffice] in PostgreSQL. It keeps a journal's orders, trades and transfers in
// the tables crossbook.orders, crossbook.trades and crossbook.transfers, and all else in
// crossbook.entries. It is safe for concurrent use.
//
// Each event is recorded exactly once, so a leader and its followers may all publish. The Engine's
// journal may be in any Store. Queries need no Engine, and run a moment behind it.
//
// Tables of the first release lack payouts, statements, profits and candles. If the journal is in
// the same database, a History that is published to works them out in the background. If not,
// [history.OpenEngine] or a [history.Follower] does. Until then those queries return [history.ErrRebuilding].
// The same goes for what tables of the second release lack: ranges of time, trial balances and the
// leaderboard of settled markets.
type History struct {
	db       *database
	pace     pace
	recorder *records.Recorder
	lists    *records.Gate // of orders, trades and transfers
	entries  records.Reader
	rebuild  *rebuild
}

var (
	_ history.History    = (*History)(nil)
	_ history.BackOffice = (*History)(nil)
)

// OpenHistory opens a journal's history. It creates what [OpenStore] does, and returns the same
// errors. Close it after the Engine that publishes to it.
func OpenHistory(ctx context.Context, c Config) (*History, error) {
	db, err := connect(ctx, c)
	if err != nil {
		return nil, err
	}
	var encoding string
	if err = db.run(ctx, `SHOW server_encoding`, nil, &encoding); err == nil && encoding != "UTF8" {
		err = invalid("URL", "names a database in %s, and users' names need UTF8", encoding)
	}
	if err = cmp.Or(err, db.needNewestSchema()); err != nil {
		db.close()
		return nil, err
	}
	tables := entries{db}
	h := &History{db: db, recorder: records.NewRecorder(tables, false), rebuild: new(rebuild)}
	h.lists = records.NewGate(int(db.pool.Config().MaxConns)-keptForRecording, h.lacks(cursors.lacksLists))
	h.entries = records.Reader{Tables: tables, Gate: h.lists.Unless(h.lacks(cursors.lacksEntries))}
	return h, nil
}

// keptForRecording is how many connections no query can take.
const keptForRecording = 4

// Recording is for package history alone.
func (h *History) Recording() opening.Recording { return h.recorder }

// Close closes the History's connections. Its methods then return [crossbook.ErrClosed].
func (h *History) Close() error {
	h.rebuild.close()
	h.db.close()
	return nil
}

// PublishFrom returns the number of the first event that has not been recorded. Give it to the
// Engine as Options.PublishFrom, and the History catches up from the journal.
func (h *History) PublishFrom(ctx context.Context) (uint64, error) {
	c, err := h.cursors(ctx)
	if err != nil {
		return 0, err
	}
	if _, err := h.record(ctx, 0, nil, false); err != nil { // which makes what was read durable
		return 0, err
	}
	if c.entries.Tasks.Since > 0 { // or they would wait for the next event
		if _, err := h.recorder.Resume(ctx); err != nil {
			return 0, err
		}
	}
	if c.needsJournal() {
		h.rebuild.start(h)
	}
	return c.coverage().Last + 1, nil
}

// Begin implements [history.History].
func (h *History) Begin(ctx context.Context, o opening.State) error {
	err := h.db.run(ctx, `UPDATE crossbook.cursors SET seq = $2 WHERE journal = $1 AND seq = 0`, []any{h.db.Journal, o.Seq})
	if err != nil {
		return err
	}
	return h.recorder.Begin(ctx, o)
}

// Publish implements [crossbook.Publisher]. It skips the events that are already recorded, and
// returns [ErrGap] rather than record any while an earlier one is missing. It writes up to
// 40,000 events to a transaction, and fewer while the database finds that too much. If the
// database refuses an event, those before it are recorded, and the error names it.
func (h *History) Publish(ctx context.Context, events []crossbook.Event) error {
	if err := records.CheckOrder(events); err != nil {
		return err
	}
	return h.paced(ctx, events, h.publishPart)
}

// paced gives record as many of the events at a time as the database takes.
func (h *History) paced(ctx context.Context, events []crossbook.Event, record func(context.Context, []crossbook.Event) error) error {
	for len(events) > 0 {
		most := h.pace.events()
		part := records.Part(events, most)
		switch err := record(ctx, part); {
		case err == nil:
			if len(part) < len(events) || len(part) == most {
				h.pace.succeeded(most)
			}
			events = events[len(part):]
		case ctx.Err() != nil || errors.Is(err, ErrGap):
			return err
		case len(part) == 1:
			return fmt.Errorf("recording event %d (%v): %w", part[0].Seq, part[0].Kind, err)
		default:
			// Whatever went wrong, the same statement is never sent for ever.
			if h.pace.failed(len(part)); !tooMuch(err) && !refused(err) {
				return fmt.Errorf("recording events %d to %d: %w", part[0].Seq, part[len(part)-1].Seq, err)
			}
		}
	}
	return nil
}

// publishPart records events in two transactions at once: one for the entries, and one for the rest.
func (h *History) publishPart(ctx context.Context, events []crossbook.Event) error {
	// Looking first spares a follower the encoding of what the leader has recorded.
	first, last := events[0].Seq, events[len(events)-1].Seq
	c, err := h.cursorsAt(ctx, first-1)
	if err != nil {
		return err
	} else if c.listed < first-1 {
		return records.Gap(c.listed, first)
	}
	paired, entered := c.entries.Last >= first-1, make(chan error, 1)
	if paired {
		go func() { entered <- guard.Call(func() error { return h.recorder.Record(ctx, events) }) }()
	} else {
		h.rebuild.start(h)
		entered <- nil
	}
	after := min(c.listed, last)
	cursor, err := h.record(ctx, after, events[after+1-first:], paired)
	if err = cmp.Or(err, <-entered); err == nil && cursor < last {
		return records.Gap(cursor, first)
	}
	return err
}

// record stores the events, which follow number after, and returns the cursor once it is durable.
func (h *History) record(ctx context.Context, after uint64, events []crossbook.Event, paired bool) (cursor uint64, err error) {
	r := rowsOf(events)
	if err := errors.Join(r.orders.err, r.trades.err, r.transfers.err); err != nil {
		return 0, localError{err}
	}
	if err := r.long.store(ctx, h.db); err != nil {
		return 0, err
	}
	var p policy
	if len(events) > 1 {
		p.unless = tooMuch // Publish sends fewer instead
	}
	// The rows go as strings, since the driver may take bytes for a bytea.
	err = h.db.retryBy(ctx, p, statement(`CALL crossbook.record_events($1, $2, $3, $4, $5, $6, $7, NULL)`,
		[]any{h.db.Journal, after, after + uint64(len(events)), paired, string(r.orders.text), string(r.trades.text), string(r.transfers.text)}, &cursor))
	return cursor, err
}
