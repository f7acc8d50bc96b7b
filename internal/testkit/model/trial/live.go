package trial

import (
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// liveCommand runs one of the commands or plays about live events and market makers.
func (r *trial) liveCommand() {
	m := r.market()
	if status := r.model.Terms(m.ID).Status; status == 0 || status == cb.MarketSettled || status == cb.MarketClosed {
		pick(r.dice, r.suspend, r.preopen, r.quote, r.retire, r.retire, r.retire)(m)
		return
	}
	pick(r.dice,
		r.race, r.race, r.race, r.race, r.race, r.closeInDelay, r.closeInDelay, r.setDelay,
		r.quote, r.requote, r.requote, r.protect, r.sweep, r.sweep, r.useClientID,
		r.buildBook, r.buildBook, r.interrupt,
	)(m)
}

func (d *dice) delay() time.Duration {
	return pick(d, 5*time.Second, 5*time.Second, time.Second, time.Minute)
}

// liveTerms draws a market's delay and its opening.
func (r *trial) liveTerms(m *cb.Market) {
	if r.oneIn(2) {
		m.TakerDelay = r.delay()
	}
	if r.oneIn(4) {
		m.OpensAt = r.model.Now().Add(pick(r.dice, time.Second, time.Minute, -time.Minute))
	}
}

func (r *trial) setDelay(m cb.Market) {
	r.changeDelay(m, r.delay()*pick[time.Duration](r.dice, 1, 1, 0, 0, 0, -1))
}

func (r *trial) changeDelay(m cb.Market, delay time.Duration) {
	r.change(m, cb.MarketUpdate{TakerDelay: &delay})
	r.followEvents()
}

// turnTo is setStatus for a play.
func (r *trial) turnTo(m cb.Market, status cb.MarketStatus) {
	r.setStatus(m, status)
	r.followEvents()
}

func (r *trial) open(m cb.Market) {
	if r.model.Terms(m.ID).Status != cb.MarketOpen {
		r.turnTo(m, cb.MarketOpen)
	}
}

// waitOut moves the clock to the turn of each waiting order, or past several.
func (r *trial) waitOut() {
	for waiting := r.model.Waiting(); len(waiting) > 0; waiting = r.model.Waiting() {
		r.advance(pick(r.dice, waiting...).WaitsUntil.Sub(r.engine.Now()))
		if r.thorough {
			r.audit()
		}
	}
}

// suspend suspends a market, now and then with others.
func (r *trial) suspend(m cb.Market) {
	ids := []string{m.ID}
	for range r.roll(3) {
		ids = append(ids, pick(r.dice, r.model.Markets(0)...).ID)
	}
	if r.oneIn(8) {
		ids = append(ids, "unknown")
	}
	r.note("suspend", ids)
	r.agree(r.model.Suspend(ids...), r.engine.Suspend(r.ctx, ids...))
	r.followEvents()
}

func (r *trial) preopen(m cb.Market) { r.preopenUntil(m, *r.closingTime()) }

func (r *trial) preopenUntil(m cb.Market, until time.Time) {
	r.note("preopen", m.ID, until)
	r.agree(r.model.Preopen(m.ID, until), r.engine.Preopen(r.ctx, m.ID, until))
	r.followEvents()
}

// buildBook begins a preopen, lets a little happen, and mostly ends it.
func (r *trial) buildBook(m cb.Market) {
	if r.oneIn(3) {
		r.turnTo(m, cb.MarketHalted)
	}
	r.preopen(m)
	offer := r.offer(m, r.user(), r.oneIn(2))
	r.rest(offer)
	r.moveHouse(m)
	for range 3 {
		pick(r.dice,
			func() { r.rest(r.taker(m, r.user(), offer)) },
			func() { r.amendTo(m, r.user(), offer) },
			func() { pick(r.dice, r.preopen, r.quote, r.addOutcome, r.postpone, r.suspend)(m) },
			func() { pick(r.dice, r.addOutcome, r.postpone)(m) },
			func() { pick(r.dice, r.swap, r.restart, r.outage, r.command)() },
		)()
		r.followEvents()
	}
	if opensAt := r.model.Terms(m.ID).OpensAt; opensAt.After(r.model.Now()) && r.oneIn(2) {
		r.advance(opensAt.Sub(r.engine.Now()))
	} else if !r.oneIn(8) {
		r.setStatus(m, cb.MarketOpen)
	}
}

// moveHouse moves a market's house to any price, which may leave orders across its curve.
func (r *trial) moveHouse(m cb.Market) {
	if r.houses[m.ID].Account != "" {
		r.sendPrices(map[string]decimal.Decimal{m.ID: r.anyPrice(m)})
	}
}

// drop drops an outcome, if its question can go on without it.
func (r *trial) drop(m cb.Market) {
	if r.model.Outcomes(m.ID) > 2 {
		r.resolveAsNo(m)
	}
}

// interrupt suspends a market that has orders, whatever has become of it, and then tries to go on.
func (r *trial) interrupt(m cb.Market) {
	r.rest(r.offer(m, r.user(), r.oneIn(2)))
	pick(r.dice,
		func() {},
		func() { r.closeByClock(m) },
		func() { r.setStatus(m, pick(r.dice, cb.MarketHalted, cb.MarketClosed)) },
		func() { r.drop(m) },
	)()
	r.followEvents()
	r.suspend(m)
	r.change(m, cb.MarketUpdate{ClosesAt: new(time.Time)})
	r.readEvents()
	r.compareBooks(r.engine.Engine)
	r.setStatus(m, cb.MarketOpen)
}
