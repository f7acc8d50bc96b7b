package venue

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
)

// fill settles one trade at the maker's price.
func (v *Venue) fill(maker, taker *order, quantity book.Lots) {
	m, price := maker.seat.market, maker.bookPrice()
	var parties [2]ledger.Party
	fee := v.takerParty(&parties[1], taker, price, quantity)
	v.makerParty(&parties[0], maker, quantity, &fee, parties[1].FeeWallet)
	v.ledger.Trade(parties[:], 1)
	v.filledMaker(maker, &parties[0], quantity)
	v.filledTaker(taker, quantity)

	trade := v.takersTrade(taker, &parties[1], price, quantity)
	trade.Maker = maker.partyRecord(&parties[0])
	v.recordTrade(m, trade)
	v.recordOrder(journal.OrderFilled, maker)
	if maker.Side == taker.Side { // they have minted or merged pairs
		v.recordCollateral(m)
	}
}

// takeImplied carries out a step that meets offers in all the other markets of a question.
func (v *Venue) takeImplied(taker *order, step *matching.Step) {
	others, side := taker.seat.market.Others(), taker.BookSide()
	for i, leg := range step.Legs {
		switch {
		case leg.Origin == matching.Unposted:
			v.reveal(others[i], side, leg.Price, step.Quantity, leg.Sells)
		case leg.Origin == matching.Resting && step.Quantity == 0:
			v.cancel(others[i].first(side), contract.ReasonSelfTrade)
		}
	}
	for left := step.Quantity; left > 0; {
		quantity := left
		v.makers = v.makers[:0]
		for i, leg := range step.Legs {
			if leg.Origin == matching.Nobody {
				v.makers = append(v.makers, v.bidOfNothing(others[i], left))
				continue
			}
			v.makers = append(v.makers, others[i].first(side))
			quantity = min(quantity, v.makers[i].remaining())
		}
		v.fillImplied(taker, step.Price, quantity)
		left -= quantity
	}
	shrink.Empty(&v.makers)
}

// bidOfNothing stands in for a missing bid: the question's account takes the shares for free.
func (v *Venue) bidOfNothing(m *Market, lots book.Lots) *order {
	return &order{
		seat: v.seat(m, v.account(m.question.Account)), Instructions: contract.Instructions{Side: contract.Buy, Outcome: contract.Yes},
		quantity: lots, fees: new(contract.Fees), extras: noExtras,
	}
}

// fillImplied settles one trade between a taker and v.makers, as a leg in each market.
func (v *Venue) fillImplied(taker *order, price book.Ticks, quantity book.Lots) {
	m := taker.seat.market
	v.parties = slices.Grow(v.parties[:0], len(v.makers)+1)[:len(v.makers)+1]
	fee := v.takerParty(&v.parties[0], taker, price, quantity)
	for i, maker := range v.makers {
		v.makerParty(&v.parties[i+1], maker, quantity, &fee, v.parties[0].FeeWallet)
	}
	v.ledger.Trade(v.parties, len(v.parties))

	v.filledTaker(taker, quantity)
	first := v.takersTrade(taker, &v.parties[0], price, quantity)
	first.Implied = first.ID
	v.recordTrade(m, first)
	for i, maker := range v.makers {
		leg := &v.scratch.trade
		v.last.Trade++
		*leg = journal.Trade{
			Market: maker.seat.market.Index, ID: v.last.Trade, Time: v.Now(), Price: maker.bookPrice(), Quantity: quantity,
			Maker: maker.partyRecord(&v.parties[i+1]), Implied: first.ID,
		}
		if v.recordTrade(maker.seat.market, leg); maker.id == 0 {
			v.filledTaker(maker, quantity)
			continue
		}
		v.filledMaker(maker, &v.parties[i+1], quantity)
		v.recordOrder(journal.OrderFilled, maker)
	}
	v.recordCollateral(m)
	clear(v.parties)
}

