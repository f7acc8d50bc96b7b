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
	Last        book.Ticks
	Lots, Value money.Amount     // ever traded
	minutes     []journal.Candle // oldest first, only those with trades
	recent      []journal.Trade  // a ring
	oldest      int              // index into recent
	packed      []byte           // all the rest, once the market can trade no more
}

// Restore returns the Tape that r describes, with at most keep recent trades.
func Restore(r *journal.Tape, keep int) Tape {
	recent := r.Recent[max(0, len(r.Recent)-keep):]
	return Tape{Last: r.LastPrice, Lots: r.Lots, Value: r.Value, minutes: slices.Clone(r.Minutes), recent: slices.Clone(recent)}
}

// Record returns what Restore needs.
func (t *Tape) Record() *journal.Tape {
	if t.packed == nil {
		return &journal.Tape{LastPrice: t.Last, Lots: t.Lots, Value: t.Value, Minutes: t.minutes, Recent: t.Recent()}
	}
	var r *journal.Tape
	if err := new(journal.Reader).Records(t.packed, func(e *journal.Entry) error { r = e.Record.(*journal.Tape); return nil }); err != nil {
		panic(err) // Pack encoded it, and nothing has touched it since
	}
	return r
}

// Pack makes a Tape that will see no more trades as small as it can be.
func (t *Tape) Pack() {
	if len(t.recent) > 0 {
		var w journal.Writer
		w.Put(journal.TapeNote, t.Record())
		t.packed, t.minutes, t.recent, t.oldest = slices.Clone(w.Take()), nil, nil, 0
	}
}

// SetBack counts the trades that are dated after now as made now.
func (t *Tape) SetBack(now int64) {
	minute := now / int64(time.Minute)
	if i := slices.IndexFunc(t.minutes, func(c journal.Candle) bool { return c.Minute >= minute }); i >= 0 {
		merged := journal.Candle{Minute: minute}
		for _, later := range t.minutes[i:] {
			merge(&merged, &later)
		}
		t.minutes = append(t.minutes[:i], merged)
	}
}

// AssumeTotals makes up for a Tape that was stored without totals, by the last day that it knows.
func (t *Tape) AssumeTotals() {
	known := t.Day(0)
	t.Lots, t.Value = known.Lots, known.Value
}

// Add notes a trade that is worth value and is not older than the last. Every call must pass the
// same number of trades to keep.
func (t *Tape) Add(trade *journal.Trade, value money.Amount, keep int) {
	t.Last, t.Lots, t.Value = trade.Price, t.Lots.AddCapped(money.Of(trade.Quantity)), t.Value.AddCapped(value)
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
	if t.packed != nil {
		return t.Record().Recent
	}
	return slices.Concat(t.recent[t.oldest:], t.recent[:t.oldest])
}

// Day sums up the minute that holds now and the 1,439 before it.
func (t *Tape) Day(now int64) (day journal.Candle) {
	for _, minute := range t.dayUpTo(now / int64(time.Minute)) {
		merge(&day, &minute)
	}
	return day
}

// Effort is about how many minutes' worth of work Day is.
func (t *Tape) Effort() int { return len(t.minutes) + len(t.packed) }

func (t *Tape) dayUpTo(minute int64) []journal.Candle {
	day := t.minutes
	if t.packed != nil {
		day = t.Record().Minutes
	}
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
