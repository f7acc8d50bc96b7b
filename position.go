package crossbook

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Position is a user's shares in a binary market.
type Position struct {
	Yes Balance `json:"yes"`
	No  Balance `json:"no"`
}

// Position returns a user's shares in a binary market, or [ErrMarketNotFound].
func (e *Engine) Position(ctx context.Context, user, market string) (Position, error) {
	return call(ctx, e, reading, func(s *state) (Position, error) {
		st, err := s.binarySeat(user, market)
		if err != nil {
			return Position{}, err
		}
		return s.view(st.market).position(st.record()), nil
	})
}

// Positions returns a user's positions by market, leaving out those that are zero.
func (e *Engine) Positions(ctx context.Context, user string) (map[string]Position, error) {
	return readAccount(ctx, e, user, (*state).positions)
}

// Split turns cash into as many YES as NO shares, at the market's Payout for each pair. It has no
// key: after ErrOutcomeUnknown, read the Position before trying again.
//
// It returns [ErrMarketNotFound], [ErrMarketNotOpen], [ErrInsufficientFunds], [ErrLimit] or
// [ErrBacklog]. A market with Netting refuses it, since it would be undone at once.
func (e *Engine) Split(ctx context.Context, user, market string, quantity decimal.Decimal) error {
	return e.do(ctx, writing, func(s *state) error { return s.split(user, market, quantity) })
}

// Merge is the reverse of Split, for shares that no order has locked. It has no key either.
//
// It returns [ErrMarketNotFound], [ErrMarketNotOpen], [ErrInsufficientFunds] or [ErrBacklog].
func (e *Engine) Merge(ctx context.Context, user, market string, quantity decimal.Decimal) error {
	return e.do(ctx, writing, func(s *state) error { return s.merge(user, market, quantity) })
}

// seat is one account's place in one market: all that an order needs, one lookup away.
type seat struct {
	account *account
	market  *market
	slot    int // in account.seats

	cash    *holding
	yes, no *holding // in a spot market, yes is the base asset and no is nil
	orders  []*order // those that rest, in no order

	buyingYes, buyingNo money.Amount // lots in resting buys, kept only under a position limit
}

// goods returns the holding that an order for the outcome buys or sells.
func (st *seat) goods(o Outcome) *holding {
	if o == No {
		return st.no
	}
	return st.yes
}

func (st *seat) buying(o Outcome) *money.Amount {
	if o == No {
		return &st.buyingNo
	}
	return &st.buyingYes
}

func (st *seat) holdsShares() bool {
	return st.no != nil && (!st.yes.total().IsZero() || !st.no.total().IsZero())
}

func (st *seat) record() journal.Position {
	return journal.Position{Market: st.market.index, User: st.account.user, Yes: st.yes.Holding, No: st.no.Holding}
}

// seat returns the seat of the user in a request.
func (s *state) seat(m *market, user string) (*seat, error) {
	if st := m.seats[user]; st != nil {
		return st, nil
	}
	a, err := s.lookUp(user)
	if err != nil {
		return nil, err
	}
	return m.seat(a), nil
}

func (s *state) binarySeat(user, market string) (*seat, error) {
	m, err := s.binaryMarket(market)
	if err != nil {
		return nil, err
	}
	return s.seat(m, user)
}

// seat returns the account's seat, adding one if need be. One that can never be used is not kept.
func (m *market) seat(a *account) *seat {
	if st := m.seats[a.user]; st != nil {
		return st
	}
	st := &seat{account: a, market: m, cash: a.wallet(m.quote)}
	if m.binary() {
		shares := &[2]holding{{account: a, seat: st}, {account: a, seat: st}}
		st.yes, st.no = &shares[0], &shares[1]
	} else {
		st.yes = a.wallet(m.base)
	}
	if a.number != 0 && m.status != MarketSettled {
		m.clearVacantSeats()
		st.slot, a.seats = len(a.seats), append(a.seats, st)
		m.seats[a.user] = st
	}
	return st
}

// clearVacantSeats looks each time the seats have doubled, which costs a constant for each one.
func (m *market) clearVacantSeats() {
	const fewSeats = 64
	if len(m.seats) < max(fewSeats, 2*m.seatsInUse) {
		return
	}
	for _, st := range m.seats {
		if len(st.orders) == 0 && !st.holdsShares() {
			st.remove()
		}
	}
	if len(m.seats) < m.seatsInUse/2 { // a Go map never shrinks, and this one would be slow to look through
		m.seats = maps.Collect(maps.All(m.seats))
	}
	m.seatsInUse = len(m.seats)
}

func (st *seat) remove() {
	a := st.account
	a.seats[len(a.seats)-1].slot = st.slot
	a.seats = swapRemove(a.seats, st.slot)
	delete(st.market.seats, a.user)
}

