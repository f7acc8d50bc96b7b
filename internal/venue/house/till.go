package house

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// till is an account's wallet, and the houses that draw on it.
type till struct {
	user   string
	cash   *ledger.Holding
	houses []*house        // in the order of their markets
	hungry [needs][]*house // those that have lacked cash, longest first
	fed    bool            // in this command, for posting
	purse  purse
}

func (t *till) find(h *house) int {
	i, _ := slices.BinarySearchFunc(t.houses, h, func(a, b *house) int { return cmp.Compare(a.market.Index, b.market.Index) })
	return i
}

func (h *house) joinTill() {
	t := cmp.Or(h.tills.Get(h.seat.Cash), &till{user: h.Account, cash: h.seat.Cash})
	h.till, t.houses = t, slices.Insert(t.houses, t.find(h), h)
	h.tills.Put(t.cash, t)
}

func (h *house) leaveTill() {
	t, i := h.till, h.till.find(h)
	h.till, h.lacks, t.houses = nil, [needs]bool{}, slices.Delete(t.houses, i, i+1)
	if len(t.houses) == 0 {
		h.tills.Delete(t.cash)
	}
}

// houseIn returns its house in a market, or nil.
func (t *till) houseIn(m *state.Market) *house {
	if h := houseOf(m); h != nil && h.till == t {
		return h
	}
	return nil
}

// firstAmong returns the first of its houses in some markets, which have one.
func (t *till) firstAmong(markets []*state.Market) *house {
	return houseOf(markets[slices.IndexFunc(markets, func(m *state.Market) bool { return t.houseIn(m) != nil })])
}

// shares returns what the account can net in a market, if need be by withdrawing its house's quotes.
func (t *till) shares(m *state.Market) (w worth) {
	if st := m.Seats.Get(t.user); st != nil && mayNet(m) {
		for i, holding := range st.Holdings {
			lots := holding.Available()
			if st.IsHouse {
				lots = holding.Total()
			}
			w[i] = m.Value(m.Payout, 1).Product(lots).Plus()
		}
	}
	return w
}

func mayNet(m *state.Market) bool {
	return !m.Final() && !m.Status.Void && (m.Question == nil || m.Question.Growing == nil)
}

// freeable adds to those the cash that the quotes have locked, unless a refund may be counting on it.
func (t *till) freeable(m *state.Market) worth {
	var cash money.Signed
	if h := t.houseIn(m); h != nil && !m.Status.Refund {
		cash = h.locked(book.Bid).Add(h.locked(book.Ask)).Plus()
	}
	return t.shares(m).plus(worth{cash, cash})
}

func (t *till) stakeIn(markets []*state.Market) journal.Stake {
	return markets[0].Stakes().Record(t.user)
}

// spare returns what the account could free in a question's markets, or in one that stands alone, to use anywhere.
func (t *till) spare(markets []*state.Market) money.Amount {
	freed := least(markets, t.freeable).Gain()
	if markets[0].Rules.HoldProfit { // what netting frees beyond the stake would be held
		return freed.Sub(least(markets, t.shares).Gain().Beyond(t.stakeIn(markets).Amount.Gain()))
	}
	return freed
}

// solvent reports whether its account has all that the houses may still need.
func (h *house) solvent() bool {
	t := h.till
	if h.failed.broke == t {
		return false
	}
	var claims money.Amount
	for _, h := range t.houses {
		claims = claims.AddCapped(h.claim())
	}
	has := t.cash.Total()
	for _, h := range t.houses {
		if peers := h.market.Peers(); has.Less(claims) && h == t.firstAmong(peers) {
			has = has.Add(least(peers, t.shares).Gain())
		}
	}
	if has.Less(claims) {
		h.noteFailure().broke = t
	}
	return !has.Less(claims)
}

// claim returns the cash that the house may still need: what it can lose, less what it has paid already.
func (h *house) claim() money.Amount {
	if h.market.ClosedForGood() {
		return noCash
	}
	r := h.curve.Result()
	return h.MaxLoss.Min(cmp.Or(h.Funding, money.Max)).Plus().Sub(r.IfYes.Neg().Max(r.IfNo.Neg())).Gain()
}

// share is what each side of its book may keep locked when others are short.
func (h *house) share() money.Amount {
	half, _ := h.claim().Scale(1, 2)
	return half
}

// locked returns the cash in its quotes on a side.
func (h *house) locked(side book.Side) (sum money.Amount) {
	for _, o := range h.seat.Orders {
		if o.Side == contract.Buy && o.BookSide() == side {
			sum = sum.Add(o.Locked)
		}
	}
	return sum
}

// furthestFirst returns its buys or its sells, those furthest from its price first.
func (h *house) furthestFirst(side contract.Side) []*state.Order {
	orders := slices.DeleteFunc(state.OldestFirst(h.seat), func(o *state.Order) bool { return o.Side != side })
	price := maker.Rounded(h.curve.Price(), h.market.Payout)
	distance := func(o *state.Order) book.Ticks { return max(o.BookPrice()-price, price-o.BookPrice()) }
	slices.SortStableFunc(orders, func(a, b *state.Order) int { return cmp.Compare(distance(a), distance(b)) })
	slices.Reverse(orders)
	return orders
}

// claimShare has a side that lacks cash post up to its share, out of what others lock beyond theirs. It waits
// until the side has less than half of that, or quotes would change places after every trade.
func (h *house) claimShare(side book.Side) {
	locked, cash := h.locked(side), h.seat.Cash
	if !locked.Times(2).Less(h.share()) {
		return
	}
	wanted, ladder := h.share().Sub(locked), h.ladders[side]
	if i := slices.IndexFunc(ladder, func(q quote) bool { return q.offered < q.size }); i >= 0 {
		if lot := h.Order(side, ladder[i].price, 1, false); wanted.Less(lot.Need()) {
			return
		}
	}
	for _, other := range h.till.houses {
		if !other.lean && cash.Available().Less(wanted) {
			other.giveBack(wanted)
		}
	}
	h.trim()
	h.topUp(side, cash.Available().Beyond(wanted))
}

// giveBack cuts quotes that lock more than their side's share, until so much is available.
func (h *house) giveBack(wanted money.Amount) {
	locked, share := [2]money.Amount{h.locked(book.Bid), h.locked(book.Ask)}, h.share()
	for _, o := range h.furthestFirst(contract.Buy) {
		if !h.seat.Cash.Available().Less(wanted) {
			return
		}
		if side := o.BookSide(); share.Less(locked[side]) {
			locked[side] = locked[side].Sub(o.Locked)
			room := share.Beyond(locked[side])
			if lots := h.market.Affordable(contract.Totals{}, room, o.Price, h.market.WorstFee(o.Fees, o.Price), o.Remaining()); lots > 0 {
				h.books.Reduce(o, o.Filled+lots)
			} else {
				h.books.End(contract.ReasonRequoted, o)
			}
		}
	}
	h.lean = true
}
