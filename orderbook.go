package crossbook

import (
	"fmt"
	"iter"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/idtable"
)

// Orderbook is a bare price-time book: integer ticks and lots, and no accounts. For markets with
// balances, use an [Engine], which matches by the same code.
//
// An Orderbook is not safe for concurrent use, and must not be copied. It stops allocating once it
// has grown to its working size, and gives memory back when a large book drains. A call that
// returns an error leaves every resting order as it was.
type Orderbook struct {
	book       book.Book
	ids        idtable.Table
	terms      []restingTerms // by book.Ref
	plan       []book.Step    // scratch
	selfTrades []BookOrder
}

// restingTerms is what a resting order keeps only to report it, so that an order that is looked up,
// changed and passed to Replace keeps its protections.
type restingTerms struct {
	postOnly  bool
	selfTrade SelfTrade
}

// BookOrder is an order for an [Orderbook]. In one that the Orderbook returns, Quantity is what
// remains unfilled.
type BookOrder struct {
	ID          uint64 // the caller's: any value, unique among resting orders
	Side        Side
	Price       int64 // in ticks: any value, zero and negative too; 0 for a market order
	Quantity    int64 // in lots: positive
	TimeInForce TimeInForce
	Type        OrderType
	PostOnly    bool      // refuse the order rather than let it trade on arrival; GTC limit orders only
	SelfTrade   SelfTrade // what happens if it meets a resting order of the same Owner
	Owner       uint32    // orders of one Owner never trade with each other; 0 is nobody
}

// Match is a trade in an [Orderbook], at the price of the resting order.
type Match struct {
	Maker, Taker    uint64 // the IDs of the resting order and of the incoming one
	Price, Quantity int64
}

// BookLevel sums up the orders at one price of an [Orderbook].
type BookLevel struct {
	Price, Quantity int64
	Orders          int
}

// NewOrderbook returns an empty Orderbook.
func NewOrderbook() *Orderbook { return new(Orderbook) }

// Place matches o against the best prices first, and at each price against the earliest order. It
// appends the trades to dst, which it does not keep, and returns the result.
//
// What remains of a GTC limit order rests, where [Orderbook.Order] finds it. What remains of any
// other is cancelled. [Orderbook.SelfTradeCancels] lists what self-trade prevention cancelled.
//
// On refusal Place returns dst as it was, and a [*FieldError], [ErrConflict] if an order with the
// same ID is resting, [ErrWouldCross], [ErrCannotFill], or [ErrLimit] if the total at the order's
// price would overflow an int64.
func (b *Orderbook) Place(dst []Match, o BookOrder) ([]Match, error) {
	b.selfTrades = b.selfTrades[:0]
	if err := o.validate(); err != nil {
		return dst, err
	}
	if b.ids.Get(o.ID) != 0 {
		return dst, ErrConflict
	}
	side, _ := b.ladder(o.Side)
	if lots := book.Lots(o.Quantity); o.mayRest() && b.book.PlainlyFits(lots) && !b.book.Crosses(side, book.Ticks(o.Price)) {
		b.rest(&o, side, lots) // as most do
		return dst, nil
	}
	return b.execute(dst, &o, 0)
}

// Replace cancels the resting order with o's ID and places o, which may trade, and otherwise joins
// the back of its queue. The side cannot change. If o is refused, the old order keeps its place.
// The results are those of [Orderbook.Place], with [ErrOrderNotFound] in place of ErrConflict.
func (b *Orderbook) Replace(dst []Match, o BookOrder) ([]Match, error) {
	b.selfTrades = b.selfTrades[:0]
	if err := o.validate(); err != nil {
		return dst, err
	}
	old := book.Ref(b.ids.Get(o.ID))
	if old == 0 {
		return dst, ErrOrderNotFound
	}
	if _, _, side, _, _ := b.book.Fields(old); o.Side != Buy+Side(side) {
		return dst, invalid("side", "order %d cannot become a %s order: cancel it and place another", o.ID, o.Side)
	}
	return b.execute(dst, &o, old)
}

// Cancel removes a resting order and returns it, or returns [ErrOrderNotFound].
func (b *Orderbook) Cancel(id uint64) (o BookOrder, err error) {
	r := book.Ref(b.ids.Delete(id))
	if r == 0 {
		return o, ErrOrderNotFound
	}
	b.describe(&o, r)
	b.book.Remove(r)
	b.trim()
	return o, nil
}

