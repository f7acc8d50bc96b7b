package venue

import (
	"encoding/binary"
	"fmt"
	"iter"

	"github.com/google/btree"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// seat is one account's place in one market: all that an order needs, one lookup away.
type seat struct {
	account  *account
	market   *Market
	orders   []*order // those that rest, in no order
	onSide   [2]int32 // how many of them are on each side of the book
	cash     *ledger.Holding
	holdings [2]*ledger.Holding // what orders trade, by outcome; the base asset is the first
	buying   [2]money.Amount    // lots in resting buys, by outcome

	position  *ledger.Position // nil in a market without shares
	listed    bool             // among the market's holders
	inAccount int32            // its place in account.seats, or -1 if it is not kept
	inMarket  int32            // its place in market.seatList
	ownFees   *contract.Fees
	reminder  *timers.Timer // of the user's heartbeat
}

// seating is the seats of one market.
type seating struct {
	seats    shrink.Map[string, *seat]
	seatList []*seat
	swept    int                  // in seatList
	holders  *btree.BTreeG[*seat] // those with shares, by user; nil until there is one
}

// traded returns the holding that an order for the outcome buys or sells.
func (st *seat) traded(o contract.Outcome) *ledger.Holding { return st.holdings[o.Index()] }

func (st *seat) holdsShares() bool { return st.position != nil && !st.position.Empty() }

func (st *seat) inUse() bool { return len(st.orders) > 0 || st.holdsShares() || st.isHouse() }

// seatOf returns the seat of the user in a request.
func (v *Venue) seatOf(m *Market, user string) (*seat, error) {
	recent := v.recentSeat(m, user)
	if recent.seat != nil && recent.user == user && recent.seat.market == m {
		return recent.seat, nil
	}
	if st := m.seats.Get(user); st != nil {
		*recent = recentSeat{user, st}
		return st, nil
	}
	a, err := v.lookUp("user", user)
	if err != nil {
		return nil, err
	}
	return v.seat(m, a), nil
}

// recentSeat has its user beside it, so that finding it reads nothing else.
type recentSeat struct {
	user string
	seat *seat
}

// recentSeat returns where a seat is cached. Names mostly differ at their ends, and a collision costs
// only the lookup that this spares.
func (v *Venue) recentSeat(m *Market, user string) *recentSeat {
	const goldenRatio = 0x9e3779b1
	hash := m.Index
	if len(user) >= 4 {
		hash += binary.LittleEndian.Uint32([]byte(user[len(user)-4:]))
	} else if user != "" {
		hash += uint32(user[len(user)-1]) << 16
	}
	hash ^= hash >> 15
	return &v.recentSeats[hash*goldenRatio>>(32-recentSeatBits)]
}

const recentSeatBits = 11

// seat returns the account's seat, adding one if need be. One that can never be used is not kept.
func (v *Venue) seat(m *Market, a *account) *seat {
	if st := m.seats.Get(a.user); st != nil {
		return st
	}
	st := &seat{account: a, market: m, cash: a.Wallet(m.cash), inAccount: -1}
	if m.HasShares {
		st.position = m.shares.NewPosition(st.cash)
		st.holdings = [2]*ledger.Holding{st.position.Shares(contract.Yes), st.position.Shares(contract.No)}
	}
	if m.HasBase {
		st.holdings[0] = a.Wallet(m.base)
	}
	if a.number != 0 && m.status.Status != contract.Settled {
		st.inAccount, a.seats = int32(len(a.seats)), append(a.seats, st)
		st.inMarket, m.seatList = int32(len(m.seatList)), append(m.seatList, st)
		m.seats.Put(a.user, st)
		v.toSweep = append(v.toSweep, m)
	}
	return st
}

// sweepSeats looks at two seats for each that has been added, and removes those that are not in use.
// It runs between commands, since a command holds on to seats that it has yet to use.
func (v *Venue) sweepSeats() {
	const fewSeats = 256
	for _, m := range v.toSweep {
		for i := 0; i < 2 && len(m.seatList) > fewSeats; i++ {
			m.swept = (m.swept + 1) % len(m.seatList)
			if st := m.seatList[m.swept]; !st.inUse() {
				v.removeSeat(st)
			}
		}
	}
	shrink.Empty(&v.toSweep)
}

func (v *Venue) removeSeat(st *seat) {
	a, m := st.account, st.market
	a.seats[len(a.seats)-1].inAccount, m.seatList[len(m.seatList)-1].inMarket = st.inAccount, st.inMarket
	a.seats, m.seatList = shrink.Remove(a.seats, int(st.inAccount)), shrink.Remove(m.seatList, int(st.inMarket))
	m.seats.Delete(a.user)
	*v.recentSeat(m, a.user) = recentSeat{}
	v.timers.Remove(st.reminder)
	v.markForClosing(a)
}

// relist keeps the market's holders in step with a change to the seat's shares.
func (st *seat) relist() {
	m := st.market
	if st.listed == st.holdsShares() {
		return
	}
	if m.holders == nil {
		m.holders = btree.NewG(treeDegree, func(a, b *seat) bool { return a.account.user < b.account.user })
	}
	if st.listed = !st.listed; st.listed {
		m.holders.ReplaceOrInsert(st)
	} else {
		m.holders.Delete(st)
	}
}

func (m *Market) holderCount() int {
	if m.holders == nil {
		return 0
	}
	return m.holders.Len()
}

// holdersAfter yields the seats with shares whose users come after one, in order.
func (m *Market) holdersAfter(user string) iter.Seq[*seat] {
	return func(yield func(*seat) bool) {
		if m.holders != nil {
			m.holders.AscendGreaterOrEqual(&seat{account: &account{user: user + "\x00"}}, yield)
		}
	}
}

// require refuses unless one of the seat's holdings has need available, counting what the command
// would free first.
func (st *seat) require(h *ledger.Holding, need, freed money.Amount) error {
	has := h.Available().Add(freed)
	if !has.Less(need) {
		return nil
	}
	what, units := st.describe(h)
	return insufficient(st.account.user, what, units, need, has)
}

// describe returns the name and the units of one of the seat's holdings.
func (st *seat) describe(h *ledger.Holding) (string, money.Grid) {
	switch {
	case h.Asset() != nil:
		return h.Asset().Spec().ID, h.Asset().Spec().Grid
	case h == st.traded(contract.Yes):
		return "YES", st.market.Lot
	}
	return "NO", st.market.Lot
}

// positionRoom returns how many more lots of an outcome the seat may hold or bid for.
func (st *seat) positionRoom(o contract.Outcome) money.Amount {
	return st.roomBeside(st.traded(o).Total().Add(st.buying[o.Index()]))
}

// roomBeside returns what the position limit leaves beside so many lots.
func (st *seat) roomBeside(lots money.Amount) money.Amount {
	limit := st.market.terms.PositionLimit
	if limit.IsZero() {
		return money.Max
	}
	return limit.Sub(lots.Min(limit))
}

func (st *seat) checkPositionLimit(o contract.Outcome, more book.Lots) error {
	m := st.market
	if m.terms.PositionLimit.IsZero() || more <= 0 || !st.positionRoom(o).Less(money.Of(more)) {
		return nil
	}
	return fmt.Errorf("%w: %s allows a position of %s, and %s has room for %s more %s", fault.ErrLimit,
		m.ID, m.Lot.Format(m.terms.PositionLimit), st.account.user, m.Lot.Format(st.positionRoom(o)), contract.Outcomes.String(o))
}
