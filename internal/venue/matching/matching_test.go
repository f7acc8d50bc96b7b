package matching

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook/internal/book"
)

func TestAPlanEndsWhereTheTakerCanAffordNoMore(t *testing.T) {
	b := book.New()
	b.Add(book.Order{Side: book.Ask, Price: 10, Quantity: 5})
	b.Add(book.Order{Side: book.Ask, Price: 10, Quantity: 3})
	b.Add(book.Order{Side: book.Ask, Price: 500, Quantity: 4})
	for budget, want := range map[int64]book.Lots{75: 7, 579: 8} {
		var p Plan
		p.Make(b, &Taker{Limit: 500, Quantity: 9, Afford: func(price book.Ticks, offered book.Lots) book.Lots {
			taken := min(offered, book.Lots(budget/int64(price)))
			budget -= int64(taken) * int64(price)
			return taken
		}})
		assert.Equal(t, []Step{{Price: 10, Quantity: want}}, p.Steps)
		assert.Equal(t, 9-want, p.Left)
	}
}
