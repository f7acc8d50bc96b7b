package crossbook

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// TradeID names a fill. IDs count up from 1 over all markets.
type TradeID uint64

// FillKind says how a fill was settled.
type FillKind uint8

// The kinds of fill, written "transfer", "mint" and "merge".
const (
	FillTransfer FillKind = iota + 1 // a seller handed shares or the base asset to a buyer
	FillMint                         // a YES buyer and a NO buyer paid for a new pair
	FillMerge                        // a YES seller and a NO seller gave up a pair for its collateral
)

var fillKindWords = enum.Words[FillKind]{
	FillTransfer: "transfer",
	FillMint:     "mint",
	FillMerge:    "merge",
}

// String returns the value's word.
func (k FillKind) String() string { return fillKindWords.String(k) }

// MarshalText returns the value's word.
func (k FillKind) MarshalText() ([]byte, error) { return fillKindWords.Marshal(k) }

// UnmarshalText accepts a value's word, in any letter case.
func (k *FillKind) UnmarshalText(text []byte) error { return fillKindWords.Unmarshal(k, text) }

// Fill is one trade between a resting order, the maker, and an incoming one, the taker. It names
// both users, so it is not fit for a public feed as it is.
type Fill struct {
	ID     TradeID   `json:"id"`
	Market string    `json:"market"`
	Time   time.Time `json:"time"`
	Kind   FillKind  `json:"kind"`
	// Side is the taker's side in YES terms: Buy if it met an ask, Sell if it met a bid.
	Side     Side            `json:"side"`
	Price    decimal.Decimal `json:"price"` // the maker's, in YES terms
	Quantity decimal.Decimal `json:"quantity"`
	Maker    Party           `json:"maker"`
	Taker    Party           `json:"taker"`
}

// Party is one side of a Fill, in the terms of its own order.
type Party struct {
	User    string          `json:"user"`
	Order   OrderID         `json:"order"`
	Side    Side            `json:"side"`
	Outcome Outcome         `json:"outcome,omitzero"`
	Price   decimal.Decimal `json:"price"`
	Fee     decimal.Decimal `json:"fee"`
}

func fillKind(maker, taker Side) FillKind {
	switch {
	case maker != taker:
		return FillTransfer
	case maker == Buy:
		return FillMint
	}
	return FillMerge
}

// fill settles one trade. Each party pays or is paid at its own price. In a transfer the two
// amounts are equal; otherwise they add up to the pairs' collateral.
func (s *state) fill(maker, taker *order, step book.Step) {
	m := maker.seat.market
	s.last.Trade++
	s.trades = append(s.trades, journal.Trade{
		Market: m.index, ID: s.last.Trade, Time: s.now(), Price: step.Price, Quantity: step.Quantity,
	})
	trade := &s.trades[len(s.trades)-1]

	s.unlock(maker.funds())
	trade.Maker, trade.Taker = s.exchange(maker, step, m.MakerFee), s.exchange(taker, step, m.TakerFee)
	taker.filled += step.Quantity
	s.resize(maker, maker.quantity, maker.filled+step.Quantity)
	s.lock(maker.funds())
	s.touch(maker)
	s.stir(m)

	s.noteTrade(m, trade)
	s.record(journal.Traded, trade)
	s.recordOrder(journal.OrderFilled, maker)
	switch fillKind(maker.side, taker.side) {
	case FillMint:
		s.setCollateral(m, m.collateral.Add(m.value(m.Payout, step.Quantity)))
	case FillMerge:
		s.setCollateral(m, m.collateral.Sub(m.value(m.Payout, step.Quantity)))
	}
}

// exchange moves one party's cash and goods, and collects its fee.
func (s *state) exchange(o *order, step book.Step, rate uint32) journal.Party {
	st, m := o.seat, o.seat.market
	price := m.flip(o.outcome, step.Price)
	value, goods := m.value(price, step.Quantity), m.lotSize.Times(uint64(step.Quantity))
	fee := o.addFill(value, m.fee(rate, price))
	if o.side == Buy {
		s.debit(st.cash, value.Add(fee))
		s.credit(st.goods(o.outcome), goods)
	} else {
		s.debit(st.goods(o.outcome), goods)
		s.credit(st.cash, value.Sub(fee))
	}
	if !fee.IsZero() {
		s.credit(m.feeWallet, fee)
	}
	s.netLater(st)
	return journal.Party{User: st.account.user, Order: uint64(o.id), Side: uint8(o.side), Outcome: uint8(o.outcome), Fee: fee}
}

// noteTrade updates what a market derives from its trades.
func (s *state) noteTrade(m *market, t *journal.Trade) {
	m.tape.Add(t, m.value(t.Price, t.Quantity), s.limits.RecentTrades)
	if m.provider != nil {
		m.provider.noteTrade(t)
	}
}

func (v view) fills(trades []journal.Trade) []Fill {
	fills := make([]Fill, len(trades))
	for i := range trades {
		fills[i] = v.fill(&trades[i])
	}
	return fills
}

func (v view) fill(t *journal.Trade) Fill {
	maker, taker := v.party(&t.Maker, t.Price), v.party(&t.Taker, t.Price)
	return Fill{
		ID: TradeID(t.ID), Market: v.ID, Time: fromNanos(t.Time),
		Kind: fillKind(maker.Side, taker.Side), Side: sideOf(bookSide(taker.Side, taker.Outcome)),
		Price: v.price(t.Price), Quantity: v.quantity(t.Quantity), Maker: maker, Taker: taker,
	}
}

func (v view) party(p *journal.Party, bookPrice book.Ticks) Party {
	outcome := Outcome(p.Outcome)
	return Party{p.User, OrderID(p.Order), Side(p.Side), outcome, v.price(v.flip(outcome, bookPrice)), v.cash(p.Fee)}
}
