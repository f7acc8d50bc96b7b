package postgres

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/crossbook-go/crossbook"
)

// History is a [crossbook.Publisher] that keeps a journal's orders, trades and transfers in the
// tables crossbook.orders, crossbook.trades and crossbook.transfers, and answers queries about
// them. Amounts are exact, and times are cut to the microsecond. It is safe for concurrent use.
//
// Each event is recorded exactly once, so a leader and its followers may all publish. The Engine's
// journal may be in any Store. Queries need no Engine, and run a moment behind it.
type History struct {
	db   *database
	pace pace
}

var _ crossbook.Publisher = (*History)(nil)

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
	return &History{db: db}, nil
}

// Close closes the History's connections. Its methods then return [crossbook.ErrClosed].
func (h *History) Close() error {
	h.db.close()
	return nil
}

// PublishFrom returns the number of the first event that has not been recorded. Give it to the
// Engine as Options.PublishFrom, and the History catches up from the journal.
func (h *History) PublishFrom(ctx context.Context) (uint64, error) {
	cursor, err := h.record(ctx, 0, nil)
	if err != nil {
		return 0, err
	}
	return cursor + 1, nil
}

// Publish implements [crossbook.Publisher]. It skips the events that are already recorded, and
// returns [ErrGap] rather than record any while an earlier one is missing. It writes a few
// thousand events to a transaction, and fewer while the database finds that too much. If the
// database refuses an event, those before it are recorded, and the error names it.
func (h *History) Publish(ctx context.Context, events []crossbook.Event) error {
	for i := 1; i < len(events); i++ {
		if events[i].Seq != events[i-1].Seq+1 {
			return fmt.Errorf("%w: event %d follows %d", ErrGap, events[i].Seq, events[i-1].Seq)
		}
	}
	for len(events) > 0 {
		part := events[:min(len(events), h.pace.events())]
		switch err := h.publishPart(ctx, part); {
		case err == nil:
			h.pace.succeeded(len(part))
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

// publishPart records events in one transaction.
func (h *History) publishPart(ctx context.Context, events []crossbook.Event) error {
	// Looking first spares a follower the encoding of what the leader has recorded.
	var cursor uint64
	if err := h.db.run(ctx, `SELECT seq FROM crossbook.cursors WHERE journal = $1`, []any{h.db.Journal}, &cursor); err != nil {
		return err
	}
	first, last := events[0].Seq, events[len(events)-1].Seq
	for len(events) > 0 && events[0].Seq <= cursor {
		events = events[1:]
	}
	cursor, err := h.record(ctx, last-uint64(len(events)), events)
	if err == nil && cursor < last {
		return fmt.Errorf("%w: it ends at event %d, and was given %d onwards: open the Engine with History.PublishFrom", ErrGap, cursor, first)
	}
	return err
}

// record stores the events, which follow number after, and returns the cursor once it is durable.
func (h *History) record(ctx context.Context, after uint64, events []crossbook.Event) (cursor uint64, err error) {
	r := rowsOf(events)
	orders, ordersErr := json.Marshal(r.orders)
	trades, tradesErr := json.Marshal(r.trades)
	transfers, transfersErr := json.Marshal(r.transfers)
	if err := errors.Join(ordersErr, tradesErr, transfersErr); err != nil {
		return 0, localError{err}
	}
	if err := r.long.store(ctx, h.db); err != nil {
		return 0, err
	}
	var p policy
	if len(events) > 1 {
		p.unless = tooMuch // Publish sends fewer instead
	}
	// The JSON goes as strings, since the driver may take bytes for a bytea.
	err = h.db.retryBy(ctx, p, statement(`CALL crossbook.record($1, $2, $3, $4, $5, $6, NULL)`,
		[]any{h.db.Journal, after, after + uint64(len(events)), string(orders), string(trades), string(transfers)}, &cursor))
	return cursor, err
}

// rows is what some events add to the tables, or change in them.
type rows struct {
	orders    []orderRow
	trades    []tradeRow
	transfers []Transfer
	long      longIDs
}

type orderRow struct {
	Order
	Seq uint64 `json:"seq"`
}

type tradeRow struct {
	crossbook.Fill
	Seq uint64 `json:"seq"`
}

// rowsOf keeps only the latest state of each order.
func rowsOf(events []crossbook.Event) rows {
	r := rows{[]orderRow{}, []tradeRow{}, []Transfer{}, longIDs{}} // JSON's null is not an array
	places := map[crossbook.OrderID]int{}
	for i := range events {
		e := &events[i]
		at := e.Time.Truncate(time.Microsecond)
		switch {
		case e.Order != nil:
			place, seen := places[e.Order.ID]
			if !seen {
				place, places[e.Order.ID] = len(r.orders), len(r.orders)
				r.orders = append(r.orders, orderRow{Order: Order{CreatedAt: at}})
			}
			row := &r.orders[place]
			row.Order.Order, row.UpdatedAt, row.Seq = *e.Order, at, e.Seq
			row.ExpiresAt = row.ExpiresAt.Truncate(time.Microsecond)
			r.long.shorten(&row.Market, &row.User, &row.ClientID)
		case e.Fill != nil:
			row := tradeRow{*e.Fill, e.Seq}
			row.Time = at
			r.long.shorten(&row.Market, &row.Maker.User, &row.Taker.User)
			r.trades = append(r.trades, row)
		case e.Transfer != nil:
			row := Transfer{*e.Transfer, e.Kind, e.Seq, at}
			r.long.shorten(&row.ID, &row.User, &row.Asset)
			r.transfers = append(r.transfers, row)
		}
	}
	return r
}
