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
	m, user := st.market, st.account.user
	if !m.terms.Netting || st.isHouse() || more <= 0 {
		return nil
	}
	before := exposure{user: user}
	if outcome == contract.Yes {
		return before.checkRoom(m, before.shift(m.question), money.Of(more))
	}
	offset := st.holdings[0].Available().Min(money.Of(min(filled, more))) // YES that these fills make pairs with
	after := exposure{user, m, money.Of(more).Sub(offset)}
	shift := after.shift(m.question)
	if shift == before.shift(m.question) {
		return nil
	}
	for _, peer := range m.peers() {
		if err := after.checkRoom(peer, shift, money.Amount{}); err != nil {
			return err
		}
	}
	return nil
}

// exposure is the NO that a user holds or bids for in a question, with perhaps more in one market.
type exposure struct {
	user   string
	market *Market
	more   money.Amount
}

func (x exposure) in(m *Market) (lots money.Amount) {
	if m == x.market {
		lots = x.more
	}
	if st := m.seats.Get(x.user); st != nil {
		lots = lots.Add(st.holdings[1].Total()).Add(st.buying[1])
	}
	return lots
}

// shift returns how far netting could move all the leads up, which is the second largest exposure.
func (x exposure) shift(q *question) (second money.Amount) {
	var most money.Amount
	for _, m := range q.inPlay {
		if n := x.in(m); most.Less(n) {
			most, second = n, most
		} else if second.Less(n) {
			second = n
		}
	}
	return second
}

// checkRoom makes sure that a market has room for the YES that a shift hands out there, and for so much more.
func (x exposure) checkRoom(m *Market, shift, more money.Amount) error {
	limit, room := m.terms.PositionLimit, m.terms.PositionLimit
	if st := m.seats.Get(x.user); st != nil {
		room = st.positionRoom(contract.Yes)
	}
	gain := shift.Sub(x.in(m).Min(shift))
	if limit.IsZero() || gain.IsZero() || !room.Less(gain.Add(more)) {
		return nil
	}
	return fmt.Errorf("%w: %s allows a position of %s, and %s has room for %s more yes, of which netting their NO could take %s",
		fault.ErrLimit, m.ID, m.Lot.Format(limit), x.user, m.Lot.Format(room), m.Lot.Format(gain))
}
