package state

import "github.com/crossbook-go/crossbook/internal/book"

// bestPrices is a market's best bid and ask, counting its house's curve whether or not there are
// funds for it. 0 is none.
type bestPrices struct {
	price [2]book.Ticks
	stale bool
}

// bestSums adds up the bestPrices of a question, so that an order which cannot meet an implied offer
// finds that out without looking at any other market.
type bestSums struct {
	sum     [2]book.Ticks
	missing [2]int
	stale   []*Market
	valid   bool // apart from the stale ones
}

// MarkBest notes that a market's best prices may have changed.
func (m *Market) MarkBest() {
	if q := m.Question; q != nil && !m.best.stale {
		m.best.stale, q.bests.stale = true, append(q.bests.stale, m)
	}
}

// bestPrice returns the best price on a side of the book or the curve, or 0.
func (m *Market) bestPrice(side book.Side) book.Ticks {
	level, _ := m.Book.Best(side)
	if m.House != nil {
		if price := m.House.Best(side); price != 0 && (level.Price == 0 || side.Better(price, level.Price)) {
			return price
		}
	}
	return level.Price
}

func (s *bestSums) add(m *Market, sign int) {
	for side, price := range m.best.price {
		s.sum[side] += book.Ticks(sign) * price
		if price == 0 {
			s.missing[side] += sign
		}
	}
}

func (q *Question) refreshBests() {
	s := &q.bests
	if !s.valid {
		s.sum, s.missing, s.valid = [2]book.Ticks{}, [2]int{}, true
		for _, m := range q.InPlay {
			s.add(m, 1)
			m.MarkBest()
		}
	}
	for _, m := range s.stale {
		m.best.stale = false
		if m.InPlay() {
			s.add(m, -1)
			m.best.price = [2]book.Ticks{m.bestPrice(book.Bid), m.bestPrice(book.Ask)}
			s.add(m, 1)
		}
	}
	s.stale = s.stale[:0]
}

// ImpliedWithin returns a price that no implied offer on a side of m is better than, and reports
// whether that is within a limit.
func (m *Market) ImpliedWithin(side book.Side, limit book.Ticks) (book.Ticks, bool) {
	if !m.HasImplied() {
		return 0, false
	}
	m.Question.refreshBests()
	others, from := &m.Question.bests, side.Opposite()
	others.add(m, -1)
	price, incomplete := m.Payout-others.sum[from], from == book.Ask && others.missing[from] > 0
	others.add(m, 1)
	return price, !incomplete && !side.Better(limit, price)
}

// MayCross reports whether an order on a side at a limit could meet an offer.
func (m *Market) MayCross(side book.Side, limit book.Ticks) bool {
	offers := side.Opposite()
	switch {
	case m.Book.Crosses(side, limit):
		return true
	case m.House != nil:
		if best := m.House.Best(offers); best != 0 && !offers.Better(limit, best) {
			return true
		}
	case m.Question == nil:
		return false
	}
	_, implied := m.ImpliedWithin(offers, limit)
	return implied
}