// Reduce takes lots off a resting order, which keeps its place, and returns the order as it then
// is. If nothing is left, the order is removed, and returned with Quantity 0. The errors are
// [ErrOrderNotFound], and a [*FieldError] if by is not positive.
func (b *Orderbook) Reduce(id uint64, by int64) (o BookOrder, err error) {
	if by <= 0 {
		return o, invalid("quantity", "the reduction must be positive, not %d", by)
	}
	r := book.Ref(b.ids.Get(id))
	if r == 0 {
		return o, ErrOrderNotFound
	}
	b.describe(&o, r)
	o.Quantity = max(o.Quantity-by, 0)
	b.resize(r, id, book.Lots(o.Quantity))
	b.trim()
	return o, nil
}

// SelfTradeCancels returns the orders that self-trade prevention cancelled in the latest call of
// Place or Replace, each with the quantity that it lost: the makers in the order met, then the
// incoming order if its remainder was cancelled. The next such call overwrites the slice.
func (b *Orderbook) SelfTradeCancels() []BookOrder { return b.selfTrades }

// Order returns the resting order with the given ID, or false if there is none.
func (b *Orderbook) Order(id uint64) (o BookOrder, ok bool) {
	r := book.Ref(b.ids.Get(id))
	if r != 0 {
		b.describe(&o, r)
	}
	return o, r != 0
}

// Len returns the number of resting orders.
func (b *Orderbook) Len() int { return b.book.Len() }

// Best returns the highest level of buy orders or the lowest of sell orders, or false if the side
// has no orders.
func (b *Orderbook) Best(side Side) (BookLevel, bool) {
	s, ok := b.ladder(side)
	if !ok {
		return BookLevel{}, false
	}
	l, ok := b.book.Best(s)
	return BookLevel{Price: int64(l.Price), Quantity: int64(l.Quantity), Orders: l.Orders}, ok
}

// Depth appends the best levels of a side to dst, best first, and returns the result. It appends at
// most the given number of levels, or all of them if that is 0 or less.
func (b *Orderbook) Depth(dst []BookLevel, side Side, levels int) []BookLevel {
	s, ok := b.ladder(side)
	if !ok {
		return dst
	}
	start := len(dst)
	for l := range b.book.Levels(s) {
		dst = append(dst, BookLevel{Price: int64(l.Price), Quantity: int64(l.Quantity), Orders: l.Orders})
		if len(dst)-start == levels {
			break
		}
	}
	return dst
}

// Orders yields the resting orders of a side in the order in which they would trade. The loop must
// not change the Orderbook: to cancel orders, collect them first, as [slices.Collect] does.
func (b *Orderbook) Orders(side Side) iter.Seq[BookOrder] {
	return func(yield func(BookOrder) bool) {
		s, ok := b.ladder(side)
		if !ok {
			return
		}
		for r := range b.book.Orders(s) {
			var o BookOrder
			if b.describe(&o, r); !yield(o) {
				return
			}
		}
	}
}

// Check audits the Orderbook: it is not crossed, each level is the sum of its orders, and the
// resting orders and no others are found by ID. It visits every order. An error means a bug in
// crossbook, or use from several goroutines at once.
func (b *Orderbook) Check() error {
	if err := b.book.Check(); err != nil {
		return err
	}
	if b.ids.Len() != b.book.Len() {
		return fmt.Errorf("%d orders rest, but %d IDs are known", b.book.Len(), b.ids.Len())
	}
	for _, s := range [...]book.Side{book.Bid, book.Ask} {
		for r, o := range b.book.Orders(s) {
			if book.Ref(b.ids.Get(o.ID)) != r {
				return fmt.Errorf("order %d rests, but is not found by its ID", o.ID)
			}
		}
	}
	return nil
}

func (o *BookOrder) validate() error {
	switch {
	case o.Side-Buy > Sell-Buy:
		return invalid("side", "must be one of %s", sideWords.Choices())
	case o.Quantity <= 0:
		return invalid("quantity", "must be positive, not %d", o.Quantity)
	case o.TimeInForce > FOK:
		return invalid("time_in_force", "must be one of %s", timeInForceWords.Choices())
	case o.Type > MarketOrder:
		return invalid("type", "must be one of %s", orderTypeWords.Choices())
	case o.SelfTrade > CancelBoth:
		return invalid("self_trade", "must be one of %s", selfTradeWords.Choices())
	case o.Type == MarketOrder && o.Price != 0:
		return invalid("price", "must be 0 for a market order, not %d", o.Price)
	case o.PostOnly && !o.mayRest():
		return invalid("post_only", "needs a gtc limit order, not %s %s", o.TimeInForce, o.Type)
	}
	return nil
}

func (o *BookOrder) mayRest() bool { return o.TimeInForce == GTC && o.Type == LimitOrder }

