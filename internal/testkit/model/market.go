package model

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

type market struct {
	cb.Market
	question *question // nil for a lone market
	house    house
	decimals int32 // of its cash

	preopen, halted, timedOut, closed, dropped, settled bool
	result                                              *cb.Announcement // announced or paid
	rivals                                              int              // that were left when it was dropped
	announcedAt, settledAt                              time.Time
}

type question struct {
	cb.Question
	markets []*market
	added   []string // the calls that have added outcomes
}

// CreateMarket opens a valid market, unless its ID is taken.
func (m *Model) CreateMarket(terms cb.Market) error {
	if m.market(terms.ID) != nil {
		return nil
	}
	if m.due(terms.ClosesAt) || !opensFirst(terms.OpensAt, terms.ClosesAt) || terms.TakerDelay < 0 {
		return cb.ErrInvalid
	}
	m.markets = append(m.markets, m.newMarket(terms, nil))
	return nil
}

func (m *Model) newMarket(terms cb.Market, q *question) *market {
	return &market{Market: terms, question: q, decimals: m.decimals[terms.Quote], preopen: m.count(caseCreatedInPreopen, terms.OpensAt.After(m.now))}
}

// CreateQuestion opens a valid question, under IDs that are not taken.
func (m *Model) CreateQuestion(terms cb.Question) {
	q := &question{Question: terms}
	for _, t := range terms.Markets {
		q.markets = append(q.markets, m.newMarket(t, q))
	}
	m.markets = append(m.markets, q.markets...)
}

func (m *Model) market(id string) *market {
	for _, in := range m.markets {
		if in.ID == id {
			return in
		}
	}
	return nil
}

func (m *Model) question(id string) *question {
	for _, in := range m.markets {
		if in.question != nil && in.question.ID == id {
			return in.question
		}
	}
	return nil
}

func (m *Model) binary(id string) (*market, error) {
	in := m.market(id)
	if in == nil {
		return nil, cb.ErrMarketNotFound
	}
	return in, refuseIf(in.Kind != cb.Binary, cb.ErrInvalid)
}

func unsettled(markets []*market) []*market {
	return slices.DeleteFunc(slices.Clone(markets), func(in *market) bool { return in.settled })
}

// live returns the markets that make up a set.
func (q *question) live() []*market { return unsettled(q.markets) }

// lead returns the market whose status is the question's.
func (q *question) lead() *market {
	return slices.MinFunc(q.markets, func(a, b *market) int { return a.stage() - b.stage() })
}

// stage counts how far a market has come towards its end.
func (in *market) stage() int {
	switch {
	case in.settled:
		return 2
	case in.result != nil:
		return 1
	}
	return 0
}

// speaker returns the market that answers for this one: itself, unless it has been dropped.
func (m *Model) speaker(in *market) *market {
	if m.count(caseDroppedStatus, in.dropped) {
		return in.family()[slices.IndexFunc(in.family(), func(other *market) bool { return !other.dropped })]
	}
	return in
}

// family returns the markets that halt, close and settle with this one, itself included.
func (in *market) family() []*market {
	if in.question == nil {
		return []*market{in}
	}
	return in.question.markets
}

func (in *market) status() cb.MarketStatus {
	switch {
	case in.settled:
		return cb.MarketSettled
	case in.closed || in.timedOut || in.result != nil:
		return cb.MarketClosed
	case in.halted:
		return cb.MarketHalted
	case in.preopen:
		return cb.MarketPreopen
	}
	return cb.MarketOpen
}

func (in *market) over() bool { return in.status() == cb.MarketClosed || in.settled }

// notOpen refuses unless the market is open or in its preopen.
func (in *market) notOpen() error { return refuseIf(in.halted || in.over(), cb.ErrMarketNotOpen) }

// awaitsDrop reports whether a drop in the market's question is announced and not yet paid.
func (in *market) awaitsDrop() bool {
	return slices.ContainsFunc(in.family(), func(other *market) bool { return other.dropped && !other.settled })
}

func (in *market) awaitsVoid() bool {
	return in.result != nil && in.result.Void && !in.result.Refund && !in.settled
}

func (in *market) nets(user string) bool { return in.Netting || in.provides(user) }

func (in *market) validPrice(price decimal.Decimal) bool {
	return onGrid(price, in.Tick) && (in.Kind == cb.Spot || price.LessThan(in.Payout))
}

