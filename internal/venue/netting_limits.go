package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
)

// checkNettedLimits refuses a buy of more lots in a question, of which some fill at once, if netting could
// then hand out more YES than a market's position limit allows.
func (st *seat) checkNettedLimits(outcome contract.Outcome, more, filled book.Lots) error {
	m := st.market
	if !m.terms.Netting || st.isHouse() || more <= 0 {
		return nil
	}
	before := st.exposure(money.Amount{})
	if outcome == contract.Yes {
		return m.checkRoomForNetting(st.account.user, before.gainIn(m), money.Of(more))
	}
	offset := st.holdings[0].Available().Min(money.Of(min(filled, more))) // YES that these fills make pairs with
	after := st.exposure(money.Of(more).Sub(offset))
	for _, peer := range m.peers() {
		if gain := after.gainIn(peer); gain != before.gainIn(peer) {
			if err := peer.checkRoomForNetting(st.account.user, gain, money.Amount{}); err != nil {
				return err
			}
		}
	}
	return nil
}

// exposure is the three markets of a question in which a user holds and bids for the most NO.
type exposure struct {
	user    string
	largest [3]stake
}

type stake struct {
	market *Market
	lots   money.Amount
}

// exposure counts so much more NO in the seat's own market.
func (st *seat) exposure(more money.Amount) exposure {
	x := exposure{user: st.account.user}
	for _, m := range st.market.peers() {
		s := stake{market: m}
		if m == st.market {
			s.lots = more
		}
		if other := m.seats.Get(x.user); other != nil {
			s.lots = s.lots.Add(other.holdings[1].Total()).Add(other.buying[1])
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
func (x *exposure) gainIn(m *Market) money.Amount {
	second := x.largest[1].lots
	if m == x.largest[0].market || m == x.largest[1].market {
		second = x.largest[2].lots
	}
	if st := m.seats.Get(x.user); st != nil {
		return second.Sub(st.holdings[1].Available().Min(second))
	}
	return second
}

// checkRoomForNetting makes sure that a user has room for what netting could hand out, and for so much more YES.
func (m *Market) checkRoomForNetting(user string, gain, more money.Amount) error {
	limit, room := m.terms.PositionLimit, m.terms.PositionLimit
	if st := m.seats.Get(user); st != nil {
		room = st.positionRoom(contract.Yes)
	}
	if limit.IsZero() || gain.IsZero() || !room.Less(gain.Add(more)) {
		return nil
	}
	return fmt.Errorf("%w: %s allows a position of %s, and %s has room for %s more yes, of which netting their NO could take %s",
		fault.ErrLimit, m.ID, m.Lot.Format(limit), user, m.Lot.Format(room), m.Lot.Format(gain))
}
