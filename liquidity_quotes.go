package crossbook

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// maxOrdersAtPrice keeps a stream of small trades from grinding a quote into countless orders.
const maxOrdersAtPrice = 4

// quote is what automatic liquidity may offer at one price, in YES terms, and what it does offer.
type quote struct {
	price         book.Ticks
	size, offered book.Lots
	orders        int
}

// requote withdraws what the curve no longer allows, and then adds what the targets call for.
func (s *state) requote(m *market, p *provider) {
	st := m.seat(s.account(p.Account))
	for _, side := range bothSides {
		p.ladders[side] = p.ladder(p.ladders[side][:0], st, side)
	}
	s.trimQuotes(st, p)
	s.netAll()
	s.net(st)

	// The bids get half of the cash at first, so that they cannot starve the asks.
	half, _ := st.cash.Available.Scale(1, 2)
	s.topUp(st, book.Bid, half)
	shortAsks := s.topUp(st, book.Ask, money.Amount{})
	shortBids := s.topUp(st, book.Bid, money.Amount{})
	s.netAll()

	var shortfall Shortfall
	if m.tooWide() || m.tooThin(book.Bid) || m.tooThin(book.Ask) {
		shortfall = min(shortAsks, shortBids)
	}
	if shortfall != Shortfall(p.Shortfall) {
		r := p.Liquidity
		r.Shortfall = uint8(shortfall)
		s.enact(journal.LiquidityChanged, &r)
	}
}

// ladder appends the curve's quotes for a side until they alone would meet the floor. Where the
// curve would cross a user's order, the quote stands back, which only improves its price.
func (p *provider) ladder(ladder []quote, st *seat, side book.Side) []quote {
	m := st.market
	lowest, highest := book.Ticks(1), m.Payout-1
	if other, ok := st.othersBest(side.Opposite()); ok && side == book.Bid {
		highest = other - 1
	} else if ok {
		lowest = other + 1
	}
	if lowest > highest {
		return ladder
	}

	var worth money.Amount
	for price, size := range p.curve.Quotes(side, p.Sold) {
		price = min(max(price, lowest), highest)
		if len(ladder) == 0 || ladder[len(ladder)-1].price != price {
			ladder = append(ladder, quote{price: price})
		}
		ladder[len(ladder)-1].size += size
		if worth = worth.Add(m.worth(price, size)); !worth.Less(p.Floor) {
			break
		}
	}
	return ladder
}

// othersBest returns the best price on a side at which anybody else has an order.
func (st *seat) othersBest(side book.Side) (book.Ticks, bool) {
	for _, o := range st.market.book.Orders(side) {
		if o.Owner != st.account.number {
			return o.Price, true
		}
	}
	return 0, false
}

// trimQuotes cuts the seat's orders down to the ladders, sparing the oldest.
func (s *state) trimQuotes(st *seat, p *provider) {
	for _, o := range openOrders(st) {
		ladder, price := p.ladders[o.bookSide()], o.bookPrice()
		i := slices.IndexFunc(ladder, func(q quote) bool { return q.price == price })
		if i < 0 || ladder[i].offered == ladder[i].size {
			s.cancel(o, ReasonRequoted)
			continue
		}
		q := &ladder[i]
		s.reduce(o, o.filled+min(o.remaining(), q.size-q.offered))
		q.offered, q.orders = q.offered+o.remaining(), q.orders+1
	}
}

// topUp fills in a side's ladder, best price first, until the targets are met, and leaves at least
// reserve in cash. It returns what would have kept it from offering more.
func (s *state) topUp(st *seat, side book.Side, reserve money.Amount) Shortfall {
	m := st.market
	shortfall := ShortfallPriceRange
	for i := range m.provider.ladders[side] {
		q := &m.provider.ladders[side][i]
		if narrows := i == 0 && m.tooWide() && m.improves(side, q.price); !narrows && !m.tooThin(side) {
			break
		}
		if q.offered < q.size {
			shortfall = min(shortfall, s.offer(st, side, q, reserve))
		}
	}
	return shortfall
}

// offer adds to a quote. It sells shares that the account holds before it spends cash.
func (s *state) offer(st *seat, side book.Side, q *quote, reserve money.Amount) Shortfall {
	sold, bought := No, Yes
	if side == book.Ask {
		sold, bought = Yes, No
	}
	if q.orders >= maxOrdersAtPrice {
		if lots, _ := s.canBuy(st, bought, q, reserve); lots > 0 || !st.goods(sold).Available.IsZero() {
			s.keepOldest(st, side, q)
		}
	}

	held := book.Lots(min(st.goods(sold).Available.Int64(), s.limits.Lots))
	if s.post(st, Sell, sold, q, min(held, q.size-q.offered)) != nil {
		return ShortfallLimit
	}
	lots, shortfall := s.canBuy(st, bought, q, reserve)
	if s.post(st, Buy, bought, q, lots) != nil {
		return ShortfallLimit
	}
	return shortfall
}

// keepOldest cancels a quote's other orders, so that they can be placed again as one.
func (s *state) keepOldest(st *seat, side book.Side, q *quote) {
	orders := slices.DeleteFunc(openOrders(st), func(o *order) bool { return o.bookSide() != side || o.bookPrice() != q.price })
	s.cancelEach(orders[1:], ReasonRequoted)
	q.offered, q.orders = orders[0].remaining(), 1
}

// canBuy returns how much of the rest of a quote the account can offer by buying an outcome, and
// what keeps it from more.
func (s *state) canBuy(st *seat, outcome Outcome, q *quote, reserve money.Amount) (book.Lots, Shortfall) {
	m := st.market
	price, wanted := m.flip(outcome, q.price), q.size-q.offered
	allowed := min(wanted, book.Lots(min(st.positionRoom(outcome).Int64(), s.limits.Lots)))
	cash := st.cash.Available.Sub(reserve.Min(st.cash.Available))
	switch lots := m.affordable(bill{}, cash, price, m.worstFee(price), allowed); {
	case lots < allowed:
		return lots, ShortfallFunds
	case lots < wanted:
		return lots, ShortfallLimit
	default:
		return lots, ShortfallPriceRange
	}
}

// post places a post-only order for a quote, the way that anybody's order is placed.
func (s *state) post(st *seat, side Side, outcome Outcome, q *quote, lots book.Lots) error {
	if lots == 0 {
		return nil
	}
	o := order{
		seat: st, orderTerms: orderTerms{side: side, outcome: outcome, postOnly: true},
		price: st.market.flip(outcome, q.price), quantity: lots, extras: noExtras,
	}
	if err := s.submit(&o); err != nil {
		return err
	}
	q.offered, q.orders = q.offered+lots, q.orders+1
	return nil
}

func (m *market) tooWide() bool {
	bid, hasBid := m.book.Best(book.Bid)
	ask, hasAsk := m.book.Best(book.Ask)
	return !hasBid || !hasAsk || ask.Price-bid.Price > m.provider.Spread
}

func (m *market) improves(side book.Side, price book.Ticks) bool {
	best, ok := m.book.Best(side)
	return !ok || side == book.Bid && price > best.Price || side == book.Ask && price < best.Price
}

func (m *market) tooThin(side book.Side) bool {
	var worth money.Amount
	for level := range m.book.Levels(side) {
		if worth = worth.Add(m.worth(level.Price, level.Quantity)); !worth.Less(m.provider.Floor) {
			return false
		}
	}
	return true
}
