package orders

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// maxSurplus is how many more orders a quote may cancel than it gives, since it cannot go in slices.
const maxSurplus = 10_000

// Quoting is a mass quote that has begun. Offer each of its orders to Keep, call Clear, and then place the rest.
type Quoting struct {
	Markets map[string]*state.Market

	books *Books
	old   []*state.Order // the group's orders in those markets, oldest first
	kept  []bool
	first map[quoteTerms]int // the place in old of the oldest with these terms that is not kept, plus 1
	next  []int              // the same, for the one after each
}

// quoteTerms is all in which an order without a client ID must agree with a request, to stay in its place.
type quoteTerms struct {
	market *state.Market
	contract.Instructions
	price     book.Ticks
	remaining book.Lots
	expiresAt int64
}

// mirrored returns the terms of the other order that has the same place in the book.
func (t quoteTerms) mirrored() quoteTerms {
	t.Side, t.Outcome, t.price = t.Side.Opposite(), t.Outcome.Opposite(), t.market.Payout-t.price
	return t
}

// BeginQuote checks a mass quote of so many orders, and makes sure that none of them will meet ErrBusy. One of no
// orders is carried out at once.
func (b *Books) BeginQuote(user, group string, markets []string, orders int) (*Quoting, error) {
	q := &Quoting{books: b, Markets: make(map[string]*state.Market, len(markets))}
	seats, err := q.findSeats(user, group, markets)
	if err != nil {
		return nil, err
	}
	old := 0
	for _, st := range seats {
		old += len(st.Groups[group])
	}
	switch {
	case orders == 0:
		b.Clearings.clearSeats(journal.Clearing{Group: group, Reason: contract.ReasonRequoted, Dismisses: true}, seats, inlineLimit)
		return q, nil
	case old > orders+maxSurplus:
		return nil, fmt.Errorf("%w: %s has %d orders in those markets, and a quote can cancel only %d more than it gives: first send one with no orders",
			fault.ErrLimit, group, old, maxSurplus)
	}

	q.old = state.AppendOldestFirst(make([]*state.Order, 0, old), group, seats...)
	q.kept, q.first, q.next = make([]bool, old), make(map[quoteTerms]int, old), make([]int, old)
	for i, o := range slices.Backward(q.old) {
		if o.ClientID == "" && !o.Waiting {
			terms := quoteTerms{o.Seat.Market, o.Instructions, o.Price, o.Remaining(), o.Extras.ExpiresAt}
			terms.PostOnly = true
			q.next[i], q.first[terms] = q.first[terms], i+1
		}
	}
	return q, nil
}

func (q *Quoting) findSeats(user, group string, markets []string) (seats []*state.Seat, err error) {
	b := q.books
	if _, err := b.Accounts.LookUp("user", user); err != nil {
		return nil, err
	}
	if err := b.Limits.ID("group", group); err != nil {
		return nil, err
	}
	if len(markets) == 0 {
		return nil, fault.Invalid("markets", "is required")
	}
	if err := b.BeginBatch(func(yield func(Subject) bool) {
		for _, id := range markets {
			if !yield(Subject{User: user, Market: id}) {
				return
			}
		}
	}); err != nil {
		return nil, err
	}
	for _, id := range markets {
		m := b.Markets.ByID.Get(id)
		if m == nil {
			return nil, b.Limits.Unknown("markets", id, fault.ErrMarketNotFound)
		}
		if st := m.Seats.Get(user); st != nil && q.Markets[id] == nil {
			seats = append(seats, st)
		}
		q.Markets[id] = m
	}
	return seats, nil
}

// Keep returns the old order that a request asks for again, which then stays, or else nil.
func (q *Quoting) Keep(m *state.Market, r *Request) *state.Order {
	var i int
	if r.ClientID != "" {
		i = q.retried(m, r)
	} else {
		i = q.unchanged(m, r)
	}
	if i < 0 {
		return nil
	}
	q.kept[i] = true
	return q.old[i]
}

// retried returns the place in old of the order that r has placed before, or -1.
func (q *Quoting) retried(m *state.Market, r *Request) int {
	first := q.books.receiptOf(r.User, r.ClientID)
	if first == nil {
		return -1
	}
	i, found := slices.BinarySearchFunc(q.old, first.Order.ID, func(o *state.Order, id uint64) int { return cmp.Compare(o.ID, id) })
	if !found || q.old[i].Seat.Market != m || checkRetry(r, &state.Order{Seat: q.old[i].Seat}, first) != nil {
		return -1
	}
	return i
}

// unchanged takes the oldest order that is just what r asks for, and returns its place in old, or -1.
func (q *Quoting) unchanged(m *state.Market, r *Request) int {
	if !within(&r.Price, math.MaxInt64) || !within(&r.Quantity, math.MaxInt64) || r.SellShort && (r.Side != contract.Sell || !m.HasShares) {
		return -1
	}
	terms := quoteTerms{m, r.Instructions, book.Ticks(r.Price.N.Lo), book.Lots(r.Quantity.N.Lo), r.ExpiresAt}
	if r.ReduceOnly && r.Side == contract.Buy || r.SellShort && q.first[terms] == 0 {
		terms = terms.mirrored()
	}
	i := q.first[terms] - 1
	if i >= 0 {
		q.first[terms] = q.next[i]
	}
	return i
}

// Clear cancels the old orders that have not been kept.
func (q *Quoting) Clear() {
	for i, o := range q.old {
		if !q.kept[i] {
			q.books.dismiss(contract.ReasonRequoted, o)
		}
	}
}
