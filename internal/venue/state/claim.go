package state

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Claim is how much of a seat's net position its reduce-only orders on one side of the book count on.
// It spares package orders, which keeps it, a look at the seat's orders after each trade.
type Claim struct {
	Lots   money.Amount // what remains of the reduce-only orders
	Ahead  money.Amount // what remains of the seat's other orders that rest before Last
	Last   Rank         // no reduce-only order rests behind it, unless Stale
	Stale  bool
	Orders int          // that are reduce-only
	Filled money.Amount // by the seat's other orders on that side, since it was last cut down
}

// Rank is where an order stands on its side of the book. The zero Rank comes before all orders.
type Rank struct {
	price  book.Ticks // as that of a sell
	queued uint64
}

// Rank returns that of an order in a market with shares.
func (o *Order) Rank() Rank {
	if o.Side == contract.Buy {
		return Rank{o.Seat.Market.Payout - o.Price, o.Queued}
	}
	return Rank{o.Price, o.Queued}
}

// Compare is negative if r trades before other, and positive if it trades after.
func (r Rank) Compare(other Rank) int {
	return cmp.Or(cmp.Compare(r.price, other.price), cmp.Compare(r.queued, other.queued))
}

// Net returns how many more lots the seat holds of an outcome than of the other, locked or not, or 0.
func (st *Seat) Net(o contract.Outcome) money.Amount {
	return st.Traded(o).Total().Beyond(st.Traded(o.Opposite()).Total())
}
