package model

import (
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// leg is a quantity of one holding's shares.
type leg struct {
	holding
	quantity decimal.Decimal
}

func count(n int) decimal.Decimal { return decimal.NewFromInt(int64(n)) }

func pair(user string, in *market, quantity decimal.Decimal) []leg {
	return []leg{{holding{user, in.ID, cb.Yes}, quantity}, {holding{user, in.ID, cb.No}, quantity}}
}

func set(user string, markets []*market, quantity decimal.Decimal) (legs []leg) {
	for _, in := range markets {
		legs = append(legs, leg{holding{user, in.ID, cb.Yes}, quantity})
	}
	return legs
}

// swap takes shares from a user, and gives them cash, which may be negative, and other shares. What
// the cash does not cover of the first shares' cost becomes that of the others, up to the payout for each.
func (m *Model) swap(user string, terms *market, given, received []leg, cash decimal.Decimal) {
	m.credit(user, terms, cash)
	cost := cash.Neg()
	for _, l := range given {
		cost = cost.Add(m.giveUp(l.holding, l.quantity))
	}
	var shares decimal.Decimal
	for _, l := range received {
		shares = shares.Add(l.quantity)
	}
	most := shares.Mul(terms.Payout)
	m.met(caseCostCapped, len(received) > 0 && cost.GreaterThan(most))
	cost = decimal.Min(decimal.Max(cost, decimal.Zero), most)
	for _, l := range received {
		part := m.part(terms.Quote, cost, l.quantity, shares)
		m.acquire(l.holding, l.quantity, part)
		cost, shares = cost.Sub(part), shares.Sub(l.quantity)
	}
}

// trySwap is a swap at its user's request.
func (m *Model) trySwap(user string, in *market, given, received []leg, cash decimal.Decimal) error {
	err := m.checkSwap(user, in, given, received, cash)
	if err == nil {
		m.swap(user, in, given, received, cash)
	}
	return err
}

func (m *Model) checkSwap(user string, in *market, given, received []leg, cash decimal.Decimal) error {
	err := errors.Join(m.frozen(user), m.affordIn(in, user, cash.Neg()))
	m.met(caseHeldSplit, m.available(holding{user: user, of: in.Quote}).LessThan(cash.Neg()))
	for _, l := range given {
		err = errors.Join(err, m.afford(l.holding, l.quantity))
	}
	m.count(caseSwapInVoid, in.awaitsVoid() && len(given) > 0 && err == nil)
	m.met(caseSwapInRefund, in.awaitsRefund())
	err = errors.Join(err, refuseIf(in.settled || in.awaitsVoid(), cb.ErrMarketNotOpen))
	for _, l := range received {
		err = errors.Join(err, m.room(l.holding, l.quantity))
	}
	return err
}

// sets returns the shares that s names, and the market whose terms and status stand for theirs.
func (m *Model) sets(s cb.Sets) (in *market, legs []leg, err error) {
	if s.Market != "" || s.Question == "" {
		if in, err = m.binary(s.Market); err == nil {
			legs = pair(s.User, in, s.Quantity)
		}
	} else if q := m.question(s.Question); q != nil {
		in, legs = q.lead(), set(s.User, q.live(), s.Quantity)
	} else {
		err = cb.ErrQuestionNotFound
	}
	return in, legs, errors.Join(err, refuseIf((s.Market == "") == (s.Question == "") || in != nil && !onGrid(s.Quantity, in.Lot), cb.ErrInvalid))
}

func (m *Model) split(s cb.Sets) error {
	in, legs, err := m.sets(s)
	if err != nil {
		return errors.Join(err, m.frozen(s.User))
	}
	return errors.Join(refuseIf(in.nets(s.User), cb.ErrInvalid), in.notOpen(),
		m.trySwap(s.User, in, nil, legs, s.Quantity.Mul(in.Payout).Neg()))
}

func (m *Model) merge(s cb.Sets) error {
	in, legs, err := m.sets(s)
	if err != nil {
		return errors.Join(err, m.frozen(s.User))
	}
	return m.trySwap(s.User, in, legs, nil, s.Quantity.Mul(in.Payout))
}

// Split turns cash into pairs of shares.
func (m *Model) Split(user, id string, quantity decimal.Decimal) error {
	return m.atomically(func() error { return m.split(cb.Sets{User: user, Market: id, Quantity: quantity}) })
}

// Merge turns pairs of shares into cash.
func (m *Model) Merge(user, id string, quantity decimal.Decimal) error {
	return m.atomically(func() error { return m.merge(cb.Sets{User: user, Market: id, Quantity: quantity}) })
}

func (m *Model) convert(c cb.Conversion) error {
	q := m.question(c.Question)
	if q == nil {
		return cb.ErrQuestionNotFound
	}
	in := q.lead()
	var given, received []leg
	var err error
	for _, other := range q.markets {
		if slices.Contains(c.Markets, other.ID) {
			given, err = append(given, leg{holding{c.User, other.ID, cb.No}, c.Quantity}), errors.Join(err, refuseIf(other.settled, cb.ErrMarketNotOpen))
		} else if !other.settled {
			received = append(received, leg{holding{c.User, other.ID, cb.Yes}, c.Quantity})
		}
	}
	if len(given) == 0 || len(given) != len(c.Markets) || !onGrid(c.Quantity, in.Lot) {
		return errors.Join(err, cb.ErrInvalid, m.frozen(c.User), refuseIf(in.settled || in.awaitsVoid(), cb.ErrMarketNotOpen))
	}
	if err = errors.Join(err, m.roomAfterConversion(c, q.live())); err != nil {
		return errors.Join(err, m.checkSwap(c.User, in, given, received, decimal.Zero))
	}
	return m.trySwap(c.User, in, given, received, c.Quantity.Mul(in.Payout).Mul(count(len(given)-1)))
}

// net cuts reduce-only orders down and nets shares, until neither has more to do: one user's, or for "" everybody's.
func (m *Model) net(user string) {
	m.cutWaiting(user)
	m.cutDown(user)
	m.netAvailable(user)
	for m.cutDown(user) {
		m.met(caseCutByNetting, true)
		m.netAvailable(user)
	}
}

// netAvailable frees the cash that available shares are sure to pay.
func (m *Model) netAvailable(user string) {
	var due []holding
	for h := range m.owned {
		if h.outcome != 0 && (user == "" || h.user == user) && m.market(h.of).nets(h.user) {
			due = append(due, h)
		}
	}
	for _, h := range due {
		if in := m.market(h.of); h.outcome == cb.Yes && m.owned[holding{h.user, h.of, cb.No}].amount.IsPositive() {
			p := m.position(h.user, h.of)
			pairs := decimal.Min(p.Yes.Available, p.No.Available)
			m.swap(h.user, in, pair(h.user, in, pairs), nil, pairs.Mul(in.Payout))
		}
	}
	for _, h := range due {
		if in := m.market(h.of); in.question != nil && in.Netting {
			m.netQuestion(h.user, in.question.live())
		}
	}
}

// roomForNetting refuses a buy in a question if netting could then hand out more YES than a market has room
// for. The buy is not in the book. It stood at one quantity, grows to another, and fills so much at once.
func (m *Model) roomForNetting(buy order, from, to, filled decimal.Decimal) (err error) {
	in, user := buy.market, buy.User
	if in.question == nil || !in.Netting || in.provides(user) || in.settled {
		return nil
	}
	markets, yes := in.question.live(), func(in *market) holding { return holding{user, in.ID, cb.Yes} }
	// The most comes to a market whose own bids for NO do not fill, while all the others do.
	gain := func(to *market, more decimal.Decimal) decimal.Decimal {
		own := m.available(holding{user, to.ID, cb.No})
		shorts := []decimal.Decimal{own}
		for _, other := range markets {
			if short := m.exposure(holding{user, other.ID, cb.No}); other == in && other != to {
				shorts = append(shorts, short.Add(more))
			} else if other != to {
				shorts = append(shorts, short)
			}
		}
		return decimal.Max(decimal.Zero, secondLargest(shorts).Sub(own))
	}
	if buy.Outcome == cb.Yes {
		return m.room(yes(in), to.Add(gain(in, decimal.Zero)))
	}

	more := to.Sub(decimal.Min(m.available(yes(in)), filled, to.Sub(from)))
	for _, other := range markets {
		if after := gain(other, more); after.GreaterThan(gain(other, from)) {
			err = errors.Join(err, m.room(yes(other), after))
		}
	}
	return err
}

// roomAfterConversion refuses a conversion after which netting could hand out more YES than a market has room for.
func (m *Model) roomAfterConversion(c cb.Conversion, markets []*market) (err error) {
	given := func(in *market) decimal.Decimal {
		if slices.Contains(c.Markets, in.ID) {
			return c.Quantity
		}
		return decimal.Zero
	}
	for _, to := range markets {
		if !to.Netting || to.provides(c.User) {
			continue
		}
		own := m.available(holding{c.User, to.ID, cb.No}).Sub(given(to))
		shorts := []decimal.Decimal{own, decimal.Zero}
		for _, other := range markets {
			if other != to {
				shorts = append(shorts, m.exposure(holding{c.User, other.ID, cb.No}).Sub(given(other)))
			}
		}
		if gain := secondLargest(shorts).Sub(own); gain.IsPositive() {
			err = errors.Join(err, m.room(holding{c.User, to.ID, cb.Yes}, gain.Add(c.Quantity).Sub(given(to))))
		}
	}
	return err
}

func secondLargest(values []decimal.Decimal) decimal.Decimal {
	return slices.SortedFunc(slices.Values(values), decimal.Decimal.Cmp)[len(values)-2]
}

// netQuestion frees what a position across a question is sure to pay, leaving any pairs aside.
func (m *Model) netQuestion(user string, markets []*market) {
	var yes, no []decimal.Decimal
	for _, in := range markets {
		lead := m.available(holding{user, in.ID, cb.Yes}).Sub(m.available(holding{user, in.ID, cb.No}))
		yes, no = append(yes, decimal.Max(lead, decimal.Zero)), append(no, decimal.Max(lead.Neg(), decimal.Zero))
	}
	terms := markets[0]
	if sets := slices.MinFunc(yes, decimal.Decimal.Cmp); sets.IsPositive() {
		m.met(caseNettedSets, true)
		m.swap(user, terms, set(user, markets, sets), nil, sets.Mul(terms.Payout))
		return
	}

	// Converting a lot at a time, in all the markets that still have NO, ends once the second largest holding is gone.
	rounds := secondLargest(no)
	if rounds.IsZero() {
		return
	}
	var given, received []leg
	payouts := rounds.Neg()
	for i, in := range markets {
		converted := decimal.Min(no[i], rounds)
		given, payouts = append(given, leg{holding{user, in.ID, cb.No}, converted}), payouts.Add(converted)
		if converted.LessThan(rounds) {
			received = append(received, leg{holding{user, in.ID, cb.Yes}, rounds.Sub(converted)})
		}
	}
	m.met(caseNettedNo, true)
	m.swap(user, terms, given, received, payouts.Mul(terms.Payout))
}
