package venue

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Limits bound what a Venue accepts and remembers. The root package documents them.
type Limits struct {
	IDLength, OpenOrders, ClientIDs, RecentTrades int
	Ticks, Lots                                   int64
	ClientIDWindow                                time.Duration
}

// checkID admits only text that is safe to put in a message or a log line.
func (l *Limits) checkID(field, id string) error {
	if id == "" {
		return fault.Invalid(field, "is required")
	}
	return checkLine(field, id, l.IDLength)
}

func checkLine(field, text string, limit int) error {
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

// optional returns the number in a field that may be zero.
func optional(field string, n money.Steps) (money.Amount, error) {
	if n.Err != nil {
		return n.N, fault.Invalid(field, "%v", n.Err)
	}
	return n.N, nil
}

// positive returns the number in a field that must be set.
func positive(field string, n money.Steps) (money.Amount, error) {
	if n.IsZero() {
		return n.N, fault.Invalid(field, "must be above zero")
	}
	return optional(field, n)
}

func positiveUpTo(field string, g money.Grid, steps money.Steps, limit int64) (int64, error) {
	n, err := positive(field, steps)
	if err == nil && money.Of(limit).Less(n) {
		return 0, fault.Invalid(field, "is above the limit of %s", g.Format(money.Of(limit)))
	}
	return int64(n.Lo), err
}

// within reports whether a number is from 1 to limit, which nearly all are.
func within(n *money.Steps, limit int64) bool { return n.N.Hi == 0 && n.N.Lo-1 < uint64(limit) }

func (l *Limits) price(m *Market, field string, price money.Steps) (book.Ticks, error) {
	ticks, err := positiveUpTo(field, m.Tick, price, l.Ticks)
	if err == nil && m.HasShares && book.Ticks(ticks) >= m.Payout {
		return 0, fault.Invalid(field, "%s is not below the payout of %s", m.FormatPrice(book.Ticks(ticks)), m.FormatPrice(m.Payout))
	}
	return book.Ticks(ticks), err
}

func (l *Limits) quantity(m *Market, quantity money.Steps) (book.Lots, error) {
	lots, err := positiveUpTo("quantity", m.Lot, quantity, l.Lots)
	return book.Lots(lots), err
}

// checkText is checkLine for text that may have line breaks and tabs.
func checkText(field, text string, limit int) error {
	return checkLine(field, strings.NewReplacer("\n", " ", "\r", " ", "\t", " ").Replace(text), limit)
}
