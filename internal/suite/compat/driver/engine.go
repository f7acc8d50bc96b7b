package driver

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// run is a program against an Engine.
type run struct {
	Program
	dice
	*transcript

	added additions

	open    Opener
	store   cb.Store
	engine  *cb.Engine
	history History

	clock  atomic.Int64 // in Unix nanoseconds
	latest time.Time    // the furthest that the clock has been

	published chan []cb.Event
	printed   uint64 // the last event in the transcript

	markets   []cb.Market
	quoted    map[string]cb.Liquidity // the last terms of the markets that have ever had automatic liquidity
	backers   map[string]bool         // the accounts that must not run short
	orders    []keyedOrder
	transfers []cb.Transfer
	names     int
}

func runEngine(p Program, out *transcript, open Opener, openHistory HistoryOpener) {
	r := &run{
		Program: p, dice: newDice(p.Seed), transcript: out, open: open,
		published: make(chan []cb.Event, 1024), quoted: map[string]cb.Liquidity{}, backers: map[string]bool{},
	}
	r.added = additionsOf[p.Release](r)
	if p.Subject == Memory {
		store := cb.NewMemoryStore()
		r.open = func(string, bool) (cb.Store, error) { return store, nil }
	}
	if p.Subject == Recorded {
		r.history = get(openHistory(p.Place))
		defer func() { must(r.history.Close()) }()
	}
	if p.Earlier == "" {
		r.setClock(time.Date(2031, 3, 9, 23, 30, 0, 0, time.UTC))
		r.lead()
		r.furnish()
		if p.Scene != "" {
			r.added.set(p.Scene)
		}
	} else {
		r.inherit()
	}

	moves := append(r.moves(), r.added.moves()...)
	for r.step = 1; r.step <= p.Steps; r.step++ {
		r.play(moves)
		r.printEvents()
		r.flush()
	}
	r.survey(r.engine)
	r.askHistory()
	r.close()
}

func (r *run) moves() []move {
	return []move{
		{130, r.place}, {24, r.amend}, {6, r.hedge}, {10, r.cancel}, {2, r.cancelMany}, {10, func() { r.batch("Execute", r.engine.Execute) }},
		{12, r.transfer}, {8, r.split}, {6, r.merge}, {4, r.heartbeat}, {12, r.passTime},
		{3, r.createMarket}, {1, r.createAsset}, {9, r.changeStatus}, {2, r.settle}, {4, r.setLiquidity},
		{14, r.preview}, {8, r.readUser}, {8, r.readMarket}, {4, r.readOrder}, {1, r.readLists},
		{1, r.restart}, {1, r.failOver}, {1, r.snapshot},
	}
}

func (r *run) now() time.Time { return time.Unix(0, r.clock.Load()).UTC() }

func (r *run) setClock(t time.Time) {
	r.call(ClockLine).gave(t)
	r.clock.Store(t.UnixNano())
	if t.After(r.latest) {
		r.latest = t
	}
}

func (r *run) passTime() {
	switch n := r.IntN(30); {
	case n == 0 && !r.avoids(LongStepBack):
		r.setClock(r.latest.Add(-2 * time.Hour))
	case n == 1:
		r.setClock(r.latest.Add(-20 * time.Second))
	case n == 2:
		r.setClock(r.latest.Add(24 * time.Hour))
	default:
		r.setClock(r.latest.Add(r.duration()))
	}
	r.fireTimers()
}

// fireTimers makes a call, which fires the timers that are due. Otherwise it would be chance
// whether they fire in a batch of their own or with the next command.
func (r *run) fireTimers() { get(r.engine.Assets(ctx)) }

func (r *run) options() cb.Options {
	o := cb.Options{
		Clock: r.now, Logger: slog.New(slog.DiscardHandler),
		SnapshotInterval: 1e5 * time.Hour, CloseTimeout: time.Minute,
	}
	if r.Tight {
		o.Limits = cb.Limits{IDLength: 24, OpenOrders: 9, Ticks: 1000, Lots: 5000, Commands: 4, RecentTrades: 3}
		if !r.avoids(ForgottenClientID) {
			o.Limits.ClientIDs, o.Limits.ClientIDWindow = 5, time.Hour
		}
	}
	r.added.options(&o)
	return o
}

func (r *run) publisher() cb.Publisher {
	return cb.FanOut(cb.PublisherFunc(func(_ context.Context, events []cb.Event) error {
		r.published <- events
		return nil
	}))
}

// printEvents waits for the Publisher to catch up.
func (r *run) printEvents() {
	for r.Subject != Bare && r.printed < r.engine.Stats().Seq {
		select {
		case events := <-r.published:
			for _, event := range events {
				r.call(EventLine).gave(event)
				r.printed = event.Seq
			}
		case <-time.After(time.Minute):
			panic("driver: events have not been published")
		}
	}
}
