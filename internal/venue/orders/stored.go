package orders

import (
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Apply puts an order in the state that a record gives.
func (b *Books) Apply(kind journal.Kind, m *state.Market, r *journal.Order) error {
	open := r.Resting || r.Waiting
	unsized := r.Stop.Waits() && !r.Budget.IsZero()
	if open && (r.Filled < 0 || r.Filled >= r.Quantity && !unsized || m.Status.Status == contract.Settled) || r.Resting && (r.Price <= 0 || r.Waiting) {
		return fmt.Errorf("order %d is open with nothing to trade", r.ID)
	}
	if r.Waiting != (r.DueAt != 0 || open && r.Stop.Waits()) {
		return fmt.Errorf("order %d waits for nothing, or should wait and does not", r.ID)
	}
	if r.Display < 0 || r.Stop.Kind > contract.StopLoss || r.Stop.Stage > contract.Outlived {
		return fmt.Errorf("order %d has a malformed stop or display", r.ID)
	}
	b.Last.Order = max(b.Last.Order, r.ID)

	if old := b.index.Get(r.ID); old != nil {
		if open && r.Waiting == old.Waiting && kind != journal.OrderAmended && kind != journal.OrderTriggered { // it keeps its place
			old.Totals, old.Locked = r.Totals, r.Locked
			if old.Waiting {
				old.TimeInForce, old.Extras.DueAt = r.TimeInForce, r.DueAt
			}
			b.resize(old, r.Quantity, r.Filled)
			return nil
		}
		b.close(old)
		compact(m)
	}
	if !open {
		return nil
	}
	st := m.Seats.Get(r.User)
	if st == nil {
		st = b.Accounts.Seat(m, b.Accounts.Open(r.User))
	}
	o := state.Order{
		ID: r.ID, Seat: st, Instructions: r.Instructions, Price: r.Price, Quantity: r.Quantity, Filled: r.Filled, Locked: r.Locked,
		Totals: r.Totals, Fees: m.Fees, ClientID: r.ClientID, Waiting: r.Waiting, Extras: state.NewExtras(r.Budget, r.ExpiresAt, r.OrderOptions),
	}
	if r.OwnFees {
		o.Fees = st.ShareFees(r.Fees)
	}
	if r.ClientID != "" && kind != journal.OrderAccepted { // it may have been closed, to trade
		o.Receipt = b.receipts.Find(b.receipts.Key(r.User, r.ClientID), r.ID)
	}
	b.open(&o)
	return nil
}

// Describe writes a market's orders to a snapshot, but for the delayed ones, and what is being done with them.
func (b *Books) Describe(m *state.Market, w *journal.SnapshotWriter) {
	orders := slices.DeleteFunc(m.Orders(), (*state.Order).Delayed)
	if m.Stops == nil {
		b.describeOrders(orders, w)
	} else {
		slices.SortFunc(orders, byArrival) // stop-losses in the book take turns with the stops outside it
		b.describeOrders(orders, w)
		for _, t := range m.Stops.Pending() {
			w.Put(journal.TriggerNote, &journal.Trigger{Market: m.Index, Trade: t.ID, Price: t.Price})
		}
	}
	if m.AuctionPrice != 0 {
		w.Put(journal.AuctionNote, &journal.Auction{Market: m.Index, Price: m.AuctionPrice})
	}
	for _, c := range b.Clearings.byMarket.Get(m) {
		w.Put(journal.ClearingNote, &c.Clearing)
	}
}

func (b *Books) describeOrders(orders []*state.Order, w *journal.SnapshotWriter) {
	var r journal.Order
	for _, o := range orders {
		w.Put(journal.OrderAccepted, o.Record(&r))
		if o.Receipt != 0 {
			w.Put(journal.ReceiptNote, b.receipts.Receipt(o.Receipt))
		}
	}
}

// DescribeRest writes what spans the markets: the delayed orders, protections and heartbeats, and the receipts of orders that have ended.
func (b *Books) DescribeRest(w *journal.SnapshotWriter) {
	b.describeOrders(b.Delays.inOrderOfArrival(), w)
	b.Protections.describe(w)
	for _, user := range slices.Sorted(b.Heartbeats.byUser.Keys()) {
		w.Put(journal.HeartbeatChanged, &journal.Heartbeat{User: user, Deadline: b.Heartbeats.byUser.Get(user).At})
	}
	for receipt := range b.receipts.Ended(b.Schedule.Sure()) {
		w.Put(journal.ReceiptNote, receipt)
	}
}

func (b *Books) moment() receipts.Moment {
	return receipts.Moment{Now: b.Schedule.Now(), Date: b.Schedule.DateOfKey(), Sure: b.Schedule.Sure(), Call: uint32(b.Schedule.Calls())}
}

// receiptOf returns the first answer under a user's client ID, or nil. It is valid until the next is looked up.
func (b *Books) receiptOf(user, clientID string) *journal.Receipt {
	if clientID == "" {
		return nil
	}
	return b.receipts.Get(b.receipts.Key(user, clientID), user, clientID, b.Schedule.Now())
}

// IsRetry reports whether Place would answer an order under a client ID without placing it.
func (b *Books) IsRetry(user, clientID string) bool {
	return b.receiptOf(user, clientID) != nil
}

// keepResult records the answer to an order that has just been placed, and keeps it for a retry.
func (b *Books) keepResult(key receipts.Key, asked book.Lots) {
	b.result.Time, b.result.Asked = b.Schedule.DateOfKey(), asked
	b.putReceipt(key, &b.result)
}

// ApplyReceipt keeps a stored answer for a retry.
func (b *Books) ApplyReceipt(r *journal.Receipt) {
	b.putReceipt(b.receipts.Key(r.Order.User, r.Order.ClientID), r)
}

func (b *Books) putReceipt(key receipts.Key, r *journal.Receipt) {
	at := b.moment()
	h := b.receipts.Put(key, r, b.Records.Receipt(r), at)
	if o := b.index.Get(r.Order.ID); o != nil {
		o.Receipt = h
		return
	}
	at.Date = r.Time
	b.receipts.End(h, at)
}

// Lasts reports whether the Trades of a receipt that Place has returned stay valid after the call. They do
// in the answer to a retry, if they are many.
func (b *Books) Lasts(r *journal.Receipt) bool {
	return len(r.Trades) >= receipts.ManyTrades && r != &b.result
}

// AssumeReceipt gives an open order whose client ID had been forgotten a receipt, as it is now.
func (b *Books) AssumeReceipt(o *state.Order) {
	if o.ClientID == "" || o.Receipt != 0 {
		return
	}
	user := o.Seat.Account.User
	if b.receipts.Get(b.receipts.Key(user, o.ClientID), user, o.ClientID, b.Schedule.Time()) == nil {
		r := &journal.Receipt{Time: b.Schedule.Time()}
		o.Record(&r.Order)
		b.ApplyReceipt(r)
	}
}
