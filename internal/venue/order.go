package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// order is an order inside the Venue. There may be millions, so it is kept small.
type order struct {
	id   uint64
	seat *seat
	contract.Instructions
	ref              book.Ref // 0 unless it rests
	slot             uint32   // in seat.orders
	queued           uint64   // when it joined its queue, among all orders
	price            book.Ticks
	quantity, filled book.Lots
	locked           money.Amount
	totals           contract.Totals
	fees             *contract.Fees
	clientID         string
	receipt          receipts.Handle
	reason           contract.Reason
	extras           *extras // never nil
}

// extras is what most orders do without. They share noExtras.
type extras struct {
	budget    money.Amount
	expiresAt int64
	expiry    *timers.Timer
}

var noExtras = new(extras)

func newExtras(budget money.Amount, expiresAt int64) *extras {
	if budget.IsZero() && expiresAt == 0 {
		return noExtras
	}
	return &extras{budget: budget, expiresAt: expiresAt}
}

func (o *order) remaining() book.Lots  { return o.quantity - o.filled }
func (o *order) bookPrice() book.Ticks { return o.seat.market.Flip(o.Outcome, o.price) }

// source returns the holding that o draws on.
func (o *order) source() *ledger.Holding { return o.seat.source(&o.Instructions) }

func (st *seat) source(i *contract.Instructions) *ledger.Holding {
	if i.Side == contract.Sell {
		return st.traded(i.Outcome)
	}
	return st.cash
}

// need returns how much of its source the remainder of o needs. Format 1 does not store what an order
// has locked, so for fees that are not negative this must never change.
func (o *order) need() money.Amount {
	return o.seat.market.need(o.Side, o.price, o.remaining(), o.fees, o.totals.Credit)
}

func (m *Market) need(side contract.Side, price book.Ticks, lots book.Lots, fees *contract.Fees, credit uint64) money.Amount {
	if side == contract.Sell {
		return m.LotSize.Times(uint64(lots))
	}
	value := m.Value(price, lots)
	if fees.Account != "" {
		fee, _ := m.WorstFee(fees, price).Charge(value, credit)
		value = value.Add(fee)
	}
	return value
}

func (v *Venue) lock(o *order) {
	o.locked = o.need()
	v.ledger.Lock(o.source(), o.locked)
}

func (v *Venue) unlock(o *order) {
	v.ledger.Unlock(o.source(), o.locked)
	o.locked = money.Amount{}
}

// record fills in r, and returns it. Orders are large enough for every copy to show in a profile,
// so they are converted in place.
func (o *order) record(r *journal.Order) *journal.Order {
	r.Market, r.ID, r.User, r.ClientID = o.seat.market.Index, o.id, o.seat.account.user, o.clientID
	r.Instructions = o.Instructions
	r.Reason, r.Resting = o.reason, o.ref != 0
	r.Price, r.Quantity, r.Filled = o.price, o.quantity, o.filled
	r.Budget = o.extras.budget // one by one, since a joint assignment copies each twice
	r.Totals = o.totals
	r.Locked = o.locked
	r.ExpiresAt = o.extras.expiresAt
	if r.OwnFees = o.fees != o.seat.market.fees; r.OwnFees {
		r.Fees = *o.fees
	}
	return r
}

// rest puts a copy of o at the back of its queue.
func (v *Venue) rest(o *order) {
	kept := v.newOrder()
	*kept = *o
	v.enter(kept)
	o.ref, o.slot, o.queued = kept.ref, kept.slot, kept.queued
}

// enter is rest for an order from newOrder, which needs no copy.
func (v *Venue) enter(o *order) {
	st, m, side := o.seat, o.seat.market, o.BookSide()
	v.queued++
	o.slot, o.queued = uint32(len(st.orders)), v.queued
	o.ref = m.book.Add(book.Order{ID: o.id, Owner: st.account.number, Side: side, Price: o.bookPrice(), Quantity: o.remaining()})
	st.onSide[side]++
	for int(o.ref) >= len(m.resting) {
		m.resting = append(m.resting, nil)
	}
	m.resting[o.ref], st.orders = o, append(st.orders, o)
	v.orders.Put(o.id, o)
	st.account.openOrders++
	if x := o.extras; x.expiresAt != 0 {
		x.expiry = v.timers.Add(&m.lane.timers, x.expiresAt, func() { v.cancelEach([]*order{o}, contract.ReasonExpired) })
	}
	if o.receipt != 0 {
		v.receipts.Reopen(o.receipt)
	}
	if len(st.orders) == 1 && v.heartbeats.Len() > 0 {
		v.guard(st)
	}
	v.noteChange(o, 0, o.remaining())
}

// resize sets the size of a resting order, which keeps its place, and takes it out of the book if
// nothing remains.
func (v *Venue) resize(o *order, quantity, filled book.Lots) {
	if quantity == filled {
		v.unrest(o)
	} else {
		o.seat.market.book.Resize(o.ref, quantity-filled)
		v.noteChange(o, o.remaining(), quantity-filled)
	}
	o.quantity, o.filled = quantity, filled
}

// unrest takes o out of the book. It stays readable until the next rest.
func (v *Venue) unrest(o *order) {
	st, m := o.seat, o.seat.market
	m.book.Remove(o.ref)
	m.resting[o.ref], o.ref = nil, 0
	v.orders.Delete(o.id)
	st.orders[len(st.orders)-1].slot = o.slot
	st.orders = shrink.Remove(st.orders, int(o.slot))
	st.account.openOrders--
	st.onSide[o.BookSide()]--
	if o.extras != noExtras {
		v.timers.Remove(o.extras.expiry)
	}
	if o.receipt != 0 {
		v.receipts.End(o.receipt, v.moment())
	}
	v.noteChange(o, o.remaining(), 0)
	v.spare(o)
}

// noteChange tells those who keep track of o's book that the lots which o has there have changed.
func (v *Venue) noteChange(o *order, before, after book.Lots) {
	if o.Outcome != 0 || len(v.listings) > 0 {
		v.spreadChange(o, before, after)
	}
}

func (v *Venue) spreadChange(o *order, before, after book.Lots) {
	if o.Outcome != 0 {
		if o.seat.market.markBest(); o.Side == contract.Buy {
			buying := &o.seat.buying[o.Outcome.Index()]
			*buying = buying.Add(money.Of(after)).Sub(money.Of(before))
		}
	}
	if len(v.listings) > 0 {
		v.noteListed(o)
	}
}

func (v *Venue) newOrder() *order {
	last := len(v.spareOrders) - 1
	if last < 0 {
		return new(order)
	}
	o := v.spareOrders[last]
	v.spareOrders = v.spareOrders[:last]
	return o
}

// spare keeps o for newOrder to use again.
func (v *Venue) spare(o *order) {
	const maxSpareOrders = 4096
	if len(v.spareOrders) < maxSpareOrders {
		v.spareOrders = append(v.spareOrders, o)
	}
}

// compact gives back the memory of a book that has drained. It renumbers the handles, so it must
// not run while a plan is being carried out.
func (v *Venue) compact(m *Market) {
	if m.book.Oversized() {
		m.compact()
	}
}

func (m *Market) compact() {
	before := m.resting
	m.resting = make([]*order, m.book.Len()+1)
	m.book.Compact(func(_ book.Order, from, to book.Ref) {
		m.resting[to], before[from].ref = before[from], to
	})
}
