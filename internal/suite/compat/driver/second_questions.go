//go:build !release1

package driver

import (
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

func (s *second) newQuestion() cb.Question {
	r := s.r
	q := cb.Question{ID: r.name("q"), Title: pick(r.dice, "", "Who wins?"), Account: pick(r.dice, residue, residue, residue, traders[1])}
	grid := pick(r.dice, grids[0], grids[0], grids[2], grids[3])
	for range pick(r.dice, 2, 3, 3, 4) {
		m := r.terms(grid)
		if len(q.Markets) > 0 {
			first := q.Markets[0]
			m.ClosesAt, m.Netting, m.SettlementDelay = first.ClosesAt, first.Netting, first.SettlementDelay
		}
		q.Markets = append(q.Markets, m)
	}
	return q
}

func (s *second) createQuestion() {
	r, q := s.r, s.newQuestion()
	s.create(q)
	pick(r.dice,
		func() {},
		func() { q.Title += "?" },
		func() { q.ID = pick(r.dice, r.name("q"), r.badName()) },
		func() { q.Markets = q.Markets[:1] },
		func() { q.Markets[1] = pick(r.dice, q.Markets[0], r.terms(pick(r.dice, grids...))) },
	)()
	s.create(q)
}

func (s *second) create(q cb.Question) {
	err := s.r.engine.CreateQuestion(ctx, q)
	s.r.call("CreateQuestion", q).ended(err)
	if err == nil {
		for _, m := range q.Markets {
			s.r.know(m)
		}
	}
}

// question returns a question to act on: mostly the oldest that still trades.
func (s *second) question() cb.QuestionState {
	r := s.r
	for {
		all := questions(r.engine)
		if len(all) > 0 && r.oneIn(15) {
			q := pick(r.dice, all...)
			q.ID = pick(r.dice, q.ID, q.ID, r.badName())
			return q
		}
		if i := slices.IndexFunc(all, func(q cb.QuestionState) bool { return q.Status < cb.MarketClosed }); i >= 0 {
			return all[i]
		}
		s.create(s.newQuestion())
	}
}

// outcomes returns the markets of a question that have not been dropped.
func outcomes(q cb.QuestionState) []cb.MarketState {
	return slices.DeleteFunc(slices.Clone(q.Markets), func(m cb.MarketState) bool { return m.Status != q.Status })
}

func (s *second) market() (cb.Market, bool) {
	if s.r.oneIn(2) {
		return cb.Market{}, false
	}
	return pick(s.r.dice, outcomes(s.question())...).Market, true
}

// decide gives a result, or sometimes corrects one that is announced.
func (s *second) decide() {
	r, q := s.r, s.question()
	m := pick(r.dice, q.Markets...)
	for _, other := range get(r.engine.ListMarkets(ctx, cb.MarketClosed, cb.PageRequest{})).Items {
		if announced(other) && r.oneIn(2) {
			m, q.ID = other, other.Question
		}
	}
	switch r.IntN(7) {
	case 0:
		r.call("ResolveQuestion", q.ID, m.ID).ended(r.engine.ResolveQuestion(ctx, q.ID, m.ID))
	case 1:
		part := m.Payout.Mul(dec(pick(r.dice, "0.5", "0.333")))
		values := map[string]decimal.Decimal{pick(r.dice, q.Markets...).ID: part}
		values[m.ID] = m.Payout.Sub(part)
		r.call("SettleQuestion", q.ID, values).ended(r.engine.SettleQuestion(ctx, q.ID, values))
	case 2, 3:
		market := pick(r.dice, m.ID, r.market().ID)
		r.call("Void", market).ended(r.engine.Void(ctx, market))
	default:
		if s.mayDrop(m.ID) || m.SettlementDelay > 0 {
			r.call("Resolve", m.ID, cb.No).ended(r.engine.Resolve(ctx, m.ID, cb.No))
		}
		if !s.mayDrop(m.ID) {
			overrule(r.engine, get(r.engine.Question(ctx, m.Question)))
		}
	}
}

func (s *second) readQuestion() {
	r, q := s.r, s.question()
	r.call("Question", q.ID).returned(r.engine.Question(ctx, q.ID))
	m, levels := pick(r.dice, q.Markets...), r.IntN(5)-1
	r.call("ImpliedDepth", m.ID, levels).returned(r.engine.ImpliedDepth(ctx, m.ID, levels))
	var depths []cb.Depth
	for _, m := range outcomes(q) {
		depths = append(depths, get(r.engine.Depth(ctx, m.ID, 0)))
	}
	r.call("Depth.WithImplied").gave(depths[0].WithImplied(m.Payout, depths[1:]...))
}
