package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Ticker sums up a market's last 24 hours, counted in whole minutes, in YES terms. Last is the
// price of its latest trade however long ago; the rest is zero if nothing traded in that time.
type Ticker struct {
	Market      string          `json:"market"`
	Last        decimal.Decimal `json:"last"`
	Open        decimal.Decimal `json:"open"`
	High        decimal.Decimal `json:"high"`
	Low         decimal.Decimal `json:"low"`
	Volume      decimal.Decimal `json:"volume"`       // the quantity traded
	QuoteVolume decimal.Decimal `json:"quote_volume"` // its price × quantity
	Trades      uint64          `json:"trades"`
}

// Ticker returns a market's ticker, or [ErrMarketNotFound]. Its cost follows the minutes of the last
// 24 hours in which the market has traded.
func (e *Engine) Ticker(ctx context.Context, market string) (Ticker, error) {
	return readMarket(ctx, e, market, func(v *venue.Venue, m *state.Market) Ticker {
		day, last := m.Tape.Day(v.Schedule.Now()), m.Tape.Last
		return e.view(m.Spec).ticker(&day, last)
	})
}

func (v view) ticker(day *journal.Candle, last book.Ticks) Ticker {
	return Ticker{
		Market: v.ID, Last: v.price(last), Open: v.price(day.Open), High: v.price(day.High), Low: v.price(day.Low),
		Volume: v.shares(day.Lots), QuoteVolume: v.cash(day.Value), Trades: day.Trades,
	}
}