// limit returns the worst price at which the order trades.
func (o *BookOrder) limit() book.Ticks {
	switch {
	case o.Type == LimitOrder:
		return book.Ticks(o.Price)
	case o.Side == Buy:
		return math.MaxInt64
	}
	return math.MinInt64
}

// execute runs a valid order, in place of the resting order old unless that is 0. Every refusal
// comes before the first change.
func (b *Orderbook) execute(dst []Match, o *BookOrder, old book.Ref) ([]Match, error) {
	side, _ := b.ladder(o.Side)
	limit, left, stopped := o.limit(), book.Lots(o.Quantity), false
	crosses := b.book.Crosses(side, limit)
	if crosses {
		b.plan, left, stopped = b.book.Match(b.plan[:0], book.Taker{
			Side: side, Limit: limit, Quantity: left, Owner: o.Owner, SelfTrade: book.SelfTrade(o.SelfTrade),
		})
	}
	rests := o.mayRest() && left > 0 && !stopped
	switch {
	case o.PostOnly && (stopped || int64(left) < o.Quantity):
		return dst, ErrWouldCross
	case o.TimeInForce == FOK && left > 0:
		return dst, ErrCannotFill
	case rests && !b.book.Fits(side, limit, left) && !b.fitsInstead(old, limit, left):
		return dst, ErrLimit
	}

	if old != 0 {
		b.book.Remove(old)
		b.ids.Delete(o.ID)
	}
	if crosses {
		dst = b.trade(dst, o.ID)
	}
	if rests {
		b.rest(o, side, left)
	} else if stopped {
		o.Quantity = int64(left)
		b.selfTrades = append(b.selfTrades, *o)
	}
	b.trim()
	return dst, nil
}

// fitsInstead reports whether removing old, which may be 0, makes room for a quantity at a price.
func (b *Orderbook) fitsInstead(old book.Ref, price book.Ticks, quantity book.Lots) bool {
	if old == 0 {
		return false
	}
	was := b.book.Order(old)
	return was.Price == price && b.book.Fits(was.Side, price, quantity-was.Quantity)
}

// trade applies the plan to the makers, and appends the trades to dst.
func (b *Orderbook) trade(dst []Match, taker uint64) []Match {
	for _, step := range b.plan {
		var maker BookOrder
		b.describe(&maker, step.Maker)
		if step.Quantity == 0 {
			b.selfTrades = append(b.selfTrades, maker)
			b.resize(step.Maker, maker.ID, 0)
			continue
		}
		dst = append(dst, Match{Maker: maker.ID, Taker: taker, Price: maker.Price, Quantity: int64(step.Quantity)})
		b.resize(step.Maker, maker.ID, book.Lots(maker.Quantity)-step.Quantity)
	}
	return dst
}

func (b *Orderbook) rest(o *BookOrder, side book.Side, quantity book.Lots) {
	r := b.book.Add(book.Order{ID: o.ID, Owner: o.Owner, Side: side, Price: book.Ticks(o.Price), Quantity: quantity})
	b.ids.Add(o.ID, uint32(r))
	for int(r) >= len(b.terms) {
		b.terms = append(b.terms, restingTerms{})
	}
	b.terms[r] = restingTerms{postOnly: o.PostOnly, selfTrade: o.SelfTrade}
}

// resize sets what remains of a resting order, and removes it if that is nothing.
func (b *Orderbook) resize(r book.Ref, id uint64, quantity book.Lots) {
	if quantity > 0 {
		b.book.Resize(r, quantity)
		return
	}
	b.book.Remove(r)
	b.ids.Delete(id)
}

// describe fills in a zero BookOrder from a resting order.
func (b *Orderbook) describe(o *BookOrder, r book.Ref) {
	id, owner, side, price, quantity := b.book.Fields(r)
	o.ID, o.Owner, o.Side, o.Price, o.Quantity = id, owner, Buy+Side(side), int64(price), int64(quantity)
	o.PostOnly, o.SelfTrade = b.terms[r].postOnly, b.terms[r].selfTrade
}

// ladder returns the side of the book on which orders of s rest, or false if s is invalid.
func (*Orderbook) ladder(s Side) (book.Side, bool) {
	side := book.Side(s - Buy)
	return side, side <= book.Ask
}

// trim gives memory back once a large book has drained. It invalidates every book.Ref.
func (b *Orderbook) trim() {
	if b.book.Oversized() {
		b.compact()
	}
}

func (b *Orderbook) compact() {
	terms := make([]restingTerms, b.book.Len()+1)
	b.book.Compact(func(o book.Order, from, to book.Ref) {
		terms[to] = b.terms[from]
		b.ids.Put(o.ID, uint32(to))
	})
	b.terms, b.plan = terms, nil
}
