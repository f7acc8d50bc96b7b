package state

import (
	"encoding/binary"
	"fmt"
	"iter"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// BothOutcomes is in the order of Seat.Holdings.
var BothOutcomes = [...]contract.Outcome{contract.Yes, contract.No}

// Seat is one account's place in one market: all that an order needs, one lookup away. At 192 bytes, each
// begins on a cache line.
type Seat struct {
	Account  *Account
	Market   *Market
	Cash     *ledger.Holding
	Holdings [2]*ledger.Holding // what orders trade, by outcome; the base asset is the first
	Position *ledger.Position   // nil in a market without shares
	IsHouse  bool               // set by package house, for the seat of the market's automatic liquidity

	// Package orders keeps these.
	Orders   []*Order        // those that are open, in no order
	OnSide   [2]int32        // how many of them rest on each side of the book
	Keenest  [2]uint64       // by side; none of those is keener, as orders.keenness has it
	Claims   [2]*Claim       // by side of the book; nil without reduce-only orders, or without Netting
	Buying   [2]money.Amount // lots in open buys, by outcome
	Reminder *timers.Timer   // of the user's heartbeat
	Delayed  int32           // how many of the orders wait out a taker delay

	listed    bool  // among the market's holders
	inAccount int32 // its place in Account.Seats, or -1 if it is not kept
	inMarket  int32 // its place in Market.SeatList
	ownFees   *contract.Fees
	groups    map[string]*group
}

// Traded returns the holding that an order for the outcome buys or sells.
func (st *Seat) Traded(o contract.Outcome) *ledger.Holding { return st.Holdings[o.Index()] }

// Source returns the holding that an order draws on.
func (st *Seat) Source(i *contract.Instructions) *ledger.Holding {
	if i.Side == contract.Sell {
		return st.Traded(i.Outcome)
	}
	return st.Cash
}

// HoldsShares reports whether the seat has any, locked or not.
func (st *Seat) HoldsShares() bool { return st.Position != nil && !st.Position.Empty() }

func (st *Seat) inUse() bool { return len(st.Orders) > 0 || st.HoldsShares() || st.IsHouse }

// Fees returns what a new order of the seat is charged. A market without a fee account is free for all.
func (st *Seat) Fees() *contract.Fees {
	own, market := &st.Account.Standing, st.Market.Fees
	if market.Account == "" || !own.HasRates {
		return market
	}
	return st.ShareFees(contract.Fees{Maker: own.Maker, Taker: own.Taker, Curve: market.Curve, Account: market.Account})
}

// ShareFees returns a copy of fees that the seat's orders can have in common.
func (st *Seat) ShareFees(fees contract.Fees) *contract.Fees {
	if st.ownFees == nil || *st.ownFees != fees {
		st.ownFees = new(contract.Fees)
		*st.ownFees = fees
	}
	return st.ownFees
}

// Require refuses unless one of the seat's holdings has need available, counting what the command
// would free first.
func (st *Seat) Require(h *ledger.Holding, need, freed money.Amount) error {
	has := h.Available().Add(freed)
	if !has.Less(need) {
		return nil
	}
	what, units := st.Describe(h)
	return Insufficient(st.Account.User, what, units, need, has)
}

// Describe returns the name and the units of one of the seat's holdings.
func (st *Seat) Describe(h *ledger.Holding) (string, money.Grid) {
	switch {
	case h.Asset() != nil:
		return h.Asset().Spec().ID, h.Asset().Spec().Grid
	case h == st.Traded(contract.Yes):
		return "YES", st.Market.Lot
	}
	return "NO", st.Market.Lot
}

// PositionRoom returns how many more lots of an outcome the seat may hold or bid for. A house has its curve for a limit.
func (st *Seat) PositionRoom(o contract.Outcome) money.Amount {
	limit := st.Market.Rules.PositionLimit
	if limit.IsZero() || st.IsHouse {
		return money.Max
	}
	return limit.Beyond(st.Traded(o).Total().Add(st.Buying[o.Index()]))
}

// CheckPositionLimit refuses more lots of an outcome than there is room for.
func (st *Seat) CheckPositionLimit(o contract.Outcome, more book.Lots) error {
	m := st.Market
	if m.Rules.PositionLimit.IsZero() || more <= 0 || !st.PositionRoom(o).Less(money.Of(more)) {
		return nil
	}
	return fmt.Errorf("%w: %s allows a position of %s, and %s has room for %s more %s", fault.ErrLimit,
		m.ID, m.Lot.Format(m.Rules.PositionLimit), st.Account.User, m.Lot.Format(st.PositionRoom(o)), contract.Outcomes.String(o))
}

// seating is the seats of one market.
type seating struct {
	Seats    shrink.Map[string, *Seat]
	SeatList []*Seat
	Holders  Sorted[*Seat] // those with shares, by user
	swept    int           // in SeatList
}

// SeatOf returns the seat of the user in a request.
func (x *Accounts) SeatOf(m *Market, user string) (*Seat, error) {
	recent := x.recentSeat(m, user)
	if recent.seat != nil && recent.user == user && recent.seat.Market == m {
		return recent.seat, nil
	}
	if st := m.Seats.Get(user); st != nil {
		*recent = recentSeat{user, st}
		return st, nil
	}
	a, err := x.LookUp("user", user)
	if err != nil {
		return nil, err
	}
	return x.Seat(m, a), nil
}

// recentSeat has its user beside it, so that finding it reads nothing else.
type recentSeat struct {
	user string
	seat *Seat
}

// recentSeat returns where a seat is cached. Names mostly differ at their ends, and a collision costs
// only the lookup that this spares.
func (x *Accounts) recentSeat(m *Market, user string) *recentSeat {
	const goldenRatio = 0x9e3779b1
	hash := m.Index
	if len(user) >= 4 {
		hash += binary.LittleEndian.Uint32([]byte(user[len(user)-4:]))
	} else if user != "" {
		hash += uint32(user[len(user)-1]) << 16
	}
	hash ^= hash >> 15
	return &x.recent[hash*goldenRatio>>(32-recentSeatBits)]
}

const recentSeatBits = 11

// Seat returns the account's seat, adding one if need be. One that can never be used is not kept.
func (x *Accounts) Seat(m *Market, a *Account) *Seat {
	if st := m.Seats.Get(a.User); st != nil {
		return st
	}
	st := &Seat{Account: a, Market: m, Cash: a.Wallet(m.CashAsset), inAccount: -1}
	if m.HasShares {
		st.Position = m.Shares.NewPosition(st.Cash)
		st.Holdings = [2]*ledger.Holding{st.Position.Shares(contract.Yes), st.Position.Shares(contract.No)}
	}
	if m.HasBase {
		st.Holdings[0] = a.Wallet(m.base)
	}
	if a.Number != 0 && m.Status.Status != contract.Settled {
		st.inAccount, a.Seats = int32(len(a.Seats)), append(a.Seats, st)
		st.inMarket, m.SeatList = int32(len(m.SeatList)), append(m.SeatList, st)
		m.Seats.Put(a.User, st)
		x.schedule.Follow(schedule.Tidying, nil, func() { x.sweepSeats(m) })
	}
	return st
}

// sweepSeats looks at two seats, for one that has been added, and removes those that are not in use.
// It runs between commands, since a command holds on to seats that it has yet to use.
func (x *Accounts) sweepSeats(m *Market) {
	const fewSeats = 256
	for i := 0; i < 2 && len(m.SeatList) > fewSeats; i++ {
		m.swept = (m.swept + 1) % len(m.SeatList)
		if st := m.SeatList[m.swept]; !st.inUse() {
			x.RemoveSeat(st)
		}
	}
}

// RemoveSeat forgets a seat that has neither orders nor shares.
func (x *Accounts) RemoveSeat(st *Seat) {
	a, m := st.Account, st.Market
	a.Seats[len(a.Seats)-1].inAccount, m.SeatList[len(m.SeatList)-1].inMarket = st.inAccount, st.inMarket
	a.Seats, m.SeatList = shrink.Remove(a.Seats, int(st.inAccount)), shrink.Remove(m.SeatList, int(st.inMarket))
	m.Seats.Delete(a.User)
	for name := range st.groups {
		st.removeGroup(name)
	}
	*x.recentSeat(m, a.User) = recentSeat{}
	x.schedule.Unset(st.Reminder)
	x.MarkForClosing(a)
}

// Relist keeps the market's holders in step with a change to the seat's shares.
func (st *Seat) Relist() {
	switch holds := st.HoldsShares(); {
	case holds && !st.listed:
		st.listed = true
		st.Market.Holders.Put(st)
	case !holds && st.listed:
		st.listed = false
		st.Market.Holders.Delete(st)
	}
}

// HolderAfter returns the first seat with shares whose user comes after one, or nil.
func (m *Market) HolderAfter(user string) *Seat {
	for st := range m.HoldersAfter(user) {
		return st
	}
	return nil
}

// HoldersAfter yields the seats with shares whose users come after one, in order.
func (m *Market) HoldersAfter(user string) iter.Seq[*Seat] {
	return m.Holders.From(&Seat{Account: &Account{User: user + "\x00"}})
}
