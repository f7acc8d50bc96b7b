package orders

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// fill settles one trade at the maker's price.
func (d *Desk) fill(maker, taker *state.Order, quantity book.Lots) {
	m, price := maker.Seat.Market, maker.BookPrice()
	var parties [2]ledger.Party
	fee := d.takerParty(&parties[1], taker, price, quantity)
	d.makerParty(&parties[0], maker, quantity, &fee, parties[1].FeeWallet)
	d.Ledger.Trade(parties[:], 1)
	d.filledMaker(maker, &parties[0], quantity)
	d.filledTaker(taker, quantity)

	trade := d.takersTrade(taker, &parties[1], price, quantity)
	trade.Maker = partyRecord(maker, &parties[0])
	d.recordTrade(m, trade)
	d.Records.Order(journal.OrderFilled, maker)
	if maker.Side == taker.Side { // they have minted or merged pairs
		d.noteCollateral(m, maker.Seat.IsHouse)
	}
}

// fillImplied settles one trade between a taker and d.makers, as a leg in each market.
func (d *Desk) fillImplied(taker *state.Order, price book.Ticks, quantity book.Lots) {
	m := taker.Seat.Market
	d.parties = slices.Grow(d.parties[:0], len(d.makers)+1)[:len(d.makers)+1]
	fee := d.takerParty(&d.parties[0], taker, price, quantity)
	for i, maker := range d.makers {
		d.makerParty(&d.parties[i+1], maker, quantity, &fee, d.parties[0].FeeWallet)
	}
	d.Ledger.Trade(d.parties, len(d.parties))

	d.filledTaker(taker, quantity)
	first := d.takersTrade(taker, &d.parties[0], price, quantity)
	first.Implied = first.ID
	d.recordTrade(m, first)
	withHouse := false
	for i, maker := range d.makers {
		withHouse = withHouse || maker.Seat.IsHouse
		leg := &d.leg
		d.Last.Trade++
		*leg = journal.Trade{
			Market: maker.Seat.Market.Index, ID: d.Last.Trade, Time: d.Schedule.Now(), Price: maker.BookPrice(), Quantity: quantity,
			Maker: partyRecord(maker, &d.parties[i+1]), Implied: first.ID,
		}
		d.recordTrade(maker.Seat.Market, leg)
		if maker.ID == 0 {
			d.filledTaker(maker, quantity)
			continue
		}
		d.filledMaker(maker, &d.parties[i+1], quantity)
		d.Records.Order(journal.OrderFilled, maker)
	}
	d.noteCollateral(m, withHouse)
	clear(d.parties)
}

// noteCollateral records a change of it. An order can meet hundreds of a house's rungs, so one record sums those up.
func (d *Desk) noteCollateral(m *state.Market, withHouse bool) {
	if d.minted = withHouse; !withHouse {
		d.Records.Collateral(m)
	}
}

// describeParty fills in o's side of a trade, but for the fee.
func describeParty(o *state.Order, p *ledger.Party, price book.Ticks, quantity book.Lots) {
	st, m := o.Seat, o.Seat.Market
	*p = ledger.Party{
		Cash: st.Cash, Traded: st.Traded(o.Outcome), Buys: o.Side == contract.Buy,
		Value: m.Value(price, quantity), Quantity: m.LotSize.Times(uint64(quantity)),
	}
}

// takerParty adds a fill to the order's totals, fills in its side of the trade, and returns what of its fee
// may go on rebates. A house's may not, or a trader could earn them by making it take.
func (d *Desk) takerParty(p *ledger.Party, o *state.Order, bookPrice book.Ticks, quantity book.Lots) money.Amount {
	m := o.Seat.Market
	price := m.Flip(o.Outcome, bookPrice)
	describeParty(o, p, price, quantity)
	fee := d.chargeFee(o, p, m.TakerFee(o.Fees, price))
	if o.Seat.IsHouse {
		return money.Amount{}
	}
	return fee
}

