package trial

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// create brings a market or a question into play.
func (r *trial) create() {
	if !r.withQuestions || len(r.markets) > 0 && r.oneIn(2) {
		m := r.ownTerms(r.sharedTerms(shapes))
		r.createMarket(m)
		r.bringIntoPlay(m)
		return
	}
	q := cb.Question{ID: r.newID("q"), Account: pick(r.dice, organiser, organiser, users[1])}
	shared := r.sharedTerms(shapes[:binaryShapes])
	for range pick(r.dice, 3, 3, 2, 4) {
		q.Markets = append(q.Markets, r.ownTerms(shared))
	}
	r.note("create question", q)
	r.must(r.engine.CreateQuestion(r.ctx, q))
	r.model.CreateQuestion(q)
	r.questions[q.ID] = q
	r.bringIntoPlay(q.Markets...)
}

func (r *trial) bringIntoPlay(markets ...cb.Market) {
	r.markets = append(r.markets, markets...)
	for _, m := range markets {
		r.fund(m.Quote)
		r.fund(m.Base)
		if r.withHouse && r.oneIn(2) {
			r.setLiquidityIn(m)
			if r.houses[m.ID].MaxSpread.Equal(m.Tick) {
				r.waitBehind(m)
				r.followEvents()
			}
		}
	}
}

func (r *trial) createMarket(m cb.Market) {
	r.note("create", m)
	r.agree(r.model.CreateMarket(m), r.engine.CreateMarket(r.ctx, m))
}

// lifecycle leans towards open markets, since little happens in any other.
func (r *trial) lifecycle() {
	m := r.market()
	state := r.model.Terms(m.ID)
	over := state.Status == 0 || state.Status == cb.MarketSettled
	switch n := r.roll(24); {
	case n == 0:
		r.setStatus(m, cb.MarketHalted)
	case n == 1 && r.oneIn(2):
		r.setStatus(m, cb.MarketClosed)
	case n == 2, n < 6 && over, n > 12 && state.Status == cb.MarketClosed && m.Kind == cb.Binary:
		r.settle(m, state.Question)
	case n == 3 && state.Question == "" && (state.Status != 0 || r.houses[m.ID].Account == ""):
		r.createMarket(m) // as start-up code does, with the first terms
	case n > 6 && n < 10 && state.Status == cb.MarketClosed:
		r.change(m, cb.MarketUpdate{ClosesAt: r.closingTime()})
	case n > 20 && state.Status == cb.MarketOpen && r.model.Outcomes(m.ID) > 2:
		r.resolveAsNo(m)
		r.followEvents()
		r.advance(pick(r.dice, m.SettlementDelay, 0))
		r.setStatus(m, pick(r.dice, cb.MarketOpen, cb.MarketOpen, cb.MarketOpen, cb.MarketHalted))
	case n == 6 && !over:
		r.postpone(m)
	case n > 6 && (over || state.Status == cb.MarketClosed):
		r.retire(m)
	default:
		r.setStatus(m, cb.MarketOpen)
	}
}

func (r *trial) setStatus(m cb.Market, status cb.MarketStatus) {
	set := r.engine.Resume
	switch status {
	case cb.MarketHalted:
		set = r.engine.Halt
	case cb.MarketClosed:
		set = r.engine.CloseMarket
	}
	r.note("set status", m.ID, status)
	r.agree(r.model.SetStatus(m.ID, status), set(r.ctx, m.ID))
}

// postpone lets the clock close a market, and then gives it a new closing time.
func (r *trial) postpone(m cb.Market) {
	r.closeByClock(m)
	r.resize(m, m.Lot.Neg())
	r.followEvents()
	r.change(m, cb.MarketUpdate{ClosesAt: r.closingTime()})
}

func (r *trial) closeByClock(m cb.Market) {
	r.change(m, cb.MarketUpdate{ClosesAt: pointer(r.model.Now().Add(time.Second))})
	r.followEvents()
	r.advance(time.Second)
}

// retire takes a market out of play, with any others that are closed or over.
func (r *trial) retire(m cb.Market) {
	r.markets = slices.DeleteFunc(r.markets, func(other cb.Market) bool {
		status := r.model.Terms(other.ID).Status
		return other.ID == m.ID || status == 0 || status == cb.MarketClosed || status == cb.MarketSettled
	})
	if len(r.markets) < 2 {
		r.create()
	}
}

