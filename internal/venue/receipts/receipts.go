// Package receipts remembers the first answer given under each client ID: while its order is open,
// and for a while afterwards.
package receipts

import (
	"hash/maphash"
	"iter"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
)

// leastShare is how many of their ended orders every user is remembered for, however full the Table.
const leastShare = 1000

// While a user may still be waiting for an answer, they are remembered for as much as if they were alone,
// until the Table holds so many times its limit.
const (
	awaitedNanos = int64(time.Minute)
	overfill     = 4
)

// ManyTrades is how many trades a receipt must have to be kept decoded, so that a retry finds it at once.
// The Trades of such a receipt never change, and stay valid for good.
const ManyTrades = 64

// Handle names a receipt, and 0 is none. It is valid for as long as its order is open.
type Handle uint32

// Table holds receipts, encoded, in memory that has no pointers for the garbage collector to scan.
type Table struct {
	windowNanos int64
	limit       int
	seed        maphash.Seed

	byKey   index
	entries slab[Handle, entry]
	blocks  slab[blockRef, block]
	ended   list // everybody's, oldest first
	users   slab[userRef, user]
	byName  shrink.Map[string, userRef]
	large   shrink.Map[Handle, *journal.Receipt] // with ManyTrades

	reader  journal.Reader
	encoded []byte
}

type entry struct {
	hash  hash
	order uint64
	time  int64 // when the order ended
	user  userRef
	data  blockRef
	size  uint32
	links [2]link // in its user's list and in everybody's, once the order has ended
	ended bool
}

type userRef uint32

type user struct {
	name    string
	hash    hash // of the name
	highest rank // of their client IDs
	entries int
	ended   list

	// The latest call in which orders of theirs ended, how many did, and the most that did in any call.
	call              uint32
	date              int64
	batch, mostAtOnce int
}

// Moment is when something happens to the Table.
type Moment struct {
	Now  int64
	Date int64  // from which a window counts
	Sure int64  // a time that has passed even if the clock is wrong now
	Call uint32 // counts the Engine's calls
}

// New returns a Table that keeps a receipt for the window after its order has ended. Once it holds
// limit of those, a user's new receipts push out their own oldest, and never anybody else's.
func New(windowNanos int64, limit int) *Table {
	return &Table{windowNanos: windowNanos, limit: limit, seed: maphash.MakeSeed()}
}

// Get returns the receipt that is in force at now, or nil. It is valid until the next call.
func (t *Table) Get(key Key, user, clientID string, now int64) *journal.Receipt {
	s := t.find(key)
	if s == nil || t.expired(t.entries.at(s.handle), now) {
		return nil
	}
	if r := t.Receipt(s.handle); r.Order.User == user && r.Order.ClientID == clientID {
		return r
	}
	return nil
}

// Find returns the handle of an order's receipt, or 0.
func (t *Table) Find(key Key, order uint64) Handle {
	if s := t.find(key); s != nil && t.entries.at(s.handle).order == order {
		return s.handle
	}
	return 0
}

// Put keeps a receipt, which is also given encoded, as that of an open order.
func (t *Table) Put(key Key, r *journal.Receipt, encoded []byte, at Moment) Handle {
	if name := r.Order.User; key.user == 0 {
		key.user = t.users.take()
		*t.users.at(key.user) = user{name: name, hash: t.hashName(name)}
		t.byName.Put(name, key.user)
	}
	u := t.users.at(key.user)
	u.entries++
	if key.unused {
		u.highest.set(r.Order.ClientID)
	}
	t.dropExpired(at)
	t.makeRoom(u, at.Now)

	h := t.entries.take()
	if len(r.Trades) >= ManyTrades {
		kept := *r
		kept.Trades, encoded = slices.Clone(r.Trades), nil
		t.large.Put(h, &kept)
	}
	*t.entries.at(h) = entry{hash: key.hash, order: r.Order.ID, user: key.user, data: t.store(encoded), size: uint32(len(encoded))}
	if s := t.find(key); s != nil {
		s.handle = h // the one that it replaces has expired, and is dropped in its turn
	} else {
		t.byKey.add(key.hash, h)
	}
	return h
}

