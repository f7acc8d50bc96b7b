package httpapi

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// OwnResult is a [crossbook.Result] that names nobody but the order's user.
type OwnResult struct {
	Order crossbook.Order `json:"order"`
	Fills []OwnFill       `json:"fills"`
}

// OwnFill is the side of a [crossbook.Fill] that belongs to an OwnResult's order.
type OwnFill struct {
	ID       crossbook.TradeID `json:"id"`
	Time     time.Time         `json:"time"`
	Price    decimal.Decimal   `json:"price"` // in the order's own outcome
	Quantity decimal.Decimal   `json:"quantity"`
	Fee      decimal.Decimal   `json:"fee"`
	Profit   decimal.Decimal   `json:"profit,omitzero"`  // that a seller of shares realises
	Implied  crossbook.TradeID `json:"implied,omitzero"` // set if it traded with the other markets of a question
	ClientID string            `json:"client_id,omitzero"`
}

// HideCounterparties returns what an order's user may see of its Result, as the built-in routes
// show it. The Result itself names the user, the order, its client ID and the fee on the other side of each fill.
func HideCounterparties(r crossbook.Result) OwnResult {
	fills := make([]OwnFill, len(r.Fills))
	for i, f := range r.Fills {
		fills[i] = OwnFill{f.ID, f.Time, f.Taker.Price, f.Quantity, f.Taker.Fee, f.Taker.Profit, f.Implied, f.Taker.ClientID}
	}
	return OwnResult{r.Order, fills}
}
