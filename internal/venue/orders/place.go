package orders

import (
	"errors"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Desk admits orders, and lets them trade. Whoever sends one, it goes through Admit and then Execute.
type Desk struct {
	*state.State
	Houses Houses
	books  *Books

	// Foreseen counts the events that senders have been charged for, although their commands did not make them.
	Foreseen uint64

	// Reused from one command to the next, so that trading does not allocate.
	planner  planner
	parties  []ledger.Party
	makers   []*state.Order
	leg      journal.Trade
	replaced [1]*state.Order

	// While an order is carried out.
	lastPosted uint64 // the orders after it are revealed
	minted     bool   // a trade with a house has changed the collateral
}

// Houses is what a Desk needs of all houses together, since several may draw on one account.
type Houses interface {
	// BeginPlan forgets the cash that the last plan counted on. The next is for so many lots on a side of a book.
	BeginPlan(taker *state.Seat, side book.Side, lots book.Lots)
	// Lend advances that cash to them, and once the plan is carried out, Repay frees it from their quotes and shares.
	Lend()
	Repay()
}

// Place trades an order and rests or cancels the remainder, or answers a retry of it.
func (d *Desk) Place(m *state.Market, r *Request) (_ *journal.Receipt, err error) {
	t := Ticket{quoted: r.Quoted}
	if t.Seat, err = d.seatForOrder(m, r.User); err != nil {
		return nil, err
	}
	var key receipts.Key
	b := d.books
	if r.ClientID != "" {
		key = b.receipts.Key(r.User, r.ClientID)
		if first := b.receipts.Get(key, r.User, r.ClientID, d.Schedule.Now()); first != nil {
			return first, checkRetry(r, &t.Order, first)
		}
	}
	if err := validateOrder(&d.Limits, r, &t.Order); err != nil {
		return nil, err
	}
	asked := t.Quantity
	if err := d.Admit(&t); err != nil {
		return nil, err
	}
	d.Execute(&t, journal.OrderAccepted)
	t.Record(&b.result.Order)
	// Without an account an order has done nothing, and names cost nothing to make up.
	if r.ClientID != "" && (t.Seat.Account.Number != 0 || !b.receipts.Full()) {
		b.keepResult(key, asked)
	}
	return &b.result, nil
}

func (d *Desk) seatForOrder(m *state.Market, user string) (*state.Seat, error) {
	if d.Schedule.Overdue() {
		d.books.Heartbeats.lapseIfDue(user)
		if err := d.Schedule.Ready(m.Lane); err != nil {
			return nil, err
		}
	}
	return d.Accounts.SeatOf(m, user)
}

// Preview is what an order would do.
type Preview struct {
	Filled, Resting book.Lots
	Totals          contract.Totals
	Cash, Locked    money.Amount
	Affordable      bool
}

// Preview is Place without Execute. An empty user is one who has nothing.
func (d *Desk) Preview(m *state.Market, r *Request) (_ Preview, err error) {
	t := Ticket{shownOnly: true}
	if r.User == "" {
		t.Seat = d.Accounts.Seat(m, state.NewAccount(""))
	} else if t.Seat, err = d.Accounts.SeatOf(m, r.User); err != nil {
		return Preview{}, err
	}
	defer d.Schedule.FollowUp() // a new seat has an old one swept away
	if err := validateOrder(&d.Limits, r, &t.Order); err != nil {
		return Preview{}, err
	}
	err = d.makeOut(&t)
	p := t.plan // which fund replaces, if the order has to wait
	if err == nil {
		err = d.fund(&t)
	}
	if err != nil && !errors.Is(err, fault.ErrInsufficientFunds) {
		return Preview{}, err
	}

	preview := Preview{Filled: p.filled, Resting: p.rests, Totals: p.totals, Cash: p.totals.Proceeds(), Affordable: err == nil}
	if t.Side == contract.Buy {
		preview.Cash, preview.Locked = p.totals.Cost(), p.lock(&t.Order)
	}
	return preview, nil
}
