package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

const mostOutcomes = 256

// AddOutcome splits one of a question's markets in two. The new market's own terms must be valid.
func (m *Model) AddOutcome(o cb.NewOutcome) error {
	q := m.question(o.Question)
	if q == nil {
		return cb.ErrQuestionNotFound
	}
	if m.count(caseAddedAgain, slices.Contains(q.added, fmt.Sprint(o))) {
		return nil
	}
	from := m.market(o.From)
	if err := m.admitOutcome(q, from, o.Market); err != nil {
		return err
	}
	others := slices.DeleteFunc(q.live(), func(in *market) bool { return in == from })
	added := &market{Market: o.Market, question: q, decimals: from.decimals, halted: from.halted, preopen: from.preopen}
	added.OpensAt = from.OpensAt
	m.markets, q.markets, q.added = append(m.markets, added), append(q.markets, added), append(q.added, fmt.Sprint(o))

	m.remove(func(o order) bool { return o.market == from })
	if from.housed() {
		m.splitHouse(from, added)
	}
	for _, holder := range m.Holders(from.ID) {
		m.reissue(holder.User, from, added, others)
	}
	m.met(caseAddedInPreopen, added.preopen)
	m.met(caseAddedInHalt, added.halted)
	m.met(caseAddedAfterDrop, len(q.live()) < len(q.markets))
	m.finish()
	return nil
}

func (m *Model) admitOutcome(q *question, from *market, terms cb.Market) error {
	lead := q.lead()
	if terms.OpensAt.IsZero() {
		terms.OpensAt = lead.OpensAt
	}
	err := errors.Join(
		refuseIf(m.count(caseAddedOtherTerms, shared(terms) != shared(lead.Market)), cb.ErrInvalid),
		refuseIf(lead.over(), cb.ErrMarketNotOpen),
		refuseIf(m.market(terms.ID) != nil, cb.ErrConflict),
		refuseIf(len(q.markets) == mostOutcomes, cb.ErrLimit),
		refuseIf(from == nil, cb.ErrMarketNotFound),
	)
	if from == nil || from.question != q {
		return errors.Join(err, cb.ErrInvalid)
	}
	otherDrop := slices.ContainsFunc(q.live(), func(in *market) bool { return in.dropped && in != from })
	return errors.Join(err, refuseIf(from.dropped, cb.ErrMarketNotOpen), refuseIf(m.count(caseAddedInDrop, otherDrop), cb.ErrConflict))
}

// shared describes the terms that a question's markets have in common.
func shared(t cb.Market) string {
	return fmt.Sprintln(t.Kind, t.Quote, t.Payout, t.Tick, t.Lot, t.OpensAt.UTC(), t.ClosesAt.UTC(),
		t.Netting, t.HoldProfit, t.TakerDelay, t.SettlementDelay)
}

// splitHouse leaves both markets a curve that is switched off, with no results and half of what the old one had.
func (m *Model) splitHouse(from, added *market) {
	old, at := from.house, m.stance(from)
	margin := old.margin(old.traded(m.records[from].sold)).Div(count(2)).Floor()
	m.met(caseAddedBesideHouse, old.on)
	m.met(caseAddedAfterTrades, margin.IsPositive())
	half := stance{max(1, at.centre/2), max(1, at.price/2)}
	lay := func(in *market, terms cb.Liquidity) house {
		d := moved(in, terms, record{}, half)
		d.thinWayBack(caseOverMargin, margin, d.margin(d.out, d.wayBack))
		return house{curve: d.layOut(in)}
	}
	terms := old.terms
	terms.StartPrice = added.Tick.Mul(count(added.priceBelow(half.centre)))
	from.house = house{}
	delete(m.records, from)
	m.install(map[*market]house{from: lay(from, old.terms), added: lay(added, terms)})
}

func (m *Model) reissue(user string, from, added *market, others []*market) {
	no := holding{user, from.ID, cb.No}
	yesShares, noShares := m.owned[holding{user, from.ID, cb.Yes}].amount, m.owned[no].amount
	m.met(caseReissuedBoth, yesShares.IsPositive() && noShares.IsPositive())
	m.met(caseReissuedPastLimit, m.room(holding{user, added.ID, cb.Yes}, yesShares) != nil)
	m.met(caseReissuedFrozen, m.standings[user].Frozen)
	m.add(holding{user, added.ID, cb.Yes}, yesShares)
	if noShares.IsPositive() {
		m.met(caseReissuedNetting, from.Netting)
		m.swap(user, from, []leg{{no, noShares}}, set(user, others, noShares), decimal.Zero)
	}
}

// UpdateQuestion changes a question's title, which must be valid.
func (m *Model) UpdateQuestion(id string, u cb.QuestionUpdate) error {
	q := m.question(id)
	switch {
	case q == nil:
		return cb.ErrQuestionNotFound
	case u.Title == nil || *u.Title == q.Title:
		return nil
	case m.count(caseRetitledLate, q.lead().result != nil):
		return cb.ErrMarketNotOpen
	}
	q.Title = *u.Title
	return nil
}
