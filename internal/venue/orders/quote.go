package orders

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// maxSurplus is how many more orders a quote may cancel than it gives, since it cannot go in slices.
const maxSurplus = 10_000

// Quoting carries out mass quotes. Call Begin, offer each of the orders to Keep, call Clear, and then place the rest.
type Quoting struct {
	*state.State
	books *Books

	// During a quote.
	markets map[string]Quoted
	seats   []*state.Seat
	old     []oldQuote // the group's orders, market by market
}

// Quoted is one of the markets of a quote.
type Quoted struct {
	*state.Market
	old []oldQuote // by their terms, and then oldest first
}

type oldQuote struct {
	terms quoteTerms
	order *state.Order
	kept  bool
	taken int // in the first of those with the same terms, how many of them have been asked for
}

// quoteTerms is all in which an order must agree with a request, to stay in its place.
type quoteTerms struct {
	price        book.Ticks
	instructions uint32
	remaining    book.Lots
	display      book.Lots
	expiresAt    int64
	only         uint64 // the ID of an order that nothing but a retry asks for; it then has no other terms
}

func (t *quoteTerms) compare(u *quoteTerms) int {
	if t.price != u.price { // as most are
		return cmp.Compare(t.price, u.price)
	}
	return cmp.Or(cmp.Compare(t.instructions, u.instructions), cmp.Compare(t.remaining, u.remaining),
		cmp.Compare(t.display, u.display), cmp.Compare(t.expiresAt, u.expiresAt), cmp.Compare(t.only, u.only))
}

func termsOf(i contract.Instructions, price book.Ticks, remaining, display book.Lots, expiresAt int64) quoteTerms {
	instructions := [4]byte{byte(i.Side), byte(i.Outcome), byte(i.SelfTrade)}
	if i.ReduceOnly {
		instructions[3] = 1
	}
	return quoteTerms{price: price, instructions: binary.BigEndian.Uint32(instructions[:]), remaining: remaining, display: display, expiresAt: expiresAt}
}

func termsOfOpen(o *state.Order) quoteTerms {
	if o.ClientID != "" || o.Waiting || o.Extras.Stop.Kind != 0 {
		return quoteTerms{only: o.ID}
	}
	return termsOf(o.Instructions, o.Price, o.Remaining(), o.Extras.Display, o.Extras.ExpiresAt)
}

// Begin checks a quote of so many orders, and makes sure that none of them will meet ErrBusy. It carries out one that has none.
func (q *Quoting) Begin(user, group string, markets []string, orders int) error {
	if err := q.findSeats(user, group, markets); err != nil {
		return err
	}
	if orders == 0 {
		q.books.Clearings.clearSeats(journal.Clearing{Group: group, Reason: contract.ReasonRequoted, Dismisses: true}, q.seats, inlineLimit)
		return nil
	}
	old := 0
	for _, st := range q.seats {
		old += len(st.OrdersOf(group))
	}
	if old > orders+maxSurplus {
		return fmt.Errorf("%w: %s has %d orders in those markets, and a quote can cancel only %d more than it gives: first send one with no orders",
			fault.ErrLimit, group, old, maxSurplus)
	}

	q.old = slices.Grow(q.old, old)
	for _, st := range q.seats {
		from := len(q.old)
		for _, o := range st.OrdersOf(group) {
			q.old = append(q.old, oldQuote{terms: termsOfOpen(o), order: o})
		}
		slices.SortFunc(q.old[from:], func(a, b oldQuote) int {
			return cmp.Or(a.terms.compare(&b.terms), cmp.Compare(a.order.ID, b.order.ID))
		})
		q.markets[st.Market.ID] = Quoted{st.Market, q.old[from:]}
	}
	return nil
}

func (q *Quoting) findSeats(user, group string, markets []string) error {
	if _, err := q.Accounts.LookUp("user", user); err != nil {
		return err
	}
	if err := q.Limits.ID("group", group); err != nil {
		return err
	}
	if len(markets) == 0 {
		return fault.Invalid("markets", "is required")
	}
	if err := q.books.BeginBatch(func(yield func(Subject) bool) {
		for _, id := range markets {
			if !yield(Subject{User: user, Market: id}) {
				return
			}
		}
	}); err != nil {
		return err
	}

	q.markets = make(map[string]Quoted, len(markets))
	shrink.Empty(&q.seats)
	for _, id := range markets {
		m := q.Markets.ByID.Get(id)
		if m == nil {
			return q.Limits.Unknown("markets", id, fault.ErrMarketNotFound)
		}
		before := len(q.markets)
		q.markets[id] = Quoted{Market: m}
		if st := m.Seats.Get(user); st != nil && len(q.markets) > before {
			q.seats = append(q.seats, st)
		}
	}
	return nil
}

// In returns one of the quote's markets, or else a Quoted without a Market.
func (q *Quoting) In(market string) Quoted { return q.markets[market] }

// Keep returns the old order that a request asks for again, which then stays, or else nil.
func (q *Quoting) Keep(m Quoted, r *Request) *state.Order {
	switch {
	case len(m.old) == 0:
		return nil
	case r.ClientID != "":
		return q.keepRetried(m, r)
	case !within(&r.Price, math.MaxInt64), !within(&r.Quantity, math.MaxInt64), r.SellShort && (r.Side != contract.Sell || !m.HasShares):
		return nil
	case r.Unseen != nil && !within(&r.Unseen.Display, math.MaxInt64):
		return nil
	}
	var display book.Lots
	if r.Unseen != nil {
		display = book.Lots(r.Unseen.Display.N.Lo)
	}
	i, price, lots := r.Instructions, book.Ticks(r.Price.N.Lo), book.Lots(r.Quantity.N.Lo)
	mayBeMirrored := r.SellShort && !r.ReduceOnly || r.ReduceOnly && r.Side == contract.Buy
	if o := m.take(termsOf(i, price, lots, display, r.ExpiresAt)); o != nil || !mayBeMirrored {
		return o
	}
	i.Side, i.Outcome = i.Side.Opposite(), i.Outcome.Opposite()
	return m.take(termsOf(i, m.Payout-price, lots, display, r.ExpiresAt))
}

func (q *Quoting) keepRetried(m Quoted, r *Request) *state.Order {
	first := q.books.receiptOf(r.User, r.ClientID)
	if first == nil || checkRetry(r, &state.Order{Seat: m.old[0].order.Seat}, first) != nil {
		return nil
	}
	i, found := m.find(quoteTerms{only: first.Order.ID})
	if !found {
		return nil
	}
	m.old[i].kept = true
	return m.old[i].order
}

func (m Quoted) find(terms quoteTerms) (int, bool) {
	return sort.Find(len(m.old), func(i int) int { return terms.compare(&m.old[i].terms) })
}

// take keeps the oldest order with these terms that has not been kept, and returns it or nil.
func (m Quoted) take(terms quoteTerms) *state.Order {
	first, found := m.find(terms)
	if !found {
		return nil
	}
	next := first + m.old[first].taken
	if next == len(m.old) || m.old[next].terms != terms {
		return nil
	}
	m.old[first].taken++
	m.old[next].kept = true
	return m.old[next].order
}

// Clear cancels the old orders that have not been kept.
func (q *Quoting) Clear() {
	for i := range q.old {
		if old := &q.old[i]; !old.kept {
			q.books.dismiss(contract.ReasonRequoted, old.order)
		}
	}
	shrink.Empty(&q.old)
	shrink.Empty(&q.seats)
	q.markets = nil
}
