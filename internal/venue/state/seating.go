package state

import (
	"encoding/binary"
	"iter"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
)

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

// HoldersAfter yields the seats with shares whose users come after one, in order.
func (m *Market) HoldersAfter(user string) iter.Seq[*Seat] {
	return m.Holders.From(&Seat{Account: &Account{User: user + "\x00"}})
}
