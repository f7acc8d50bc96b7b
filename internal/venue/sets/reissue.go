package sets

import (
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// unissued returns what a user holds in the market that is being split, and has had no new shares for.
// Netting treats that market and the new one alike, so their YES stay equal once they are.
func unissued(user string, q *state.Question) (yes, no money.Amount) {
	if st := q.Growing.From.Seats.Get(user); st != nil {
		yes, no = st.Holdings[0].Total(), st.Holdings[1].Total()
	}
	if st := q.Growing.Seats.Get(user); st != nil {
		yes = yes.Sub(st.Holdings[0].Total())
	}
	return yes, no
}

// awaitsReissue reports whether a user's shares in a question still mean what they did before it grew.
func awaitsReissue(user string, q *state.Question) bool {
	if q.Growing == nil {
		return false
	}
	yes, no := unissued(user, q)
	return !yes.IsZero() || !no.IsZero()
}

// Reissue gives a holder of the market that is being split the shares that pay what theirs would have, and
// returns in how many markets that has changed anything. No order there may be open.
func (x *Swaps) Reissue(from *state.Seat) (markets int) {
	a, q := from.Account, from.Market.Question
	yes, no := unissued(a.User, q)
	x.swap.reset()
	if !no.IsZero() {
		for _, m := range q.InPlay[:len(q.InPlay)-1] {
			x.swap.add(x.Accounts.Seat(m, a), swapChange(journal.Converted, no, false, m == from.Market))
		}
		x.Ledger.Swap(x.swap.legs)
	}
	if !yes.IsZero() {
		st := x.Accounts.Seat(q.Growing, a)
		x.swap.add(st, [2]money.Signed{yes.Plus()})
		x.Ledger.Grant(st.Position, yes)
	}
	for _, st := range x.swap.seats {
		x.MarkForNetting(st)
	}
	if markets = len(x.swap.seats); markets > 0 {
		x.record(journal.Reissued, "", q.ID, money.Signed{})
	}
	return markets
}
