package postgres

import (
	"encoding"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// rows is what some events add to the tables, or change in them. The procedure record_events reads
// their fields by position.
type rows struct {
	orders, trades, transfers sheet
	long                      longIDs
}

// rowsOf keeps only the latest state of each order.
func rowsOf(events []crossbook.Event) *rows {
	type span struct{ first, last *crossbook.Event }
	var orders []span
	r, places := &rows{long: longIDs{}}, map[crossbook.OrderID]int{}
	for i := range events {
		switch e := &events[i]; {
		case e.Order != nil:
			if place, seen := places[e.Order.ID]; seen {
				orders[place].last = e
			} else {
				places[e.Order.ID], orders = len(orders), append(orders, span{e, e})
			}
		case e.Fill != nil:
			r.trade(e)
		case e.Transfer != nil:
			r.transfer(e, *e.Transfer, "", false)
		case e.Payment != nil:
			p := e.Payment
			r.transfer(e, crossbook.Transfer{ID: p.ID, User: p.From, Asset: p.Asset, Amount: p.Amount, Memo: p.Memo}, p.To, p.Forced)
		}
	}
	for _, o := range orders {
		r.order(o.first.Time, o.last)
	}
	return r
}

func (r *rows) order(created time.Time, e *crossbook.Event) {
	s, o := r.orders.row(e), e.Order
	s.numbers(uint64(o.ID))
	s.times(created, o.ExpiresAt)
	s.ids(r.long, o.Market, o.User, o.ClientID)
	s.words(o.Side, o.Outcome, o.Type, o.TimeInForce, o.SelfTrade, o.Status, o.Reason)
	s.flags(o.PostOnly, o.ReduceOnly, o.Resting)
	s.amounts(o.Price, o.Quantity, o.Filled, o.Value, o.Fee, o.Budget)
	s.ids(r.long, o.Group)
	s.flags(o.Waiting, o.Triggered)
	s.amounts(o.StopPrice, o.Trail, o.StopLoss, o.Display)
	if !o.WaitsUntil.IsZero() {
		s.times(o.WaitsUntil)
	}
}

func (r *rows) trade(e *crossbook.Event) {
	s, f := r.trades.row(e), e.Fill
	s.numbers(uint64(f.ID), uint64(f.Implied))
	s.ids(r.long, f.Market)
	s.words(f.Kind, f.Side)
	s.amounts(f.Price, f.Quantity)
	for _, p := range [...]*crossbook.Party{&f.Maker, &f.Taker} {
		s.ids(r.long, p.User)
		s.numbers(uint64(p.Order))
		s.words(p.Side, p.Outcome)
		s.amounts(p.Price, p.Fee, p.Profit)
	}
	s.ids(r.long, f.Maker.ClientID, f.Taker.ClientID)
	s.flags(f.Auction)
}

func (r *rows) transfer(e *crossbook.Event, t crossbook.Transfer, payee string, forced bool) {
	s := r.transfers.row(e)
	s.ids(r.long, t.ID, t.User, t.Asset, payee)
	s.words(e.Kind)
	s.amounts(t.Amount)
	s.flags(forced)
	s.ids(r.long, t.Memo)
}

// sheet is rows as text, which the server splits much faster than it parses JSON. Control characters
// separate rows and fields, since no ID contains one. An empty or missing field is a null.
type sheet struct {
	text []byte
	err  error
}

const rowSeparator, fieldSeparator = "\x1e", "\x1f"

// row begins a row with its event's number and time.
func (s *sheet) row(e *crossbook.Event) *sheet {
	if len(s.text) > 0 {
		s.text = append(s.text, rowSeparator...)
	}
	s.text = strconv.AppendUint(s.text, e.Seq, 10)
	s.times(e.Time)
	return s
}

func (s *sheet) field() []byte { return append(s.text, fieldSeparator...) }

func (s *sheet) numbers(numbers ...uint64) {
	for _, n := range numbers {
		s.text = strconv.AppendUint(s.field(), n, 10)
	}
}

func (s *sheet) times(times ...time.Time) {
	for _, t := range times {
		s.text = t.UTC().Truncate(time.Microsecond).AppendFormat(s.field(), time.RFC3339Nano)
	}
}

func (s *sheet) ids(long longIDs, ids ...string) {
	for _, id := range ids {
		if long.shorten(&id); strings.ContainsAny(id, rowSeparator+fieldSeparator) {
			s.err = fmt.Errorf("ID %q has a control character", id)
		}
		s.text = append(s.field(), id...)
	}
}

func (s *sheet) words(words ...encoding.TextMarshaler) {
	for _, w := range words {
		word, err := w.MarshalText()
		if s.text = append(s.field(), word...); err != nil {
			s.err = err
		}
	}
}

func (s *sheet) flags(flags ...bool) {
	for _, flag := range flags {
		s.text = strconv.AppendBool(s.field(), flag)
	}
}

// amounts may come out in scientific notation, if the host has set package decimal so. The server reads that too.
func (s *sheet) amounts(amounts ...decimal.Decimal) {
	for _, amount := range amounts {
		digits := "0"
		if !amount.IsZero() {
			digits = amount.String()
		}
		s.text = append(s.field(), digits...)
	}
}
