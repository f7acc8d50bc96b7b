package replay

import (
	"context"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
)

// bookVenue is the bare Orderbook.
type bookVenue struct {
	book    *crossbook.Orderbook
	lastKey uint64
	matches []crossbook.Match
}

func newBookVenue() *bookVenue { return &bookVenue{book: crossbook.NewOrderbook()} }

func (v *bookVenue) place(_ context.Context, row flow.Row) (key uint64, matches []crossbook.Match, err error) {
	v.lastKey++
	v.matches, err = v.book.Place(v.matches[:0], crossbook.BookOrder{
		ID: v.lastKey, Side: row.Side, Price: row.Price, Quantity: row.Quantity,
		Type: orderType(row), TimeInForce: row.TimeInForce, PostOnly: row.PostOnly,
	})
	return v.lastKey, v.matches, err
}

func (v *bookVenue) cancel(_ context.Context, o *order) error {
	_, err := v.book.Cancel(o.key)
	return err
}

func (v *bookVenue) reduce(_ context.Context, o *order, lots int64) error {
	_, err := v.book.Reduce(o.key, lots)
	return err
}

func (v *bookVenue) close(context.Context) error { return v.book.Check() }
