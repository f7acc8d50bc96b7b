package orders

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// hides reports whether the book holds only the current part of an open order.
func hides(o *state.Order) bool { return o.Extras.Display != 0 && !o.Waiting }

// reserveOf returns the rest of such an order.
func reserveOf(o *state.Order) book.Reserve {
	if o.Shown() == o.Remaining() {
		return book.Reserve{}
	}
	return book.Reserve{Lots: o.Remaining() - o.Shown(), Part: o.Extras.Display}
}

// showPart tells the book what an iceberg shows, and what it hides.
func showPart(o *state.Order) {
	b := o.Seat.Market.Book
	b.Resize(o.Ref, o.Shown())
	b.Hide(o.Ref, reserveOf(o))
}

// resizeIceberg is resize for one that stays open. If that has used up a part, the next joins the back of the queue.
func (b *Books) resizeIceberg(o *state.Order, quantity, filled book.Lots) {
	before, usedUp := o.Remaining(), filled-o.Filled == o.Shown()
	o.Quantity, o.Filled = quantity, filled
	if usedUp {
		b.noteChange(o, before, 0) // it loses its rank
		before = 0
		o.Seat.Market.Book.Hide(o.Ref, book.Reserve{})
		leaveBook(o)
		b.queued++
		o.Queued = b.queued
		joinBook(o)
	}
	showPart(o)
	b.noteChange(o, before, o.Remaining())
}

// admitDiscreetly is Admit in a book that hides quantity. A refusal costs nothing, and so must not tell how much.
func (d *Desk) admitDiscreetly(t *Ticket) error {
	blind := *t
	blind.shownOnly = true
	err := d.admit(t)
	if err == nil || errors.Is(err, schedule.ErrBusy) {
		return err
	}
	if asShown := d.admit(&blind); asShown != nil {
		return asShown
	}
	for _, kind := range [...]error{fault.ErrInsufficientFunds, fault.ErrCannotFill, fault.ErrLimit} {
		if errors.Is(err, kind) {
			return fmt.Errorf("%w: the order would meet more than the book shows", kind)
		}
	}
	return err
}
