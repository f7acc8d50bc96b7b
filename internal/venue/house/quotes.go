package house

import (
	"cmp"
	"slices"
	"sort"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

const (
	// maxOrdersAtPrice keeps a stream of small trades from grinding a quote into countless orders.
	maxOrdersAtPrice = 4
	// longLadder is a number of prices. Sliding a longer ladder along with the price would cancel and post
	// its far end again and again.
	longLadder = 20
)

// quote is what automatic liquidity may offer at one price, in YES terms, and what it does offer.
type quote struct {
	price         book.Ticks
	size, offered book.Lots
	orders        int
}

// requote withdraws what the curve no longer allows, and then adds what the targets call for.
func (h *house) requote() {
	st := h.seat
	h.trim()
	h.swaps.MarkForNetting(st)
	h.swaps.NetAll()
	// The bids get half of the cash at first, so that they cannot starve the asks.
	half, _ := st.Cash.Available().Scale(1, 2)
	h.topUp(book.Bid, half)
	var lack [2]contract.Shortfall
	lack[book.Ask] = h.topUp(book.Ask, money.Amount{})
	lack[book.Bid] = h.topUp(book.Bid, money.Amount{})
	for _, side := range book.Sides {
		if lack[side] == contract.ShortfallFunds {
			h.claimShare(side)
		}
	}
	h.swaps.NetAll()

	var shortfall contract.Shortfall
	if h.tooWide() || h.tooThin(book.Bid) || h.tooThin(book.Ask) {
		shortfall = cmp.Or(h.barred(), min(lack[book.Bid], lack[book.Ask]))
	}
	switch {
	case shortfall != contract.ShortfallFunds:
	case h.solvent(): // its curve is all on offer, though it cannot post both sides at once
		shortfall = contract.ShortfallPriceRange
	default:
		h.lack(toPost)
	}
	if shortfall != h.Shortfall {
		h.Shortfall = shortfall
		h.Liquidity = h.Of(h.market)
		h.Records.PutIn(h.market, journal.LiquidityChanged, &h.Liquidity)
	}
}

// ladder appends the curve's quotes for a side until they alone would meet the floor, and says how many that
// takes. A long ladder goes on for as far again, with quotes that may stand but are not posted.
func (h *house) ladder(ladder []quote, side book.Side) (_ []quote, needed int) {
	if h.barred() != 0 {
		return ladder, 0
	}
	var worth money.Amount
	q, funded := h.quotes(side), !h.Funding.IsZero()
	for ; q.Lots > 0 && worth.Less(h.Floor) && (!funded || len(ladder) < h.Levels); q.Next() {
		ladder, worth = append(ladder, quote{price: q.Price, size: q.Lots}), worth.Add(h.market.CappedValue(q.Price, q.Lots))
	}
	needed = len(ladder)
	for ; q.Lots > 0 && funded && h.Levels == maxLevels && needed > longLadder && len(ladder) < 2*needed; q.Next() {
		ladder = append(ladder, quote{price: q.Price, size: q.Lots})
	}
	return ladder, needed
}

// trim works out the ladders, and cuts the seat's orders down to them, sparing the oldest.
func (h *house) trim() {
	for _, side := range book.Sides {
		h.ladders[side], h.needed[side] = h.ladder(h.ladders[side][:0], side)
	}
	for _, o := range state.OldestFirst(h.seat) {
		ladder, price := h.ladders[o.BookSide()], o.BookPrice()
		i := sort.Search(len(ladder), func(i int) bool { return !o.BookSide().Better(ladder[i].price, price) })
		if i == len(ladder) || ladder[i].price != price || ladder[i].offered == ladder[i].size {
			h.books.Withdraw(o, contract.ReasonRequoted)
			continue
		}
		q := &ladder[i]
		h.books.Reduce(o, o.Filled+min(o.Remaining(), q.size-q.offered))
		q.offered, q.orders = q.offered+o.Remaining(), q.orders+1
	}
}

// topUp fills in a side's ladder, best price first, until the targets are met, and leaves at least
// reserve in cash. It returns what would have kept it from offering more.
func (h *house) topUp(side book.Side, reserve money.Amount) contract.Shortfall {
	shortfall, ladder := contract.ShortfallPriceRange, h.ladders[side]
	for i := range h.needed[side] {
		q := &ladder[i]
		if q.offered == q.size {
			continue
		}
		if narrows := i == 0 && h.tooWide() && h.improves(side, q.price); !narrows && !h.tooThin(side) {
			break
		}
		lack := h.offer(side, q, reserve)
		for q.offered < q.size && reserve.IsZero() && h.recallShares(side, ladder[i+1:]) {
			lack = h.offer(side, q, reserve)
		}
		shortfall = min(shortfall, lack)
		if q.offered < q.size {
			break // what it posts further out would take cash from the better price
		}
	}
	return shortfall
}

// offer adds to a quote. It sells shares that the account holds before it spends cash.
func (h *house) offer(side book.Side, q *quote, reserve money.Amount) contract.Shortfall {
	sold, bought := outcomesOn(side)
	if q.orders >= maxOrdersAtPrice {
		if lots, _ := h.canBuy(bought, q, reserve); lots > 0 || !h.seat.Traded(sold).Available().IsZero() {
			h.keepOldest(side, q)
		}
	}

	held := book.Lots(min(h.seat.Traded(sold).Available().Int64(), h.Limits.Lots))
	if h.post(side, q, min(held, q.size-q.offered), true) != nil {
		return contract.ShortfallLimit
	}
	lots, shortfall := h.canBuy(bought, q, reserve)
	if h.post(side, q, lots, false) != nil {
		return contract.ShortfallLimit
	}
	return shortfall
}

// recallShares cancels the newest sell order among some quotes, and reports whether there was one. Left
// behind a better quote that lacks them, its shares would trade at a worse price than the curve has.
func (h *house) recallShares(side book.Side, quotes []quote) bool {
	for _, o := range slices.Backward(state.OldestFirst(h.seat)) {
		if o.Side != contract.Sell || o.BookSide() != side {
			continue
		}
		if i := slices.IndexFunc(quotes, func(q quote) bool { return q.price == o.BookPrice() }); i >= 0 {
			quotes[i].offered, quotes[i].orders = quotes[i].offered-o.Remaining(), quotes[i].orders-1
			h.books.Withdraw(o, contract.ReasonRequoted)
			return true
		}
	}
	return false
}

// keepOldest cancels a quote's other orders, so that they can be placed again as one.
func (h *house) keepOldest(side book.Side, q *quote) {
	orders := slices.DeleteFunc(state.OldestFirst(h.seat), func(o *state.Order) bool { return o.BookSide() != side || o.BookPrice() != q.price })
	h.books.End(contract.ReasonRequoted, orders[1:]...)
	q.offered, q.orders = orders[0].Remaining(), 1
}

// canBuy returns how much of the rest of a quote the account can offer by buying an outcome, and
// what keeps it from more.
func (h *house) canBuy(outcome contract.Outcome, q *quote, reserve money.Amount) (book.Lots, contract.Shortfall) {
	st, m := h.seat, h.market
	price, wanted := m.Flip(outcome, q.price), q.size-q.offered
	allowed := min(wanted, book.Lots(h.Limits.Lots))
	cash := st.Cash.Available().Beyond(reserve)
	switch lots := m.Affordable(contract.Totals{}, cash, price, m.WorstFee(st.Fees(), price), allowed); {
	case lots < allowed:
		return lots, contract.ShortfallFunds
	case lots < wanted:
		return lots, contract.ShortfallLimit
	default:
		return lots, contract.ShortfallPriceRange
	}
}

// post places a post-only order for a quote, the way that anybody's order is placed.
func (h *house) post(side book.Side, q *quote, lots book.Lots, sells bool) error {
	if lots == 0 {
		return nil
	}
	t := orders.Ticket{Order: h.Order(side, q.price, lots, sells), Unasked: true}
	t.PostOnly = true
	if err := h.books.Desk.Admit(&t); err != nil {
		return err
	}
	h.books.Desk.Execute(&t, journal.OrderAccepted)
	q.offered, q.orders = q.offered+lots, q.orders+1
	return nil
}

func (h *house) tooWide() bool {
	bid, hasBid := h.market.Book.Best(book.Bid)
	ask, hasAsk := h.market.Book.Best(book.Ask)
	return !hasBid || !hasAsk || ask.Price-bid.Price > maker.Spread(&h.LiquidityTerms)
}

func (h *house) improves(side book.Side, price book.Ticks) bool {
	best, ok := h.market.Book.Best(side)
	return !ok || side == book.Bid && price > best.Price || side == book.Ask && price < best.Price
}

// tooThin counts only orders at prices that the house's own ladder spans. One that is far away is no
// use to a taker, however large.
func (h *house) tooThin(side book.Side) bool {
	var worth money.Amount
	ladder := h.ladders[side][:h.needed[side]]
	for level := range h.market.Book.Levels(side) {
		if len(ladder) > 0 && side.Better(ladder[len(ladder)-1].price, level.Price) {
			break
		}
		worth = worth.Add(h.market.CappedValue(level.Price, level.Quantity))
		if !worth.Less(h.Floor) {
			return false
		}
	}
	return true
}
