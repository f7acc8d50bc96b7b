package sets

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// CheckNettedLimits refuses a buy of more lots in a question, of which some fill at once, if netting could
// then hand out more YES than a market's position limit allows.
func CheckNettedLimits(st *state.Seat, outcome contract.Outcome, more, filled book.Lots) error {
	m := st.Market
	if m.Question == nil || !m.Question.Limited || !m.Rules.Netting || st.IsHouse || more <= 0 {
		return nil
	}
	before := exposureOf(st, exposure{})
	if outcome == contract.Yes {
		return checkRoomForNetting(m, st.Account.User, before.gainIn(m), money.Of(more))
	}
	offset := st.Holdings[0].Available().Min(money.Of(min(filled, more))) // YES that these fills make pairs with
	after := exposureOf(st, exposure{more: money.Of(more).Sub(offset)})
	for _, peer := range m.Peers() {
		if gain := after.gainIn(peer); gain != before.gainIn(peer) {
			if err := checkRoomForNetting(peer, st.Account.User, gain, money.Amount{}); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkConvertedLimits is CheckNettedLimits for a conversion of so many lots, which the user can afford.
func checkConvertedLimits(seats []*state.Seat, converted map[*state.Market]bool, lots money.Amount) error {
	after := exposureOf(seats[0], exposure{converted: converted, given: lots})
	for _, st := range seats {
		if m := st.Market; m.Rules.Netting && !st.IsHouse {
			if err := checkRoomForNetting(m, after.user, after.gainIn(m), lots.Sub(after.givenIn(m))); err != nil {
				return err
			}
		}
	}
	return nil
}

// exposure is the three markets of a question in which a user holds and bids for the most NO.
type exposure struct {
	user    string
	largest [3]lotsIn

	// What the user asks for: more NO in one market, or to give some up in each of several.
	more, given money.Amount
	converted   map[*state.Market]bool
}

func (x *exposure) givenIn(m *state.Market) money.Amount {
	if x.converted[m] {
		return x.given
	}
	return money.Amount{}
}

type lotsIn struct {
	market *state.Market
	lots   money.Amount
}

// exposureOf completes x, whose more is in the seat's own market.
func exposureOf(st *state.Seat, x exposure) exposure {
	x.user = st.Account.User
	for _, m := range st.Market.Peers() {
		s := lotsIn{market: m}
		if m == st.Market {
			s.lots = x.more
		}
		if other := m.Seats.Get(x.user); other != nil {
			s.lots = s.lots.Add(other.Holdings[1].Total()).Add(other.Buying[1]).Sub(x.givenIn(m))
		}
		for i := range x.largest {
			if x.largest[i].lots.Less(s.lots) {
				x.largest[i], s = s, x.largest[i]
			}
		}
	}
	return x
}

// gainIn returns the most YES that netting could hand out in a market. That is if the bids for NO fill in
// all the others and not there. NO in any two markets then nets, less the NO that this one has available.
func (x *exposure) gainIn(m *state.Market) money.Amount {
	second := x.largest[1].lots
	if m == x.largest[0].market || m == x.largest[1].market {
		second = x.largest[2].lots
	}
	if st := m.Seats.Get(x.user); st != nil {
		return second.Beyond(st.Holdings[1].Available().Sub(x.givenIn(m)))
	}
	return second
}

// checkRoomForNetting makes sure that a user has room for what netting could hand out, and for so much more YES.
func checkRoomForNetting(m *state.Market, user string, gain, more money.Amount) error {
	limit, room := m.Rules.PositionLimit, m.Rules.PositionLimit
	if st := m.Seats.Get(user); st != nil {
		room = st.PositionRoom(contract.Yes)
	}
	if limit.IsZero() || gain.IsZero() || !room.Less(gain.Add(more)) {
		return nil
	}
	return fmt.Errorf("%w: %s allows a position of %s, and %s has room for %s more yes, of which netting their NO could take %s",
		fault.ErrLimit, m.ID, m.Lot.Format(limit), user, m.Lot.Format(room), m.Lot.Format(gain))
}
