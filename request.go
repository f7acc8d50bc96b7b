package crossbook

import (
	"fmt"
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// OrderRequest is an order to place. Market, User and Side are required, and so is Quantity or Budget.
type OrderRequest struct {
	Market string `json:"market"`
	User   string `json:"user"`
	// ClientID makes a retry safe. For Limits.ClientIDWindow, the same request from the same user
	// returns the first Result again and has no second effect, and a different request is
	// ErrConflict. A refused order does not use up its ClientID. It is forgotten sooner if
	// Limits.ClientIDs newer ones arrive, from any users.
	ClientID string `json:"client_id,omitzero"`

	Side        Side        `json:"side"`
	Outcome     Outcome     `json:"outcome,omitzero"` // required in a binary market, and only there
	Type        OrderType   `json:"type"`
	TimeInForce TimeInForce `json:"time_in_force"`
	SelfTrade   SelfTrade   `json:"self_trade"`
	// PostOnly refuses a limit order that would trade at once, with ErrWouldCross.
	PostOnly bool `json:"post_only,omitzero"`
	// SellShort lets a sell in a binary market go ahead without the shares: unless the user has
	// the whole Quantity available, it becomes a buy of the other outcome at Payout − Price. The
	// Order, its fills and any Amendment are then in the terms of that buy.
	SellShort bool `json:"sell_short,omitzero"`

	// Price is in the order's own outcome, and strictly between 0 and a binary market's Payout.
	// A limit order needs one, and a market order must have none.
	Price    decimal.Decimal `json:"price,omitzero"`
	Quantity decimal.Decimal `json:"quantity,omitzero"`
	// Budget is the most cash that a buy may spend, fees included, instead of a Quantity. It must
	// all be available. What a limit order does not spend at once rests as a bid.
	Budget decimal.Decimal `json:"budget,omitzero"`

	// ExpiresAt makes a GTC limit order good till that time, from which it no longer trades.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
}

// validate fills in o, which has its seat, from r. An order by budget gets no quantity yet.
func (s *state) validate(r *OrderRequest, o *order) (err error) {
	m := o.seat.market
	o.orderTerms = orderTerms{r.Side, r.Outcome, r.Type, r.TimeInForce, r.SelfTrade, r.PostOnly}
	if err := o.checkTerms(m); err != nil {
		return err
	}

	if r.Type == LimitOrder {
		o.price, err = s.parsePrice(m, "price", r.Price)
	} else if !r.Price.IsZero() {
		err = invalid("price", "must not be set on a market order")
	}
	if err != nil {
		return err
	}

	var budget money.Amount
	switch {
	case r.Budget.IsZero():
		o.quantity, err = s.parseQuantity(m, r.Quantity)
	case r.Side == Sell:
		err = invalid("budget", "is for buy orders only")
	case !r.Quantity.IsZero():
		err = invalid("budget", "must not be set together with quantity")
	default:
		budget, err = count("budget", m.quote.grid, r.Budget)
	}
	if err != nil {
		return err
	}

	if !r.ExpiresAt.IsZero() && !o.mayRest() {
		return invalid("expires_at", "is for GTC limit orders only")
	}
	if r.SellShort {
		if r.Side != Sell || !m.binary() {
			return invalid("sell_short", "is for sell orders in binary markets only")
		}
		if o.seat.goods(o.outcome).Available.Less(money.Of(o.quantity)) {
			o.mirror()
		}
	}
	if r.ClientID != "" {
		err = s.limits.checkID("client_id", r.ClientID)
	}
	o.extras = newExtras(r.ClientID, budget, nanos(r.ExpiresAt))
	return err
}

// mirror turns o into the other order that has the same place in the book.
func (o *order) mirror() {
	o.side, o.outcome = Buy+Sell-o.side, Yes+No-o.outcome
	if o.kind == LimitOrder {
		o.price = o.seat.market.Payout - o.price
	}
}

func (t orderTerms) mayRest() bool { return t.kind == LimitOrder && t.timeInForce == GTC }

func (t orderTerms) checkTerms(m *market) error {
	const oneOf = "must be one of %s"
	switch {
	case !sideWords.Valid(t.side):
		return invalid("side", oneOf, sideWords.Choices())
	case m.binary() && !outcomeWords.Valid(t.outcome):
		return invalid("outcome", oneOf, outcomeWords.Choices())
	case !m.binary() && t.outcome != 0:
		return invalid("outcome", "is for binary markets only")
	case !orderTypeWords.Valid(t.kind):
		return invalid("type", oneOf, orderTypeWords.Choices())
	case !timeInForceWords.Valid(t.timeInForce):
		return invalid("time_in_force", oneOf, timeInForceWords.Choices())
	case !selfTradeWords.Valid(t.selfTrade):
		return invalid("self_trade", oneOf, selfTradeWords.Choices())
	case t.postOnly && !t.mayRest():
		return invalid("post_only", "is for GTC limit orders only")
	}
	return nil
}

func (s *state) parsePrice(m *market, field string, price decimal.Decimal) (book.Ticks, error) {
	ticks, err := countUpTo(field, m.Tick, price, s.limits.Ticks)
	switch {
	case err != nil:
		return 0, err
	case m.binary() && book.Ticks(ticks) >= m.Payout:
		return 0, invalid(field, "%s is not below the payout of %s", price, s.view(m).price(m.Payout))
	}
	s.decimals.Offer(m.Tick, uint64(ticks), price)
	return book.Ticks(ticks), nil
}

func (s *state) parseQuantity(m *market, quantity decimal.Decimal) (book.Lots, error) {
	lots, err := countUpTo("quantity", m.Lot, quantity, s.limits.Lots)
	return book.Lots(lots), err
}

func countUpTo(field string, g money.Grid, d decimal.Decimal, limit int64) (int64, error) {
	n, err := countPositive(field, g, d)
	if err == nil && money.Of(limit).Less(n) {
		return 0, invalid(field, "is above the limit of %s", g.Decimal(money.Of(limit)))
	}
	return int64(n.Lo), err
}

// repeat answers an order whose client ID already has a receipt.
func (s *state) repeat(r *OrderRequest, o *order, first *journal.Receipt, result *Result) error {
	// The limits may have been lowered since, and a refusal would say that nothing was placed.
	limits := s.limits
	s.limits = Limits{IDLength: math.MaxInt, Ticks: math.MaxInt64, Lots: math.MaxInt64}
	err := s.validate(r, o)
	if s.limits = limits; err != nil {
		return err
	}
	m, was := o.seat.market, &first.Order
	if r.SellShort && o.side != Side(was.Side) {
		o.mirror() // the user's shares have changed since, perhaps through this very order
	}
	same := was.Market == m.index && termsOf(was) == o.orderTerms && was.Price == o.price &&
		was.Budget == o.extras.budget && was.ExpiresAt == o.extras.expiresAt &&
		(was.Quantity == o.quantity || !was.Budget.IsZero())
	if !same {
		return fmt.Errorf("%w: client ID %s was used for order %d, which differs", ErrConflict, was.ClientID, was.ID)
	}
	s.view(m).result(result, was, first.Trades)
	return nil
}

// keepReceipt remembers the answer to an order that has just been placed.
func (s *state) keepReceipt(o *order) {
	r := &s.scratch.receipt
	r.Time, r.Trades = s.now(), s.trades
	o.record(&r.Order)
	s.enact(journal.ReceiptNote, r)
}
