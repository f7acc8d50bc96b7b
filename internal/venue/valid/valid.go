// Package valid checks the fields of requests. Each refusal names the field and the cause.
package valid

import (
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Limits bound what a Venue accepts and remembers. The root package documents them.
type Limits struct {
	IDLength, OpenOrders, Fills, ClientIDs, RecentTrades int
	Ticks, Lots                                          int64
	ClientIDWindow                                       time.Duration
}

// ID admits only text that is safe to put in a message or a log line.
func (l *Limits) ID(field, id string) error {
	if id == "" {
		return fault.Invalid(field, "is required")
	}
	return Line(field, id, l.IDLength)
}

// Unknown refuses an ID that names nothing: as notFound, unless it is no ID at all.
func (l *Limits) Unknown(field, id string, notFound error) error {
	if err := l.ID(field, id); err != nil {
		return err
	}
	return fmt.Errorf("%w: %s", notFound, id)
}

// Line admits text of one line, of up to so many bytes.
func Line(field, text string, limit int) error {
	switch {
	case len(text) > limit:
		return fault.Invalid(field, "is %d bytes long, and the limit is %d", len(text), limit)
	case printableASCII(text): // as nearly all are
	case !utf8.ValidString(text):
		return fault.Invalid(field, "is not valid UTF-8")
	case strings.ContainsFunc(text, unicode.IsControl):
		return fault.Invalid(field, "contains a control character")
	}
	return nil
}

func printableASCII(text string) bool {
	for i := range len(text) {
		if text[i]-' ' > '~'-' ' {
			return false
		}
	}
	return true
}

// Text is Line for text that may have line breaks and tabs.
func Text(field, text string, limit int) error {
	return Line(field, strings.NewReplacer("\n", " ", "\r", " ", "\t", " ").Replace(text), limit)
}

// Optional returns the number in a field that may be zero.
func Optional(field string, n money.Steps) (money.Amount, error) {
	if n.Err != nil {
		return n.N, fault.Invalid(field, "%v", n.Err)
	}
	return n.N, nil
}

// Positive returns the number in a field that must be set.
func Positive(field string, n money.Steps) (money.Amount, error) {
	if n.IsZero() {
		return n.N, fault.Invalid(field, "must be above zero")
	}
	return Optional(field, n)
}

func positiveUpTo(field string, g money.Grid, steps money.Steps, limit int64) (int64, error) {
	n, err := Positive(field, steps)
	if err == nil && money.Of(limit).Less(n) {
		return 0, fault.Invalid(field, "is above the limit of %s", g.Format(money.Of(limit)))
	}
	return int64(n.Lo), err
}

// Price returns a price in a market.
func (l *Limits) Price(m *contract.Spec, field string, price money.Steps) (book.Ticks, error) {
	ticks, err := positiveUpTo(field, m.Tick, price, l.Ticks)
	if err == nil && m.HasShares && book.Ticks(ticks) >= m.Payout {
		return 0, fault.Invalid(field, "%s is not below the payout of %s", m.FormatPrice(book.Ticks(ticks)), m.FormatPrice(m.Payout))
	}
	return book.Ticks(ticks), err
}

// Quantity returns a quantity in a market.
func (l *Limits) Quantity(m *contract.Spec, quantity money.Steps) (book.Lots, error) {
	return l.LotsIn(m, "quantity", quantity)
}

// LotsIn is Quantity for a field of another name.
func (l *Limits) LotsIn(m *contract.Spec, field string, quantity money.Steps) (book.Lots, error) {
	lots, err := positiveUpTo(field, m.Lot, quantity, l.Lots)
	return book.Lots(lots), err
}

// SharesOnly is why a market without shares refuses a field.
const SharesOnly = "is for binary markets only"

// MaxOutcomes is the most markets that a question can have.
const MaxOutcomes = 256

// TooManyMarkets refuses a field that names more than MaxOutcomes.
func TooManyMarkets(field string, n int) error {
	return fault.Invalid(field, "names %d markets, and a question has at most %d", n, MaxOutcomes)
}
