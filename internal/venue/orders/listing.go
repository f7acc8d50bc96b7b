package orders

import (
	"cmp"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// ErrMore means that a Listing has more to copy. Let other calls in, and go on.
var ErrMore = errors.New("the listing is not complete")

// Listing copies a user's open orders, or a market's resting ones, in slices. It keeps track of those that
// change meanwhile, so that it ends with them all as they are at one instant.
type Listing struct {
	User      string
	Market    string // or for a user, "" for all
	Everybody bool

	seats   *[]*state.Seat // walked from the end, which misses none when others are removed
	seat    *state.Seat
	left    [2]int // seats, and orders of the current one
	copies  [][]listed
	changed map[uint64]bool
	ended   atomic.Bool
}

type listed struct {
	state.In[journal.Order]
	queued uint64
}

// List copies the next slice. It returns ErrMore until the Listing is complete, and the caller
// must then go on or call Abandon.
func (b *Books) List(l *Listing) error {
	if err := b.openListing(l); err != nil {
		return err
	}
	const sliceCopies = 2048
	var slice []listed
	for range sliceCopies {
		switch orders := &l.left[1]; {
		case l.seat != nil && min(*orders, len(l.seat.Orders)) > 0:
			*orders = min(*orders, len(l.seat.Orders)) - 1
			slice = appendCopy(slice, l.seat.Orders[*orders])
		case min(l.left[0], len(*l.seats)) > 0:
			l.left[0] = min(l.left[0], len(*l.seats)) - 1
			l.seat = (*l.seats)[l.left[0]]
			*orders = len(l.seat.Orders)
		default:
			var latest []listed
			for id := range l.changed {
				if o := b.index.Get(id); o != nil {
					latest = appendCopy(latest, o)
				}
			}
			l.copies = append(l.copies, slice, latest)
			l.Abandon()
			b.listings = slices.DeleteFunc(b.listings, func(other *Listing) bool { return other == l })
			return nil
		}
	}
	l.copies = append(l.copies, slice)
	if l.changed == nil {
		l.changed, b.listings = map[uint64]bool{}, append(b.listings, l)
	}
	return ErrMore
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

// Abandon has Books stop keeping track of changes for l. It needs no lock.
func (l *Listing) Abandon() { l.ended.Store(true) }

// noteListed tells the Listings in progress that o has changed.
func (b *Books) noteListed(o *state.Order) {
	b.listings = slices.DeleteFunc(b.listings, func(l *Listing) bool { return l.ended.Load() })
	for _, l := range b.listings {
		if st := o.Seat; (l.Everybody || l.User == st.Account.User) && (l.Market == "" || l.Market == st.Market.ID) {
			l.changed[o.ID] = true
		}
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
