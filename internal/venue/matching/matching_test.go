package matching

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook/internal/book"
)

type cash int64

func (c *cash) Affordable(price book.Ticks, lots book.Lots) book.Lots {
	return min(lots, book.Lots(*c/cash(price)))
}
func (c *cash) Spend(price book.Ticks, lots book.Lots) { *c -= cash(price) * cash(lots) }

func TestAPlanEndsWhereTheTakerCanAffordNoMore(t *testing.T) {
	b := book.New()
	b.Add(book.Order{Side: book.Ask, Price: 10, Quantity: 5})
	b.Add(book.Order{Side: book.Ask, Price: 10, Quantity: 3})
	b.Add(book.Order{Side: book.Ask, Price: 500, Quantity: 4})
	for budget, want := range map[cash]book.Lots{75: 7, 579: 8} {
		var p Plan
		p.Make(&Taker{Limit: 500, Quantity: 9, Market: Source{Book: b}, Budget: &budget})
		assert.Equal(t, []Step{{Price: 10, Quantity: want}}, p.Steps)
		assert.Equal(t, 9-want, p.Left)
		assert.Equal(t, OutOfCash, p.End)
	}
}