func (in *market) keepsToStep(price decimal.Decimal) bool {
	return in.Step.IsZero() || onGrid(price, in.Step) || price.LessThanOrEqual(in.Taper) ||
		in.Kind == cb.Binary && in.Payout.Sub(price).LessThanOrEqual(in.Taper)
}

// SetStatus halts, resumes or closes a market, and the rest of its question.
func (m *Model) SetStatus(id string, status cb.MarketStatus) error {
	in := m.market(id)
	if in == nil {
		return cb.ErrMarketNotFound
	}
	in = m.speaker(in)
	if in.over() && status != cb.MarketClosed {
		return cb.ErrMarketNotOpen
	}
	if in.result != nil {
		return nil
	}
	for _, other := range in.family() {
		m.setHalted(other, status == cb.MarketHalted)
		other.closed = status == cb.MarketClosed
	}
	m.finish()
	return nil
}

func change[T any](field, to *T) {
	if to != nil {
		*field = *to
	}
}

// UpdateMarket changes a market's terms. Its text and fee rates must be valid.
func (m *Model) UpdateMarket(id string, u cb.MarketUpdate) error {
	in := m.market(id)
	if in == nil {
		return cb.ErrMarketNotFound
	}
	t := in.Market
	change(&t.Title, u.Title)
	change(&t.Description, u.Description)
	change(&t.ClosesAt, u.ClosesAt)
	change(&t.Fees, u.Fees)
	change(&t.MinQuantity, u.MinQuantity)
	change(&t.Step, u.Step)
	change(&t.Taper, u.Taper)
	change(&t.Band, u.Band)
	change(&t.TakerDelay, u.TakerDelay)
	change(&t.PositionLimit, u.PositionLimit)

	if fmt.Sprint(t) == fmt.Sprint(in.Market) && (u.ClosesAt == nil || !in.timedOut || in.closed || in.result != nil) {
		return nil
	}
	moved := !t.ClosesAt.Equal(in.ClosesAt)
	if err := errors.Join(
		refuseIf(!validTerms(t) || moved && m.due(t.ClosesAt), cb.ErrInvalid),
		refuseIf(in.result != nil || moved && in.closed, cb.ErrMarketNotOpen),
	); err != nil {
		return err
	}
	in.Market = t
	for _, other := range unsettled(in.family()) {
		other.TakerDelay = t.TakerDelay
	}
	if u.ClosesAt != nil && !m.due(t.ClosesAt) {
		m.count(caseReopened, in.timedOut && !in.closed)
		m.count(caseReopenedInPreopen, in.timedOut && !in.closed && in.preopen)
		for _, other := range unsettled(in.family()) {
			if other.result == nil {
				other.ClosesAt, other.timedOut = t.ClosesAt, false
			}
		}
	}
	m.finish()
	return nil
}

func validTerms(t cb.Market) bool {
	valid := noneOrOnGrid(t.MinQuantity, t.Lot) && noneOrOnGrid(t.PositionLimit, t.Lot) &&
		noneOrOnGrid(t.Step, t.Tick) && noneOrOnGrid(t.Taper, t.Tick) && noneOrOnGrid(t.Band, t.Tick) && t.TakerDelay >= 0
	if t.Kind == cb.Spot {
		return valid && t.PositionLimit.IsZero() && t.Fees.Curve == cb.Notional
	}
	return valid && t.Taper.Add(t.Taper).LessThanOrEqual(t.Payout) && (t.Step.IsZero() || t.Step.IsPositive() && onGrid(t.Payout, t.Step))
}

// Freeze freezes a user, or ends that.
func (m *Model) Freeze(user string, frozen bool) {
	m.standings[user] = cb.Standing{Frozen: frozen, Rates: m.standings[user].Rates}
	m.remove(func(o order) bool { return frozen && o.User == user })
	m.finish()
}

// SetFeeRates gives a user valid rates of their own, or takes them away.
func (m *Model) SetFeeRates(user string, rates *cb.FeeRates) {
	m.standings[user] = cb.Standing{Frozen: m.standings[user].Frozen, Rates: rates}
}

// fees returns what an order that is placed now is charged.
func (m *Model) fees(user string, in *market) cb.Fees {
	fees := in.Fees
	if own := m.standings[user].Rates; own != nil && fees.Account != "" {
		fees.Maker, fees.Taker = own.Maker, own.Taker
	}
	return fees
}
