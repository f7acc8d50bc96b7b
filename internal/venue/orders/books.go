// Package orders is the life of an order. [Desk] admits it and lets it trade, and [Books] keeps it for as
// long as it is open. [Delays] holds takers back, and [Quoting] moves makers. Delayed orders, stops and auctions take turns.
// [Clearings], [Heartbeats] and [Protections] cancel many at once.
package orders

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/serial"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Books is all the open orders. It alone moves an order between its states.
type Books struct {
	*state.State
	Desk        Desk
	Clearings   Clearings
	Heartbeats  Heartbeats
	Delays      Delays
	Protections Protections
	Quoting     Quoting
	turns       turns
	swaps       *sets.Swaps

	index    serial.Index[state.Order]
	queued   uint64 // counts the orders that have begun to rest or wait
	receipts *receipts.Table
	watches  []*Watch
	rolls    []*roll // those that were read last come last

	// Reused from one command to the next, so that trading does not allocate.
	result journal.Receipt
	spares []*state.Order
}

// NewBooks returns Books without orders. The Houses of its Desk must be set before that is used.
func NewBooks(s *state.State, swaps *sets.Swaps) *Books {
	b := &Books{State: s, swaps: swaps, receipts: receipts.New(int64(s.Limits.ClientIDWindow), s.Limits.ClientIDs)}
	b.Desk, b.Clearings, b.Heartbeats = Desk{State: s, books: b}, Clearings{State: s, books: b}, Heartbeats{State: s, clearings: &b.Clearings}
	b.Delays, b.Protections = Delays{State: s, books: b}, Protections{State: s, clearings: &b.Clearings}
	b.Quoting, b.turns = Quoting{State: s, books: b}, turns{State: s, lined: map[line]bool{}}
	swaps.CutDown = b.cutDown
	return b
}

// Len returns the number of open orders.
func (b *Books) Len() int { return b.index.Len() }

// Get returns an open order, or nil.
func (b *Books) Get(id uint64) *state.Order { return b.index.Get(id) }

func (b *Books) lock(o *state.Order) {
	o.Locked = o.Need()
	b.Ledger.Lock(o.Source(), o.Locked)
}

func (b *Books) unlock(o *state.Order) {
	b.Ledger.Unlock(o.Source(), o.Locked)
	o.Locked = money.Amount{}
}

// open keeps a copy of o, at the back of its queue in the book, or if it is Waiting behind the others that are.
func (b *Books) open(o *state.Order) {
	kept := b.newOrder()
	*kept = *o
	b.enter(kept)
	o.Ref = kept.Ref
}

// enter is open for an order from newOrder, which needs no copy.
func (b *Books) enter(o *state.Order) {
	st, m := o.Seat, o.Seat.Market
	b.queued++
	o.Slot, o.Queued = uint32(len(st.Orders)), b.queued
	if o.Waiting {
		m.Waiting.Put(o)
	} else {
		joinBook(o)
	}
	b.index.Put(o.ID, o)
	st.Orders = append(st.Orders, o)
	st.Account.OpenOrders++
	if o.Extras != state.NoExtras {
		b.enterExtras(o)
	}
	if o.Receipt != 0 {
		b.receipts.Reopen(o.Receipt)
	}
	if len(st.Orders) == 1 && b.Heartbeats.byUser.Len() > 0 {
		b.Heartbeats.guard(st)
	}
	b.noteChange(o, 0, o.Remaining())
}

func joinBook(o *state.Order) {
	st, m, side, price := o.Seat, o.Seat.Market, o.BookSide(), o.BookPrice()
	o.Ref = m.Book.Add(book.Order{ID: o.ID, Owner: st.Account.Number, Side: side, Price: price, Quantity: o.Remaining()})
	for int(o.Ref) >= len(m.Resting) {
		m.Resting = append(m.Resting, nil)
	}
	m.Resting[o.Ref] = o
	st.OnSide[side]++
	st.Keenest[side] = max(st.Keenest[side], keenness(side, price))
}

func leaveBook(o *state.Order) {
	m := o.Seat.Market
	m.Book.Remove(o.Ref)
	m.Resting[o.Ref], o.Ref = nil, 0
	o.Seat.OnSide[o.BookSide()]--
}

// resize sets the size of an open order, which keeps its place, and closes it if nothing remains.
func (b *Books) resize(o *state.Order, quantity, filled book.Lots) {
	switch {
	case quantity == filled:
		b.close(o)
	case hides(o):
		b.resizeIceberg(o, quantity, filled)
	default:
		if !o.Waiting {
			o.Seat.Market.Book.Resize(o.Ref, quantity-filled)
		}
		b.noteChange(o, o.Remaining(), quantity-filled)
	}
	o.Quantity, o.Filled = quantity, filled
}

// close undoes open. The order stays readable until the next one is opened.
func (b *Books) close(o *state.Order) {
	st, m := o.Seat, o.Seat.Market
	if o.Extras != state.NoExtras {
		b.closeExtras(o)
	}
	if o.Waiting {
		m.Waiting.Delete(o)
	} else {
		leaveBook(o)
	}
	b.index.Delete(o.ID)
	st.Orders[len(st.Orders)-1].Slot = o.Slot
	st.Orders = shrink.Remove(st.Orders, int(o.Slot))
	st.Account.OpenOrders--
	if o.Receipt != 0 {
		b.receipts.End(o.Receipt, b.moment())
	}
	b.noteChange(o, o.Remaining(), 0)
	o.Waiting = false
	b.spare(o)
}

// noteChange tells those who keep track of open orders that what remains of o has changed.
func (b *Books) noteChange(o *state.Order, before, after book.Lots) {
	o.Seat.Market.MarkBest()
	if o.Outcome != 0 && o.Side == contract.Buy {
		buying := &o.Seat.Buying[o.Outcome.Index()]
		*buying = buying.Add(money.Of(after)).Sub(money.Of(before))
	}
	if closesNet(o) || o.Seat.Claims[o.BookSide()] != nil {
		b.noteClaimed(o, before, after)
	}
	if len(b.watches) > 0 {
		b.tellWatches(o)
	}
}

// markLevel notes that the book changes at o's price, unless o waits outside it.
func (b *Books) markLevel(o *state.Order) {
	if o.Waiting {
		return
	}
	b.Records.MarkLevel(o)
	if !o.Seat.IsHouse {
		o.Seat.Market.Requote()
	}
}

func (b *Books) newOrder() *state.Order {
	last := len(b.spares) - 1
	if last < 0 {
		return new(state.Order)
	}
	o := b.spares[last]
	b.spares = b.spares[:last]
	return o
}

// spare keeps o for newOrder to use again.
func (b *Books) spare(o *state.Order) {
	const maxSpareOrders = 4096
	if len(b.spares) < maxSpareOrders {
		b.spares = append(b.spares, o)
	}
}

// Shed lets go of all that refers to a settled market.
func (b *Books) Shed(m *state.Market) {
	for _, c := range slices.Clone(b.Clearings.byMarket.Get(m)) {
		b.Clearings.end(c)
	}
	b.spares = nil // they point to its seats
}

// compact gives back the memory of a book that has drained. It renumbers the handles, so it must
// not run while a plan is being carried out.
func compact(m *state.Market) {
	if m.Book.Oversized() {
		renumber(m)
	}
}

func renumber(m *state.Market) {
	before := m.Resting
	m.Resting = make([]*state.Order, m.Book.Len()+1)
	m.Book.Compact(func(_ book.Order, from, to book.Ref) { m.Resting[to], before[from].Ref = before[from], to })
}
