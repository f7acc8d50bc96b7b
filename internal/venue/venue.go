// Package venue is the state machine: markets, orders and the rules of trading. Commands come in
// ticks and lots, and records go out. It has no goroutines or I/O, and is told the time.
//
// A command first decides, changing nothing, and then acts, which cannot fail. It acts through the
// same few primitives as apply, which replays the journal.
package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/serial"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Venue is all the state of an Engine. It is for one goroutine at a time. What its methods return
// is valid until the next call, unless they say otherwise.
type Venue struct {
	limits  Limits
	catalog contract.Catalog
	ledger  ledger.Ledger

	assets     map[string]*ledger.Asset
	assetList  []*ledger.Asset // by index
	markets    map[string]*Market
	marketList []*Market // by index
	accounts   map[string]*account
	transfers  map[string]transfer
	orders     serial.Index[order] // those that rest
	receipts   *receipts.Table
	heartbeats map[string]*timer
	timers     timers.Queue[func()]
	last       journal.Counters

	commands, refusals uint64
	backlog            error // refuses the commands that may wait

	clock
	recorder

	// What the current command has left for followUp.
	toRequote     []*Market
	toNet         []*seat
	changedLevels []levelKey

	// Reused from one command to the next, so that trading does not allocate.
	plan        matching.Plan
	result      journal.Receipt
	spareOrders []*order
}

// New returns an empty Venue, which learns the time in Unix nanoseconds from now.
func New(limits Limits, now func() int64) *Venue {
	return &Venue{
		limits:     limits,
		clock:      clock{read: now},
		assets:     map[string]*ledger.Asset{},
		markets:    map[string]*Market{},
		accounts:   map[string]*account{},
		transfers:  map[string]transfer{},
		receipts:   receipts.New(int64(limits.ClientIDWindow), limits.ClientIDs),
		heartbeats: map[string]*timer{},
	}
}

// Catalog returns the names and units that records refer to. It may be read from any goroutine.
func (v *Venue) Catalog() *contract.Catalog { return &v.catalog }

// Begin starts a call, all of which happens at one instant. If backlog is not nil, commands that
// can wait are refused with it.
func (v *Venue) Begin(backlog error) { v.backlog, v.clockRead, v.stamped = backlog, false, false }

// Finish ends a command that returned err.
func (v *Venue) Finish(err error) {
	v.commands++
	if err != nil {
		v.refusals++
	}
	v.followUp()
}

// followUp does what the changes so far call for, and records where they left things.
func (v *Venue) followUp() {
	if len(v.toNet)+len(v.toRequote) > 0 {
		v.netAll()
		v.requoteAll()
	}
	v.recordChanges()
}

// Counts is what a Venue holds and has done.
type Counts struct {
	Markets, Users, OpenOrders         int
	Orders, Trades, Commands, Refusals uint64
}

// Counts returns the Venue's counters.
func (v *Venue) Counts() Counts {
	return Counts{len(v.markets), len(v.accounts), v.orders.Len(), v.last.Order, v.last.Trade, v.commands, v.refusals}
}

// In is a record, with the market whose units it counts in.
type In[R any] struct {
	Spec   *contract.Spec
	Record R
}

// emptied readies a list for reuse, holding on to nothing that it referred to.
func emptied[T any](list []T) []T {
	clear(list)
	return list[:0]
}
