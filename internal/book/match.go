package book

// SelfTrade says what happens when a taker meets a resting order of its own owner.
type SelfTrade uint8

// The ways to prevent a self-trade.
const (
	CancelTaker SelfTrade = iota
	CancelMaker
	CancelBoth
)

// Taker is an incoming order. A market order has the worst possible Limit.
type Taker struct {
	Side      Side
	Limit     Ticks
	Quantity  Lots
	Owner     uint32
	SelfTrade SelfTrade
}

// Step is one effect of a taker on a resting order: a fill, or, if Quantity is 0, the maker's
// cancellation as a self-trade.
type Step struct {
	Maker    Ref
	Price    Ticks
	Quantity Lots
}

// Crosses reports whether an order on s at limit would meet the best order of the other side.
func (b *Book) Crosses(s Side, limit Ticks) bool {
	other := b.ladders[s.Opposite()].best
	return other.rank <= rankOf(s.Opposite(), limit) && other.queue != 0
}

// Crossed reports whether the best bid is at or above the best ask.
func (b *Book) Crossed() bool {
	bid, found := b.Best(Bid)
	return found && b.Crosses(Bid, bid.Price)
}

// Match plans what t would do, appending the steps to dst, and changes nothing. It returns how much
// of t is left unfilled, and whether self-trade prevention cancels that remainder.
func (b *Book) Match(dst []Step, t Taker) (steps []Step, left Lots, stopped bool) {
	if t.Quantity <= 0 || !b.Crosses(t.Side, t.Limit) {
		return dst, t.Quantity, false
	}
	makers := t.Side.Opposite()
	limit := rankOf(makers, t.Limit)
	left = t.Quantity
	for r := b.First(b.ladders[makers].best.queue); r != 0; r = b.after(r, limit) {
		maker := &b.orders.items[r]
		price := b.queues.items[maker.queue].price
		if t.Owner != 0 && t.Owner == maker.owner {
			if t.SelfTrade != CancelTaker {
				dst = append(dst, Step{Maker: r, Price: price})
			}
			if t.SelfTrade != CancelMaker {
				return dst, left, true
			}
			continue
		}
		taken := min(left, maker.quantity)
		dst = append(dst, Step{Maker: r, Price: price, Quantity: taken})
		if left -= taken; left == 0 {
			break
		}
	}
	return dst, left, false
}
