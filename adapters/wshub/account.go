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
	lastFill  crossbook.TradeID
	paidOut   map[string]bool // by market
}

// load always sends a snapshot, which is how a client learns that it may have missed fills.
func (v *accountView) load(ctx context.Context, s Source) error {
	p, err := s.Portfolio(ctx, v.user)
	if err != nil {
		return err
	}
	*v = accountView{
		unsent: v.unsent, user: v.user, seq: p.Seq, paidOut: map[string]bool{},
		orders:    map[crossbook.OrderID]crossbook.Order{},
		balances:  map[string]crossbook.Balance{},
		positions: map[string]crossbook.Position{},
	}
	v.update(&stream.Account{Orders: p.Orders, Balances: p.Balances, Positions: p.Positions})
	v.emit(v.snapshot())
	return nil
}

func (v *accountView) apply(m stream.Message) bool {
	a := *m.(*stream.Account)
	if a.Last <= v.seq {
		return true
	}
	// A retry may bring old events together with new ones. Of those, only fills and payouts would
	// count twice.
	a.Fills = without(a.Fills, func(f stream.Fill) bool { return f.ID <= v.lastFill })
	a.Payouts = without(a.Payouts, func(p crossbook.Payout) bool { return v.paidOut[p.Market] })
	a.First, v.seq = v.seq+1, a.Last
	v.update(&a)
	v.emit(stream.Encode(&a))
	return true
}

func (v *accountView) update(a *stream.Account) {
	for _, o := range a.Orders {
		if o.Resting {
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
		v.lastFill = f.ID
	}
	for _, p := range a.Payouts {
		v.paidOut[p.Market] = true
	}
}

func (v *accountView) snapshot() []byte {
	orders := slices.AppendSeq([]crossbook.Order{}, maps.Values(v.orders))
	slices.SortFunc(orders, func(a, b crossbook.Order) int { return cmp.Compare(a.ID, b.ID) })
	return stream.Encode(&stream.Account{
		User: v.user, Span: stream.Span{Snapshot: true, First: v.seq, Last: v.seq},
		Orders: orders, Balances: v.balances, Positions: v.positions,
	})
}

func isZero(b crossbook.Balance) bool { return b.Available.IsZero() && b.Locked.IsZero() }

// without returns a copy of items that lacks those which are old, or nil if all are.
func without[T any](items []T, old func(T) bool) []T {
	return append([]T(nil), slices.DeleteFunc(slices.Clone(items), old)...)
}
