package trial

import (
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// mostOutcomes keeps the model quick, since it tries every combination of makers.
const mostOutcomes = 4

// addOutcome splits a market, not always validly, or repeats an earlier call.
func (r *trial) addOutcome(from cb.Market) {
	state := r.model.Terms(from.ID)
	o := cb.NewOutcome{Question: state.Question, From: from.ID, Market: r.ownTerms(cb.Market{
		Kind: from.Kind, Quote: from.Quote, Payout: from.Payout, Tick: from.Tick, Lot: from.Lot,
		ClosesAt: state.ClosesAt, Netting: from.Netting, HoldProfit: from.HoldProfit, SettlementDelay: from.SettlementDelay,
		TakerDelay: state.TakerDelay,
	})}
	if r.live && r.oneIn(2) {
		o.Market.OpensAt = state.OpensAt
	}
	if r.withLimits && r.oneIn(2) {
		o.Market.PositionLimit = times(from.Lot, 2)
	}
	switch {
	case state.Question == "":
		return
	case r.oneIn(6) || r.model.Outcomes(from.ID) >= mostOutcomes:
		pick(r.dice,
			func() { o.Question = "unknown" },
			func() { o.From = "unknown" },
			func() { o.Market.ID = from.ID },
			func() { o.Market.HoldProfit = !from.HoldProfit },
			func() { o.Market.ClosesAt = r.model.Now().Add(time.Hour + time.Millisecond) },
			func() { o = r.added },
		)()
	case r.oneIn(4):
		r.setStatus(from, cb.MarketHalted)
		r.followEvents()
		defer r.setStatus(from, cb.MarketOpen)
	case r.oneIn(3):
		user := r.user()
		r.mint(from, user, pick(r.dice, cb.Yes, cb.No), 3)
		r.freeze(user, true)
		r.followEvents()
	}
	if o.Question == "" {
		return
	}
	isNew := r.model.Terms(o.Market.ID).Status == 0
	r.note("add outcome", o)
	accepted := r.agree(r.model.AddOutcome(o), r.engine.AddOutcome(r.ctx, o))
	r.followEvents()
	if accepted && isNew {
		r.added = o
		if l, housed := r.houses[from.ID]; housed {
			l.StartPrice = decimal.Zero
			r.houses[o.Market.ID] = l
		}
		r.bringIntoPlay(o.Market)
		if r.withHouse && !r.oneIn(4) {
			r.setLiquidityIn(from)
		}
	}
}

// retitle changes a question's title, and then creates it again as start-up code does.
func (r *trial) retitle(m cb.Market) {
	id, u := r.model.Terms(m.ID).Question, cb.QuestionUpdate{Title: pick(r.dice, pointer("Who wins?"), pointer("Who won?"), pointer(""), nil)}
	first, exists := r.questions[id]
	if !exists {
		id = "unknown"
	}
	r.note("update question", id, u)
	r.agree(r.model.UpdateQuestion(id, u), r.engine.UpdateQuestion(r.ctx, id, u))
	if exists {
		r.must(r.engine.CreateQuestion(r.ctx, first))
	}
}
