package model

import (
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// ErrSecret comes with a refusal that is due to hidden quantity, and so must have no figures.
var ErrSecret = errors.New("only hidden quantity has it refused")

const mostParts = 100

// shown returns what is left of the order's current part.
func (o order) shown() decimal.Decimal {
	if o.Display.IsZero() {
		return o.remaining()
	}
	return decimal.Min(o.remaining(), o.Display.Sub(o.Filled.Mod(o.Display)))
}

func (o order) hides() bool {
	return o.Resting && o.Display.IsPositive() && o.shown().LessThan(o.remaining())
}

func (o order) tooManyParts() bool {
	return o.Display.IsPositive() && o.Quantity.GreaterThan(o.Display.Mul(count(mostParts)))
}

// validDisplay is for a new order.
func (o order) validDisplay() bool {
	if o.Display.IsZero() {
		return true
	}
	sized := onGrid(o.Display, o.market.Lot) && !o.tooManyParts() &&
		o.Display.LessThanOrEqual(o.Quantity) && o.Display.GreaterThanOrEqual(o.market.MinQuantity)
	return sized && o.mayRest() && o.Budget.IsZero() && !o.ReduceOnly && o.market.question == nil
}

// putBack returns a maker to the book after a fill: in its place, at the back with its next part, or not at all.
func (m *Model) putBack(maker order) {
	i := m.index(maker.User, maker.ID)
	usedUp := maker.Display.IsPositive() && maker.Filled.Mod(maker.Display).IsZero()
	switch {
	case maker.remaining().IsZero(), usedUp && m.blind:
		m.orders = slices.Delete(m.orders, i, i+1)
	case usedUp:
		m.met(caseNextPartBehind, slices.ContainsFunc(m.orders[i+1:], maker.sharesLevel))
		m.met(caseNextPartForHouse, m.quoting)
		m.met(caseNextPartBeforeCurve, !m.quoting && maker.market.house.on)
		m.orders = append(slices.Delete(m.orders, i, i+1), maker)
	default:
		m.orders[i] = maker
	}
}

func (o order) sharesLevel(other order) bool {
	return other.Resting && other.market == o.market && other.bids() == o.bids() && other.yesPrice().Equal(o.yesPrice())
}

// blindly tries a step as if nothing were hidden, and undoes it.
func (m *Model) blindly(step func() error) error {
	defer func(before books) { m.books, m.blind = before, false }(m.clone())
	m.blind = true
	return step()
}

// discreetly is attempt for a step whose refusal must not tell what is hidden.
func (m *Model) discreetly(step func() error) error {
	err := m.attempt(step)
	if err == nil || !slices.ContainsFunc(m.orders, order.hides) {
		return err
	}
	if seen := m.blindly(step); seen != nil {
		m.count(caseRefusedAsShown, seen.Error() != err.Error())
		return seen
	}
	m.count(caseRefusedForHidden, true)
	return errors.Join(err, ErrSecret)
}

// noteHidden counts what an order has got from the hidden quantity of a book as it was before.
func (m *Model) noteHidden(before books, o order, fills []cb.Fill) {
	for i := 1; i < len(fills); i++ {
		again := func(fill cb.Fill) bool { return fill.Maker.Order == fills[i].Maker.Order }
		iceberg := func(maker order) bool { return maker.ID == fills[i].Maker.Order && maker.hides() }
		if slices.ContainsFunc(fills[:i], again) && slices.ContainsFunc(before.orders, iceberg) {
			m.met(caseHiddenFillsFOK, o.TimeInForce == cb.FOK)
			m.met(caseHiddenFillsBudget, o.Budget.IsPositive())
			m.met(casePartsReachLimit, o.Reason == cb.ReasonFillLimit)
		}
	}
	m.met(caseIcebergTakes, o.hides() && o.shown().LessThan(o.Display) && len(fills) > 0)
}
