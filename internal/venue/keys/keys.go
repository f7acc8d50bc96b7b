// Package keys remembers which IDs transfers, payments and swaps have used, so that each takes
// effect once. It keeps hashes, which are part of the stored format.
package keys

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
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
	schedule  *schedule.Scheduler
	expiry    *timers.Timer // gives back the memory of the keys that have expired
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
func New(s *schedule.Scheduler, keep time.Duration) *Table {
	return &Table{schedule: s, keepNanos: int64(keep)}
}

// Used dates k now, and reports whether its ID is in use, and if so whether by the same command.
func (t *Table) Used(k *journal.Key) (used, same bool) {
	k.Time = t.schedule.DateOfKey()
	u := t.uses.Get(k.ID)
	used = u.used && !t.expired(u.time, t.schedule.Now())
	return used, used && u.command == k.Command
}

// Remember notes that a key is used, from now unless it has a time.
func (t *Table) Remember(k journal.Key) {
	k.Time = cmp.Or(k.Time, t.schedule.DateOfKey())
	t.put(&k)
	t.dropOldest() // a follower fires no timer
	t.dropOldest()
	if !t.expiry.Set() {
		t.Watch()
	}
}

func (t *Table) put(k *journal.Key) {
	const pageKeys = 1024
	t.uses.Put(k.ID, use{k.Command, k.Time, true})
	if t.keepNanos == 0 {
		return
	}
	if len(t.queue) == 0 || len(t.queue[len(t.queue)-1]) >= pageKeys {
		t.queue = append(t.queue, nil)
	}
	last := &t.queue[len(t.queue)-1]
	*last = append(*last, *k)
}

// Watch sets the timer afresh, for when the oldest key can be dropped.
func (t *Table) Watch() {
	s, keep := t.schedule, time.Duration(t.keepNanos)
	s.Unset(t.expiry)
	if len(t.queue) > 0 && s.Now() < math.MaxInt64 { // no time is later, so the timer would be due again at once
		at := max(min(schedule.Later(t.queue[0][0].Time, keep), s.After(keep)), s.After(time.Second))
		t.expiry = s.At(nil, at, func() { s.Start(&schedule.Job{Slice: t.dropSlice}) })
	}
}

func (t *Table) dropSlice() (done bool) {
	for ; !t.schedule.Spent(); t.schedule.Spend(1) {
		if !t.dropOldest() {
			t.Watch()
			return true
		}
	}
	return false
}

// dropOldest drops the oldest key if it has surely expired, and reports whether it did. One that is dated
// after now goes to the back, so that it does not hold up the rest.
func (t *Table) dropOldest() bool {
	if len(t.queue) == 0 {
		return false
	}
	sure := t.schedule.Sure() // first, or a second look at a wrong clock would confirm it
	k, now := t.queue[0][0], t.schedule.Now()
	if k.Time <= now && !t.expired(k.Time, sure) {
		return false
	}
	t.queue[0] = t.queue[0][1:]
	if len(t.queue[0]) == 0 {
		t.queue[0], t.queue = nil, t.queue[1:]
	}
	switch {
	case !t.current(&k):
	case k.Time > now:
		t.put(&k)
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

// All yields the keys that have not surely expired: oldest first, unless they are kept for good.
func (t *Table) All(yield func(journal.Key) bool) {
	for _, page := range t.queue {
		for _, k := range page {
			if t.current(&k) && !t.expired(k.Time, t.schedule.Sure()) && !yield(k) {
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
