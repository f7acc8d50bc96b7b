package driver

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

func (r *run) durable() bool {
	return r.Subject == Memory || r.Subject == Stored || r.Subject == Recorded
}

// lead opens the Engine.
func (r *run) lead() {
	o := r.options()
	if r.Subject != Bare {
		o.Publisher = r.publisher()
	}
	if r.durable() {
		r.store = get(r.open(r.Place, false))
		o.Store, o.PublishFrom = r.store, r.printed+1
	}
	r.engine = r.openEngine(o)
	r.fireTimers()
}

func (r *run) close() {
	r.printEvents()
	r.call("Close").ended(r.engine.Close())
	<-r.engine.Done()
	r.call("Err").ended(r.engine.Err())
	r.call("Halt", "once closed").ended(r.engine.Halt(ctx, r.markets[0].ID))
}

func (r *run) restart() {
	if !r.durable() {
		return
	}
	r.close()
	r.setClock(r.latest.Add(r.duration()))
	r.lead()
}

// failOver hands over to a follower, which has read the newest snapshot and the journal since.
func (r *run) failOver() {
	if !r.durable() {
		return
	}
	store, o := get(r.open(r.Place, true)), r.options()
	o.Store, o.Follow, o.Publisher, o.PublishFrom = store, true, r.publisher(), r.printed+1
	follower := r.openEngine(o)
	r.call("Halt", "on a follower").ended(follower.Halt(ctx, r.markets[0].ID))
	r.close()
	r.store, r.engine = store, follower
	r.call("Promote").ended(follower.Promote(ctx))
	r.fireTimers()
}

func (r *run) snapshot() {
	r.call("Snapshot").ended(r.engine.Snapshot(ctx))
	if r.oneIn(3) {
		// The later half stays, and inherit counts on that.
		r.call("Prune").ended(r.engine.Prune(ctx, r.printed/2))
	}
}

// inherit takes over the data of an earlier program. A follower reads it first: it fires no timers,
// and so shows just what was stored.
func (r *run) inherit() {
	r.recall()
	o := r.options()
	o.Store, o.Follow = get(r.open(r.Place, true)), true
	follower := get(cb.Open(ctx, o))
	r.printed = follower.Stats().Seq

	after := uint64(0)
	for _, err := range follower.Events(ctx, 0) {
		if errors.Is(err, cb.ErrNotStored) {
			after = r.printed / 2
		}
		break
	}
	var last cb.Event
	for event, err := range follower.Events(ctx, after) {
		r.call(EventLine).returned(event, err)
		r.recallEvent(event)
		last = event
	}
	if r.latest.Before(last.Time) {
		r.latest = last.Time
	}
	r.setClock(r.latest)
	for _, m := range get(follower.Markets(ctx)) {
		r.markets = append(r.markets, m.Market)
	}
	r.added.inherited()
	r.survey(follower)
	mayLead := r.added.mayLead(follower)
	must(follower.Close())
	if r.Dismiss {
		r.dismissHouses()
	}
	if r.Dismiss || !mayLead {
		r.flush()
		os.Exit(0)
	}

	r.lead()
	r.survey(r.engine)
	r.askHistory()
	for _, earlier := range r.orders {
		if r.mayRetry(earlier) && r.mayPlace(earlier.request) {
			r.send(earlier.request)
		}
	}
	for _, t := range r.transfers {
		r.call("Deposit", t).ended(r.engine.Deposit(ctx, t))
	}
	r.added.retry()
}

func (r *run) dismissHouses() {
	o := r.options()
	o.Store = get(r.open(r.Place, false))
	e := get(cb.Open(ctx, o))
	switch {
	case r.Killed: // sweeps are not stored, so they are due at once, and follow the rules of their build
	case r.avoids(HousesOutOfLine): // curves may be laid out again, but an upgrade by itself trades no more than a restart
		for _, m := range r.markets {
			r.call("RecentTrades", m.ID).returned(e.RecentTrades(ctx, m.ID, 0))
		}
	default:
		r.survey(e)
	}
	r.added.tame(e)
	for _, m := range r.markets {
		must(e.Check(ctx))
		if m.Kind == cb.Binary && r.avoids(TradeWithLiquidity) {
			must(e.SetLiquidity(ctx, m.ID, cb.Liquidity{}))
		}
	}
}

func (r *run) recallEvent(e cb.Event) {
	if e.Liquidity != nil {
		r.noteTerms(e.Liquidity.Market, e.Liquidity.LiquidityState)
	}
}

// recall gathers the keyed requests of the earlier program, and how far its clock got.
func (r *run) recall() {
	for text := range bytes.Lines(get(os.ReadFile(r.Earlier))) {
		var line Line
		must(json.Unmarshal(text, &line))
		switch {
		case line.Call == keyLine:
			var o keyedOrder
			must(json.Unmarshal(line.With, &[]any{&o.request, &o.sent}))
			r.orders = append(r.orders, o)
		case line.Call == ClockLine:
			var t time.Time
			if must(json.Unmarshal(line.Value, &t)); t.After(r.latest) {
				r.latest = t
			}
		case line.Call == EventLine:
			var e cb.Event
			must(json.Unmarshal(line.Value, &e))
			r.recallEvent(e)
		case line.Error != "":
		case line.Call == "Deposit" || line.Call == "Withdraw":
			r.transfers = append(r.transfers, argument[cb.Transfer](line))
		default:
			r.added.recall(line)
		}
	}
}
