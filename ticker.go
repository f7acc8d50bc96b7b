package crossbook

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"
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

// Ticker returns a market's ticker, or [ErrMarketNotFound]. A settled market keeps only Last.
func (e *Engine) Ticker(ctx context.Context, market string) (Ticker, error) {
	return readMarket(ctx, e, market, (*state).ticker)
}

// RecentTrades returns a market's latest trades, newest first: at most limit, or for 0 all that
// Limits.RecentTrades keeps. A settled market has none. It returns [ErrMarketNotFound].
func (e *Engine) RecentTrades(ctx context.Context, market string, limit int) ([]Fill, error) {
	if limit < 0 {
		return nil, invalid("limit", "must not be negative")
	}
	return readMarket(ctx, e, market, recentTradesOf(limit))
}

func (s *state) ticker(m *market) Ticker {
	v, day := s.view(m), m.tape.Day(s.now())
	return Ticker{
		Market: m.ID, Last: v.price(m.tape.Last), Open: v.price(day.Open), High: v.price(day.High), Low: v.price(day.Low),
		Volume: v.shares(day.Lots), QuoteVolume: v.cash(day.Value), Trades: day.Trades,
	}
}

func recentTradesOf(limit int) func(*state, *market) []Fill {
	return func(s *state, m *market) []Fill {
		trades := m.tape.Recent()
		if slices.Reverse(trades); limit > 0 {
			trades = trades[:min(limit, len(trades))]
		}
		return s.view(m).fills(trades)
	}
}