// makerParty is takerParty for a maker, whose funds it frees until filledMaker. A rebate comes out of what
// is left of the taker's fee.
func (d *Desk) makerParty(p *ledger.Party, o *state.Order, quantity book.Lots, takersFee *money.Amount, paidInto *ledger.Holding) {
	d.Ledger.Unlock(o.Source(), o.Locked)
	describeParty(o, p, o.Price, quantity)
	rate := o.Seat.Market.MakerFee(o.Fees, o.Price)
	if o.Fees.Maker < 0 {
		rebate := o.Totals.AddRebatedFill(p.Value, rate, *takersFee)
		p.Fee, p.FeeWallet, *takersFee = rebate.Minus(), paidInto, takersFee.Sub(rebate)
	} else {
		d.chargeFee(o, p, rate)
	}
}

// chargeFee adds a fill to the order's totals, and its fee to its side of the trade.
func (d *Desk) chargeFee(o *state.Order, p *ledger.Party, rate money.Rate) money.Amount {
	fee := o.Totals.AddFill(p.Value, rate)
	if !fee.IsZero() {
		p.Fee, p.FeeWallet = fee.Plus(), d.feeWallet(o)
	}
	return fee
}

// feeWallet returns where an order's fees go: to the market's fee account, or if it no longer has
// one, to the one that it had.
func (d *Desk) feeWallet(o *state.Order) *ledger.Holding {
	m := o.Seat.Market
	a := d.Accounts.Open(cmp.Or(m.Fees.Account, o.Fees.Account))
	d.Accounts.MarkForClosing(a)
	return a.Wallet(m.CashAsset)
}

// filledMaker locks no more than the fill has left of the lock, since the user may have nothing else.
func (d *Desk) filledMaker(o *state.Order, p *ledger.Party, quantity book.Lots) {
	d.books.Protections.Count(o, quantity)
	d.books.resize(o, o.Quantity, o.Filled+quantity)
	o.Locked = o.Need().Min(o.Locked.Sub(p.Gives()))
	d.Ledger.Lock(o.Source(), o.Locked)
	if o.ID <= d.lastPosted { // what is revealed fills at once, and never shows in the depth
		d.books.markLevel(o)
	}
	d.traded(o, quantity)
}

func (d *Desk) filledTaker(o *state.Order, quantity book.Lots) {
	o.Filled += quantity
	d.traded(o, quantity)
}

func (d *Desk) traded(o *state.Order, quantity book.Lots) {
	st := o.Seat
	if st.Cash.Available().IsZero() { // the fee can take all that a sale brings
		d.Accounts.MarkForClosing(st.Account)
	}
	if st.Position != nil {
		st.Relist()
		noteFill(o, quantity)
		d.books.swaps.MarkForNetting(st)
		st.Market.Requote()
	}
}

// takersTrade adds a trade to the answer that the taker gets.
func (d *Desk) takersTrade(o *state.Order, p *ledger.Party, price book.Ticks, quantity book.Lots) *journal.Trade {
	d.Last.Trade++
	d.books.result.Trades = append(d.books.result.Trades, journal.Trade{
		Market: o.Seat.Market.Index, ID: d.Last.Trade, Time: d.Schedule.Now(), Price: price, Quantity: quantity, Taker: partyRecord(o, p),
	})
	return &d.books.result.Trades[len(d.books.result.Trades)-1]
}

func partyRecord(o *state.Order, p *ledger.Party) journal.Party {
	return journal.Party{
		User: o.Seat.Account.User, Order: o.ID, ClientID: o.ClientID, Side: o.Side, Outcome: o.Outcome,
		Fee: p.Fee, Profit: p.Profit, FeeAccount: p.FeeAccount(),
	}
}

func (d *Desk) recordTrade(m *state.Market, t *journal.Trade) {
	d.Markets.NoteTrade(m, t)
	d.Records.PutIn(m, journal.Traded, t)
	if m.Stops != nil && len(m.Stops.Pending()) > 0 {
		d.books.turns.review(triggered{d.books, m})
	}
}
