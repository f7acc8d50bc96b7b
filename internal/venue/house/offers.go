package house

import (
	"cmp"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// part is a house's part in a plan. As a [matching.Curve], it walks what is not in the book of one side of
// the curve. The house sells the shares that it holds, and then buys the other outcome.
type part struct {
	*house
	number uint64 // of the plan
	side   book.Side
	quotes maker.Quotes
	left   book.Lots // at the current price, or -1 until that is worked out
	held   book.Lots

	taken, reserved worth
	reached         book.Ticks // the plan has used up its quotes as far as this price, if it is set
	standing        worth      // of its seat, if known
	known           bool
}

// inPlan returns the house's part in the latest plan.
func (h *house) inPlan() *part {
	if p := &h.plan; h.part.number != p.number {
		h.part = part{house: h, number: p.number, side: p.side}
		if h.market == p.taker.Market {
			h.part.side = p.side.Opposite()
		}
	}
	return &h.part
}

func (h *house) Offers(taker *state.Seat, side book.Side) matching.Curve {
	st := h.seat
	if taker == st || taker.Account == st.Account && !taker.IsHouse || !h.offering() {
		return nil
	}
	p := h.inPlan()
	sold, _ := outcomesOn(side)
	p.quotes, p.left, p.held = h.quotes(side), -1, book.Lots(st.Traded(sold).Available().Int64())
	return p
}

// outcomesOn returns the outcome that an order on a side of the book sells, and the one that it buys.
func outcomesOn(side book.Side) (sold, bought contract.Outcome) {
	if side == book.Ask {
		return contract.Yes, contract.No
	}
	return contract.No, contract.Yes
}

func (p *part) Offer(limit book.Ticks) (price book.Ticks, lots book.Lots, sells bool) {
	for q := &p.quotes; q.Lots > 0 && !p.side.Better(limit, q.Price); p.left = -1 {
		if p.left < 0 {
			p.left = max(q.Lots-p.posted(p.side, q.Price), 0)
		}
		if p.left > 0 {
			return q.Price, min(p.left, cmp.Or(p.held, math.MaxInt64)), p.held > 0
		}
		q.Next()
	}
	return 0, 0, false
}

// deal returns what trading so much of the current offer comes to.
func (p *part) deal(lots book.Lots) deal {
	o := p.Order(p.side, p.quotes.Price, lots, p.held > 0)
	return makersDeal(&o)
}

func (p *part) Reserve(lots book.Lots) {
	if p.reached != p.quotes.Price {
		p.reached, p.known = p.quotes.Price, false
	}
	p.reserve(p.deal(lots))
}

func (p *part) reserve(d deal) {
	purse := p.purse()
	p.reserved, purse.reserved, purse.judged = d.worth, purse.reserved.AddCapped(d.outlay), false
}

func (p *part) Covered() bool {
	purse := p.purse()
	if p.held > 0 && !purse.reserved.IsZero() { // a house that buys is the one to drop out
		return true
	}
	if !purse.judged {
		purse.judged, purse.covered = true, p.covers(purse)
	}
	if !purse.covered {
		p.lack(toTrade)
	}
	return purse.covered
}

func (p *part) Release() { p.reserved, p.purse().reserved = worth{}, noCash }

func (p *part) Take(lots book.Lots) {
	p.commit(p.deal(lots))
	p.left, p.held = p.left-lots, max(p.held-lots, 0)
}

func (p *part) commit(d deal) {
	purse := p.purse()
	p.taken, purse.outlay = p.taken.plus(d.worth), purse.outlay.Add(d.outlay)
}

func (p *part) End() { p.quotes.Lots = 0 }
