package crossbook

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// OrderRequest is an order to place. Market, User and Side are required, and so is
// Quantity or Budget, unless it is ReduceOnly.
type OrderRequest struct {
	Market string `json:"market"`
	User   string `json:"user"`
	// ClientID makes a retry safe. While the order is open, and for Limits.ClientIDWindow after that,
	// the same request from the same user returns the first Result again and has no second effect,
	// and a different request is ErrConflict. A refused order does not use up its ClientID.
	ClientID string `json:"client_id,omitzero"`
	// Group is a name of the user's for some of their orders: see [Engine.Quote] and [Engine.Protect].
	Group string `json:"group,omitzero"`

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
	// ReduceOnly trades no more than closes the user's position, and without a Quantity all of it. A
	// sell is cut down to the shares that are available, and never goes short. A buy becomes a sell of
	// the other outcome at Payout − Price. With nothing to sell, it is ErrInsufficientFunds.
	//
	// With Netting, the position is the shares held less those of the other outcome, and the order is
	// held to it for as long as it is open. It is reduced, or cancelled with ReasonReduceOnly, when the
	// position shrinks, or when the user's own orders ahead of it in the book would close the position first.
	// While it waits out a TakerDelay, only the user's fills reduce it.
	ReduceOnly bool `json:"reduce_only,omitzero"`

	// Price is in the order's own outcome, and strictly between 0 and a binary market's Payout.
	// A limit order needs one, and a market order must have none.
	Price    decimal.Decimal `json:"price,omitzero"`
	Quantity decimal.Decimal `json:"quantity,omitzero"`
	// Budget is the most cash that a buy may spend, fees included, instead of a Quantity. It must
	// all be available. What a limit order does not spend at once rests as a bid.
	Budget decimal.Decimal `json:"budget,omitzero"`

	// StopPrice makes the order wait, unseen, until a trade at or above it for a buy, or at or below it for a
	// sell. It is ErrWouldCross if the last trade is there already. The order locks all that it could need at
	// once, so a market buy in a spot market needs a Budget.
	StopPrice decimal.Decimal `json:"stop_price,omitzero"`
	// Trail, in place of StopPrice, keeps the stop at that distance from the best price traded since the order
	// arrived, beginning with the last trade.
	Trail decimal.Decimal `json:"trail,omitzero"`
	// StopLoss is for a GTC limit sell. After a trade at or below it, what still rests is sold at the market.
	StopLoss decimal.Decimal `json:"stop_loss,omitzero"`
	// Display makes a GTC limit order an iceberg, which shows this much at a time. Each next part joins the
	// back of the queue. It is at least a hundredth of Quantity, and cannot be set in a [Question].
	Display decimal.Decimal `json:"display,omitzero"`

	// ExpiresAt makes a GTC limit order or a stop good till that time, from which it no longer trades.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
}

// convert fills in all but the numbers, and so needs no lock.
func (r *OrderRequest) convert(to *orders.Request) {
	to.User, to.ClientID, to.Group, to.SellShort = r.User, r.ClientID, r.Group, r.SellShort
	to.Side, to.Outcome, to.Type = contract.Side(r.Side), contract.Outcome(r.Outcome), contract.OrderType(r.Type)
	to.TimeInForce, to.SelfTrade, to.PostOnly = contract.TimeInForce(r.TimeInForce), book.SelfTrade(r.SelfTrade), r.PostOnly
	if to.ReduceOnly = r.ReduceOnly; r.ExpiresAt != (time.Time{}) {
		to.ExpiresAt = nanos(r.ExpiresAt)
	}
}

// count fills in the numbers, in a market's units, unless they have been guessed rightly.
func (r *OrderRequest) count(m *contract.Spec, to *orders.Request) {
	if !m.Tick.Confirms(to.Price.N, r.Price) {
		to.Price = m.Tick.Steps(r.Price)
	}
	if !m.Lot.Confirms(to.Quantity.N, r.Quantity) {
		to.Quantity = m.Lot.Steps(r.Quantity)
	}
	if !r.Budget.IsZero() {
		to.Budget = pointer(m.Cash.Grid.Steps(r.Budget))
	}
	if none := (decimal.Decimal{}); r.StopPrice != none || r.Trail != none || r.StopLoss != none || r.Display != none {
		to.Unseen = &orders.Unseen{Stops: countStops(m, r.StopPrice, r.Trail, r.StopLoss), Display: m.Lot.Steps(r.Display)}
	}
}

