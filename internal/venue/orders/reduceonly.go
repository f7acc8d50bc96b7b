package orders

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// With Netting, a seat's net position always covers its reduce-only orders, together with its other orders
// that would trade before the last of them. A maker's fill takes as much from those orders as from the
// position, so no taker can carry the seat past flat, and matching need not know of any of this. Whatever
// else breaks the cover marks the seat for netting, which restores it before anything more can trade.

// closesNet reports whether o is held to its seat's net position. Without Netting, a user may hold both
// outcomes on purpose, and each is a position of its own.
func closesNet(o *state.Order) bool { return o.ReduceOnly && o.Seat.Market.Rules.Netting }

// unclaimed returns how much of the position that o closes is left by the open reduce-only orders.
func unclaimed(o *state.Order) money.Amount {
	net := o.Seat.Net(o.Outcome)
	if c := o.Seat.Claims[o.BookSide()]; c != nil {
		return net.Beyond(c.Lots)
	}
	return net
}

// checkUnclaimed refuses a reduce-only order unless it has so many lots of a position to close, counting those
// that the command would free first.
func checkUnclaimed(o *state.Order, need, freed money.Amount) error {
	if !closesNet(o) {
		return nil
	}
	if has := unclaimed(o).Add(freed); has.Less(need) {
		what, units := o.Seat.Describe(o.Source())
		return state.Insufficient(o.Seat.Account.User, "net "+what, units, need, has)
	}
	return nil
}

// checkClosers refuses to open one more reduce-only order than a limit of fills allows, since a single fill can
// cancel all that a user has in a market or a question.
func checkClosers(o *state.Order, fills int) error {
	const alwaysAllowed = 1000
	if fills == 0 || !closesNet(o) {
		return nil
	}
	open, user := 0, o.Seat.Account.User
	for _, m := range o.Seat.Market.Peers() {
		if st := m.Seats.Get(user); st != nil {
			for _, c := range st.Claims {
				if c != nil {
					open += c.Orders
				}
			}
		}
	}
	if open < max(fills, alwaysAllowed) {
		return nil
	}
	return fmt.Errorf("%w: %s already has %d reduce-only orders in %s", fault.ErrLimit, user, open, cmp.Or(o.Seat.Market.QuestionID(), o.Seat.Market.ID))
}

// noteClaimed keeps the Claim on o's side in step with what remains of o.
func (b *Books) noteClaimed(o *state.Order, before, after book.Lots) {
	st, side := o.Seat, o.BookSide()
	if st.Claims[side] == nil {
		st.Claims[side] = new(state.Claim)
	}
	c, opened := st.Claims[side], before == 0
	switch {
	case o.ReduceOnly:
		c.Lots = c.Lots.Add(money.Of(after)).Sub(money.Of(before))
		c.Stale = c.Stale || opened && !o.Waiting && c.Last.Compare(o.Rank()) < 0
		c.Orders += int(min(after, 1) - min(before, 1))
	case !o.Waiting && o.Rank().Compare(c.Last) < 0:
		c.Ahead = c.Ahead.Add(money.Of(after)).Sub(money.Of(before))
	}
	if c.Lots.IsZero() {
		st.Claims[side] = nil
	}
	if opened && b.Schedule.Leading {
		b.swaps.MarkForNetting(st)
	}
}

// Resume cuts down the reduce-only orders in a market that an earlier release has left uncovered.
func (b *Books) Resume(m *state.Market) {
	if !m.Rules.Netting {
		return
	}
	for _, st := range m.SeatList {
		if st.Claims != [2]*state.Claim{} {
			b.swaps.MarkForNetting(st)
		}
	}
}

// cutDown cuts a seat's reduce-only orders to what its position covers, and reports whether that freed any shares.
func (b *Books) cutDown(st *state.Seat) (freed bool) {
	for _, outcome := range state.BothOutcomes {
		c := st.Claims[contract.BookSide(contract.Sell, outcome)]
		if c == nil {
			continue
		}
		if claimed := c.Lots; !st.Market.Final() && !b.covered(st, outcome, c) {
			*c = b.allot(st, outcome, c.Filled)
			freed = freed || c.Lots != claimed
		}
		c.Filled = money.Amount{}
	}
	return freed
}

