package opening

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Facts are what an older release's History lacks, and an Engine knows.
type Facts struct {
	// Markets are as they were at some event between the History's upgrade and its last.
	Markets []crossbook.MarketState
	// Supplies returns each asset's supply after an event that is at most a moment old.
	Supplies func(ctx context.Context, seq uint64) (map[string]decimal.Decimal, error)
}