// stopField names a stop that the request has, or is "".
func (r *OrderRequest) stopField() string {
	switch {
	case !r.StopPrice.IsZero():
		return "stop_price"
	case !r.Trail.IsZero():
		return "trail"
	case !r.StopLoss.IsZero():
		return "stop_loss"
	}
	return ""
}

func countStops(m *contract.Spec, price, trail, loss decimal.Decimal) orders.Stops {
	return orders.Stops{contract.FixedStop: m.Tick.Steps(price), contract.TrailingStop: m.Tick.Steps(trail), contract.StopLoss: m.Tick.Steps(loss)}
}

// passive fills in o, which is zero, for an order that has met no offer.
func (r *OrderRequest) passive(o *Order, numbers *echo) {
	o.ID, o.Market, o.User, o.ClientID, o.Status, o.Resting = OrderID(numbers.order), r.Market, r.User, r.ClientID, Pending, true
	o.Side, o.Outcome, o.Type, o.TimeInForce, o.SelfTrade, o.PostOnly = r.Side, r.Outcome, r.Type, r.TimeInForce, r.SelfTrade, r.PostOnly
	o.Price, o.Quantity, o.Group = numbers.price, numbers.quantity, r.Group
	if r.TimeInForce == IOC {
		o.Status, o.Reason, o.Resting = Cancelled, ReasonUnfilled, false
	}
}

// Result is what became of an order when it was placed or amended.
type Result struct {
	Order Order  `json:"order"`
	Fills []Fill `json:"fills,omitzero"` // in order of execution; of an implied trade, the order's own leg
}

// Place checks an order's funds, trades it against what is on offer, and rests or cancels the
// remainder. The best price trades first. At one price the resting orders do, earliest first, then
// the rest of automatic liquidity's curve, and then the implied offers of a [Question].
//
// A stop is answered as Waiting, and so is an order that would trade in a market with a TakerDelay. The stops that
// the order sets off have run when Place returns, but are no part of its Result.
//
// A limit buy needs price × quantity available, plus its largest possible fee; a market buy needs
// the cost of what it would fill; a sell needs what it sells. Cash that Netting frees through the
// order's own fills counts too. Place returns [ErrMarketNotFound], [ErrMarketNotOpen],
// [ErrInsufficientFunds], [ErrWouldCross], [ErrCannotFill], [ErrConflict], [ErrFrozen], [ErrTripped],
// [ErrLimit] or [ErrBacklog].
//
// Its cost follows its fills, which Limits.Fills can bound. A refusal costs no more than the price levels
// that the order meets, and with that limit, or at a price with icebergs, the orders that it would fill.
// In a question, each implied fill, and each trade under Netting, also costs the number of markets.
func (e *Engine) Place(ctx context.Context, r OrderRequest) (result Result, err error) {
	err = e.submit(ctx, &r, &result)
	return
}

// submit leaves Place small enough to be inlined, which spares its callers from copying two large structs.
func (e *Engine) submit(ctx context.Context, r *OrderRequest, result *Result) error {
	var rejection error
	if e.checkOrder != nil {
		rejection = e.judge(ctx, &Proposal{OrderRequest: *r})
	}
	var request orders.Request
	r.convert(&request)
	request.Price.N, request.Quantity.N = money.Guess(r.Price), money.Guess(r.Quantity)
	var retried retriedTrades
	if err := e.runner.Do(ctx, runner.Command, func(v *venue.Venue) error {
		if rejection != nil && !v.Books.IsRetry(r.User, r.ClientID) {
			return rejection
		}
		err := e.place(v, r, &request, result)
		if e.retried != nil {
			retried = e.takeRetried()
		}
		return err
	}); err != nil {
		*result = Result{}
		return exported(err)
	}
	if retried != nil {
		result.Fills = retried.fills()[result.Order.ID]
	}
	return nil
}

