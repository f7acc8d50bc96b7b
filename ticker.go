package crossbook

import (
	"context"
	"errors"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/depth"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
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

// Summary is what a list of markets shows of one, beside its terms.
type Summary struct {
	Market string `json:"market"`
	Ticker Ticker `json:"ticker"`
	// Bid and Ask are the best levels that [Engine.ImpliedDepth] has, or zero where it has none.
	Bid Level `json:"bid,omitzero"`
	Ask Level `json:"ask,omitzero"`
}

// Summaries returns a Summary for each of up to 2,000 markets, in the order given, and leaves out those that
// do not exist. Each is of one moment, but they need not all be of the same. It costs what their tickers do, and
// a look at each market of their questions.
func (e *Engine) Summaries(ctx context.Context, markets []string) ([]Summary, error) {
	const (
		maxMarkets  = 2 * venue.MaxPage // a page of questions ends with the one that passes MaxPage
		sliceEffort = 1 << 15           // in minutes of a ticker
		bookEffort  = 8
	)
	if len(markets) > maxMarkets {
		return nil, invalid("markets", "there are %d, and the limit is %d", len(markets), maxMarkets)
	}
	found := make([]summary, 0, len(markets))
	err := e.read(ctx, func(v *venue.Venue) error {
		tops, seq := depth.Tops{}, v.Records.Seq()
		for effort := 0; len(markets) > 0; markets = markets[1:] {
			if effort >= sliceEffort {
				return orders.ErrMore
			}
			m, err := v.Markets.Find(markets[0])
			if errors.Is(err, ErrMarketNotFound) {
				continue
			} else if err != nil {
				return err
			}
			if v.Records.Seq() != seq { // finding a market can do its outstanding work
				tops, seq = depth.Tops{}, v.Records.Seq()
			}
			implied, books := tops.Implied(m)
			s := summary{spec: m.Spec, day: m.Tape.Day(v.Schedule.Now()), last: m.Tape.Last, implied: implied}
			for _, side := range book.Sides {
				s.own[side], _ = m.Book.Best(side)
			}
			found, effort = append(found, s), effort+m.Tape.Effort()+(1+books)*bookEffort
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	decimals := borrowDecimals()
	defer spareDecimals.Put(decimals)
	return mapSlice(found, func(s summary) Summary {
		in := view{s.spec, decimals}
		return Summary{in.ID, in.ticker(&s.day, s.last), s.best(in, book.Bid), s.best(in, book.Ask)}
	}), nil
}

// summary is a Summary in ticks and lots. A level that is missing has no quantity.
type summary struct {
	spec         *contract.Spec
	day          journal.Candle
	last         book.Ticks
	own, implied [2]book.Level // by side
}

func (s *summary) best(in view, side book.Side) Level {
	switch own, implied := s.own[side], s.implied[side]; {
	case own.Quantity == 0 && implied.Quantity == 0:
		return Level{}
	case implied.Quantity == 0:
		return in.level(own)
	case own.Quantity == 0:
		return in.level(implied)
	default:
		return in.levels(side, []book.Level{own}, []book.Level{implied}, 1)[0]
	}
}
