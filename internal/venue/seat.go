package venue

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// seat is one account's place in one market: all that an order needs, one lookup away.
type seat struct {
	account *account
	market  *Market
	slot    int // in account.seats

	cash     *ledger.Holding
	holdings [2]*ledger.Holding // what orders trade, by outcome; the base asset is the first
	position *ledger.Position   // nil in a market without shares

	orders []*order        // those that rest, in no order
	onSide [2]int32        // how many of them are on each side of the book
	buying [2]money.Amount // lots in resting buys, by outcome
}

// traded returns the holding that an order for the outcome buys or sells.
func (st *seat) traded(o contract.Outcome) *ledger.Holding { return st.holdings[o.Index()] }

func (st *seat) holdsShares() bool { return st.position != nil && !st.position.Empty() }

// seat returns the seat of the user in a request.
func (v *Venue) seat(m *Market, user string) (*seat, error) {
	if st := m.seats[user]; st != nil {
		return st, nil
	}
	a, err := v.lookUp("user", user)
	if err != nil {
		return nil, err
	}
	return m.seat(a), nil
}

// seat returns the account's seat, adding one if need be. One that can never be used is not kept.
func (m *Market) seat(a *account) *seat {
	if st := m.seats[a.user]; st != nil {
		return st
	}
	st := &seat{account: a, market: m, cash: a.Wallet(m.cash)}
	if m.HasShares {
		st.position = m.shares.NewPosition(st.cash)
		st.holdings = [2]*ledger.Holding{st.position.Shares(contract.Yes), st.position.Shares(contract.No)}
	}
	if m.HasBase {
		st.holdings[0] = a.Wallet(m.base)
	}
	if a.number != 0 && m.status != contract.Settled {
		m.clearVacantSeats()
		st.slot, a.seats = len(a.seats), append(a.seats, st)
		m.seats[a.user] = st
	}
	return st
}

// clearVacantSeats looks each time the seats have doubled, which costs a constant for each one.
func (m *Market) clearVacantSeats() {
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

// Position returns a user's shares in a market that has shares.
func (v *Venue) Position(m *Market, user string) (journal.Position, error) {
	st, err := v.seat(m, user)
	if err != nil {
		return journal.Position{}, err
	}
	return st.position.Record(), nil
}

// Positions returns a user's positions that are not zero.
func (v *Venue) Positions(user string) (positions []In[journal.Position], err error) {
	a, err := v.lookUp("user", user)
	for _, st := range a.seats {
		if st.holdsShares() {
			positions = append(positions, In[journal.Position]{st.market.Spec, st.position.Record()})
		}
	}
	return positions, err
}

// require refuses unless one of the seat's holdings has need available, counting what the command
// would free first.
func (st *seat) require(h *ledger.Holding, need, freed money.Amount) error {
	has := h.Available().Add(freed)
	if !has.Less(need) {
		return nil
	}
	if h.Asset() != nil {
		return insufficient(st.account.user, h.Asset().Spec().ID, h.Asset().Spec().Grid, need, has)
	}
	outcome := contract.Yes
	if h != st.traded(outcome) {
		outcome = contract.No
	}
	return insufficient(st.account.user, strings.ToUpper(contract.Outcomes.String(outcome)), st.market.Lot, need, has)
}

// positionRoom returns how many more lots of an outcome the seat may hold or bid for.
func (st *seat) positionRoom(o contract.Outcome) money.Amount {
	limit := st.market.terms.PositionLimit
	if limit.IsZero() {
		return money.Max
	}
	return limit.Sub(st.traded(o).Total().Add(st.buying[o.Index()]).Min(limit))
}

func (st *seat) checkPositionLimit(o contract.Outcome, more book.Lots) error {
	m := st.market
	if m.terms.PositionLimit.IsZero() || more <= 0 || !st.positionRoom(o).Less(money.Of(more)) {
		return nil
	}
	return fmt.Errorf("%w: %s allows a position of %s, and %s has room for %s more %s", fault.ErrLimit,
		m.ID, m.Lot.Format(m.terms.PositionLimit), st.account.user, m.Lot.Format(st.positionRoom(o)), contract.Outcomes.String(o))
}
