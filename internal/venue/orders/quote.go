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
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// maxSurplus is how many more orders a quote may cancel than it gives, since it cannot go in slices.
const maxSurplus = 10_000

// Quoting carries out mass quotes. Call Begin, offer each of the orders to Keep, call Clear, and then place the rest.
type Quoting struct {
	*state.State
	books *Books

	// Reused from one quote to the next.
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

// quoteTerms is all in which an order must agree with a request, to stay in its place. One with a client ID has only its ID.
type quoteTerms [4]int64

func termsOf(i contract.Instructions, price book.Ticks, remaining book.Lots, expiresAt int64) quoteTerms {
	instructions := int64(i.Side)<<24 | int64(i.Outcome)<<16 | int64(i.SelfTrade)<<8
	if i.ReduceOnly {
		instructions++
	}
	return quoteTerms{int64(price), instructions, int64(remaining), expiresAt}
}

func termsOfOpen(o *state.Order) quoteTerms {
	if o.ClientID != "" || o.Waiting {
		return quoteTerms{0, int64(o.ID)}
	}
	return termsOf(o.Instructions, o.Price, o.Remaining(), o.Extras.ExpiresAt)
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
			return cmp.Or(slices.Compare(a.terms[:], b.terms[:]), cmp.Compare(a.order.ID, b.order.ID))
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
	if r.ClientID != "" {
		first := q.books.receiptOf(r.User, r.ClientID)
		if first == nil || len(m.old) == 0 || checkRetry(r, &state.Order{Seat: m.old[0].order.Seat}, first) != nil {
			return nil
		}
		return m.take(quoteTerms{0, int64(first.Order.ID)})
	}
	if !within(&r.Price, math.MaxInt64) || !within(&r.Quantity, math.MaxInt64) || r.SellShort && (r.Side != contract.Sell || !m.HasShares) {
		return nil
	}
	i, price, lots := r.Instructions, book.Ticks(r.Price.N.Lo), book.Lots(r.Quantity.N.Lo)
	if o := m.take(termsOf(i, price, lots, r.ExpiresAt)); o != nil || !r.SellShort && !r.ReduceOnly || r.ReduceOnly && r.Side == contract.Sell {
		return o
	}
	i.Side, i.Outcome = i.Side.Opposite(), i.Outcome.Opposite() // as it may have become
	return m.take(termsOf(i, m.Payout-price, lots, r.ExpiresAt))
}

// take keeps the oldest order with these terms that has not been kept, and returns it or nil.
func (m Quoted) take(terms quoteTerms) *state.Order {
	first, found := slices.BinarySearchFunc(m.old, terms, func(o oldQuote, terms quoteTerms) int { return slices.Compare(o.terms[:], terms[:]) })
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
