// Package tape remembers a market's latest trades, and sums up its last 24 hours.
package tape

import (
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

const minutesInDay = 24 * 60

// Tape is one market's memory of its trades. The zero Tape has seen none.
type Tape struct {
	Last    book.Ticks
	minutes []journal.Candle // oldest first, only those with trades
	recent  []journal.Trade  // a ring
	oldest  int              // index into recent
}

// Restore returns the Tape that r describes, with at most keep recent trades.
func Restore(r *journal.Tape, keep int) Tape {
	recent := r.Recent[max(0, len(r.Recent)-keep):]
	return Tape{Last: r.LastPrice, minutes: slices.Clone(r.Minutes), recent: slices.Clone(recent)}
}

// Record returns what Restore needs.
func (t *Tape) Record() *journal.Tape {
	return &journal.Tape{LastPrice: t.Last, Minutes: t.minutes, Recent: t.Recent()}
}

// Add notes a trade that is worth value and is not older than the last. Every call must pass the
// same number of trades to keep.
func (t *Tape) Add(trade *journal.Trade, value money.Amount, keep int) {
	t.Last = trade.Price
	if len(t.recent) < keep {
		t.recent = append(t.recent, *trade)
	} else {
		t.recent[t.oldest] = *trade
		t.oldest = (t.oldest + 1) % keep
	}

	minute := trade.Time / int64(time.Minute)
	if len(t.minutes) == 0 || t.minutes[len(t.minutes)-1].Minute != minute {
		t.minutes = append(t.dayUpTo(minute), journal.Candle{Minute: minute})
	}
	merge(&t.minutes[len(t.minutes)-1], &journal.Candle{
		Open: trade.Price, High: trade.Price, Low: trade.Price, Lots: money.Of(trade.Quantity), Value: value, Trades: 1,
	})
}

// Recent returns a copy of the kept trades, oldest first.
func (t *Tape) Recent() []journal.Trade {
	return slices.Concat(t.recent[t.oldest:], t.recent[:t.oldest])
}

// Day sums up the minute that holds now and the 1,439 before it.
func (t *Tape) Day(now int64) (day journal.Candle) {
	for _, minute := range t.dayUpTo(now / int64(time.Minute)) {
		merge(&day, &minute)
	}
	return day
}

func (t *Tape) dayUpTo(minute int64) []journal.Candle {
	day := t.minutes
	for len(day) > 0 && day[0].Minute <= minute-minutesInDay {
		day = day[1:]
	}
	return day
}

func merge(into, later *journal.Candle) {
	if into.Trades == 0 {
		into.Open, into.High, into.Low = later.Open, later.High, later.Low
	}
	into.High, into.Low = max(into.High, later.High), min(into.Low, later.Low)
	into.Lots, into.Value = into.Lots.AddCapped(later.Lots), into.Value.AddCapped(later.Value)
	into.Trades += later.Trades
}
