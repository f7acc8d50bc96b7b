package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
)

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

// markBest notes that a market's best prices may have changed.
func (m *Market) markBest() {
	if q := m.question; q != nil && !m.best.stale {
		m.best.stale, q.bests.stale = true, append(q.bests.stale, m)
	}
}

// bestPrice returns the best price on a side of the book or the curve, or 0.
func (m *Market) bestPrice(side book.Side) book.Ticks {
	level, _ := m.book.Best(side)
	if h := m.house; h.on() && !h.dormant && m.open() {
		if q := h.quotes(side); q.Lots > 0 && (level.Price == 0 || side.Better(q.Price, level.Price)) {
			return q.Price
		}
	}
	return level.Price
}

func (s *bestSums) add(m *Market, sign int) {
	for side, price := range m.best.price {
		if s.sum[side] += book.Ticks(sign) * price; price == 0 {
			s.missing[side] += sign
		}
	}
}

func (q *question) refreshBests() {
	s := &q.bests
	if !s.valid {
		s.sum, s.missing, s.valid = [2]book.Ticks{}, [2]int{}, true
		for _, m := range q.inPlay {
			s.add(m, 1)
			m.markBest()
		}
	}
	for _, m := range s.stale {
		if m.best.stale = false; m.inPlay() {
			s.add(m, -1)
			m.best.price = [2]book.Ticks{m.bestPrice(book.Bid), m.bestPrice(book.Ask)}
			s.add(m, 1)
		}
	}
	s.stale = s.stale[:0]
}

// impliedWithin returns a price that no implied offer on a side of m is better than, and reports
// whether that is within a limit.
func (m *Market) impliedWithin(side book.Side, limit book.Ticks) (book.Ticks, bool) {
	if !m.inPlay() {
		return 0, false
	}
	m.question.refreshBests()
	others, from := &m.question.bests, side.Opposite()
	others.add(m, -1)
	price, incomplete := m.Payout-others.sum[from], from == book.Ask && others.missing[from] > 0
	others.add(m, 1)
	return price, !incomplete && !side.Better(limit, price)
}

// mayCross reports whether an order on a side at a limit could meet an offer.
func (m *Market) mayCross(side book.Side, limit book.Ticks) bool {
	return m.book.Crosses(side, limit) || m.offersMore() && m.mayMeetMore(side, limit)
}

// offersMore reports whether the market may have offers beside those in its book.
func (m *Market) offersMore() bool { return m.house != nil || m.question != nil }

func (m *Market) mayMeetMore(side book.Side, limit book.Ticks) bool {
	offers := side.Opposite()
	if m.house.on() {
		if best := m.bestPrice(offers); best != 0 && !offers.Better(limit, best) {
			return true
		}
	}
	_, implied := m.impliedWithin(offers, limit)
	return implied
}