func (r *trial) settle(m cb.Market, question string) {
	value := m.Payout.Mul(dec(pick(r.dice, "0", "1", "0", "0.5", "0.333", "0.0625", "0.77777", "1.1")))
	switch n := r.roll(9); {
	case n < 2:
		r.void(m)
	case n == 8:
		r.refund(m)
	case question != "" && n == 2:
		r.note("resolve question", question, m.ID)
		r.agree(r.model.SettleQuestion(question, map[string]decimal.Decimal{m.ID: m.Payout}), r.engine.ResolveQuestion(r.ctx, question, m.ID))
	case question != "" && n < 5:
		r.tie(m, value)
	case value.IsZero() || question != "" && n < 7:
		r.resolveAsNo(m)
	case value.Equal(m.Payout):
		r.note("resolve as yes", m.ID)
		r.agree(r.model.Settle(m.ID, value), r.engine.Resolve(r.ctx, m.ID, cb.Yes))
	default:
		r.note("settle", m.ID, value)
		r.agree(r.model.Settle(m.ID, value), r.engine.Settle(r.ctx, m.ID, value))
	}
}

func (r *trial) void(m cb.Market) {
	r.note("void", m.ID)
	r.agree(r.model.Void(m.ID), r.engine.Void(r.ctx, m.ID))
}

func (r *trial) resolveAsNo(m cb.Market) {
	r.note("resolve as no", m.ID)
	r.agree(r.model.Settle(m.ID, decimal.Zero), r.engine.Resolve(r.ctx, m.ID, cb.No))
}

// tie settles a market's question with a value for that market, and the rest of the payout for one more.
func (r *trial) tie(m cb.Market, value decimal.Decimal) {
	question, values := r.model.Terms(m.ID).Question, map[string]decimal.Decimal{m.ID: value}
	values[r.rival(m).ID] = m.Payout.Sub(value)
	r.note("settle question", question, values)
	r.agree(r.model.SettleQuestion(question, values), r.engine.SettleQuestion(r.ctx, question, values))
}

// rival mostly returns another market of the same question.
func (r *trial) rival(m cb.Market) cb.Market {
	others := slices.DeleteFunc(r.family(m), func(other cb.Market) bool { return other.ID == m.ID })
	if len(others) == 0 || r.oneIn(4) {
		return r.market()
	}
	return pick(r.dice, others...)
}

// windUp gives results to the markets that are in play, while they have holders, and waits for the payments.
func (r *trial) windUp() {
	for _, m := range r.markets {
		switch question, n := r.model.Terms(m.ID).Question, r.roll(7); {
		case n == 4:
			r.void(m)
		case n > 4:
			r.refund(m)
		case question != "" && n < 2:
			r.resolveAsNo(m)
		case question != "" && n == 2:
			r.tie(m, m.Payout.Mul(dec("0.333")))
		default:
			r.settle(m, question)
		}
		r.followEvents()
		if r.oneIn(2) {
			r.advance(time.Hour)
		}
	}
}

func (r *trial) updateMarket() {
	if m := r.market(); r.withTerms {
		u := r.update(m)
		if r.change(m, u); u.Fees != nil {
			r.followEvents()
			r.resize(m, m.Lot)
		}
	}
}

func (r *trial) change(m cb.Market, u cb.MarketUpdate) {
	r.note("update", m.ID, u)
	r.agree(r.model.UpdateMarket(m.ID, u), r.engine.UpdateMarket(r.ctx, m.ID, u))
}

func (r *trial) setFeeRates(user string, rates *cb.FeeRates) {
	r.note("rates", user, rates)
	r.model.SetFeeRates(user, rates)
	r.must(r.engine.SetFeeRates(r.ctx, user, rates))
}

// setStanding leans towards users who are not frozen.
func (r *trial) setStanding() {
	user := pick(r.dice, r.user(), r.user(), r.user(), r.user(), provider)
	switch n := r.roll(8); {
	case n == 0:
		r.freeze(user, true)
	case n < 4 && r.withTerms:
		r.setFeeRates(user, pick(r.dice, pointer(r.rates()), nil))
	default:
		if i := slices.IndexFunc(everybody, func(u string) bool { return r.model.Standing(u).Frozen }); i >= 0 {
			user = everybody[i]
		}
		r.freeze(user, false)
	}
}

func (r *trial) freeze(user string, frozen bool) {
	set := r.engine.Unfreeze
	if frozen {
		set = r.engine.Freeze
	}
	r.note("freeze", user, frozen)
	r.model.Freeze(user, frozen)
	r.must(set(r.ctx, user))
}
