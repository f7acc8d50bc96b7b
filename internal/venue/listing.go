package venue

import (
	"cmp"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// ErrMore means that a Listing has more to copy. Let other calls in, and go on.
var ErrMore = errors.New("the listing is not complete")

// Listing copies a user's or a market's resting orders, in slices. It keeps track of those that
// change meanwhile, so that it ends with them all as they are at one instant.
type Listing struct {
	User      string
	Market    string // or for a user, "" for all
	Everybody bool

	seats   *[]*seat // walked from the end, which misses none when others are removed
	seat    *seat
	left    [2]int // seats, and orders of the current one
	copies  [][]listed
	changed map[uint64]bool
	ended   atomic.Bool
}

type listed struct {
	In[journal.Order]
	queued uint64
}

// ListOrders copies the next slice. It returns ErrMore until the Listing is complete, and the caller
// must then go on or call Abandon.
func (v *Venue) ListOrders(l *Listing) error {
	if err := v.openListing(l); err != nil {
		return err
	}
	const sliceCopies = 2048
	var slice []listed
	for range sliceCopies {
		switch orders := &l.left[1]; {
		case l.seat != nil && min(*orders, len(l.seat.orders)) > 0:
			*orders = min(*orders, len(l.seat.orders)) - 1
			slice = appendCopy(slice, l.seat.orders[*orders])
		case min(l.left[0], len(*l.seats)) > 0:
			l.left[0] = min(l.left[0], len(*l.seats)) - 1
			l.seat = (*l.seats)[l.left[0]]
			*orders = len(l.seat.orders)
		default:
			var latest []listed
			for id := range l.changed {
				if o := v.orders.Get(id); o != nil {
					latest = appendCopy(latest, o)
				}
			}
			l.copies = append(l.copies, slice, latest)
			l.Abandon()
			v.listings = slices.DeleteFunc(v.listings, func(other *Listing) bool { return other == l })
			return nil
		}
	}
	if l.copies = append(l.copies, slice); l.changed == nil {
		l.changed, v.listings = map[uint64]bool{}, append(v.listings, l)
	}
	return ErrMore
}

// openListing finds the seats to walk. Before each later slice, it only waits for overdue work.
func (v *Venue) openListing(l *Listing) (err error) {
	var seats *[]*seat
	if !l.Everybody {
		seats, err = v.seatsOf(l.User, l.Market)
	} else if m, failure := v.Market(l.Market); failure != nil {
		err = failure
	} else {
		seats = &m.seatList
	}
	if err == nil && l.seats == nil {
		l.seats, l.left[0] = seats, len(*seats)
	}
	return err
}

// Abandon has the Venue stop keeping track of changes for l. It needs no lock.
func (l *Listing) Abandon() { l.ended.Store(true) }

// noteListed tells the Listings in progress that o has changed.
func (v *Venue) noteListed(o *order) {
	v.listings = slices.DeleteFunc(v.listings, func(l *Listing) bool { return l.ended.Load() })
	for _, l := range v.listings {
		l.note(o)
	}
}

func (l *Listing) note(o *order) {
	if st := o.seat; (l.Everybody || l.User == st.account.user) && (l.Market == "" || l.Market == st.market.ID) {
		l.changed[o.id] = true
	}
}

func appendCopy(to []listed, o *order) []listed {
	to = append(to, listed{queued: o.queued})
	last := &to[len(to)-1]
	last.Spec = o.seat.market.Spec
	o.record(&last.Record)
	return to
}

// Orders returns the orders of a complete Listing: a user's oldest first, and a market's in the order
// in which they would trade, bids first. It needs no lock.
func (l *Listing) Orders() []*In[journal.Order] {
	var all []*listed
	for i, slice := range l.copies {
		for j := range slice {
			if o := &slice[j]; i == len(l.copies)-1 || !l.changed[o.Record.ID] {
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
	orders := make([]*In[journal.Order], len(all))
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