// retriedTrades holds the trades of retried orders that have many. A retry is free, so those are turned
// into Fills once the lock is released, and once however often a batch repeats them.
type retriedTrades map[OrderID]state.In[[]journal.Trade]

func (e *Engine) takeRetried() (retried retriedTrades) {
	retried, e.retried = e.retried, nil
	return retried
}

func (r retriedTrades) fills() map[OrderID][]Fill {
	decimals := borrowDecimals()
	defer spareDecimals.Put(decimals)
	fills := make(map[OrderID][]Fill, len(r))
	for id, trades := range r {
		fills[id] = view{trades.Spec, decimals}.fills(trades.Record)
	}
	return fills
}

func (e *Engine) place(v *venue.Venue, r *OrderRequest, request *orders.Request, to *Result) error {
	m, err := v.Markets.Find(r.Market)
	if err != nil {
		return err
	}
	r.count(m.Spec, request)
	return e.placeIn(v, m, r, request, to)
}

// placeIn places an order that has been counted in its market's units.
func (e *Engine) placeIn(v *venue.Venue, m *state.Market, r *OrderRequest, request *orders.Request, to *Result) error {
	in := e.view(m.Spec)
	if id := v.Books.Desk.PlacePassive(m, request); id != 0 {
		r.passive(&to.Order, e.echoes.keep(in, id, r, request))
		return nil
	}
	receipt, err := v.Books.Desk.Place(m, request)
	if err != nil {
		request.Price, request.Quantity = money.Steps{}, money.Steps{} // if it is run again, its counts must not pass for guesses
		return err
	}
	e.echoes.keep(in, receipt.Order.ID, r, request)
	if e.echoes.answer(in, &to.Order, &receipt.Order); !v.Books.Lasts(receipt) {
		to.Fills = in.fillsIfAny(receipt.Trades)
		return nil
	}
	if e.retried == nil {
		e.retried = retriedTrades{}
	}
	e.retried[to.Order.ID] = state.In[[]journal.Trade]{Spec: m.Spec, Record: receipt.Trades}
	return nil
}

// Preview is what an order would do if it were placed now.
type Preview struct {
	Filled decimal.Decimal `json:"filled"` // the quantity that would trade at once
	Value  decimal.Decimal `json:"value"`  // its price × quantity
	Fee    decimal.Decimal `json:"fee"`
	// Cash is what a buyer would pay for those fills or a seller receive, after the fee.
	Cash decimal.Decimal `json:"cash"`

	Resting decimal.Decimal `json:"resting"` // the quantity that would rest
	Locked  decimal.Decimal `json:"locked"`  // the cash that a buy would lock for it

	// Payout is what the filled and resting shares pay if the order's outcome wins. Binary only.
	Payout decimal.Decimal `json:"payout"`
	// Affordable says whether the user has the funds that Place requires.
	Affordable bool `json:"affordable"`
}

// Preview tells what an order would fill, cost and pay out, and changes nothing. It refuses what
// [Engine.Place] would, except that it reports missing funds in Affordable, takes an empty User
// as one who has nothing, does not look the ClientID up, and leaves out what icebergs hide. It costs what a refusal does.
func (e *Engine) Preview(ctx context.Context, r OrderRequest) (Preview, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Preview, error) {
		m, err := v.Markets.Find(r.Market)
		if err != nil {
			return Preview{}, err
		}
		var request orders.Request
		r.convert(&request)
		r.count(m.Spec, &request)
		p, err := v.Books.Desk.Preview(m, &request)
		return e.view(m.Spec).preview(&p), err
	})
}

func (v view) preview(p *orders.Preview) Preview {
	return Preview{
		Filled: v.quantity(p.Filled), Value: v.cash(p.Totals.Value), Fee: v.signedCash(p.Totals.Fee), Cash: v.cash(p.Cash),
		Resting: v.quantity(p.Resting), Locked: v.cash(p.Locked), Payout: v.cash(v.Value(v.Payout, p.Filled+p.Resting)), Affordable: p.Affordable,
	}
}