// swapRemove moves the last item of a list to position i, and shrinks a long list that has drained.
func swapRemove[T any](list []*T, i int) []*T {
	last := len(list) - 1
	list[i] = list[last]
	list[last] = nil
	if cap(list) > 4096 && last < cap(list)/8 {
		return slices.Clone(list[:last])
	}
	return list[:last]
}

func (s *state) positions(a *account) map[string]Position {
	positions := map[string]Position{}
	for _, st := range a.seats {
		if st.holdsShares() {
			positions[st.market.ID] = s.view(st.market).position(st.record())
		}
	}
	return positions
}

func (v view) position(r journal.Position) Position {
	return Position{showHolding(v.decimals, v.Lot, r.Yes), showHolding(v.decimals, v.Lot, r.No)}
}

// parsePairs validates a Split or a Merge.
func (s *state) parsePairs(user, market string, quantity decimal.Decimal) (*seat, book.Lots, error) {
	st, err := s.binarySeat(user, market)
	if err != nil {
		return nil, 0, err
	}
	pairs, err := s.parseQuantity(st.market, quantity)
	if err != nil {
		return nil, 0, err
	}
	if err := st.market.checkSize(st.market.Payout, pairs); err != nil {
		return nil, 0, err
	}
	return st, pairs, s.admit(st.market)
}

func (s *state) split(user, market string, quantity decimal.Decimal) error {
	st, pairs, err := s.parsePairs(user, market, quantity)
	if err != nil {
		return err
	}
	m := st.market
	if st.nets() {
		return invalid("market", "%s merges this user's pairs back to cash at once", m.ID)
	}
	cost := m.value(m.Payout, pairs)
	if err := st.cash.require(cost, money.Amount{}); err != nil {
		return err
	}
	for _, outcome := range [...]Outcome{Yes, No} {
		if err := st.checkPositionLimit(outcome, pairs); err != nil {
			return err
		}
	}
	s.debit(st.cash, cost)
	s.credit(st.yes, money.Of(pairs))
	s.credit(st.no, money.Of(pairs))
	s.setCollateral(m, m.collateral.Add(cost))
	return nil
}

func (s *state) merge(user, market string, quantity decimal.Decimal) error {
	st, pairs, err := s.parsePairs(user, market, quantity)
	if err != nil {
		return err
	}
	for _, shares := range [...]*holding{st.yes, st.no} {
		if err := shares.require(money.Of(pairs), money.Amount{}); err != nil {
			return err
		}
	}
	s.mergePairs(st, money.Of(pairs))
	return nil
}

func (s *state) mergePairs(st *seat, pairs money.Amount) {
	m := st.market
	cash := m.backing(pairs)
	s.debit(st.yes, pairs)
	s.debit(st.no, pairs)
	s.credit(st.cash, cash)
	s.setCollateral(m, m.collateral.Sub(cash))
}

func (s *state) setCollateral(m *market, amount money.Amount) {
	m.collateral = amount
	s.scratch.collateral = journal.Collateral{Market: m.index, Amount: amount}
	s.record(journal.CollateralChanged, &s.scratch.collateral)
}

// nets reports whether the seat's free pairs turn back into cash.
func (st *seat) nets() bool { return st.market.Netting || st.provides() }

// netLater waits for the end of the command, which may still need the shares that it has freed.
func (s *state) netLater(st *seat) {
	if st.nets() {
		s.unnetted = append(s.unnetted, st)
	}
}

func (s *state) netAll() {
	for _, st := range s.unnetted {
		s.net(st)
	}
	s.unnetted = emptied(s.unnetted)
}

func (s *state) net(st *seat) {
	if pairs := st.yes.Available.Min(st.no.Available); !pairs.IsZero() {
		s.mergePairs(st, pairs)
	}
}

// positionRoom returns how many more lots of an outcome the seat may hold or bid for.
func (st *seat) positionRoom(o Outcome) money.Amount {
	limit := st.market.PositionLimitInLots
	if limit.IsZero() {
		return money.Max
	}
	return limit.Sub(st.goods(o).total().Add(*st.buying(o)))
}

func (st *seat) checkPositionLimit(o Outcome, more book.Lots) error {
	m := st.market
	if m.PositionLimitInLots.IsZero() || more <= 0 || !st.positionRoom(o).Less(money.Of(more)) {
		return nil
	}
	return fmt.Errorf("%w: %s allows a position of %s, and %s has room for %s more %s",
		ErrLimit, m.ID, m.Lot.Decimal(m.PositionLimitInLots), st.account.user, m.Lot.Decimal(st.positionRoom(o)), o)
}
