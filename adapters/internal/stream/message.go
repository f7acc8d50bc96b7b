package stream

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// Message is a *Depth, *Trade, *Ticker, *Status, *Terms, *Notice, *Question or *Account. It is shared
// once it has been handed on, and must not be changed.
type Message interface{ Channel() Channel }

// Number is a decimal that is written as a JSON number.
type Number struct{ decimal.Decimal }

// MarshalJSON returns the exact digits, without quotes.
func (n Number) MarshalJSON() ([]byte, error) { return []byte(wire.Digits(n.Decimal)), nil }

// Span is the event numbers that a message accounts for on its channel. A reader that has got to
// number n skips the message if Last ≤ n, and has missed something if First > n+1.
type Span struct {
	Snapshot bool   `json:"snapshot,omitzero"`
	First    uint64 `json:"first,omitzero"`
	Last     uint64 `json:"last"`
}

// Level is a price and the whole quantity there.
type Level [2]decimal.Decimal

// Depth is a book, or changes to one.
type Depth struct {
	Market string  `json:"s"`
	Bids   []Level `json:"b"`
	Asks   []Level `json:"a"`
	Span
}

// Trade is a fill without its parties.
type Trade struct {
	ID           crossbook.TradeID `json:"t,string"`
	BuyerIsMaker bool              `json:"m"`
	Price        Number            `json:"p"`
	Quantity     decimal.Decimal   `json:"q"`
	Market       string            `json:"s"`
	TimeMillis   int64             `json:"time"`
	Implied      crossbook.TradeID `json:"implied,string,omitzero"`
	Auction      bool              `json:"auction,omitzero"`
}

// IsPublic reports whether f belongs in a feed of trades. The leg of an implied trade that stands in
// for a missing bid does not: its price of 0 is one that nobody has offered.
func IsPublic(f *crossbook.Fill) bool { return f.Kind != crossbook.FillImplied || !f.Price.IsZero() }

// NewTrade returns what everybody may know of f.
func NewTrade(f *crossbook.Fill) *Trade {
	return &Trade{f.ID, f.Side == crossbook.Sell, Number{f.Price}, f.Quantity, f.Market, f.Time.UnixMilli(), f.Implied, f.Auction}
}

// Ticker sums up a market's last 24 hours.
type Ticker struct {
	ID          int64           `json:"id"`
	Market      string          `json:"s"`
	Last        decimal.Decimal `json:"c"`
	Open        decimal.Decimal `json:"o"`
	High        decimal.Decimal `json:"h"`
	Low         decimal.Decimal `json:"l"`
	Volume      decimal.Decimal `json:"v"`
	QuoteVolume decimal.Decimal `json:"V"`
}

// NewTicker returns t as a message. Its ID is the time in milliseconds, which needs no counter to
// be shared between processes.
func NewTicker(t crossbook.Ticker) *Ticker {
	return &Ticker{time.Now().UnixMilli(), t.Market, t.Last, t.Open, t.High, t.Low, t.Volume, t.QuoteVolume}
}

// Channel implements Message.
func (d *Depth) Channel() Channel { return Channel{KindDepth, d.Market} }

// Channel implements Message.
func (t *Trade) Channel() Channel { return Channel{KindTrade, t.Market} }

// Channel implements Message.
func (t *Ticker) Channel() Channel { return Channel{KindTicker, t.Market} }

// Encode returns m as it goes on the wire.
func Encode(m Message) []byte {
	c := m.Channel()
	event := string(c.Kind)
	switch m := m.(type) {
	case *Terms:
		event = string(updated)
	case *Notice:
		event = string(m.Of)
	}
	return Envelope(c.String(), event, m)
}

// Envelope returns {"stream":name,"data":{"e":event,...}}, with the fields of data after "e".
// data must be a struct that always writes a field.
func Envelope[T any](name, event string, data T) []byte {
	fields := JSON(data)
	out := make([]byte, 0, len(name)+len(event)+len(fields)+32)
	return fmt.Appendf(out, `{"stream":%s,"data":{"e":%s,%s}`, JSON(name), JSON(event), fields[1:])
}

// JSON encodes a value of a type that cannot fail to encode.
func JSON[T any](value T) []byte {
	text, err := wire.Marshal(value)
	if err != nil {
		panic(fmt.Sprintf("stream: encoding a %T: %v", value, err))
	}
	return text
}
