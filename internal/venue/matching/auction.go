package matching

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Auction is the one price at which a crossed book trades, and how many lots do.
type Auction struct {
	Price  book.Ticks
	Volume money.Amount
	Levels int // that are crossed
}

// span is a range of prices that are all as good for an auction.
type span struct {
	low, high       book.Ticks
	volume, surplus money.Amount
	buyersLeft      bool // at all of them
	sellersLeft     bool
}

// Uncross returns the Auction of a book that is crossed. last is the price of the last trade, or 0.
// Its cost follows the levels that are crossed.
func Uncross(b *book.Book, last book.Ticks, shownOnly bool) Auction {
	lowest, highest := b.Sum(b.Front(book.Ask)).Price, b.Sum(b.Front(book.Bid)).Price
	bids, demand := levelsUpTo(b, book.Bid, lowest, shownOnly)
	asks, _ := levelsUpTo(b, book.Ask, highest, shownOnly)

	levels := len(bids) + len(asks)
	var best span
	var supply money.Amount
	for low := lowest; len(bids) > 0; { // upwards, from one change in supply or demand to the next
		if len(asks) > 0 && asks[0].Price == low {
			supply, asks = supply.Add(money.Of(asks[0].Quantity)), asks[1:]
		}
		bid := bids[len(bids)-1]
		high := bid.Price
		if len(asks) > 0 {
			high = min(high, asks[0].Price-1)
		}
		volume := demand.Min(supply)
		best.consider(span{low, high, volume, demand.Add(supply).Sub(volume.Times(2)), supply.Less(demand), demand.Less(supply)})
		if high == bid.Price {
			demand, bids = demand.Sub(money.Of(bid.Quantity)), bids[:len(bids)-1]
		}
		low = high + 1
	}
	return Auction{best.price(last), best.volume, levels}
}

// levelsUpTo returns the levels of a side, best first, as far as a limit that the first is within, and their total.
func levelsUpTo(b *book.Book, side book.Side, limit book.Ticks, shownOnly bool) (levels []book.Level, total money.Amount) {
	for q := b.Front(side); q != 0; q = b.Behind(q, limit) {
		level := b.Sum(q)
		if !shownOnly {
			level.Quantity += b.Hidden(q)
		}
		levels, total = append(levels, level), total.Add(money.Of(level.Quantity))
	}
	return levels, total
}

// consider has s become the next span up if that is better, or take it in if it is as good. Volume rises and then
// falls, and surplus does the opposite, so spans that are as good as the best lie side by side.
func (s *span) consider(next span) {
	switch {
	case s.volume.Less(next.volume), s.volume == next.volume && next.surplus.Less(s.surplus):
		*s = next
	case s.volume == next.volume && s.surplus == next.surplus:
		s.high, s.buyersLeft = next.high, next.buyersLeft
	}
}

func (s *span) price(last book.Ticks) book.Ticks {
	switch {
	case s.buyersLeft:
		return s.high
	case s.sellersLeft:
		return s.low
	}
	return min(max(cmp.Or(last, s.low+(s.high-s.low)/2), s.low), s.high)
}
