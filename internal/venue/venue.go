// Package venue is the state machine: markets, orders and the rules of trading. Commands come in
// ticks and lots, and records go out. It has no goroutines or I/O, and is told the time.
//
// A command first decides, and then acts, which cannot fail. It acts through the same few primitives as
// apply, which replays the journal. Each concern is a package below this one, which wires them together
// and has what spans them all: replay, snapshots, the audit and the reads.
package venue

import (
	"time"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/house"
	"github.com/crossbook-go/crossbook/internal/venue/keys"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/settlement"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Config is what a Venue works with.
type Config struct {
	valid.Limits
	// KeepMarkets and KeepKeys say when settled markets and used keys are forgotten. 0 is never.
	KeepMarkets, KeepKeys time.Duration
	// Clock tells the time in Unix nanoseconds, and SetBack hears when that proves to have been wrong.
	Clock   func() int64
	SetBack func(from, to int64)
}

// Venue is all the state of an Engine. It is for one goroutine at a time. What its parts return
// is valid until the next call, unless they say otherwise.
type Venue struct {
	state.State
	Swaps     *sets.Swaps
	Books     *orders.Books
	Houses    *house.Houses
	Lifecycle *lifecycle.Lifecycle
	Results   *settlement.Results

	keys               *keys.Table
	format1            bool  // all that it has replayed is in format 1
	older              bool  // or in format 1 or 2
	lastActed          int64 // the time of the last event that it has replayed, but for a promotion
	commands, refusals uint64
}

// New returns an empty Venue, which replays records until Lead.
func New(c Config) *Venue {
	v := new(Venue)
	v.Init(c.Limits)
	v.Schedule.Read = c.Clock
	v.Schedule.SetBack = func(from, to int64) {
		v.setBack(from)
		v.Records.Put(journal.ClockSetBack, &journal.SetBack{From: from})
		c.SetBack(from, to)
	}
	v.keys = keys.New(&v.Schedule, c.KeepKeys)
	v.Swaps = sets.New(&v.State, v.keys)
	v.Books = orders.NewBooks(&v.State, v.Swaps)
	v.Houses = house.New(v.Books, v.Swaps)
	v.Lifecycle = lifecycle.New(v.Books, v.Swaps, v.Houses, c.KeepMarkets)
	v.Results = settlement.New(&v.Books.Clearings, v.Swaps, v.Houses, v.Lifecycle.SetStatus)
	v.Lifecycle.Results = v.Results
	return v
}

// Lead makes the Venue take commands, and go on with whatever the last leader left unfinished. From
// then on it cannot replay. With recording, it records all that it does.
func (v *Venue) Lead(recording bool) {
	fromFormat1, fromOlder := v.format1, v.older
	v.upgrade()
	v.beginCounting()
	v.Schedule.Leading, v.Records.On = true, recording
	if recording {
		v.Ledger.Track()
	}
	for m := range v.Markets.Unsettled {
		v.Books.Resume(m)
		v.Books.Review(m)
		v.Books.Clearings.Resume(m)
		v.Results.Resume(m)
		v.Lifecycle.Resume(m)
		v.Houses.Resume(m, fromFormat1, fromOlder)
	}
	v.Books.Delays.Resume(v.lastActed)
	v.Schedule.TakeAwaited() // nobody waits for those
}

// Count notes a command that has returned err, and reports whether Schedule.FollowUp must end it.
func (v *Venue) Count(err error) (unfinished bool) {
	v.commands++
	if err != nil {
		v.refusals++
	}
	return v.Records.On || v.Schedule.Pending()
}

// Charged counts the events that callers are charged for. Nobody is there when a delayed order trades, so it pays ahead,
// and a stop's user pays with their next.
func (v *Venue) Charged() uint64 { return v.Records.Billed() + v.Books.Desk.Foreseen }

// setBack moves whatever was to wait for a while, so that it keeps the time that it had left.
func (v *Venue) setBack(from int64) {
	shift := v.Schedule.StepBack(from)
	v.Books.Heartbeats.Shift(shift)
	v.Books.Delays.Shift(shift)
	v.Books.Protections.Shift(shift)
	for m := range v.Markets.Unsettled {
		v.Lifecycle.Shift(m, shift)
		v.Houses.Shift(m, shift)
		m.Tape.SetBack(v.Schedule.Now())
	}
	v.keys.Watch()
}

// Counts is what a Venue holds and has done.
type Counts struct {
	Markets, Users, OpenOrders         int
	Orders, Trades, Commands, Refusals uint64
}

// Counts returns the Venue's counters.
func (v *Venue) Counts() Counts {
	return Counts{v.Markets.ByID.Len(), v.Accounts.ByUser.Len(), v.Books.Len(), v.Last.Order, v.Last.Trade, v.commands, v.refusals}
}
