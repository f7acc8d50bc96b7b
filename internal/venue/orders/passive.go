package orders

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// PlacePassive is a short cut for a plain order that meets no offer and no limit, as most do. It rests just as
// it was asked for, or if it is IOC, ends unfilled. It does what [Desk.Place] would, and returns the order's ID.
// It refuses nothing: if it is not sure, it returns 0 and leaves the order to Place.
func (d *Desk) PlacePassive(m *state.Market, r *Request) (id uint64) {
	price, quantity, b := book.Ticks(r.Price.N.Lo), book.Lots(r.Quantity.N.Lo), d.books
	switch {
	case r.Options != Options{}, !r.Plain(m.HasShares):
		return 0
	case !m.Open(), d.Backlog != nil, d.Schedule.Overdue():
		return 0
	case !within(&r.Price, d.Limits.Ticks), !within(&r.Quantity, d.Limits.Lots), !takesTerms(m, price, quantity):
		return 0
	case !m.PlainlySmall(max(price, m.Payout), quantity), !m.Book.PlainlyFits(quantity), r.Side == contract.Buy && limitsPositions(m):
		return 0
	case m.MayCross(r.BookSide(), m.Flip(r.Outcome, price)):
		return 0
	}
	st, err := d.Accounts.SeatOf(m, r.User)
	if err != nil || !d.mayAddOrder(st) {
		return 0
	}
	extras := state.NoExtras
	if r.Group != "" {
		if d.Limits.ID("group", r.Group) != nil || b.Protections.admit(r.User, r.Group) != nil {
			return 0
		}
		extras = state.NewExtras(money.Amount{}, 0, journal.OrderOptions{Group: r.Group})
	}
	fees, source := st.Fees(), st.Source(&r.Instructions)
	need := m.Need(r.Side, price, quantity, fees, 0)
	if source.Available().Less(need) {
		return 0
	}
	var key receipts.Key
	if r.ClientID != "" {
		key = b.receipts.Key(r.User, r.ClientID)
		if d.Limits.ID("client_id", r.ClientID) != nil || b.receipts.Get(key, r.User, r.ClientID, d.Schedule.Now()) != nil {
			return 0
		}
	}

	o := b.newOrder()
	*o = state.Order{}
	o.ID, o.Seat, o.Instructions, o.Price, o.Quantity = d.nextID(), st, r.Instructions, price, quantity
	o.Fees, o.ClientID, o.Extras = fees, r.ClientID, extras
	last := journal.OrderAccepted
	if r.TimeInForce == contract.GTC {
		o.Locked = need
		d.Ledger.Lock(source, need)
		b.enter(o)
		b.markLevel(o)
	} else {
		d.Records.Order(journal.OrderAccepted, o)
		o.Reason, last = contract.ReasonUnfilled, journal.OrderCancelled
		b.spare(o)
	}
	if d.Records.On || r.ClientID != "" {
		d.Records.PutIn(m, last, o.Record(&b.result.Order))
	}
	if r.ClientID != "" {
		b.result.Trades = b.result.Trades[:0]
		b.keepResult(key, quantity)
	}
	return o.ID
}

// takesTerms reports whether a market's own rules allow a price and a quantity.
func takesTerms(m *state.Market, price book.Ticks, quantity book.Lots) bool {
	return (!m.HasShares || price < m.Payout) && m.Prices().Allow(price) && quantity >= m.Rules.MinQuantity
}

func limitsPositions(m *state.Market) bool {
	return !m.Rules.PositionLimit.IsZero() || m.Question != nil && m.Question.Limited
}

func (d *Desk) mayAddOrder(st *state.Seat) bool {
	return !st.IsHouse && !st.Account.Standing.Frozen && int(st.Account.OpenOrders) < d.Limits.OpenOrders
}

// within reports whether a number is from 1 to limit, which nearly all are.
func within(n *money.Steps, limit int64) bool { return n.N.Hi == 0 && n.N.Lo-1 < uint64(limit) }
