package wire

import (
	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Fees is a crossbook.Fees without its account.
type Fees struct {
	Maker decimal.Decimal    `json:"maker"`
	Taker decimal.Decimal    `json:"taker"`
	Curve crossbook.FeeCurve `json:"curve"`
}

// PublicFees returns what everybody may know of f.
func PublicFees(f crossbook.Fees) Fees { return Fees{f.Maker, f.Taker, f.Curve} }
