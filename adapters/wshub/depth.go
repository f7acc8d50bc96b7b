package wshub

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// depthView is a book as subscribers last heard of it, and the changes since.
type depthView struct {
	market        string
	book, pending stream.Levels
	sent, seq     uint64 // the last event in the book, and in the book with the pending changes
	loaded        bool
	restart       bool // the next changes end with a snapshot
}

// load turns the Source's book into ordinary changes, so that clients need no way to resynchronise
// of their own.
func (v *depthView) load(ctx context.Context, s Source) error {
	d, err := s.Depth(ctx, v.market, 0)
	if err != nil {
		return err
	}
	var target stream.Levels
	for side, levels := range map[crossbook.Side][]crossbook.Level{crossbook.Buy: d.Bids, crossbook.Sell: d.Asks} {
		for _, l := range levels {
			target.Set(side, stream.Level{l.Price, l.Quantity})
		}
	}
	if !v.loaded {
		v.book, v.sent, v.seq, v.loaded = target, d.Seq, d.Seq, true
		return nil
	}
	v.pending, v.seq = v.book.ChangesTo(&target), d.Seq
	// An Engine that has lost its history numbers events from 1 again.
	v.restart = d.Seq < v.sent || d.Seq == v.sent && !v.pending.Empty()
	return nil
}

func (v *depthView) apply(m stream.Message) bool {
	d := m.(*stream.Depth)
	if d.First > v.seq+1 {
		return false
	}
	if d.Last > v.seq {
		v.pending.Merge(d)
		v.seq = d.Last
	}
	return true
}

// commit moves the pending changes into the book and returns them, or nil if there are none.
func (v *depthView) commit() *stream.Depth {
	if v.pending.Empty() && !v.restart {
		return nil
	}
	d := v.pending.Depth(v.market, stream.Span{First: v.sent + 1, Last: max(v.seq, v.sent+1)})
	v.book.Apply(&v.pending)
	v.pending, v.sent, v.restart = stream.Levels{}, v.seq, false
	return d
}

func (v *depthView) changes() [][]byte {
	restart := v.restart
	switch d := v.commit(); {
	case d == nil:
		return nil
	case restart:
		// The changes still go first, for clients that do not know a snapshot from a change.
		return [][]byte{stream.Encode(d), v.snapshot()}
	default:
		return [][]byte{stream.Encode(d)}
	}
}

func (v *depthView) snapshot() []byte {
	return stream.Encode(v.book.Depth(v.market, stream.Span{Snapshot: true, First: v.sent, Last: v.sent}))
}

// kindOrderbook is the stream that {"eventId":...} asks for. It is made from the depth channel.
const kindOrderbook stream.Kind = "orderbook"

// orderbookView sends a binary market's whole book at every change, as the bids for each outcome.
type orderbookView struct {
	depthView
	payout decimal.Decimal
}

func (v *orderbookView) load(ctx context.Context, s Source) error {
	m, err := s.Market(ctx, v.market)
	if err != nil {
		return err
	}
	if m.Kind != crossbook.Binary {
		return &crossbook.FieldError{Field: "market", Cause: "is not a YES/NO market; subscribe to its depth"}
	}
	v.payout = m.Payout
	return v.depthView.load(ctx, s)
}

func (v *orderbookView) changes() [][]byte {
	if v.commit() == nil {
		return nil
	}
	return [][]byte{v.snapshot()}
}

func (v *orderbookView) snapshot() []byte {
	type bid struct {
		Price    stream.Number `json:"price"`
		Quantity stream.Number `json:"quantity"`
	}
	bids := func(levels []stream.Level, price func(decimal.Decimal) decimal.Decimal) (all []bid, top stream.Number) {
		all = make([]bid, len(levels))
		for i, l := range levels {
			all[i].Price.Decimal, all[i].Quantity.Decimal = price(l[0]), l[1]
		}
		if len(all) > 0 {
			top = all[0].Price
		}
		return all, top
	}
	var message struct {
		Market string `json:"eventId"`
		Book   struct {
			Yes    []bid         `json:"yes"`
			No     []bid         `json:"no"`
			TopYes stream.Number `json:"topPriceYes"`
			TopNo  stream.Number `json:"topPriceNo"`
		} `json:"orderBook"`
	}
	d := v.book.Depth(v.market, stream.Span{})
	message.Market = v.market
	message.Book.Yes, message.Book.TopYes = bids(d.Bids, decimal.Decimal.Copy)
	message.Book.No, message.Book.TopNo = bids(d.Asks, v.payout.Sub)
	return stream.JSON(message)
}
