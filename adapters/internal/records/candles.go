package records

import (
	"maps"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

type candleKey struct {
	market   int64 // its serial number
	interval history.Interval
	start    int64 // Unix time
}

func (k candleKey) key() Key {
	return Key{Owner: strconv.FormatInt(k.market, 10) + " " + string(k.interval)}
}

// chart adds a fill to the candles of a market that will be saved. A stand-in for a missing bid gets its
// shares for nothing. That is no price, and is left out as it is from the Ticker.
func (b *batch) chart(f *crossbook.Fill, m *market) {
	if !f.Price.IsPositive() {
		return
	}
	value := f.Price.Mul(f.Quantity)
	for _, interval := range [...]history.Interval{history.Minute, history.Hour, history.Day} {
		c := b.candle(m, interval)
		if c.Trades == 0 {
			c.Open, c.High, c.Low = f.Price, f.Price, f.Price
		}
		c.High, c.Low, c.Close = decimal.Max(c.High, f.Price), decimal.Min(c.Low, f.Price), f.Price
		c.Volume, c.QuoteVolume, c.Trades = c.Volume.Add(f.Quantity), c.QuoteVolume.Add(value), c.Trades+1
	}
	if minute := b.time.Truncate(time.Minute); minute.After(m.LastMinute) {
		m.LastMinute = minute
	}
}

// candle returns the one that holds the batch's time, which after a clock has been set back need not
// be the latest. It will be saved.
func (b *batch) candle(m *market, interval history.Interval) *history.Candle {
	start := b.time.Truncate(interval.Duration())
	k := candleKey{m.Serial, interval, start.Unix()}
	if c := b.charted[k]; c != nil {
		return c
	}
	c := b.candles[k]
	if c == nil {
		c = &history.Candle{Time: start}
		if !start.After(m.LastMinute) && b.err == nil {
			var stored []Row
			stored, b.err = b.tables.Range(b.ctx, Range{List: Candles, Key: k.key(), From: k.start, Before: k.start + 1, Limit: 1})
			if len(stored) > 0 {
				*c, b.err = decode[history.Candle](Candles, stored[0].Body)
			}
		}
	}
	b.charted[k] = c
	b.add(Row{List: Candles, Key: k.key(), ID: k.start}, c)
	return c
}

// keepCandles saves the next batches from reading this one's candles back.
func (b *batch) keepCandles() {
	if b.candles == nil || len(b.candles) > mostCached {
		b.candles = b.charted
		return
	}
	maps.Copy(b.candles, b.charted)
}
