package venue

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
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
func (v *Venue) requote(m *Market, h *house) {
	st := m.seat(v.account(h.Account))
	for _, side := range book.Sides {
		h.ladders[side] = h.ladder(h.ladders[side][:0], st, side)
	}
	v.trimQuotes(st, h)
	v.netAll()
	v.net(st)

	// The bids get half of the cash at first, so that they cannot starve the asks.
	half, _ := st.cash.Available().Scale(1, 2)
	v.topUp(st, book.Bid, half)
	shortAsks := v.topUp(st, book.Ask, money.Amount{})
	shortBids := v.topUp(st, book.Bid, money.Amount{})
	v.netAll()

	var shortfall contract.Shortfall
	if m.tooWide() || m.tooThin(book.Bid) || m.tooThin(book.Ask) {
		shortfall = min(shortAsks, shortBids)
	}
	if shortfall != h.Shortfall {
		r := h.Liquidity
		r.Shortfall = shortfall
		v.applyAndRecord(journal.LiquidityChanged, &r)
	}
}

// ladder appends the curve's quotes for a side until they alone would meet the floor. Where the
// curve would cross a user's order, the quote stands back, which only improves its price.
func (h *house) ladder(ladder []quote, st *seat, side book.Side) []quote {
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
	for price, size := range h.curve.Quotes(side, h.Sold) {
		price = min(max(price, lowest), highest)
		if len(ladder) == 0 || ladder[len(ladder)-1].price != price {
			ladder = append(ladder, quote{price: price})
		}
		ladder[len(ladder)-1].size += size
		if worth = worth.Add(m.CappedValue(price, size)); !worth.Less(h.Floor) {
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
func (v *Venue) trimQuotes(st *seat, h *house) {
	for _, o := range oldestFirst(st) {
		ladder, price := h.ladders[o.BookSide()], o.bookPrice()
		i := slices.IndexFunc(ladder, func(q quote) bool { return q.price == price })
		if i < 0 || ladder[i].offered == ladder[i].size {
			v.cancel(o, contract.ReasonRequoted)
			continue
		}
		q := &ladder[i]
		v.reduce(o, o.filled+min(o.remaining(), q.size-q.offered))
		q.offered, q.orders = q.offered+o.remaining(), q.orders+1
	}
}

// topUp fills in a side's ladder, best price first, until the targets are met, and leaves at least
// reserve in cash. It returns what would have kept it from offering more.
func (v *Venue) topUp(st *seat, side book.Side, reserve money.Amount) contract.Shortfall {
	m := st.market
	shortfall := contract.ShortfallPriceRange
	for i := range m.house.ladders[side] {
		q := &m.house.ladders[side][i]
		if narrows := i == 0 && m.tooWide() && m.improves(side, q.price); !narrows && !m.tooThin(side) {
			break
		}
		if q.offered < q.size {
			shortfall = min(shortfall, v.offer(st, side, q, reserve))
		}
	}
	return shortfall
}

// offer adds to a quote. It sells shares that the account holds before it spends cash.
func (v *Venue) offer(st *seat, side book.Side, q *quote, reserve money.Amount) contract.Shortfall {
	sold, bought := contract.No, contract.Yes
	if side == book.Ask {
		sold, bought = contract.Yes, contract.No
	}
	if q.orders >= maxOrdersAtPrice {
		if lots, _ := v.canBuy(st, bought, q, reserve); lots > 0 || !st.traded(sold).Available().IsZero() {
			v.keepOldest(st, side, q)
		}
	}

	held := book.Lots(min(st.traded(sold).Available().Int64(), v.limits.Lots))
	if v.post(st, contract.Sell, sold, q, min(held, q.size-q.offered)) != nil {
		return contract.ShortfallLimit
	}
	lots, shortfall := v.canBuy(st, bought, q, reserve)
	if v.post(st, contract.Buy, bought, q, lots) != nil {
		return contract.ShortfallLimit
	}
	return shortfall
}

// keepOldest cancels a quote's other orders, so that they can be placed again as one.
func (v *Venue) keepOldest(st *seat, side book.Side, q *quote) {
	orders := slices.DeleteFunc(oldestFirst(st), func(o *order) bool { return o.BookSide() != side || o.bookPrice() != q.price })
	v.cancelEach(orders[1:], contract.ReasonRequoted)
	q.offered, q.orders = orders[0].remaining(), 1
}

// canBuy returns how much of the rest of a quote the account can offer by buying an outcome, and
// what keeps it from more.
func (v *Venue) canBuy(st *seat, outcome contract.Outcome, q *quote, reserve money.Amount) (book.Lots, contract.Shortfall) {
	m := st.market
	price, wanted := m.Flip(outcome, q.price), q.size-q.offered
	allowed := min(wanted, book.Lots(min(st.positionRoom(outcome).Int64(), v.limits.Lots)))
	cash := st.cash.Available().Sub(reserve.Min(st.cash.Available()))
	switch lots := m.Affordable(contract.Totals{}, cash, price, m.WorstFee(&m.terms.Fees, price), allowed); {
	case lots < allowed:
		return lots, contract.ShortfallFunds
	case lots < wanted:
		return lots, contract.ShortfallLimit
	default:
		return lots, contract.ShortfallPriceRange
	}
}

// post places a post-only order for a quote, the way that anybody's order is placed.
func (v *Venue) post(st *seat, side contract.Side, outcome contract.Outcome, q *quote, lots book.Lots) error {
	if lots == 0 {
		return nil
	}
	o := order{
		seat: st, Instructions: contract.Instructions{Side: side, Outcome: outcome, PostOnly: true},
		price: st.market.Flip(outcome, q.price), quantity: lots, extras: noExtras,
	}
	if err := v.submit(&o); err != nil {
		return err
	}
	q.offered, q.orders = q.offered+lots, q.orders+1
	return nil
}

func (m *Market) tooWide() bool {
	bid, hasBid := m.book.Best(book.Bid)
	ask, hasAsk := m.book.Best(book.Ask)
	return !hasBid || !hasAsk || ask.Price-bid.Price > m.house.Spread
}

func (m *Market) improves(side book.Side, price book.Ticks) bool {
	best, ok := m.book.Best(side)
	return !ok || side == book.Bid && price > best.Price || side == book.Ask && price < best.Price
}

func (m *Market) tooThin(side book.Side) bool {
	var worth money.Amount
	for level := range m.book.Levels(side) {
		if worth = worth.Add(m.CappedValue(level.Price, level.Quantity)); !worth.Less(m.house.Floor) {
			return false
		}
	}
	return true
}
