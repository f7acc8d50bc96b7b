package orders

import (
	"iter"
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// joinsAuction reports whether an order rests even if it crosses the book. A quote's does although it is post-only, or one
// lot at a wild price would keep all makers out. None does once a maker would have less than the taker delay to cancel.
func (d *Desk) joinsAuction(t *Ticket) bool {
	m := t.Seat.Market
	if !m.Preopen() || m.Question != nil || m.House != nil || t.PostOnly && !t.quoted {
		return false
	}
	return m.Rules.OpensAt == 0 || d.Schedule.After(time.Duration(m.Rules.TakerDelayNanos)) <= m.Rules.OpensAt
}

// planToJoin is match for such an order. It prevents self-trades now, so that the auction has none to look for.
func (d *Desk) planToJoin(t *Ticket) error {
	m, p := t.Seat.Market, &t.plan
	if t.Quantity == 0 {
		t.Quantity = m.Affordable(t.Totals, t.Extras.Budget, t.Price, m.WorstFee(t.Fees, t.Price), book.Lots(d.Limits.Lots))
	}
	if t.Quantity == 0 {
		p.reason = contract.ReasonBudget
		return nil
	}
	if err := m.CheckSize(max(t.Price, m.Payout), t.Quantity); err != nil {
		return err
	}

	p.totals = t.Totals
	for own := range ownAcross(&t.Order) {
		if t.SelfTrade != book.CancelMaker {
			p.reason = contract.ReasonSelfTrade
		} else if len(p.steps) == d.Limits.Fills && d.Limits.Fills > 0 {
			p.reason = contract.ReasonFillLimit
		}
		if p.reason == 0 || t.SelfTrade == book.CancelBoth {
			p.steps = append(p.steps, matching.Step{Own: own, Cancels: 1})
		}
		if p.reason != 0 {
			return nil
		}
	}
	p.rests = t.Remaining()
	return nil
}

// ownAcross yields the resting orders of its own user that o crosses, best first.
func ownAcross(o *state.Order) iter.Seq[book.Ref] {
	st, b, side, limit := o.Seat, o.Seat.Market.Book, o.BookSide().Opposite(), o.BookPrice()
	return func(yield func(book.Ref) bool) {
		if st.OnSide[side] == 0 || st.Keenest[side] < keenness(side, limit) || !b.Crosses(o.BookSide(), limit) {
			return
		}
		keenest := keenness(side, limit) - 1
		for q := b.Front(side); q != 0; q = b.Behind(q, limit) {
			for own, _ := b.Owned(q, st.Account.Number, math.MaxInt64); own != 0; own = b.NextOwned(own) {
				keenest = max(keenest, keenness(side, b.Sum(q).Price))
				if !yield(own) {
					return
				}
			}
		}
		st.Keenest[side] = keenest
	}
}

// keenness is the higher, the sooner a price trades on a side.
func keenness(side book.Side, price book.Ticks) uint64 { return uint64(price) ^ -uint64(side) }

// auction is the line of a market that has opened with a crossed book.
type auction struct {
	*Books
	market *state.Market
}

func (a auction) lane() *schedule.Lane { return a.market.Lane }

func (a auction) next() (place, bool) {
	return place{kind: auctionLine, n: uint64(a.market.Index)}, a.market.Open() && a.market.Book.Crossed()
}

// step makes a slice of the fills. What is left of the book could give another price, so the first is stored.
func (a auction) step() (offers int) {
	m := a.market
	if !inAuction(m) {
		m.AuctionPrice = matching.Uncross(m.Book, m.Tape.Last, false).Price
		a.Records.Put(journal.AuctionNote, &journal.Auction{Market: m.Index, Price: m.AuctionPrice})
	}
	a.Desk.lastPosted = a.Last.Order
	for fills := 0; fills < schedule.SliceEffort && inAuction(m); fills++ {
		a.Desk.fillAtAuction(m.First(book.Bid), m.First(book.Ask))
	}
	compact(m)
	a.Schedule.Pause(m.Lane, inAuction(m))
	a.Protections.enforce()
	return 0
}

// inAuction reports whether a market's auction has begun, and has more to trade. No order may leave meanwhile, or its
// user could set the price with it and not pay. So the market's timers are paused, and a mass cancel finishes the auction first.
func inAuction(m *state.Market) bool {
	return m.AuctionPrice != 0 && m.Book.Crosses(book.Bid, m.AuctionPrice) && m.Book.Crosses(book.Ask, m.AuctionPrice)
}

// fillAtAuction settles one trade between two resting orders.
func (d *Desk) fillAtAuction(bid, ask *state.Order) {
	m, quantity, orders := bid.Seat.Market, min(bid.Shown(), ask.Shown()), [2]*state.Order{bid, ask}
	if ask.ID < bid.ID {
		orders = [2]*state.Order{ask, bid}
	}
	var parties [2]ledger.Party
	for i, o := range orders {
		price, fees := m.Flip(o.Outcome, m.AuctionPrice), *o.Fees
		fees.Maker = max(fees.Maker, 0) // there is no taker's fee to pay a rebate out of
		d.Ledger.Unlock(o.Source(), o.Locked)
		describeParty(o, &parties[i], price, quantity)
		d.chargeFee(o, &parties[i], m.MakerFee(&fees, price))
	}
	d.Ledger.Trade(parties[:], 1)
	for i, o := range orders {
		d.filledMaker(o, &parties[i], quantity)
	}

	d.Last.Trade++
	d.leg = journal.Trade{
		Market: m.Index, ID: d.Last.Trade, Time: d.Schedule.Now(), Price: m.AuctionPrice, Quantity: quantity,
		Maker: partyRecord(orders[0], &parties[0]), Taker: partyRecord(orders[1], &parties[1]), Auction: true,
	}
	d.recordTrade(m, &d.leg)
	for _, o := range orders {
		d.Records.Order(journal.OrderFilled, o)
	}
	if bid.Side == ask.Side {
		d.Records.Collateral(m)
	}
}
