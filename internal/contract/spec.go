// Package contract says what a market trades and in which units, and does the arithmetic of its
// prices and fees. Nothing here changes once it is made, so it may be read without a lock.
package contract

import (
	"errors"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
)

// YesValues is the grid of the values at which a market can be settled.
var YesValues = money.Places(18)

// Terms are the terms of a market that never change.
type Terms struct {
	ID          string
	Kind        Kind
	Base, Quote uint32 // assets, by their Index
	Tick, Lot   money.Grid
	Payout      book.Ticks
}

// Spec is a market's Terms, with what follows from them.
type Spec struct {
	Terms
	Traits
	Index           uint32 // how records name the market
	BaseAsset, Cash *Asset
	Unit            money.Amount // the cash that one lot costs at one tick
	LotSize         money.Amount // what one lot adds to a holding

	plainlySmall uint64 // prices and quantities below this pass CheckSize
}

// NewSpec works out the units of a market, or says which of its terms is unusable.
func NewSpec(index uint32, t Terms, assets []*Asset) (_ *Spec, err error) {
	s := &Spec{Terms: t, Index: index, Cash: assets[t.Quote]}
	if s.Traits, err = t.Kind.Traits(); err != nil {
		return nil, err
	}
	if !t.Tick.Valid() || !t.Lot.Valid() {
		return nil, fault.Invalid("tick", "or lot is malformed")
	}
	unit, smallestTrade := s.Cash.Grid.Area(t.Tick, t.Lot)
	switch s.Unit = unit.N; {
	case errors.Is(unit.Err, money.ErrOffGrid):
		return nil, fault.Invalid("tick", "× lot is %s, finer than the %d decimals of %s: use a larger tick or lot, or more decimals",
			smallestTrade, s.Cash.Decimals, s.Cash.ID)
	case unit.Err != nil:
		return nil, fault.Invalid("tick", "× lot %v", unit.Err)
	}
	if s.HasBase {
		s.BaseAsset = assets[t.Base]
	}
	const ordinary = 1 << 31
	if s.LotSize, err = s.lotSize(); s.checkSize(ordinary, ordinary) == nil {
		s.plainlySmall = ordinary
	}
	return s, err
}

// Value returns price × quantity in cash, for an order that has passed CheckSize.
func (s *Spec) Value(price book.Ticks, quantity book.Lots) money.Amount {
	return s.Unit.Times(uint64(price)).Times(uint64(quantity))
}

// TryValue returns price × quantity in cash, and whether that is within money.Max.
func (s *Spec) TryValue(price book.Ticks, quantity book.Lots) (money.Amount, bool) {
	perLot, ok := s.Unit.Mul(uint64(price))
	value, alsoOK := perLot.Mul(uint64(quantity))
	return value, ok && alsoOK && !money.Max.Less(value)
}

// CappedValue returns price × quantity in cash, or money.Max if that is less.
func (s *Spec) CappedValue(price book.Ticks, quantity book.Lots) money.Amount {
	if value, ok := s.TryValue(price, quantity); ok {
		return value
	}
	return money.Max
}

// CheckSize makes sure that nothing done with so many lots at price or below can overflow.
func (s *Spec) CheckSize(price book.Ticks, quantity book.Lots) error {
	if s.PlainlySmall(price, quantity) {
		return nil
	}
	return s.checkSize(price, quantity)
}

// PlainlySmall reports whether CheckSize passes with no arithmetic.
func (s *Spec) PlainlySmall(price book.Ticks, quantity book.Lots) bool {
	return uint64(price)|uint64(quantity) < s.plainlySmall
}

func (s *Spec) checkSize(price book.Ticks, quantity book.Lots) error {
	_, ok := s.TryValue(price, quantity)
	if traded, alsoOK := s.LotSize.Mul(uint64(quantity)); !ok || !alsoOK || money.Max.Less(traded) {
		return fault.Invalid("quantity", "is too large: it or its value passes 10^37 of an asset's smallest unit")
	}
	return nil
}

// Flip turns a price in an outcome's terms into YES terms, or back.
func (s *Spec) Flip(o Outcome, price book.Ticks) book.Ticks {
	if o == No {
		return s.Payout - price
	}
	return price
}

// FormatPrice writes a price for a message.
func (s *Spec) FormatPrice(price book.Ticks) string { return s.Tick.Format(money.Of(price)) }

// FormatLots writes a quantity for a message.
func (s *Spec) FormatLots(quantity book.Lots) string { return s.Lot.Format(money.Of(quantity)) }

// FormatCash writes an amount of cash for a message.
func (s *Spec) FormatCash(amount money.Amount) string { return s.Cash.Grid.Format(amount) }
