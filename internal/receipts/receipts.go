// Package receipts remembers the first answer given under each client ID, for a bounded while.
package receipts

import (
	"iter"
	"slices"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Drawer holds receipts, encoded so that they are small and hold no pointers to scan.
type Drawer struct {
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

// New returns a Drawer that keeps a receipt for the window, unless limit newer ones arrive.
func New(windowNanos int64, limit int) *Drawer {
	return &Drawer{windowNanos: windowNanos, limit: limit, byKey: map[string]*receipt{}, reader: new(journal.Reader)}
}

// No ID contains a control character, so no two pairs have the same key.
func key(user, clientID string) string { return user + "\x00" + clientID }

// Put keeps a copy of r, which must not be older than any kept.
func (d *Drawer) Put(r *journal.Receipt) {
	for len(d.queue) >= d.limit || len(d.queue) > 0 && d.expired(d.queue[0], r.Time) {
		if oldest := d.queue[0]; d.byKey[oldest.key] == oldest {
			delete(d.byKey, oldest.key)
		}
		d.queue[0], d.queue = nil, d.queue[1:]
	}
	d.writer.Put(journal.ReceiptNote, r)
	kept := &receipt{key(r.Order.User, r.Order.ClientID), r.Time, slices.Clone(d.writer.Take())}
	d.byKey[kept.key], d.queue = kept, append(d.queue, kept)
}

// Get returns the receipt that is in force at now, or nil. It is valid until the next call.
func (d *Drawer) Get(user, clientID string, now int64) *journal.Receipt {
	kept := d.byKey[key(user, clientID)]
	if kept == nil || d.expired(kept, now) {
		return nil
	}
	return d.decode(kept)
}

// All yields the receipts, oldest first. Each is valid until the next.
func (d *Drawer) All() iter.Seq[*journal.Receipt] {
	return func(yield func(*journal.Receipt) bool) {
		for _, kept := range d.queue {
			if !yield(d.decode(kept)) {
				return
			}
		}
	}
}

func (d *Drawer) expired(r *receipt, now int64) bool { return now-r.time >= d.windowNanos }

func (d *Drawer) decode(kept *receipt) (r *journal.Receipt) {
	err := d.reader.Records(kept.data, func(e *journal.Entry) error {
		r = e.Record.(*journal.Receipt)
		return nil
	})
	if err != nil {
		panic(err) // Put encoded it, and nothing has touched it since
	}
	return r
}
