package orders

import (
	"slices"

	"github.com/google/btree"

	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Paging finds a user's open orders by ID, in slices. Abandon it when the read ends.
type Paging struct {
	User   string
	Market string // or "" for all

	roll *roll
	scan *Listing // while the roll is being brought up to date
}

// roll is the sorted IDs of a user's orders. A new order has a higher ID than any before it, so a roll stays
// complete as far as it goes, and trading need not keep it up. A read strikes off the orders that have ended.
type roll struct {
	user, market string
	ids          *btree.BTreeG[uint64]
	through      uint64 // it has every open order up to this ID
}

// After returns the first n open orders whose IDs are above one, or ErrMore. It looks through all of the user's
// orders only if it has no roll that reaches far enough.
func (b *Books) After(p *Paging, id uint64, n int) ([]*state.Order, error) {
	if p.scan == nil {
		if _, err := b.seatsOf(p.User, p.Market); err != nil {
			return nil, err
		}
		if p.roll == nil {
			p.roll = b.rollOf(p.User, p.Market)
		}
		if found, err := b.readRoll(p.roll, id, n); err != nil || len(found) == n || p.roll.through == b.Last.Order {
			return found, err
		}
		p.scan = &Listing{User: p.User, Market: p.Market}
	}
	if err := b.walk(p.scan, p.roll.add); err != nil {
		return nil, err
	}
	if p.scan.changed != nil { // it has taken more than one slice
		b.keepRoll(p.roll)
	}
	b.endWalk(p.scan, p.roll.add)
	p.scan, p.roll.through = nil, b.Last.Order
	return b.readRoll(p.roll, id, n)
}

// Abandon needs no lock.
func (p *Paging) Abandon() {
	if p.scan != nil {
		p.scan.Abandon()
	}
}

func (r *roll) add(o *state.Order) {
	if o.ID > r.through {
		r.ids.ReplaceOrInsert(o.ID)
	}
}

// readRoll is After, as far as a roll goes.
func (b *Books) readRoll(r *roll, after uint64, n int) (found []*state.Order, err error) {
	var ended []uint64
	r.ids.AscendRange(min(after, r.through)+1, r.through+1, func(id uint64) bool {
		if o := b.index.Get(id); o != nil {
			found = append(found, o)
		} else {
			ended = append(ended, id)
		}
		return len(found) < n && len(ended) < sliceOrders
	})
	for _, id := range ended {
		r.ids.Delete(id)
	}
	if len(ended) == sliceOrders {
		return nil, ErrMore
	}
	return found, nil
}

// rollOf returns the roll that is kept, unless most of its orders have ended, or else an empty one.
func (b *Books) rollOf(user, market string) *roll {
	if i := slices.IndexFunc(b.rolls, func(r *roll) bool { return r.user == user && r.market == market }); i >= 0 {
		r, a := b.rolls[i], b.Accounts.ByUser.Get(user)
		b.rolls = slices.Delete(b.rolls, i, i+1)
		if a != nil && r.ids.Len() <= 2*int(a.OpenOrders) {
			b.rolls = append(b.rolls, r)
			return r
		}
	}
	const degree = 32
	return &roll{user: user, market: market, ids: btree.NewOrderedG[uint64](degree)}
}

// keepRoll keeps a roll for later pages, in place of the one that was read longest ago.
func (b *Books) keepRoll(r *roll) {
	const maxRolls = 32
	b.rolls = slices.DeleteFunc(b.rolls, func(old *roll) bool { return old.user == r.user && old.market == r.market })
	b.rolls = append(slices.Delete(b.rolls, 0, max(len(b.rolls)+1-maxRolls, 0)), r)
}
