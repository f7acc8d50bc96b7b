// Package receipts remembers the first answer given under each client ID, for a bounded while.
package receipts

import (
	"iter"
	"slices"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Table holds receipts, encoded so that they are small and hold no pointers to scan.
type Table struct {
	windowNanos int64
	limit       int
	byKey       map[string]*receipt
	queue       []*receipt // oldest first
	writer      journal.Writer
	reader      *journal.Reader
}

type receipt struct {
	key  string
	time int64
	data []byte
}

// New returns a Table that keeps a receipt for the window, unless limit newer ones arrive.
func New(windowNanos int64, limit int) *Table {
	return &Table{windowNanos: windowNanos, limit: limit, byKey: map[string]*receipt{}, reader: new(journal.Reader)}
}

// No ID contains a control character, so no two pairs have the same key.
func key(user, clientID string) string { return user + "\x00" + clientID }

// Put keeps a copy of r, which must not be older than any kept.
func (t *Table) Put(r *journal.Receipt) {
	for len(t.queue) >= t.limit || len(t.queue) > 0 && t.expired(t.queue[0], r.Time) {
		if oldest := t.queue[0]; t.byKey[oldest.key] == oldest {
			delete(t.byKey, oldest.key)
		}
		t.queue[0], t.queue = nil, t.queue[1:]
	}
	t.writer.Put(journal.ReceiptNote, r)
	kept := &receipt{key(r.Order.User, r.Order.ClientID), r.Time, slices.Clone(t.writer.Take())}
	t.byKey[kept.key], t.queue = kept, append(t.queue, kept)
}

// Get returns the receipt that is in force at now, or nil. It is valid until the next call.
func (t *Table) Get(user, clientID string, now int64) *journal.Receipt {
	kept := t.byKey[key(user, clientID)]
	if kept == nil || t.expired(kept, now) {
		return nil
	}
	return t.decode(kept)
}

// All yields the receipts, oldest first. Each is valid until the next.
func (t *Table) All() iter.Seq[*journal.Receipt] {
	return func(yield func(*journal.Receipt) bool) {
		for _, kept := range t.queue {
			if !yield(t.decode(kept)) {
				return
			}
		}
	}
}

func (t *Table) expired(r *receipt, now int64) bool { return now-r.time >= t.windowNanos }

func (t *Table) decode(kept *receipt) (r *journal.Receipt) {
	err := t.reader.Records(kept.data, func(e *journal.Entry) error {
		r = e.Record.(*journal.Receipt)
		return nil
	})
	if err != nil {
		panic(err) // Put encoded it, and nothing has touched it since
	}
	return r
}
