package wshub

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// accountView is a user's portfolio, kept up to date so that a second connection needs no read.
type accountView struct {
	unsent
	user      string
	seq       uint64
	orders    map[crossbook.OrderID]crossbook.Order
	balances  map[string]crossbook.Balance
	positions map[string]crossbook.Position
	standing  crossbook.Standing
	lastFill  crossbook.TradeID
	passedOn  uint64 // the last event of a change, as opposed to a snapshot
}

// load sends subscribers a snapshot, which is how they learn that they may have missed fills.
func (v *accountView) load(ctx context.Context, s Source) error {
	p, err := s.Portfolio(ctx, v.user)
	if err != nil {
		return err
	}
	first := v.orders == nil
	*v = accountView{
		unsent: v.unsent, user: v.user, seq: p.Seq, standing: p.Standing,
		orders:    map[crossbook.OrderID]crossbook.Order{},
		balances:  map[string]crossbook.Balance{},
		positions: map[string]crossbook.Position{},
	}
	v.update(&stream.Account{Orders: p.Orders, Balances: p.Balances, Positions: p.Positions})
	if !first {
		v.emit(v.snapshot())
	}
	return nil
}

func (v *accountView) apply(m stream.Message) bool {
	a := *m.(*stream.Account)
	if a.Last <= v.seq {
		return true
	}
	// A retry may bring old events together with new ones. Of those, only the lists of what has
	// happened would count twice.
	a.Fills = without(a.Fills, func(f stream.Fill) bool { return f.ID <= v.lastFill })
	old := func(seq uint64) bool { return seq != 0 && seq <= v.passedOn }
	a.Payouts = without(a.Payouts, func(p stream.Payout) bool { return old(p.Seq) })
	a.Transfers = without(a.Transfers, func(m stream.Movement) bool { return old(m.Seq) })
	a.Payments = without(a.Payments, func(m stream.Movement) bool { return old(m.Seq) })
	a.Swaps = without(a.Swaps, func(s stream.Swap) bool { return old(s.Seq) })
	a.Refunds = without(a.Refunds, func(s stream.Stake) bool { return old(s.Seq) })
	a.Holds = without(a.Holds, func(s stream.Stake) bool { return old(s.Seq) })
	a.First, v.seq, v.passedOn = v.seq+1, a.Last, a.Last
	v.update(&a)
	v.emit(stream.Encode(&a))
	return true
}

func (v *accountView) update(a *stream.Account) {
	for _, o := range a.Orders {
		if o.Resting || o.Waiting {
			v.orders[o.ID] = o
		} else {
			delete(v.orders, o.ID)
		}
	}
	for asset, b := range a.Balances {
		if v.balances[asset] = b; isZero(b) {
			delete(v.balances, asset)
		}
	}
	for market, p := range a.Positions {
		if v.positions[market] = p; isZero(p.Yes) && isZero(p.No) {
			delete(v.positions, market)
		}
	}
	for _, f := range a.Fills {
		v.lastFill = max(v.lastFill, f.ID)
	}
	if a.Standing != nil {
		v.standing = *a.Standing
	}
}

func (v *accountView) snapshot() []byte {
	orders := slices.AppendSeq([]crossbook.Order{}, maps.Values(v.orders))
	slices.SortFunc(orders, func(a, b crossbook.Order) int { return cmp.Compare(a.ID, b.ID) })
	a := &stream.Account{
		User: v.user, Span: stream.Span{Snapshot: true, First: v.seq, Last: v.seq},
		Orders: orders, Balances: v.balances, Positions: v.positions,
	}
	if v.standing != (crossbook.Standing{}) {
		a.Standing = &v.standing
	}
	return stream.Encode(a)
}

func isZero(b crossbook.Balance) bool { return b.Available.IsZero() && b.Locked.IsZero() }

// without returns a copy of items that lacks those which are old, or nil if all are.
func without[T any](items []T, old func(T) bool) []T {
	return append([]T(nil), slices.DeleteFunc(slices.Clone(items), old)...)
}
