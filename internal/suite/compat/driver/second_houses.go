//go:build !release1

package driver

import (
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// fortune is more than all of a program's houses can lose.
var fortune = dec("1000000")

// liquidity adds to the terms that have been drawn, and keeps them from the inputs that are avoided.
func (s *second) liquidity(m cb.Market, l *cb.Liquidity) {
	r, state := s.r, s.r.state(m.ID)
	if r.oneIn(2) {
		l.Funding = dec(pick(r.dice, "0.5", "6", "40", "40", "300", "-1"))
	}
	if r.oneIn(10) {
		l.Account = pick(r.dice, traders[0], residue, treasury)
	}
	if r.avoids(HousesOutOfLine) && state.Question != "" {
		s.openHouses(get(r.engine.Question(ctx, state.Question)), *l)
		inForce := r.state(m.ID).Liquidity.Liquidity
		if inForce.Account != "" {
			inForce.Sweep = l.Sweep
		}
		*l = inForce
	} else {
		if r.avoids(ShortHouse) && r.oneIn(10) {
			l.Account = penniless
		}
		s.keepShape(state, l)
	}
	s.back(r.engine, l.Account, m.Quote)
	r.call("PreviewLiquidity", m.ID, l).returned(r.engine.PreviewLiquidity(ctx, m.ID, *l))
}

// walkCurve trades far along the curve of a house that stands alone. Chance alone rarely passes its first quote.
func (s *second) walkCurve() {
	r := s.r
	markets := slices.DeleteFunc(get(r.engine.Markets(ctx)), func(m cb.MarketState) bool {
		return m.Status != cb.MarketOpen || m.Question != "" || m.Liquidity.Account == ""
	})
	if len(markets) == 0 {
		return
	}
	m := pick(r.dice, markets...)
	o := cb.OrderRequest{
		Market: m.ID, User: r.user(), Side: cb.Buy, Outcome: pick(r.dice, cb.Yes, cb.No), Type: cb.MarketOrder,
		Quantity: r.multiple(m.Lot, 150),
	}
	if r.oneIn(3) {
		o.Quantity, o.Budget = decimal.Zero, r.multiple(dec("0.7"), 80)
	}
	r.send(o)
}

// keepShape leaves a house that has traded the terms which shape its curve, unless it gets a new start price.
func (s *second) keepShape(m cb.MarketState, l *cb.Liquidity) {
	if !m.Liquidity.IfYes.IsZero() || !m.Liquidity.IfNo.IsZero() {
		s.traded[m.ID] = true
	}
	last := s.r.quoted[m.ID]
	news := !l.StartPrice.IsZero() && !l.StartPrice.Equal(last.StartPrice)
	if news || !s.traded[m.ID] || !s.r.avoids(ReshapedCurve) {
		return
	}
	l.MaxSpread, l.Funding = last.MaxSpread, last.Funding
	if l.Funding.IsZero() {
		l.Floor, l.Levels = last.Floor, last.Levels
	} else {
		l.Account = last.Account
	}
}

// back makes sure that an account has a fortune.
func (s *second) back(e *cb.Engine, account, asset string) {
	if cash, err := e.Balance(ctx, account, asset); err == nil && account != penniless && s.r.avoids(ShortHouse) {
		s.r.backers[account] = true
		if cash.Available.LessThan(fortune) {
			t := cb.Transfer{ID: s.r.name("fortune"), User: account, Asset: asset, Amount: times(fortune, 2)}
			must(e.Deposit(ctx, t))
		}
	}
}

// openHouses gives a question its first houses, in most of its markets at once and on empty books. They start
// from equal shares of the payout, or if l has a start price, from other shares that add up to it.
func (s *second) openHouses(q cb.QuestionState, l cb.Liquidity) {
	r, markets := s.r, outcomes(q)
	if s.hasHadHouses(q) || slices.ContainsFunc(q.Markets, announced) {
		return
	}
	for _, m := range markets {
		r.call("CancelMarketOrders", m.ID).returned(r.engine.CancelMarketOrders(ctx, m.ID))
	}
	left := int(q.Markets[0].Payout.Div(q.Markets[0].Tick).IntPart())
	for i, m := range markets {
		ticks, later := left, len(markets)-1-i
		if later > 0 {
			ticks = 2 + r.IntN(left-2*later-1)
		}
		left -= ticks
		if !l.StartPrice.IsZero() {
			l.StartPrice = times(m.Tick, ticks)
		}
		if r.oneIn(3) {
			l.Account = pick(r.dice, houses...)
		}
		if !r.oneIn(8) && !frozen(r.engine, l.Account) {
			s.back(r.engine, l.Account, m.Quote)
			r.quote(m.ID, l)
		}
	}
}

func announced(m cb.MarketState) bool { return !m.Announced.PaysAt.IsZero() }

func frozen(e *cb.Engine, user string) bool {
	portfolio, _ := e.Portfolio(ctx, user)
	return portfolio.Standing.Frozen
}

func (s *second) hasHadHouses(q cb.QuestionState) bool {
	return slices.ContainsFunc(q.Markets, func(m cb.MarketState) bool { return s.r.quoted[m.ID].Account != "" })
}

// amongHouses reports whether a market is in a question whose houses must stay in line.
func (s *second) amongHouses(market string) bool {
	q, _ := s.r.engine.Question(ctx, s.r.state(market).Question)
	return s.r.avoids(HousesOutOfLine) && s.hasHadHouses(q)
}

func (s *second) mayDrop(market string) bool { return !s.amongHouses(market) }

// serves reports whether a user is the house of some market of a question whose houses must stay in line.
func (s *second) serves(user string, q cb.QuestionState) bool {
	return s.r.avoids(HousesOutOfLine) && slices.ContainsFunc(q.Markets, func(m cb.MarketState) bool { return m.Liquidity.Account == user })
}

func (s *second) mayFreeze(user string) bool {
	return !slices.ContainsFunc(questions(s.r.engine), func(q cb.QuestionState) bool { return q.Status < cb.MarketClosed && s.serves(user, q) })
}

func questions(e *cb.Engine) []cb.QuestionState {
	return get(e.ListQuestions(ctx, cb.PageRequest{Limit: 1000})).Items
}

// inherited takes it that the houses of inherited data have traded, and that their accounts must not run short.
func (s *second) inherited() {
	for market, l := range s.r.quoted {
		s.traded[market], s.r.backers[l.Account] = true, true
	}
}

// tame switches off the houses of inherited data that may be short of cash or out of line, and funds the rest.
func (s *second) tame(e *cb.Engine) {
	for _, m := range get(e.Markets(ctx)) {
		l := m.Liquidity
		if l.Account == "" {
			continue
		}
		constrained := l.Shortfall == cb.ShortfallFunds || !m.PositionLimit.IsZero()
		paused := m.Status != cb.MarketOpen || frozen(e, l.Account)
		if constrained || paused && m.Question != "" {
			must(e.SetLiquidity(ctx, m.ID, cb.Liquidity{}))
		} else {
			s.back(e, l.Account, m.Quote)
		}
	}
	for _, q := range questions(e) {
		if s.hasHadHouses(q) && slices.ContainsFunc(q.Markets, announced) {
			overrule(e, q)
		}
	}
}

// overrule gives a question a result in place of a drop that has been announced.
func overrule(e *cb.Engine, q cb.QuestionState) {
	if q.Status < cb.MarketClosed {
		must(e.ResolveQuestion(ctx, q.ID, outcomes(q)[0].ID))
	}
}
