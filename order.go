package crossbook

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// OrderID names an order. IDs count up from 1 over all markets, and are never reused.
type OrderID uint64

// OrderStatus is how far an order has come.
type OrderStatus uint8

// The statuses of an order, written "pending", "partial", "filled" and "cancelled".
const (
	Pending   OrderStatus = iota + 1 // open, with nothing filled
	Partial                          // open, and partly filled
	Filled                           // filled in full
	Cancelled                        // ended for its Reason, perhaps partly filled
)

var orderStatusWords = enum.Words[OrderStatus]{
	Pending:   "pending",
	Partial:   "partial",
	Filled:    "filled",
	Cancelled: "cancelled",
}

// String returns the value's word.
func (s OrderStatus) String() string { return orderStatusWords.String(s) }

// MarshalText returns the value's word.
func (s OrderStatus) MarshalText() ([]byte, error) { return orderStatusWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *OrderStatus) UnmarshalText(text []byte) error { return orderStatusWords.Unmarshal(s, text) }

// CancelReason says why an order was cancelled. It is zero for any other order.
type CancelReason uint8

// The reasons, written as their names are: "requested", "self_trade" and so on.
const (
	ReasonRequested CancelReason = iota + 1 // by Cancel, CancelAll or CancelMarketOrders
	ReasonUnfilled                          // the remainder of an IOC or market order
	ReasonSelfTrade                         // by self-trade prevention
	ReasonBudget                            // its budget buys less than one lot
	ReasonExpired                           // at its ExpiresAt
	ReasonHeartbeat                         // its user's heartbeat stopped
	ReasonSettled                           // its market was settled
	ReasonRequoted                          // automatic liquidity withdrew it
)

var cancelReasonWords = enum.Words[CancelReason]{
	ReasonRequested: "requested",
	ReasonUnfilled:  "unfilled",
	ReasonSelfTrade: "self_trade",
	ReasonBudget:    "budget",
	ReasonExpired:   "expired",
	ReasonHeartbeat: "heartbeat",
	ReasonSettled:   "settled",
	ReasonRequoted:  "requoted",
}

// String returns the value's word.
func (r CancelReason) String() string { return cancelReasonWords.String(r) }

// MarshalText returns the value's word.
func (r CancelReason) MarshalText() ([]byte, error) { return cancelReasonWords.Marshal(r) }

// UnmarshalText accepts a value's word, in any letter case. One from a later release is zero.
func (r *CancelReason) UnmarshalText(text []byte) error {
	return cancelReasonWords.UnmarshalOpen(r, text)
}

// Order is an order at one moment. The fields that it shares with [OrderRequest] mean the same.
type Order struct {
	ID       OrderID `json:"id"`
	Market   string  `json:"market"`
	User     string  `json:"user"`
	ClientID string  `json:"client_id,omitzero"`

	Side        Side        `json:"side"`
	Outcome     Outcome     `json:"outcome,omitzero"`
	Type        OrderType   `json:"type"`
	TimeInForce TimeInForce `json:"time_in_force"`
	SelfTrade   SelfTrade   `json:"self_trade"`
	PostOnly    bool        `json:"post_only,omitzero"`

	Status OrderStatus  `json:"status"`
	Reason CancelReason `json:"reason,omitzero"`
	// Resting says whether it is in the book. An open order is, except in the events that show an
	// incoming order before its trades.
	Resting bool `json:"resting"`

	// Price is in the order's own outcome, and zero for a market order.
	Price decimal.Decimal `json:"price"`
	// Quantity is the total, fills included. For an order by budget it is what the budget buys:
	// the fills, and what the rest would buy at the order's price or else at the last price met.
	Quantity decimal.Decimal `json:"quantity"`
	Filled   decimal.Decimal `json:"filled"`
	Budget   decimal.Decimal `json:"budget,omitzero"`
	// Value is price × quantity over its fills, and Fee what they have been charged.
	Value decimal.Decimal `json:"value"`
	Fee   decimal.Decimal `json:"fee"`

	ExpiresAt time.Time `json:"expires_at,omitzero"`
}

// QueuePosition is what stands before an order at its own price.
type QueuePosition struct {
	Orders   int             `json:"orders"`
	Quantity decimal.Decimal `json:"quantity"`
}

// Order returns one of a user's open orders, or [ErrOrderNotFound].
func (e *Engine) Order(ctx context.Context, user string, id OrderID) (Order, error) {
	return readOrder(ctx, e, user, id, (*state).show)
}

// QueuePosition tells how much must trade at an open order's price before it does, or returns
// [ErrOrderNotFound].
func (e *Engine) QueuePosition(ctx context.Context, user string, id OrderID) (QueuePosition, error) {
	return readOrder(ctx, e, user, id, func(s *state, o *order) QueuePosition {
		orders, quantity := o.seat.market.book.Ahead(o.ref)
		return QueuePosition{orders, s.view(o.seat.market).quantity(quantity)}
	})
}

