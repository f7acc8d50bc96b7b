// Package venue is the state machine: markets, orders and the rules of trading. Commands come in
// ticks and lots, and records go out. It has no goroutines or I/O, and is told the time.
//
// A command first decides, changing nothing, and then acts, which cannot fail. It acts through the
// same few primitives as apply, which replays the journal.
package venue

import (
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/serial"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/keys"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Config is what a Venue works with.
type Config struct {
	Limits
	// KeepMarkets and KeepKeys say when settled markets and used keys are forgotten. 0 is never.
	KeepMarkets, KeepKeys time.Duration
	// Clock tells the time in Unix nanoseconds, and SetBack hears when that proves to have been wrong.
	Clock   func() int64
	SetBack func(from, to int64)
}

// Venue is all the state of an Engine. It is for one goroutine at a time. What its methods return
// is valid until the next call, unless they say otherwise.
type Venue struct {
	config  Config
	catalog contract.Catalog
	ledger  ledger.Ledger
	last    journal.Counters
	leading bool // it takes commands, fires timers and runs jobs
	format1 bool // all that it has replayed is in format 1

	assets     map[string]*ledger.Asset
	assetList  []*ledger.Asset     // by index
	orders     serial.Index[order] // those that rest
	queued     uint64              // counts the orders that have joined a queue
	keys       *keys.Table
	keyExpiry  *timers.Timer
	receipts   *receipts.Table
	heartbeats shrink.Map[string, *timers.Timer]
	listings   []*Listing

	commands, refusals uint64
	backlog            error // refuses the commands that may wait

	marketIndex
	accountIndex
	clock
	scheduler
	recorder

	// What the current command has left for FollowUp. Count looks at each.
	toRequote     []*Market
	toNet         []*seat
	toClose       []*account
	toSweep       []*Market
	changedLevels []levelKey

	// Reused from one command to the next, so that trading does not allocate.
	planner     planner
	result      journal.Receipt
	parties     []ledger.Party
	makers      []*order
	swap        swap
	spareOrders []*order
	recentSeats [1 << recentSeatBits]recentSeat
}

// New returns an empty Venue, which replays records until Lead.
func New(c Config) *Venue {
	return &Venue{
		config: c, assets: map[string]*ledger.Asset{}, marketIndex: newMarketIndex(), accountIndex: newAccountIndex(),
		keys: keys.New(int64(c.KeepKeys)), receipts: receipts.New(int64(c.ClientIDWindow), c.ClientIDs),
	}
}

// Lead makes the Venue take commands, and go on with whatever the last leader left unfinished. From
// then on it cannot replay. With recording, it records all that it does.
func (v *Venue) Lead(recording bool) {
	fromFormat1 := v.format1
	v.upgrade()
	if v.leading, v.recording = true, recording; recording {
		v.ledger.Track()
	}
	for m := range v.unsettled {
		v.resumeJobs(m)
		if m.house.on() && m.standsBack(fromFormat1) {
			m.setDormant(true) // an upgrade by itself moves nobody's money
		} else {
			v.markForUncrossing(m)
		}
	}
	v.awaited = nil
}

// Retire stops timers and jobs, so that reads no longer wait for them.
func (v *Venue) Retire() { v.leading = false }

// Catalog returns the names and units that records refer to. It may be read from any goroutine.
func (v *Venue) Catalog() *contract.Catalog { return &v.catalog }

// Begin starts a call, all of which happens at one instant. If backlog is not nil, commands that can wait
// are refused with it. It reports whether CatchUp must come next, and leaves that out so as to be inlined.
func (v *Venue) Begin(backlog error) (behind bool) {
	v.backlog, v.clockRead, v.stamped, v.inBatch = backlog, false, false, false
	v.call++
	return v.leading && (!v.timers.Empty() || len(v.toRequote) > 0)
}

// Count is the part of Finish that can be inlined. It reports whether FollowUp must come next.
func (v *Venue) Count(err error) (unfinished bool) {
	v.commands++
	if err != nil {
		v.refusals++
	}
	return v.recording || len(v.toNet)+len(v.toRequote)+len(v.toSweep)+len(v.toClose) > 0 || v.ledger.AnyRisen()
}

// Finish ends a command that returned err.
func (v *Venue) Finish(err error) {
	if v.Count(err) {
		v.FollowUp()
	}
}

// FollowUp does what the changes so far call for, and records where they left things.
func (v *Venue) FollowUp() {
	v.command.ByItself()
	if len(v.toNet)+len(v.toRequote) > 0 || v.ledger.AnyRisen() {
		v.netAll()
		v.requoteAll()
	}
	if v.recording {
		v.recordChanges()
	}
	v.command.End()
	if len(v.toSweep)+len(v.toClose) > 0 {
		v.tidy()
	}
}

// tidy gives back the memory of seats and accounts that are not in use.
func (v *Venue) tidy() {
	v.sweepSeats()
	v.closeEmptyAccounts()
}

// Counts is what a Venue holds and has done.
type Counts struct {
	Markets, Users, OpenOrders         int
	Orders, Trades, Commands, Refusals uint64
}

// Counts returns the Venue's counters.
func (v *Venue) Counts() Counts {
	return Counts{v.markets.Len(), v.accounts.Len(), v.orders.Len(), v.last.Order, v.last.Trade, v.commands, v.refusals}
}

// In is a record, with the market whose units it counts in.
type In[R any] struct {
	Spec   *contract.Spec
	Record R
}
