package contract

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Kind says what a market trades.
type Kind uint8

// The kinds of market.
const (
	Binary Kind = iota + 1
	Spot
)

// Traits is all that differs between kinds of market. Other code asks for the trait that it
// depends on, and never for the kind.
type Traits struct {
	// HasShares means that the market trades YES and NO shares, of which a pair is worth the payout.
	// Orders then name an outcome and are priced below the payout, and the market can have
	// positions, netting, Variance fees, automatic liquidity and a settlement.
	HasShares bool
	// HasBase means that the market trades an asset, which users hold as a balance.
	HasBase bool
}

var traits = map[Kind]Traits{
	Binary: {HasShares: true},
	Spot:   {HasBase: true},
}

// Traits returns the traits of k, or an error if there is no such kind.
func (k Kind) Traits() (Traits, error) {
	t, ok := traits[k]
	if !ok {
		return t, fault.Invalid("kind", "must be one of %s", Kinds.Choices())
	}
	return t, nil
}

// MaxPayout keeps the denominator of a Variance fee within 64 bits.
const MaxPayout book.Ticks = 1e9

// lotSize returns what one lot adds to the holding that is traded.
func (s *Spec) lotSize() (money.Amount, error) {
	one := money.Amount{Lo: 1}
	if s.HasBase {
		size := s.BaseAsset.Grid.Recount(s.Lot, one)
		if size.Err != nil {
			return size.N, fault.Invalid("lot", "%v", size.Err)
		}
		return size.N, nil
	}
	if _, ok := s.TryValue(s.Payout, 1); !ok {
		return one, fault.Invalid("payout", "× lot is too large")
	}
	return one, nil
}