// party fills in o's side of a trade, but for the fee.
func (o *order) party(p *ledger.Party, price book.Ticks, quantity book.Lots) {
	st, m := o.seat, o.seat.market
	*p = ledger.Party{
		Cash: st.cash, Traded: st.traded(o.Outcome), Buys: o.Side == contract.Buy,
		Value: m.Value(price, quantity), Quantity: m.LotSize.Times(uint64(quantity)),
	}
}

// takerParty adds a fill to the order's totals, fills in its side of the trade, and returns its fee.
func (v *Venue) takerParty(p *ledger.Party, o *order, bookPrice book.Ticks, quantity book.Lots) money.Amount {
	m := o.seat.market
	price := m.Flip(o.Outcome, bookPrice)
	o.party(p, price, quantity)
	fee := o.totals.AddFill(p.Value, m.TakerFee(o.fees, price))
	if !fee.IsZero() {
		p.Fee, p.FeeWallet = fee.Plus(), v.feeWallet(o)
	}
	return fee
}

// makerParty is takerParty for a maker, whose funds it frees until filledMaker. A rebate comes out of what
// is left of the taker's fee.
func (v *Venue) makerParty(p *ledger.Party, o *order, quantity book.Lots, takersFee *money.Amount, paidInto *ledger.Holding) {
	v.ledger.Unlock(o.source(), o.locked)
	o.party(p, o.price, quantity)
	rate := o.seat.market.MakerFee(o.fees, o.price)
	if o.fees.Maker < 0 {
		rebate := o.totals.AddRebatedFill(p.Value, rate, *takersFee)
		p.Fee, p.FeeWallet, *takersFee = rebate.Minus(), paidInto, takersFee.Sub(rebate)
	} else if fee := o.totals.AddFill(p.Value, rate); !fee.IsZero() {
		p.Fee, p.FeeWallet = fee.Plus(), v.feeWallet(o)
	}
}

// filledMaker locks no more than the fill has left of the lock, since the user may have nothing else.
func (v *Venue) filledMaker(o *order, p *ledger.Party, quantity book.Lots) {
	v.resize(o, o.quantity, o.filled+quantity)
	o.locked = o.need().Min(o.locked.Sub(p.Gives()))
	v.ledger.Lock(o.source(), o.locked)
	v.markLevel(o)
	v.traded(o.seat)
}

func (v *Venue) filledTaker(o *order, quantity book.Lots) {
	o.filled += quantity
	v.traded(o.seat)
}

func (v *Venue) traded(st *seat) {
	if st.cash.Available().IsZero() { // the fee can take all that a sale brings
		v.markForClosing(st.account)
	}
	if st.position != nil {
		st.relist()
		v.markForNetting(st)
		v.markForRequote(st.market)
	}
}

// takersTrade adds a trade to the answer that the taker gets.
func (v *Venue) takersTrade(o *order, p *ledger.Party, price book.Ticks, quantity book.Lots) *journal.Trade {
	v.last.Trade++
	v.result.Trades = append(v.result.Trades, journal.Trade{
		Market: o.seat.market.Index, ID: v.last.Trade, Time: v.Now(), Price: price, Quantity: quantity, Taker: o.partyRecord(p),
	})
	return &v.result.Trades[len(v.result.Trades)-1]
}

func (o *order) partyRecord(p *ledger.Party) journal.Party {
	return journal.Party{User: o.seat.account.user, Order: o.id, Side: o.Side, Outcome: o.Outcome, Fee: p.Fee, Profit: p.Profit, FeeAccount: p.FeeAccount()}
}

func (v *Venue) recordTrade(m *Market, t *journal.Trade) {
	v.noteTrade(m, t)
	v.mention(m)
	v.record(journal.Traded, t)
}

// noteTrade updates what a market derives from its trades. Shares that go to the question's account
// for nothing are no price that anybody has paid, so the tape leaves them out.
func (v *Venue) noteTrade(m *Market, t *journal.Trade) {
	if t.Price > 0 {
		m.tape.Add(t, m.Value(t.Price, t.Quantity), v.config.RecentTrades)
	}
	if m.house.on() {
		if m.house.noteTrade(t); v.format1 {
			m.house.curve.TurnAsInFormat1()
		}
	}
}
