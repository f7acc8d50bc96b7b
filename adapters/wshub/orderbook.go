package wshub

import (
	"bytes"
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// kindOrderbook is the stream that {"eventId":...} asks for. It is made from the depth channel.
const kindOrderbook stream.Kind = "orderbook"

// orderBook is the offers at which each outcome can be bought, in its own prices, cheapest first.
type orderBook struct {
	Yes    []offer       `json:"yes"`
	No     []offer       `json:"no"`
	TopYes stream.Number `json:"topPriceYes"`
	TopNo  stream.Number `json:"topPriceNo"`
}

type offer struct {
	Price    stream.Number `json:"price"`
	Quantity stream.Number `json:"quantity"`
}

func newOrderBook(d *stream.Depth, payout decimal.Decimal) (b orderBook) {
	b.Yes, b.TopYes = offers(d.Asks, decimal.Decimal.Copy)
	b.No, b.TopNo = offers(d.Bids, payout.Sub) // a bid for YES at p offers NO at payout − p
	return b
}

func offers(levels []stream.Level, price func(decimal.Decimal) decimal.Decimal) (all []offer, top stream.Number) {
	all = make([]offer, len(levels))
	for i, l := range levels {
		all[i].Price.Decimal, all[i].Quantity.Decimal = price(l[0]), l[1]
	}
	if len(all) > 0 {
		top = all[0].Price
	}
	return all, top
}

// withEmptyBook adds an orderBook to a message, for Opinix's page, which reads one out of every
// message without looking whether it is there.
func withEmptyBook(message []byte) []byte {
	book := stream.JSON(newOrderBook(&stream.Depth{}, decimal.Zero))
	return fmt.Appendf(bytes.TrimSuffix(message, []byte("}")), `,"orderBook":%s}`, book)
}

// orderbookView sends a binary market's whole orderBook when it has changed.
type orderbookView struct {
	depthView
	payout decimal.Decimal
	unsent bool   // the book has changed since changes was called
	latest []byte // the book, once somebody has needed it
}

func (v *orderbookView) load(ctx context.Context, s Source) error {
	m, err := s.Market(ctx, v.channel.Key)
	if err != nil {
		return err
	}
	if m.Kind != crossbook.Binary {
		return &crossbook.FieldError{Field: "market", Cause: "is not a YES/NO market; subscribe to its depth"}
	}
	v.payout = m.Payout
	return v.depthView.load(ctx, s)
}

func (v *orderbookView) stale() bool { return !v.pending.Empty() || v.restart }

func (v *orderbookView) renew(context.Context, Source) error {
	if v.commit() != nil {
		v.unsent, v.latest = true, nil
	}
	return nil
}

func (v *orderbookView) changes() [][]byte {
	if !v.unsent {
		return nil
	}
	v.unsent = false
	return [][]byte{v.snapshot()}
}

func (v *orderbookView) snapshot() []byte {
	if v.latest == nil {
		v.latest = stream.JSON(struct {
			Market string    `json:"eventId"`
			Book   orderBook `json:"orderBook"`
		}{v.channel.Key, newOrderBook(v.book.Depth(v.channel.Key, stream.Span{}), v.payout)})
	}
	return v.latest
}