// OpenOrders returns a user's open orders in a market, or in all markets if it is "", oldest
// first. It returns [ErrMarketNotFound].
func (e *Engine) OpenOrders(ctx context.Context, user, market string) ([]Order, error) {
	return call(ctx, e, reading, func(s *state) ([]Order, error) {
		orders, err := s.ordersOf(user, market)
		return mapSlice(orders, s.show), err
	})
}

func readOrder[T any](ctx context.Context, e *Engine, user string, id OrderID, read func(*state, *order) T) (T, error) {
	return call(ctx, e, reading, func(s *state) (result T, err error) {
		o, err := s.order(user, id)
		if err == nil {
			result = read(s, o)
		}
		return result, err
	})
}

// order is an order inside the Engine. There may be millions, so it is kept small.
type order struct {
	id   OrderID
	seat *seat
	orderTerms
	reason           CancelReason
	ref              book.Ref // 0 unless it rests
	slot             uint32   // in seat.orders
	price            book.Ticks
	quantity, filled book.Lots
	bill
	extras *extras // never nil
}

type orderTerms struct {
	side        Side
	outcome     Outcome
	kind        OrderType
	timeInForce TimeInForce
	selfTrade   SelfTrade
	postOnly    bool
}

// extras is what most orders do without. They share noExtras.
type extras struct {
	clientID  string
	budget    money.Amount
	expiresAt int64
	expiry    *timer
}

var noExtras = new(extras)

func newExtras(clientID string, budget money.Amount, expiresAt int64) *extras {
	if clientID == "" && budget.IsZero() && expiresAt == 0 {
		return noExtras
	}
	return &extras{clientID: clientID, budget: budget, expiresAt: expiresAt}
}

func (o *order) remaining() book.Lots { return o.quantity - o.filled }

// bookSide returns the side of the one book that an order is on: buying NO is selling YES.
func bookSide(side Side, outcome Outcome) book.Side {
	if (side == Buy) == (outcome != No) {
		return book.Bid
	}
	return book.Ask
}

func (o *order) bookSide() book.Side   { return bookSide(o.side, o.outcome) }
func (o *order) bookPrice() book.Ticks { return o.seat.market.flip(o.outcome, o.price) }

// funds returns the holding that o draws on, and how much of it the remainder needs.
func (o *order) funds() (*holding, money.Amount) {
	m := o.seat.market
	if o.side == Sell {
		return o.seat.goods(o.outcome), m.lotSize.Times(uint64(o.remaining()))
	}
	value := m.value(o.price, o.remaining())
	if m.feeWallet != nil {
		fee, _ := m.worstFee(o.price).Charge(value, o.credit)
		value = value.Add(fee)
	}
	return o.seat.cash, value
}

// rest puts a copy of o at the back of its queue.
func (s *state) rest(o *order) {
	st, m := o.seat, o.seat.market
	o.slot = uint32(len(st.orders))
	o.ref = m.book.Add(book.Order{
		ID: uint64(o.id), Owner: st.account.number, Side: o.bookSide(), Price: o.bookPrice(), Quantity: o.remaining(),
	})
	kept := s.newOrder()
	*kept = *o
	for int(o.ref) >= len(m.resting) {
		m.resting = append(m.resting, nil)
	}
	m.resting[o.ref], st.orders = kept, append(st.orders, kept)
	s.orders.Put(uint64(o.id), kept)
	st.account.openOrders++
	if x := o.extras; x.expiresAt != 0 {
		x.expiry = s.timers.Add(x.expiresAt, func() { s.cancelEach([]*order{kept}, ReasonExpired) })
	}
	o.countBuying(0, o.remaining())
}

// resize sets the size of a resting order, which keeps its place, and takes it out of the book if
// nothing remains.
func (s *state) resize(o *order, quantity, filled book.Lots) {
	if quantity == filled {
		s.unrest(o)
	} else {
		o.seat.market.book.Resize(o.ref, quantity-filled)
		o.countBuying(o.remaining(), quantity-filled)
	}
	o.quantity, o.filled = quantity, filled
}

// unrest takes o out of the book. It stays readable until the next rest.
func (s *state) unrest(o *order) {
	st, m := o.seat, o.seat.market
	m.book.Remove(o.ref)
	m.resting[o.ref], o.ref = nil, 0
	s.orders.Delete(uint64(o.id))
	st.orders[len(st.orders)-1].slot = o.slot
	st.orders = swapRemove(st.orders, int(o.slot))
	st.account.openOrders--
	s.timers.Remove(o.extras.expiry)
	o.countBuying(o.remaining(), 0)

	const maxSpareOrders = 4096
	if len(s.spareOrders) < maxSpareOrders {
		s.spareOrders = append(s.spareOrders, o)
	}
}

func (s *state) newOrder() *order {
	last := len(s.spareOrders) - 1
	if last < 0 {
		return new(order)
	}
	o := s.spareOrders[last]
	s.spareOrders = s.spareOrders[:last]
	return o
}

