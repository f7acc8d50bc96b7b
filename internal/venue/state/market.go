package state

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/stops"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Market is one market.
type Market struct {
	*contract.Spec
	Rules   journal.Market
	Created *journal.Market // the first Rules, if they have changed
	Fees    *contract.Fees  // as in Rules; orders hold on to them
	Status  journal.Status  // package lifecycle moves its At with the clock
	Alarm   *timers.Timer   // set by package lifecycle, for the next step of its life

	CashAsset, base *ledger.Asset
	Shares          *ledger.Shares
	Question        *Question  // or nil
	From            *Market    // that it was split off from, or nil
	alone           [1]*Market // itself, unless it is in play in a question
	Lane            *schedule.Lane
	House           House // set by package house; nil while it is off

	// Package orders keeps these.
	Book         *book.Book
	Resting      []*Order       // by their handle in the Book
	Waiting      Sorted[*Order] // in order of arrival
	Stops        *stops.Set     // nil while none is armed
	AuctionPrice book.Ticks     // of the latest auction since its status changed, or 0

	// Package venue restores these.
	Tape      tape.Tape
	LastDepth uint64

	best    bestPrices
	outlook outlook
	seating

	listing   journal.Listing
	mentioned uint64 // the first event of the records that last had the listing
}

// House is all that the other parts know of a market's automatic liquidity.
type House interface {
	// Best returns the best price on a side of its curve, whether or not there are funds for it, or 0.
	Best(book.Side) book.Ticks
	// Offers returns what it offers a taker on a side beyond what it has posted, or nil.
	Offers(taker *Seat, side book.Side) matching.Curve
	// Order returns its order for a place in the book, which sells shares or buys the others.
	Order(side book.Side, price book.Ticks, lots book.Lots, sells bool) Order
	// Traded tells it of a trade in its market.
	Traded(*journal.Trade)
	// Requote has it look at the book when the command ends. Uncross is the same, but it will only trade
	// with what lies across its curve. LeaveEmpty turns an earlier Requote into that.
	Requote()
	Uncross()
	LeaveEmpty()
}

// Requote has the market's house, if it has one, look at the book when the command ends.
func (m *Market) Requote() {
	if m.House != nil {
		m.House.Requote()
	}
}

// Open reports whether the market trades.
func (m *Market) Open() bool { return m.Status.Status == contract.Open }

// Preopen reports whether orders can rest in it, but not trade.
func (m *Market) Preopen() bool { return m.Status.Status == contract.Preopen }

// TakesOrders reports whether it is either of those.
func (m *Market) TakesOrders() bool { return m.Open() || m.Preopen() }

// ClosedForGood reports whether it can never trade again.
func (m *Market) ClosedForGood() bool { return m.Status.Status.Over() && m.Status.Reopens == 0 }

// HasResult reports whether it has a result, paid or not.
func (m *Market) HasResult() bool { return m.Status.Stage != 0 || m.Status.Status == contract.Settled }

// Paying reports whether its holders are being paid.
func (m *Market) Paying() bool { return m.Status.Stage == journal.Paying }

// Final reports whether the market has a result that can no longer be replaced.
func (m *Market) Final() bool { return m.Paying() || m.Status.Status == contract.Settled }

// BeingVoided reports whether its collateral is to be divided by cost, which any swap would change.
func (m *Market) BeingVoided() bool { return m.Status.Void && !m.Status.Refund }

// NotOpen refuses a command because of its status.
func (m *Market) NotOpen() error {
	return fmt.Errorf("%w: %s is %s", fault.ErrMarketNotOpen, m.ID, contract.Statuses.String(m.Status.Status))
}

// Prices returns the prices that it takes.
func (m *Market) Prices() contract.Prices {
	return contract.Prices{Step: m.Rules.Step, Taper: m.Rules.Taper, Payout: m.Payout}
}

// FirstTerms returns the Rules with which it was created.
func (m *Market) FirstTerms() *journal.Market { return cmp.Or(m.Created, &m.Rules) }

// OpenOrders counts those that rest and those that wait.
func (m *Market) OpenOrders() int { return m.Book.Len() + m.Waiting.Len() }

// Orders returns the open orders: the bids and then the asks in priority order, and then those that wait.
func (m *Market) Orders() []*Order {
	orders := make([]*Order, 0, m.OpenOrders())
	for _, side := range book.Sides {
		for ref := range m.Book.Orders(side) {
			orders = append(orders, m.Resting[ref])
		}
	}
	return slices.AppendSeq(orders, m.Waiting.All)
}

// First returns the order that trades next on a side, which is not empty.
func (m *Market) First(side book.Side) *Order { return m.Resting[m.Book.First(m.Book.Front(side))] }

// NoteTrade updates what a market derives from its trades. Shares that go to the question's account
// for nothing are no price that anybody has paid, so the tape and the stops leave them out.
func (x *Markets) NoteTrade(m *Market, t *journal.Trade) {
	if t.Price > 0 {
		m.Tape.Add(t, m.Value(t.Price, t.Quantity), x.limits.RecentTrades)
		if m.Stops != nil {
			m.Stops.Note(stops.Trade{ID: t.ID, Price: t.Price})
		}
	}
	if m.House != nil {
		m.House.Traded(t)
	}
}

// CollateralRecord returns the cash that backs its shares, and those of its peers.
func (m *Market) CollateralRecord() journal.Collateral {
	return journal.Collateral{Market: m.Index, Amount: m.Shares.Collateral(), Question: m.QuestionID()}
}

// SetRules gives a market its first Rules, or new ones.
func (m *Market) SetRules(r *journal.Market) error {
	if r.Terms != m.Terms || r.Step < 0 || r.Taper < 0 || r.HoldProfit && !m.HasShares {
		return errors.New("a market's terms are malformed")
	}
	if m.Fees == nil && r.HoldProfit {
		m.Stakes().SetMode(ledger.Held)
	}
	if m.Fees != nil && m.Created == nil { // these are its second
		first := m.Rules
		m.Created = &first
	}
	if fees := r.Fees; m.Fees == nil || *m.Fees != fees {
		m.Fees = &fees
	}
	m.Rules = *r
	m.MarkBest()
	m.Question.review()
	return nil
}

// noBook is the book of every settled market.
var noBook = book.New()

// Shed keeps only what can still be read of a settled market, which has no seats left.
func (m *Market) Shed() {
	m.Book, m.Resting, m.Waiting, m.seating = noBook, nil, Sorted[*Order]{}, seating{}
	m.Tape.Pack()
}