// End starts the window of a receipt whose order has ended.
func (t *Table) End(h Handle, at Moment) {
	e := t.entries.at(h)
	e.ended, e.time = true, at.Date
	u := t.users.at(e.user)
	if u.call != at.Call || u.date != at.Date { // a snapshot is all one call
		u.call, u.date, u.batch = at.Call, at.Date, 0
	}
	u.batch++
	u.mostAtOnce = max(u.mostAtOnce, u.batch)
	t.link(&u.ended, inUser, h)
	t.link(&t.ended, inAll, h)
}

// Reopen undoes End, for an order that an amendment has put back in the book.
func (t *Table) Reopen(h Handle) {
	if e := t.entries.at(h); e.ended {
		e.ended = false
		t.unlink(&t.users.at(e.user).ended, inUser, h)
		t.unlink(&t.ended, inAll, h)
	}
}

// Each Put drops up to this many, so that the Table shrinks without ever pausing for long.
const dropsPerPut = 2

func (t *Table) dropExpired(at Moment) {
	for range dropsPerPut {
		h := t.ended.first
		switch {
		case h == 0:
			return
		case t.entries.at(h).time > at.Now: // a clock has been wrong, and this must not hold up the rest
			t.unlink(&t.ended, inAll, h)
			t.link(&t.ended, inAll, h)
		case t.expired(t.entries.at(h), at.Sure):
			t.drop(h)
		default:
			return
		}
	}
}

// Full reports whether new receipts push out old ones.
func (t *Table) Full() bool { return t.ended.length >= t.limit }

// makeRoom leaves a user their share and their largest batch. A batch is retried as a whole, and if its
// first orders were forgotten, placing them again would push out the rest.
func (t *Table) makeRoom(u *user, now int64) {
	for i := 0; i < dropsPerPut && t.Full(); i++ {
		sharers := t.byName.Len()
		if first := u.ended.first; first != 0 && now-t.entries.at(first).time < awaitedNanos && t.ended.length/overfill < t.limit {
			sharers = 1
		}
		if u.ended.length < max(min(leastShare, t.limit-1), t.limit/sharers-1, 1)+u.mostAtOnce {
			return
		}
		t.drop(u.ended.first)
	}
}

func (t *Table) drop(h Handle) {
	t.Reopen(h)
	e := t.entries.at(h)
	t.byKey.remove(e.hash, h)
	t.free(e.data)
	if e.data == 0 {
		t.large.Delete(h)
	}
	u := t.users.at(e.user)
	u.entries--
	if u.entries == 0 {
		t.byName.Delete(u.name)
		u.name = ""
		t.users.release(e.user)
	}
	t.entries.release(h)
}

func (t *Table) expired(e *entry, now int64) bool { return e.ended && now-e.time >= t.windowNanos }

// Ended yields the receipts of ended orders that had not expired by sure, oldest first, each with
// the time at which its order ended. Each is valid until the next.
func (t *Table) Ended(sure int64) iter.Seq[*journal.Receipt] {
	return func(yield func(*journal.Receipt) bool) {
		for h := t.ended.first; h != 0; h = t.entries.at(h).links[inAll].next {
			if e := t.entries.at(h); !t.expired(e, sure) {
				r := t.Receipt(h)
				r.Time = e.time
				if !yield(r) {
					return
				}
			}
		}
	}
}

// Receipt returns the receipt under a handle. It is valid until the next call.
func (t *Table) Receipt(h Handle) (r *journal.Receipt) {
	e := t.entries.at(h)
	if e.data == 0 {
		kept := *t.large.Get(h)
		return &kept
	}
	t.encoded = t.load(t.encoded[:0], e.data)[:e.size]
	err := t.reader.Records(t.encoded, func(e *journal.Entry) error {
		r = e.Record.(*journal.Receipt)
		return nil
	})
	if err != nil {
		panic(err) // it was encoded by this program, and nothing has touched it since
	}
	return r
}
