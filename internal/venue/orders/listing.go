package orders

import (
	"cmp"
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// ErrMore means that a read has more to copy. Let other calls in, and go on.
var ErrMore = errors.New("the read is not complete")

// sliceOrders is how many orders a read looks at between two of those.
const sliceOrders = 2048

// Listing copies a user's open orders, or a market's resting ones, in slices. It keeps track of those that
// change meanwhile, so that it ends with them all as they are at one instant.
type Listing struct {
	User      string
	Market    string // or for a user, "" for all
	Everybody bool

	Watch
	seats   *[]*state.Seat // walked from the end, which misses none when others are removed
	seat    *state.Seat
	left    [2]int // seats, and orders of the current one
	copies  [][]listed
	changed map[uint64]bool
}

type listed struct {
	state.In[journal.Order]
	queued uint64
}

// List copies the next slice. It returns ErrMore until the Listing is complete, and the caller
// must then go on or call Abandon.
func (b *Books) List(l *Listing) error {
	var slice, latest []listed
	err := b.walk(l, func(o *state.Order) { slice = appendCopy(slice, o) })
	l.copies = append(l.copies, slice)
	if err == nil {
		b.endWalk(l, func(o *state.Order) { latest = appendCopy(latest, o) })
		l.copies = append(l.copies, latest)
	}
	return err
}

// walk visits the next slice of a Listing's orders. It returns ErrMore until none is left but those that have changed.
func (b *Books) walk(l *Listing, visit func(*state.Order)) error {
	if err := b.openListing(l); err != nil {
		return err
	}
	for range sliceOrders {
		switch orders := &l.left[1]; {
		case l.seat != nil && min(*orders, len(l.seat.Orders)) > 0:
			*orders = min(*orders, len(l.seat.Orders)) - 1
			visit(l.seat.Orders[*orders])
		case min(l.left[0], len(*l.seats)) > 0:
			l.left[0] = min(l.left[0], len(*l.seats)) - 1
			l.seat = (*l.seats)[l.left[0]]
			*orders = len(l.seat.Orders)
		default:
			return nil
		}
	}
	if l.changed == nil {
		l.changed = map[uint64]bool{}
		b.Watch(&l.Watch, l.noteChange)
	}
	return ErrMore
}

// endWalk visits the orders that have changed since the walk began, and are open.
func (b *Books) endWalk(l *Listing, visit func(*state.Order)) {
	for id := range l.changed {
		if o := b.index.Get(id); o != nil {
			visit(o)
		}
	}
	b.Unwatch(&l.Watch)
}

// openListing finds the seats to walk. Before each later slice, it only waits for overdue work.
func (b *Books) openListing(l *Listing) (err error) {
	var seats *[]*state.Seat
	if !l.Everybody {
		seats, err = b.seatsOf(l.User, l.Market)
	} else if m, failure := b.Markets.Find(l.Market); failure != nil {
		err = failure
	} else {
		seats = &m.SeatList
	}
	if err == nil && l.seats == nil {
		l.seats, l.left[0] = seats, len(*seats)
	}
	return err
}

func (l *Listing) noteChange(o *state.Order) {
	if st := o.Seat; (l.Everybody || l.User == st.Account.User) && (l.Market == "" || l.Market == st.Market.ID) {
		l.changed[o.ID] = true
	}
}

func appendCopy(to []listed, o *state.Order) []listed {
	to = append(to, listed{queued: o.Queued})
	last := &to[len(to)-1]
	last.Spec = o.Seat.Market.Spec
	o.Record(&last.Record)
	return to
}

// Orders returns the orders of a complete Listing: a user's oldest first, and a market's in the order
// in which they would trade, bids first. It needs no lock.
func (l *Listing) Orders() []*state.In[journal.Order] {
	var all []*listed
	for i, slice := range l.copies {
		for j := range slice {
			if o := &slice[j]; (i == len(l.copies)-1 || !l.changed[o.Record.ID]) && (o.Record.Resting || !l.Everybody) {
				all = append(all, o)
			}
		}
	}
	slices.SortFunc(all, func(a, b *listed) int {
		if !l.Everybody {
			return cmp.Compare(a.Record.ID, b.Record.ID)
		}
		return cmp.Or(cmp.Compare(a.Record.BookSide(), b.Record.BookSide()), cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.queued, b.queued))
	})
	all = slices.CompactFunc(all, func(a, b *listed) bool { return a.Record.ID == b.Record.ID }) // one that moved is seen twice
	orders := make([]*state.In[journal.Order], len(all))
	for i, o := range all {
		orders[i] = &o.In
	}
	return orders
}

func (o *listed) rank() book.Ticks {
	price := o.Spec.Flip(o.Record.Outcome, o.Record.Price)
	if o.Record.BookSide() == book.Bid {
		return -price
	}
	return price
}
