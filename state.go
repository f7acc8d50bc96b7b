package crossbook

import (
	"math"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/receipts"
	"github.com/crossbook-go/crossbook/internal/serial"
	"github.com/crossbook-go/crossbook/internal/timers"
)

type timer = timers.Timer[func()]

// state is the state machine inside an Engine. It has no goroutines or I/O, and is told the time.
//
// A command first decides, changing nothing, and then acts, which cannot fail. It acts through
// the same few primitives as apply, which replays the journal.
type state struct {
	limits Limits

	assets      map[string]*asset
	markets     map[string]*market
	marketList  []*market // in order of creation
	catalog     atomic.Pointer[catalog]
	accounts    map[string]*account
	transfers   map[string]transfer
	orders      serial.Index[order] // those that rest
	receipts    *receipts.Drawer
	heartbeats  map[string]*timer
	timers      timers.Queue[func()]
	last        journal.Counters
	seq         uint64
	commands    uint64
	refusals    uint64
	spareOrders []*order

	clock     func() time.Time
	time      int64 // never steps back
	clockRead bool  // in this call

	// What the current command has touched, for finish to follow up.
	stirred         []*market
	unnetted        []*seat
	changedHoldings []*holding
	changedLevels   []levelKey

	recording bool  // whether anybody wants the records
	stamped   bool  // whether this call's records have their time
	backlog   error // refuses the commands that may wait
	journal   journal.Writer

	// Reused from one command to the next, so that trading does not allocate.
	steps    []book.Step
	trades   []journal.Trade
	decimals *money.Cache
	scratch  struct {
		clock      journal.Clock
		order      journal.Order
		depth      journal.Depth
		balance    journal.Balance
		position   journal.Position
		collateral journal.Collateral
		receipt    journal.Receipt
	}
}

// catalog finds assets and markets by their stored index. It never changes, and is replaced by a
// longer one, so that events can be decoded without the Engine's lock.
type catalog struct {
	assets   []*asset
	listings []*listing
}

func newState(o *Options) *state {
	s := &state{
		limits:     o.Limits,
		clock:      o.Clock,
		assets:     map[string]*asset{},
		markets:    map[string]*market{},
		accounts:   map[string]*account{},
		transfers:  map[string]transfer{},
		receipts:   receipts.New(int64(o.Limits.ClientIDWindow), o.Limits.ClientIDs),
		heartbeats: map[string]*timer{},
		decimals:   new(money.Cache),
	}
	s.catalog.Store(new(catalog))
	return s
}

// begin starts a call, all of which happens at one instant.
func (s *state) begin() { s.clockRead, s.stamped = false, false }

// now returns that instant. Many commands never ask, and a clock costs as much as matching does.
func (s *state) now() int64 {
	if !s.clockRead {
		s.time, s.clockRead = max(s.time, nanos(s.clock())), true
	}
	return s.time
}

// finish ends a command that returned err.
func (s *state) finish(err error) {
	s.commands++
	if err != nil {
		s.refusals++
	}
	s.followUp()
}

// followUp does what the changes so far call for, and records where they left things.
func (s *state) followUp() {
	if len(s.unnetted)+len(s.stirred) > 0 {
		s.netAll()
		s.requoteAll()
	}
	if s.recording {
		s.recordLevels()
		s.recordHoldings()
	}
}

// fireTimers runs before every call, so nothing trades or shows after its time, however late.
func (s *state) fireTimers() {
	for t := s.timers.Due(s.now()); t != nil; t = s.timers.Due(s.now()) {
		t.Value()
	}
	s.followUp()
}

// record adds r to the journal.
func (s *state) record(kind journal.Kind, r journal.Record) {
	if !s.recording {
		return
	}
	if !s.stamped {
		s.scratch.clock.Time, s.stamped = s.now(), true
		s.journal.Put(journal.ClockNote, &s.scratch.clock)
	}
	if s.journal.Put(kind, r); kind.IsEvent() {
		s.seq++
	}
}

// enact applies r just as recovery would, and records it.
func (s *state) enact(kind journal.Kind, r journal.Record) {
	if err := s.apply(kind, r); err != nil {
		panic(err) // the command has checked what apply checks
	}
	s.record(kind, r)
}

// The times that an int64 of nanoseconds can hold.
var earliest, latest = time.Unix(0, 1), time.Unix(0, math.MaxInt64)

// nanos returns t as it is stored: 0 for none, and clamped to the range.
func nanos(t time.Time) int64 {
	switch {
	case t.IsZero():
		return 0
	case t.Before(earliest):
		return 1
	case t.After(latest):
		return math.MaxInt64
	}
	return t.UnixNano()
}

func fromNanos(n int64) time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.Unix(0, n).UTC()
}

// after returns the time d from now, clamped to the range.
func (s *state) after(d time.Duration) int64 { return nanos(time.Unix(0, s.now()).Add(d)) }

// checkFuture refuses a time that is set and has passed.
func (s *state) checkFuture(field string, t int64) error {
	if t != 0 && t <= s.now() {
		return invalid(field, "has passed: it is now %s", fromNanos(s.now()).Format(time.RFC3339Nano))
	}
	return nil
}