// compact gives back the memory of a book that has drained. It renumbers the handles, so it must
// not run while a plan is being carried out.
func (m *market) compact() {
	if !m.book.Oversized() {
		return
	}
	before := m.resting
	m.resting = make([]*order, m.book.Len()+1)
	m.book.Compact(func(_ book.Order, from, to book.Ref) {
		m.resting[to], before[from].ref = before[from], to
	})
}

func (o *order) countBuying(before, after book.Lots) {
	if o.side == Buy && !o.seat.market.PositionLimitInLots.IsZero() {
		buying := o.seat.buying(o.outcome)
		*buying = buying.Add(money.Of(after)).Sub(money.Of(before))
	}
}

// order finds a user's resting order. It does not let on whether another user has that ID.
func (s *state) order(user string, id OrderID) (*order, error) {
	if o := s.orders.Get(uint64(id)); o != nil && o.seat.account.user == user {
		return o, nil
	}
	if err := s.limits.checkID("user", user); err != nil {
		return nil, err
	}
	return nil, orderNotFound(id)
}

// orderNotFound puts off its formatting, because cancels that come too late are routine.
type orderNotFound OrderID

func (id orderNotFound) Error() string { return fmt.Sprintf("%v: %d", ErrOrderNotFound, uint64(id)) }
func (orderNotFound) Unwrap() error    { return ErrOrderNotFound }

// ordersOf returns a user's resting orders in a market, or in all if it is "".
func (s *state) ordersOf(user, market string) ([]*order, error) {
	a, err := s.lookUp(user)
	if err != nil || market == "" {
		return openOrders(a.seats...), err
	}
	m, err := s.market(market)
	if err != nil || m.seats[user] == nil {
		return nil, err
	}
	return openOrders(m.seats[user]), nil
}

// openOrders returns the resting orders of seats, oldest first.
func openOrders(seats ...*seat) []*order {
	var orders []*order
	for _, st := range seats {
		orders = append(orders, st.orders...)
	}
	slices.SortFunc(orders, func(a, b *order) int { return cmp.Compare(a.id, b.id) })
	return orders
}

// recordOrder records what has become of o.
func (s *state) recordOrder(kind journal.Kind, o *order) {
	if s.recording {
		s.record(kind, o.record(&s.scratch.order))
	}
}

// record fills in r, and returns it. Orders are large enough for every copy to show in a profile,
// so they are converted in place.
func (o *order) record(r *journal.Order) *journal.Order {
	r.Market, r.ID, r.User, r.ClientID = o.seat.market.index, uint64(o.id), o.seat.account.user, o.extras.clientID
	r.Side, r.Outcome, r.Type, r.TimeInForce = uint8(o.side), uint8(o.outcome), uint8(o.kind), uint8(o.timeInForce)
	r.SelfTrade, r.PostOnly, r.Reason, r.Resting = uint8(o.selfTrade), o.postOnly, uint8(o.reason), o.ref != 0
	r.Price, r.Quantity, r.Filled = o.price, o.quantity, o.filled
	r.Budget, r.Value, r.Fee, r.FeeCredit = o.extras.budget, o.value, o.fee, o.credit
	r.ExpiresAt = o.extras.expiresAt
	return r
}

func termsOf(r *journal.Order) orderTerms {
	return orderTerms{Side(r.Side), Outcome(r.Outcome), OrderType(r.Type), TimeInForce(r.TimeInForce), SelfTrade(r.SelfTrade), r.PostOnly}
}

func (s *state) show(o *order) (shown Order) {
	s.showTo(&shown, o)
	return shown
}

func (s *state) showTo(to *Order, o *order) {
	s.view(o.seat.market).order(to, o.record(new(journal.Order)))
}

// order fills in o, which is zero.
func (v view) order(o *Order, r *journal.Order) {
	o.ID, o.Market, o.User, o.ClientID = OrderID(r.ID), v.ID, r.User, r.ClientID
	o.Side, o.Outcome, o.Type, o.TimeInForce = Side(r.Side), Outcome(r.Outcome), OrderType(r.Type), TimeInForce(r.TimeInForce)
	o.SelfTrade, o.PostOnly = SelfTrade(r.SelfTrade), r.PostOnly
	o.Status, o.Reason, o.Resting = statusOf(r), CancelReason(r.Reason), r.Resting
	o.Price, o.Quantity = v.price(r.Price), v.quantity(r.Quantity)
	if r.Filled != 0 {
		o.Filled, o.Value, o.Fee = v.quantity(r.Filled), v.cash(r.Value), v.cash(r.Fee)
	}
	if !r.Budget.IsZero() || r.ExpiresAt != 0 {
		o.Budget, o.ExpiresAt = v.cash(r.Budget), fromNanos(r.ExpiresAt)
	}
}

func statusOf(r *journal.Order) OrderStatus {
	switch {
	case r.Reason != 0:
		return Cancelled
	case r.Filled == 0:
		return Pending
	case r.Filled < r.Quantity:
		return Partial
	}
	return Filled
}