// covered reports whether the position covers a Claim. It looks at the seat's orders only if it must.
func (b *Books) covered(st *state.Seat, outcome contract.Outcome, c *state.Claim) bool {
	net, side := st.Net(outcome), contract.BookSide(contract.Sell, outcome)
	if onSide := st.Traded(outcome).Locked().Add(st.Buying[outcome.Opposite().Index()]); !net.Less(onSide) {
		return true
	}
	if c.Stale {
		b.turns.walked(len(st.Orders))
		*c = state.Claim{Lots: c.Lots, Orders: c.Orders, Filled: c.Filled}
		for _, o := range st.Orders {
			if o.BookSide() == side && o.ReduceOnly && !o.Waiting && c.Last.Compare(o.Rank()) < 0 {
				c.Last = o.Rank()
			}
		}
		for _, o := range st.Orders {
			if o.BookSide() == side && !o.ReduceOnly && !o.Waiting && o.Rank().Compare(c.Last) < 0 {
				c.Ahead = c.Ahead.Add(money.Of(o.Remaining()))
			}
		}
	}
	return !net.Less(c.Lots.Add(c.Ahead))
}

// noteFill counts what a fill of o has taken from a position that reduce-only orders count on.
func noteFill(o *state.Order, lots book.Lots) {
	if c := o.Seat.Claims[o.BookSide()]; c != nil && !o.ReduceOnly {
		c.Filled = c.Filled.Add(money.Of(lots))
	}
}

// allot shares a position out among the orders that close it, and cuts each down to its share. Delayed orders lose
// no more than has just been filled, or their user could withdraw them by a conversion.
func (b *Books) allot(st *state.Seat, outcome contract.Outcome, filled money.Amount) (c state.Claim) {
	b.turns.walked(len(st.Orders))
	closers := closersOf(st, outcome)
	var delayed money.Amount
	for _, o := range closers {
		if o.Delayed() {
			delayed = delayed.Add(money.Of(o.Remaining()))
		}
	}
	net := st.Net(outcome)
	if spared := delayed.Beyond(filled); net.Less(spared) {
		net = spared
	}
	for _, o := range closers {
		ahead := c.Ahead
		if ahead.Less(o.ahead) {
			ahead = o.ahead
		}
		share := min(o.Remaining(), book.Lots(net.Beyond(c.Lots.Add(ahead)).Int64()))
		if share == 0 {
			b.End(contract.ReasonReduceOnly, o.Order)
			continue
		}
		b.Reduce(o.Order, o.Filled+share)
		c.Lots, c.Ahead, c.Orders = c.Lots.Add(money.Of(share)), ahead, c.Orders+1
		if !o.Waiting && c.Last.Compare(o.Rank()) < 0 {
			c.Last = o.Rank()
		}
	}
	return c
}

// closer is a reduce-only order, and the lots of its seat's ordinary orders that would trade before it.
type closer struct {
	*state.Order
	ahead money.Amount
}

// closersOf returns a seat's reduce-only sells of an outcome: those that are delayed and then the rest, each oldest first.
func closersOf(st *state.Seat, outcome contract.Outcome) (closers []closer) {
	side := contract.BookSide(contract.Sell, outcome)
	for _, o := range st.Orders {
		if o.BookSide() == side && o.ReduceOnly {
			closers = append(closers, closer{Order: o})
		}
	}
	byRank := func(c closer, rank state.Rank) int { return c.Rank().Compare(rank) }
	slices.SortFunc(closers, func(a, b closer) int { return byRank(a, b.Rank()) })
	for _, o := range st.Orders { // which may be many, and so are not sorted
		if o.BookSide() == side && !o.ReduceOnly && !o.Waiting {
			if next, _ := slices.BinarySearchFunc(closers, o.Rank(), byRank); next < len(closers) {
				closers[next].ahead = closers[next].ahead.Add(money.Of(o.Remaining()))
			}
		}
	}
	var ahead money.Amount
	for i, c := range closers {
		ahead, closers[i].ahead = ahead.Add(c.ahead), money.Amount{}
		if !c.Waiting {
			closers[i].ahead = ahead
		}
	}
	slices.SortFunc(closers, func(a, b closer) int {
		switch {
		case a.Delayed() == b.Delayed():
			return cmp.Compare(a.ID, b.ID)
		case a.Delayed():
			return -1
		}
		return 1
	})
	return closers
}
