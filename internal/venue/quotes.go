package venue

import (
	"cmp"
	"slices"
	"sort"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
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
	st := h.seat
	for _, side := range book.Sides {
		h.ladders[side] = h.ladder(h.ladders[side][:0], side)
	}
	v.trimQuotes(st, h)
	v.markForNetting(st)
	v.netAll()

	// The bids get half of the cash at first, so that they cannot starve the asks.
	half, _ := st.cash.Available().Scale(1, 2)
	v.topUp(st, book.Bid, half)
	shortAsks := v.topUp(st, book.Ask, money.Amount{})
	shortBids := v.topUp(st, book.Bid, money.Amount{})
	v.netAll()

	var shortfall contract.Shortfall
	if m.tooWide() || m.tooThin(book.Bid) || m.tooThin(book.Ask) {
		shortfall = cmp.Or(h.barred(), min(shortAsks, shortBids))
	}
	if shortfall != h.Shortfall {
		r := h.record()
		r.Shortfall = shortfall
		v.mention(m)
		v.applyAndRecord(journal.LiquidityChanged, &r)
	}
}

// ladder appends the curve's quotes for a side until they alone would meet the floor.
func (h *house) ladder(ladder []quote, side book.Side) []quote {
	m := h.seat.market
	if h.barred() != 0 {
		return ladder
	}
	var worth money.Amount
	for q := h.quotes(side); q.Lots > 0 && worth.Less(h.Floor); q.Next() {
		if !h.Funding.IsZero() && len(ladder) == h.Levels {
			break
		}
		ladder, worth = append(ladder, quote{price: q.Price, size: q.Lots}), worth.Add(m.CappedValue(q.Price, q.Lots))
	}
	return ladder
}

// trimQuotes cuts the seat's orders down to the ladders, sparing the oldest.
func (v *Venue) trimQuotes(st *seat, h *house) {
	for _, o := range oldestFirst(st) {
		ladder, price := h.ladders[o.BookSide()], o.bookPrice()
		i := sort.Search(len(ladder), func(i int) bool { return !o.BookSide().Better(ladder[i].price, price) })
		if i == len(ladder) || ladder[i].price != price || ladder[i].offered == ladder[i].size {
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
	ladder := m.house.ladders[side]
	for i := range ladder {
		q := &ladder[i]
		if q.offered == q.size {
			continue
		}
		if narrows := i == 0 && m.tooWide() && m.improves(side, q.price); !narrows && !m.tooThin(side) {
			break
		}
		lack := v.offer(st, side, q, reserve)
		for q.offered < q.size && reserve.IsZero() && v.recallShares(st, side, ladder[i+1:]) {
			lack = v.offer(st, side, q, reserve)
		}
		if shortfall = min(shortfall, lack); q.offered < q.size {
			break // what it posts further out would take cash from the better price
		}
	}
	return shortfall
}

// offer adds to a quote. It sells shares that the account holds before it spends cash.
func (v *Venue) offer(st *seat, side book.Side, q *quote, reserve money.Amount) contract.Shortfall {
	sold, bought := outcomesOn(side)
	if q.orders >= maxOrdersAtPrice {
		if lots, _ := v.canBuy(st, bought, q, reserve); lots > 0 || !st.traded(sold).Available().IsZero() {
			v.keepOldest(st, side, q)
		}
	}

	held := book.Lots(min(st.traded(sold).Available().Int64(), v.config.Lots))
	if v.post(st, side, q, min(held, q.size-q.offered), true) != nil {
		return contract.ShortfallLimit
	}
	lots, shortfall := v.canBuy(st, bought, q, reserve)
	if v.post(st, side, q, lots, false) != nil {
		return contract.ShortfallLimit
	}
	return shortfall
}

// recallShares cancels the newest sell order among some quotes, and reports whether there was one. Left
// behind a better quote that lacks them, its shares would trade at a worse price than the curve has.
func (v *Venue) recallShares(st *seat, side book.Side, quotes []quote) bool {
	for _, o := range slices.Backward(oldestFirst(st)) {
		if o.Side != contract.Sell || o.BookSide() != side {
			continue
		}
		if i := slices.IndexFunc(quotes, func(q quote) bool { return q.price == o.bookPrice() }); i >= 0 {
			quotes[i].offered, quotes[i].orders = quotes[i].offered-o.remaining(), quotes[i].orders-1
			v.cancel(o, contract.ReasonRequoted)
			return true
		}
	}
	return false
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
	allowed := min(wanted, book.Lots(min(st.positionRoom(outcome).Int64(), v.config.Lots)))
	cash := st.cash.Available().Sub(reserve.Min(st.cash.Available()))
	switch lots := m.Affordable(contract.Totals{}, cash, price, m.WorstFee(st.fees(), price), allowed); {
	case lots < allowed:
		return lots, contract.ShortfallFunds
	case lots < wanted:
		return lots, contract.ShortfallLimit
	default:
		return lots, contract.ShortfallPriceRange
	}
}

// post places a post-only order for a quote, the way that anybody's order is placed.
func (v *Venue) post(st *seat, side book.Side, q *quote, lots book.Lots, sells bool) error {
	if lots == 0 {
		return nil
	}
	o := st.market.house.order(side, q.price, lots, sells)
	o.PostOnly = true
	var p plan
	if err := v.match(&o, &p); err != nil {
		return err
	}
	if err := v.checkFundsAndLimits(&o, &p, nil); err != nil {
		return err
	}
	v.accept(&o, &p)
	q.offered, q.orders = q.offered+lots, q.orders+1
	return nil
}

func (m *Market) tooWide() bool {
	bid, hasBid := m.book.Best(book.Bid)
	ask, hasAsk := m.book.Best(book.Ask)
	return !hasBid || !hasAsk || ask.Price-bid.Price > maker.Spread(&m.house.LiquidityTerms)
}

func (m *Market) improves(side book.Side, price book.Ticks) bool {
	best, ok := m.book.Best(side)
	return !ok || side == book.Bid && price > best.Price || side == book.Ask && price < best.Price
}

// tooThin counts only orders at prices that the house's own ladder spans. One that is far away is no
// use to a taker, however large.
func (m *Market) tooThin(side book.Side) bool {
	var worth money.Amount
	ladder := m.house.ladders[side]
	for level := range m.book.Levels(side) {
		if len(ladder) > 0 && side.Better(ladder[len(ladder)-1].price, level.Price) {
			break
		}
		if worth = worth.Add(m.CappedValue(level.Price, level.Quantity)); !worth.Less(m.house.Floor) {
			return false
		}
	}
	return true
}
