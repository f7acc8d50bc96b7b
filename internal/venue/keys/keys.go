// Package keys remembers which IDs transfers, payments and swaps have used, so that each takes
// effect once. It keeps hashes, which are part of the stored format.
package keys

import (
	"crypto/sha256"
	"encoding/binary"
	"iter"
	"math"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
)

// Of returns the key of a command. An empty scope makes its ID unique over all users.
func Of(scope, id string, kind journal.Kind, amount money.Amount, names ...string) journal.Key {
	var space [256]byte
	sum := sha256.Sum256(appendText(appendText(space[:0], scope), id))
	key := journal.Key{ID: [2]uint64{binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])}}

	command := binary.AppendUvarint(binary.AppendUvarint(append(space[:0], byte(kind)), amount.Hi), amount.Lo)
	for _, name := range names {
		command = appendText(command, name)
	}
	sum = sha256.Sum256(command)
	key.Command = binary.LittleEndian.Uint64(sum[:])
	return key
}

func appendText(to []byte, text string) []byte {
	return append(binary.AppendUvarint(to, uint64(len(text))), text...)
}

// Table holds the keys that have been used. It has no pointers for the garbage collector to scan.
type Table struct {
	keepNanos int64
	uses      shrink.Map[[2]uint64, use]
	queue     [][]journal.Key // oldest first, in pages; empty if keys are kept for good
}

type use struct {
	command uint64
	time    int64
	used    bool
}

// New returns a Table that keeps a key for so long, or with 0 for good.
func New(keepNanos int64) *Table { return &Table{keepNanos: keepNanos} }

// Used reports whether the ID of k is in use at now, and if so whether by the same command.
func (t *Table) Used(k *journal.Key, now int64) (used, same bool) {
	u := t.uses.Get(k.ID)
	used = u.used && !t.expired(u.time, now)
	return used, used && u.command == k.Command
}

// Put remembers a key.
func (t *Table) Put(k *journal.Key) {
	const pageKeys = 1024
	if t.uses.Put(k.ID, use{k.Command, k.Time, true}); t.keepNanos == 0 {
		return
	}
	if len(t.queue) == 0 || len(t.queue[len(t.queue)-1]) >= pageKeys {
		t.queue = append(t.queue, nil)
	}
	last := &t.queue[len(t.queue)-1]
	*last = append(*last, *k)
}

// NextExpiry returns when the oldest key can be dropped, if any ever can.
func (t *Table) NextExpiry() (at int64, ok bool) {
	if len(t.queue) == 0 {
		return 0, false
	}
	oldest := t.queue[0][0].Time
	return oldest + min(t.keepNanos, math.MaxInt64-oldest), true
}

// DropOldest drops the oldest key if it had expired by sure, and reports whether it did. One that is dated
// after now goes to the back, so that it does not hold up the rest.
func (t *Table) DropOldest(sure, now int64) bool {
	if len(t.queue) == 0 {
		return false
	}
	k := t.queue[0][0]
	if k.Time <= now && !t.expired(k.Time, sure) {
		return false
	}
	if t.queue[0] = t.queue[0][1:]; len(t.queue[0]) == 0 {
		t.queue[0], t.queue = nil, t.queue[1:]
	}
	switch {
	case !t.current(&k):
	case k.Time > now:
		t.Put(&k)
		return false
	default:
		t.uses.Delete(k.ID)
	}
	return true
}

// current reports whether k is the latest use of its ID.
func (t *Table) current(k *journal.Key) bool {
	return t.uses.Get(k.ID) == use{k.Command, k.Time, true}
}

func (t *Table) expired(time, now int64) bool { return t.keepNanos > 0 && now-time >= t.keepNanos }

// All yields the keys that had not expired by sure: oldest first, unless they are kept for good.
func (t *Table) All(sure int64) iter.Seq[journal.Key] {
	return func(yield func(journal.Key) bool) {
		for _, page := range t.queue {
			for _, k := range page {
				if t.current(&k) && !t.expired(k.Time, sure) && !yield(k) {
					return
				}
			}
		}
		if t.keepNanos == 0 {
			for id, u := range t.uses.All() {
				if !yield(journal.Key{ID: id, Command: u.command, Time: u.time}) {
					return
				}
			}
		}
	}
}
