package venue

import (
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
)

func (v *Venue) moment() receipts.Moment {
	return receipts.Moment{Now: v.Now(), Date: v.dateOfKey(), Sure: v.Sure(), Call: uint32(v.call)}
}

// keepReceipt records the answer to an order that has just been placed, and keeps it for a retry.
func (v *Venue) keepReceipt(key receipts.Key, r *journal.Receipt) {
	r.Time = v.dateOfKey()
	from := v.journal.Len()
	if !v.recording {
		v.journal.Put(journal.ReceiptNote, r)
		v.putReceipt(key, r, v.journal.Take())
		return
	}
	v.record(journal.ReceiptNote, r)
	v.putReceipt(key, r, v.journal.Since(from))
}

func (v *Venue) applyReceipt(r *journal.Receipt) {
	v.journal.Put(journal.ReceiptNote, r)
	v.putReceipt(v.receipts.Key(r.Order.User, r.Order.ClientID), r, v.journal.Take())
}

func (v *Venue) putReceipt(key receipts.Key, r *journal.Receipt, encoded []byte) {
	at := v.moment()
	h := v.receipts.Put(key, r, encoded, at)
	if o := v.orders.Get(r.Order.ID); o != nil {
		o.receipt = h
		return
	}
	at.Date = r.Time
	v.receipts.End(h, at)
}

// Lasts reports whether the Trades of a receipt that Place has returned stay valid after the call. They do
// in the answer to a retry, if they are many.
func (v *Venue) Lasts(r *journal.Receipt) bool {
	return len(r.Trades) >= receipts.ManyTrades && r != &v.result
}
