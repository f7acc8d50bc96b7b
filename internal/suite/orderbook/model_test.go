package orderbook_test

import (
	"cmp"
	"math"
	"slices"

	"github.com/crossbook-go/crossbook"
)

// naiveBook is the naive book that Orderbook is tested against: the resting orders in order of
// arrival. It trades on a copy of them, and keeps the copy unless the order is refused.
type naiveBook struct {
	resting   []crossbook.BookOrder
	cancelled []crossbook.BookOrder
}

func (m *naiveBook) index(id uint64) int {
	return slices.IndexFunc(m.resting, func(o crossbook.BookOrder) bool { return o.ID == id })
}

func (m *naiveBook) orders(side crossbook.Side) (orders []crossbook.BookOrder) {
	for _, o := range m.resting {
		if o.Side == side {
			orders = append(orders, o)
		}
	}
	slices.SortStableFunc(orders, func(a, b crossbook.BookOrder) int {
		if side == crossbook.Buy {
			return cmp.Compare(b.Price, a.Price)
		}
		return cmp.Compare(a.Price, b.Price)
	})
	return orders
}

func (m *naiveBook) depth(side crossbook.Side) (levels []crossbook.BookLevel) {
	for _, o := range m.orders(side) {
		if len(levels) == 0 || levels[len(levels)-1].Price != o.Price {
			levels = append(levels, crossbook.BookLevel{Price: o.Price})
		}
		levels[len(levels)-1].Quantity += o.Quantity
		levels[len(levels)-1].Orders++
	}
	return levels
}

func (m *naiveBook) cancel(id uint64) (crossbook.BookOrder, error) {
	i := m.index(id)
	if i < 0 {
		return crossbook.BookOrder{}, crossbook.ErrOrderNotFound
	}
	o := m.resting[i]
	m.resting = slices.Delete(m.resting, i, i+1)
	return o, nil
}

func (m *naiveBook) reduce(id uint64, by int64) (crossbook.BookOrder, error) {
	if by < 1 {
		return crossbook.BookOrder{}, crossbook.ErrInvalid
	}
	if i := m.index(id); i >= 0 && m.resting[i].Quantity > by {
		m.resting[i].Quantity -= by
		return m.resting[i], nil
	}
	o, err := m.cancel(id)
	o.Quantity = 0
	return o, err
}

func (m *naiveBook) submit(o crossbook.BookOrder, replace bool) ([]crossbook.Match, error) {
	m.cancelled = nil
	market := o.Type == crossbook.MarketOrder
	if o.Quantity < 1 || market && o.Price != 0 || o.PostOnly && (market || o.TimeInForce != crossbook.GTC) {
		return nil, crossbook.ErrInvalid
	}
	trial := naiveBook{resting: slices.Clone(m.resting)}
	switch old, err := trial.cancel(o.ID); {
	case !replace && err == nil:
		return nil, crossbook.ErrConflict
	case replace && err != nil:
		return nil, err
	case replace && old.Side != o.Side:
		return nil, crossbook.ErrInvalid
	}

	matches, stopped := trial.cross(&o)
	switch {
	case o.PostOnly && (stopped || len(matches) > 0):
		return nil, crossbook.ErrWouldCross
	case o.TimeInForce == crossbook.FOK && o.Quantity > 0:
		return nil, crossbook.ErrCannotFill
	case stopped:
		trial.cancelled = append(trial.cancelled, o)
	case o.Quantity > 0 && !market && o.TimeInForce == crossbook.GTC:
		for _, l := range trial.depth(o.Side) {
			if l.Price == o.Price && uint64(l.Quantity)+uint64(o.Quantity) > math.MaxInt64 {
				return nil, crossbook.ErrLimit
			}
		}
		trial.resting = append(trial.resting, o)
	}
	*m = trial
	return matches, nil
}

func (m *naiveBook) cross(o *crossbook.BookOrder) (matches []crossbook.Match, stopped bool) {
	for _, maker := range m.orders(crossbook.Buy + crossbook.Sell - o.Side) {
		tooFar := o.Side == crossbook.Buy && maker.Price > o.Price || o.Side == crossbook.Sell && maker.Price < o.Price
		if o.Quantity == 0 || tooFar && o.Type == crossbook.LimitOrder {
			break
		}
		if o.Owner == 0 || o.Owner != maker.Owner {
			quantity := min(o.Quantity, maker.Quantity)
			matches = append(matches, crossbook.Match{Maker: maker.ID, Taker: o.ID, Price: maker.Price, Quantity: quantity})
			o.Quantity -= quantity
			_, _ = m.reduce(maker.ID, quantity)
			continue
		}
		if o.SelfTrade == crossbook.CancelTaker {
			return matches, true
		}
		_, _ = m.cancel(maker.ID)
		m.cancelled = append(m.cancelled, maker)
		if o.SelfTrade == crossbook.CancelBoth {
			return matches, true
		}
	}
	return matches, false
}
