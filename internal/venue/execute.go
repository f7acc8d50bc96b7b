package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
)

// execute carries out a plan. The incoming order pays for its fills out of what is available, and
// locks only for what rests, which is the same as locking everything and releasing what it saves.
func (v *Venue) execute(o *order, p *plan, arrival journal.Kind) {
	m := o.seat.market
	v.result.Trades = v.result.Trades[:0]
	for i := range p.steps {
		if p.steps[i].Own != 0 {
			v.cancelOwn(m, &p.steps[i])
		}
	}

	last := arrival
	if p.filled > 0 {
		v.recordOrder(arrival, o)
		for _, step := range p.steps {
			for left := step.Quantity; left > 0; {
				maker := m.first(o.BookSide().Opposite())
				quantity := min(left, maker.remaining())
				v.fill(maker, o, quantity)
				left -= quantity
			}
		}
		last = journal.OrderFilled
	}

	if p.rests > 0 {
		v.ledger.Lock(o.funds())
		v.rest(o)
		v.markLevel(o)
	}
	v.recordOrder(last, o)
	if o.reason = p.reason; o.reason != 0 {
		v.recordOrder(journal.OrderCancelled, o)
	}
	m.compact()
}

// first returns the order that trades next on a side, which is not empty.
func (m *Market) first(side book.Side) *order { return m.resting[m.book.First(m.book.Front(side))] }

// cancelOwn cancels the taker's own orders that a step meets.
func (v *Venue) cancelOwn(m *Market, step *matching.Step) {
	for ref := step.Own; ref != 0; {
		own := m.resting[ref]
		if step.Action == matching.Fill {
			if _, ahead := m.book.Ahead(ref); ahead >= step.Quantity {
				return
			}
		}
		if ref = m.book.NextOwned(ref); step.Action == matching.CancelOwn && !step.All {
			ref = 0
		}
		v.cancel(own, contract.ReasonSelfTrade)
	}
}

// fill settles one trade at the maker's price.
func (v *Venue) fill(maker, taker *order, quantity book.Lots) {
	m, price := maker.seat.market, maker.bookPrice()
	v.ledger.Unlock(maker.funds())
	parties := [...]ledger.Party{
		maker.party(price, quantity, m.MakerFee(&m.terms.Fees, maker.price)),
		taker.party(price, quantity, m.TakerFee(&m.terms.Fees, m.Flip(taker.Outcome, price))),
	}
	v.ledger.Trade(parties[:])
	taker.filled += quantity
	v.resize(maker, maker.quantity, maker.filled+quantity)
	v.ledger.Lock(maker.funds())
	v.markForNetting(maker.seat)
	v.markForNetting(taker.seat)
	v.markLevel(maker)
	v.markForRequote(m)

	v.last.Trade++
	v.result.Trades = append(v.result.Trades, journal.Trade{
		Market: m.Index, ID: v.last.Trade, Time: v.Now(), Price: price, Quantity: quantity,
		Maker: maker.partyRecord(&parties[0]), Taker: taker.partyRecord(&parties[1]),
	})
	trade := &v.result.Trades[len(v.result.Trades)-1]
	v.noteTrade(m, trade)
	v.record(journal.Traded, trade)
	v.recordOrder(journal.OrderFilled, maker)
	if maker.Side == taker.Side { // they have minted or merged pairs
		v.recordCollateral(m)
	}
}

// party adds a fill to the order's totals, and returns its side of the trade.
func (o *order) party(bookPrice book.Ticks, quantity book.Lots, rate money.Rate) ledger.Party {
	st, m := o.seat, o.seat.market
	value := m.Value(m.Flip(o.Outcome, bookPrice), quantity)
	return ledger.Party{
		Cash: st.cash, Traded: st.traded(o.Outcome), Buys: o.Side == contract.Buy,
		Value: value, Quantity: m.LotSize.Times(uint64(quantity)), Fee: o.totals.AddFill(value, rate), FeeWallet: m.feeWallet,
	}
}

func (o *order) partyRecord(p *ledger.Party) journal.Party {
	return journal.Party{User: o.seat.account.user, Order: o.id, Side: o.Side, Outcome: o.Outcome, Fee: p.Fee}
}

// noteTrade updates what a market derives from its trades.
func (v *Venue) noteTrade(m *Market, t *journal.Trade) {
	m.tape.Add(t, m.Value(t.Price, t.Quantity), v.limits.RecentTrades)
	if m.house != nil {
		m.house.noteTrade(t)
	}
}
