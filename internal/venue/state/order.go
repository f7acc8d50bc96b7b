package state

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Order is an order inside the state machine. There may be millions, so it is kept small. Only package
// orders changes one.
//
// An open order either rests in the book or waits outside it. Either way it has its funds locked, counts
// towards limits, and can be found, amended and cancelled. One that does neither is arriving, or has ended.
type Order struct {
	ID   uint64
	Seat *Seat
	contract.Instructions
	Ref              book.Ref // 0 unless it rests
	Slot             uint32   // in Seat.Orders
	Queued           uint64   // when it began to rest or wait, among all orders
	Price            book.Ticks
	Quantity, Filled book.Lots
	Locked           money.Amount
	Totals           contract.Totals
	Fees             *contract.Fees
	ClientID         string
	Receipt          receipts.Handle
	Reason           contract.Reason
	Waiting          bool
	Extras           *Extras // never nil
}

// Extras is what most orders do without.
type Extras struct {
	Budget    money.Amount
	ExpiresAt int64
	Expiry    *timers.Timer
	journal.OrderOptions
	inGroup int // its place there
}

// NoExtras is shared by all of those, and so must never be written to.
var NoExtras = new(Extras)

// NewExtras returns an order's Extras.
func NewExtras(budget money.Amount, expiresAt int64, options journal.OrderOptions) *Extras {
	if budget.IsZero() && expiresAt == 0 && options == (journal.OrderOptions{}) {
		return NoExtras
	}
	return &Extras{Budget: budget, ExpiresAt: expiresAt, OrderOptions: options}
}

// Delayed reports whether o waits out a taker delay, or has just done so and is being planned.
func (o *Order) Delayed() bool { return o.Extras.DueAt != 0 }

// Remaining returns what has not filled.
func (o *Order) Remaining() book.Lots { return o.Quantity - o.Filled }

// Shown returns what remains of it, or if it is an iceberg of its current part.
func (o *Order) Shown() book.Lots {
	if part := o.Extras.Display; part != 0 {
		return min(o.Remaining(), part-o.Filled%part)
	}
	return o.Remaining()
}

// Stop returns its stop. While that trails, only the market knows what it has followed.
func (o *Order) Stop() contract.Stop {
	stop, m := o.Extras.Stop, o.Seat.Market
	if o.Waiting && stop.Kind == contract.TrailingStop && stop.Armed() {
		if best := m.Stops.Followed(o.BookSide(), o.ID); best != 0 {
			stop.Followed = m.Flip(o.Outcome, best)
		}
	}
	return stop
}

// BookPrice returns its price in YES terms.
func (o *Order) BookPrice() book.Ticks { return o.Seat.Market.Flip(o.Outcome, o.Price) }

// Source returns the holding that o draws on.
func (o *Order) Source() *ledger.Holding { return o.Seat.Source(&o.Instructions) }

// Need returns how much of its source the remainder of o needs. Format 1 does not store what an order
// has locked, so for fees that are not negative this must never change.
func (o *Order) Need() money.Amount {
	m, price := o.Seat.Market, o.Price
	switch x := o.Extras; {
	case !o.Waiting || o.Side == contract.Sell:
	case !x.Budget.IsZero():
		return x.Budget.Sub(o.Totals.Cost())
	case o.Type == contract.LimitOrder:
	case x.Stop.Kind != 0:
		price = m.Payout - 1
	default:
		return o.Locked // which is the most that it may spend
	}
	return m.Need(o.Side, price, o.Remaining(), o.Fees, o.Totals.Credit)
}

// Need is that of an order which has yet to be made.
func (m *Market) Need(side contract.Side, price book.Ticks, lots book.Lots, fees *contract.Fees, credit uint64) money.Amount {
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

// Ahead counts the orders that stand before o at its price, and their lots. None does while it waits.
func (o *Order) Ahead() (int, book.Lots) {
	if o.Waiting {
		return 0, 0
	}
	return o.Seat.Market.Book.Ahead(o.Ref)
}

// Record fills in r, and returns it. Orders are large enough for every copy to show in a profile,
// so they are converted in place.
func (o *Order) Record(r *journal.Order) *journal.Order {
	r.Market, r.ID, r.User, r.ClientID = o.Seat.Market.Index, o.ID, o.Seat.Account.User, o.ClientID
	r.Instructions = o.Instructions
	r.Reason, r.Resting, r.Waiting = o.Reason, o.Ref != 0, o.Waiting
	r.Price, r.Quantity, r.Filled = o.Price, o.Quantity, o.Filled
	r.Budget = o.Extras.Budget // one by one, since a joint assignment copies each twice
	r.Totals = o.Totals
	r.Locked = o.Locked
	r.ExpiresAt = o.Extras.ExpiresAt
	r.OrderOptions = o.Extras.OrderOptions
	if o.Waiting {
		r.Stop = o.Stop()
	}
	r.OwnFees = o.Fees != o.Seat.Market.Fees
	if r.OwnFees {
		r.Fees = *o.Fees
	}
	return r
}

// OldestFirst returns the open orders of a seat.
func OldestFirst(st *Seat) []*Order { return AppendOldestFirst(nil, "", st) }

// AppendOldestFirst appends to an empty list what [Seat.OrdersOf] gives for some seats.
func AppendOldestFirst(orders []*Order, group string, seats ...*Seat) []*Order {
	for _, st := range seats {
		orders = append(orders, st.OrdersOf(group)...)
	}
	slices.SortFunc(orders, func(a, b *Order) int { return cmp.Compare(a.ID, b.ID) })
	return orders
}
