package flow

import (
	"errors"
	"fmt"

	"github.com/shopspring/decimal"
)

var errOffGrid = errors.New("is not a multiple")

// Grid holds the steps in which a flow's prices and quantities are counted.
type Grid struct{ tick, lot step }

type step struct {
	name string
	size decimal.Decimal
	one  bool // the only digit of size is a 1
}

func newStep(name string, size decimal.Decimal) step {
	return step{name, size, size.Equal(decimal.New(1, size.Exponent()))}
}

// ParseGrid returns the grid with the given tick and lot, which must be positive numbers.
func ParseGrid(tick, lot string) (Grid, error) {
	t, err := parseStep("tick", tick)
	if err != nil {
		return Grid{}, err
	}
	l, err := parseStep("lot", lot)
	return Grid{tick: t, lot: l}, err
}

// UnitGrid returns the grid whose tick and lot are 1.
func UnitGrid() Grid {
	one := decimal.NewFromInt(1)
	return Grid{tick: newStep("tick", one), lot: newStep("lot", one)}
}

// Price returns the price that is so many ticks.
func (g Grid) Price(ticks int64) decimal.Decimal { return g.tick.size.Mul(decimal.NewFromInt(ticks)) }

// Quantity returns the quantity that is so many lots.
func (g Grid) Quantity(lots int64) decimal.Decimal { return g.lot.size.Mul(decimal.NewFromInt(lots)) }

// Ticks counts the ticks in a price. It refuses one that is not positive, off the grid or too large.
func (g Grid) Ticks(price decimal.Decimal) (int64, error) { return g.tick.count(price) }

// Lots counts the lots in a quantity, and refuses what [Grid.Ticks] would.
func (g Grid) Lots(quantity decimal.Decimal) (int64, error) { return g.lot.count(quantity) }

func parseStep(name, text string) (step, error) {
	size, err := (&notation{usual: '.'}).parse(text)
	if err != nil {
		return step{}, fmt.Errorf("%s: %.40q %w", name, text, err)
	}
	if !size.IsPositive() {
		return step{}, fmt.Errorf("%s: %s is not positive", name, size)
	}
	return newStep(name, size), nil
}

func (s step) count(value decimal.Decimal) (int64, error) {
	if !value.IsPositive() {
		return 0, fmt.Errorf("%s is not positive", value)
	}
	const int64Digits = 18
	if value.Exponent() == s.size.Exponent() && s.one && value.NumDigits() <= int64Digits { // as in most files
		return value.CoefficientInt64(), nil
	}
	steps, rest := value.QuoRem(s.size, 0)
	if !rest.IsZero() {
		return 0, fmt.Errorf("%s %w of the %s, %s: set -%[3]s to the flow's own", value, errOffGrid, s.name, s.size)
	}
	count := steps.Coefficient()
	if !count.IsInt64() {
		return 0, fmt.Errorf("%s is too large to count in %ss of %s", value, s.name, s.size)
	}
	return count.Int64(), nil
}
