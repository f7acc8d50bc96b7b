package fairness_test

import (
	"errors"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// play makes random moves, and after each audits the Engine and calls observe. With fixed terms, the
// operator changes no curve, and neither drops nor adds an outcome.
func (w *world) play(moves int, fixedTerms bool, observe func()) {
	observe()
	for range moves {
		switch n := w.random.IntN(100); {
		case n < 64:
			w.place(w.drawOrder(pick(w, traders...)))
		case n < 76:
			w.changeOrder()
		case n < 82:
			_ = w.execute(w.drawSwap(pick(w, traders...)))
		case n < 88:
			w.treatHouse()
		case n < 90:
			w.note("halt")
			w.must(w.Halt(w.t.Context(), w.markets[0]))
			w.treatHouse()
			if w.changeOrder(); !fixedTerms {
				w.changeTerms()
			}
			w.note("resume")
			w.must(w.Resume(w.t.Context(), w.markets[0]))
		case n < 93:
			w.note("restart")
			pick(w, w.RestartFromJournal, w.RestartFromSnapshot)()
		case n < 95:
			w.note("five minutes pass")
			w.Advance(5 * time.Minute)
		case !fixedTerms:
			w.changeTerms()
		}
		w.must(w.Check(w.t.Context()))
		observe()
	}
}

// awaitPayment lets the delay of a result pass.
func (w *world) awaitPayment() {
	w.Advance(settlementDelay)
	require.Equal(w.t, cb.MarketSettled, w.state(w.markets[0]).Status)
	w.must(w.Check(w.t.Context()))
}

// refusedAtWorst notes a refusal, and fails on any other error.
func (w *world) refusedAtWorst(err error) {
	w.t.Helper()
	if err != nil {
		w.diary[len(w.diary)-1] += " -> " + err.Error()
		require.Error(w.t, enginetest.Refusal(err), "%v", err)
	}
}

func (w *world) drawQuantity() int64 { return 1 + w.random.Int64N(pick[int64](w, 2, 10, 10, 50, 300)) }

// drawPrice returns a price on the market's step, most often near the best.
func (w *world) drawPrice(market string, outcome cb.Outcome) int64 {
	price := 1 + w.random.Int64N(w.payout-1)
	if bids := w.depth(market).Bids; len(bids) > 0 && !w.oneIn(3) {
		if price = bids[0].Price.IntPart() + w.random.Int64N(7) - 2; outcome == cb.No {
			price = w.payout - price
		}
	}
	step := max(w.terms.Step.IntPart(), 1)
	return min(max(price/step*step, step), w.payout-step)
}

func (w *world) drawOrder(user string) cb.OrderRequest {
	r := cb.OrderRequest{
		Market: pick(w, w.markets...), User: user, Side: pick(w, cb.Buy, cb.Buy, cb.Sell), Outcome: pick(w, cb.Yes, cb.No),
		Quantity: number(w.drawQuantity()), SelfTrade: pick(w, cb.CancelTaker, cb.CancelMaker, cb.CancelBoth),
		TimeInForce: pick(w, cb.GTC, cb.GTC, cb.GTC, cb.GTC, cb.IOC, cb.FOK), ReduceOnly: w.oneIn(10),
	}
	r.SellShort = r.Side == cb.Sell && !r.ReduceOnly
	if w.oneIn(3) {
		r.Type = cb.MarketOrder
	} else {
		r.Price, r.PostOnly = number(w.drawPrice(r.Market, r.Outcome)), r.TimeInForce == cb.GTC && w.oneIn(5)
	}
	if r.Side == cb.Buy && !r.ReduceOnly && w.oneIn(5) {
		r.Quantity, r.Budget = number(0), number(w.drawQuantity()*w.payout/2)
	}
	return r
}

// place places an order, which must do just what its preview says. A refusal gives a zero Order.
func (w *world) place(r cb.OrderRequest) cb.Order {
	w.t.Helper()
	w.note("%s in %s: %s %s %s @ %s budget=%s %s %s post=%t reduce=%t",
		r.User, r.Market, r.Side, r.Outcome, r.Quantity, r.Price, r.Budget, r.TimeInForce, r.SelfTrade, r.PostOnly, r.ReduceOnly)
	preview, previewErr := w.Preview(w.t.Context(), r)
	seq := w.Stats().Seq
	result, err := w.Place(w.t.Context(), r)
	if w.refusedAtWorst(err); err != nil {
		require.Equal(w.t, seq, w.Stats().Seq, "a refusal has made events")
	}
	if errors.Is(err, cb.ErrInsufficientFunds) && previewErr == nil {
		require.False(w.t, preview.Affordable, "the preview found the funds")
		return cb.Order{}
	}
	require.Equal(w.t, enginetest.Refusal(err), enginetest.Refusal(previewErr), "the preview's refusal differs")
	if err != nil {
		return cb.Order{}
	}
	o, resting := result.Order, int64(0)
	if o.Resting {
		resting = o.Quantity.Sub(o.Filled).IntPart()
	}
	w.diary[len(w.diary)-1] += " -> " + o.Filled.String() + " for " + o.Value.String() + ", " + o.Status.String()
	require.True(w.t, preview.Affordable, "the preview found no funds")
	require.Equal(w.t,
		[]int64{preview.Filled.IntPart(), preview.Value.IntPart(), preview.Fee.IntPart(), preview.Resting.IntPart()},
		[]int64{o.Filled.IntPart(), o.Value.IntPart(), o.Fee.IntPart(), resting}, "the preview's figures differ")
	return o
}

func (w *world) changeOrder() {
	user := pick(w, traders...)
	orders := w.portfolio(user).Orders
	if len(orders) == 0 {
		return
	}
	o := pick(w, orders...)
	if w.oneIn(2) {
		w.note("%s cancels %s %s @ %s in %s", user, o.Side, o.Outcome, o.Price, o.Market)
		w.must(enginetest.ErrorOf(w.Cancel(w.t.Context(), user, o.ID)))
		return
	}
	a := w.drawAmendment(o)
	w.note("%s amends %s %s @ %s in %s to %s @ %s", user, o.Side, o.Outcome, o.Price, o.Market, a.Quantity, a.Price)
	w.refusedAtWorst(enginetest.ErrorOf(w.Amend(w.t.Context(), a)))
}

func (w *world) drawAmendment(o cb.Order) cb.Amendment {
	return cb.Amendment{User: o.User, Order: o.ID, Price: number(w.drawPrice(o.Market, o.Outcome)), Quantity: o.Filled.Add(number(w.drawQuantity()))}
}

// drawSwap returns a split, a merge or a conversion.
func (w *world) drawSwap(user string) cb.Command {
	w.transfers++
	s := cb.Sets{ID: number(int64(w.transfers)).String(), User: user, Market: pick(w, w.markets...), Quantity: number(1 + w.random.Int64N(9))}
	var conversion cb.Command = cb.Merge(s)
	if len(w.markets) > 1 {
		conversion = cb.Conversion{ID: s.ID, User: s.User, Question: question, Markets: w.markets[w.random.IntN(len(w.markets)):], Quantity: s.Quantity}
		if w.oneIn(2) {
			s.Market, s.Question = "", question
		}
	}
	return pick[cb.Command](w, cb.Split(s), cb.Merge(s), conversion)
}

// execute runs a command, and returns its refusal, if any.
func (w *world) execute(command cb.Command) error {
	w.note("%T%v", command, command)
	replies, err := w.Execute(w.t.Context(), []cb.Command{command})
	w.must(err)
	w.refusedAtWorst(replies[0].Err)
	return replies[0].Err
}

// treatHouse changes what a house can do, but not its terms.
func (w *world) treatHouse() {
	ctx, market := w.t.Context(), pick(w, w.markets...)
	house := w.liquidity[market].Account
	if house == "" {
		return
	}
	switch p, n := w.portfolio(house), w.random.IntN(6); {
	case p.Standing.Frozen:
		w.note("unfreeze %s", house)
		w.must(w.Unfreeze(ctx, house))
	case n == 0:
		w.note("freeze %s", house)
		w.must(w.Freeze(ctx, house))
	case n == 1:
		w.note("cancel all orders in %s", market)
		w.must(enginetest.ErrorOf(w.CancelMarketOrders(ctx, market)))
	case w.funds < ample:
		amount := pick(w, w.payout, 20*w.payout, -p.Balances[cash].Available.IntPart())
		w.note("transfer %d to %s", amount, house)
		w.transfer(house, amount)
	}
}

func (w *world) changeTerms() {
	ctx, market := w.t.Context(), pick(w, w.markets...)
	l, provided := w.liquidity[market]
	switch n := w.random.IntN(9); {
	case n < 2 && len(w.markets) > 2:
		w.note("drop %s", market)
		w.must(w.Resolve(ctx, market, cb.No))
		w.markets = slices.DeleteFunc(slices.Clone(w.markets), func(m string) bool { return m == market })
	case n == 2:
		w.terms.Step = number(pick[int64](w, 0, 2, 4))
		w.terms.Taper = w.terms.Step
		w.note("step and taper %s", w.terms.Step)
		for _, market := range w.markets {
			w.must(w.UpdateMarket(ctx, market, cb.MarketUpdate{Step: &w.terms.Step, Taper: &w.terms.Taper}))
		}
	case n == 8:
		w.addOutcome(market)
	case !provided:
	case n == 3:
		w.note("liquidity off in %s", market)
		w.must(w.SetLiquidity(ctx, market, cb.Liquidity{}))
	default:
		w.setLiquidity(market, w.drawLiquidity(l.Account, pick(w, 0, 1+w.random.Int64N(w.payout-1))))
	}
}

// setLiquidity sets terms, whose MaxLoss must be what the operator was told beforehand.
func (w *world) setLiquidity(market string, l cb.Liquidity) {
	w.note("liquidity in %s: %s start=%s spread=%s floor=%s levels=%d funding=%s", market, l.Account, l.StartPrice, l.MaxSpread, l.Floor, l.Levels, l.Funding)
	preview, err := w.PreviewLiquidity(w.t.Context(), market, l)
	w.must(err)
	w.handedOver = w.handedOver || l.Account != w.liquidity[market].Account
	if l.Funding.IsPositive() && !w.handedOver && (!l.Funding.Equal(w.liquidity[market].Funding) || w.Stats().Trades == 0) { // the curve is new
		bound := decimal.Max(l.Funding, preview.IfYes.Neg(), preview.IfNo.Neg())
		require.False(w.t, preview.MaxLoss.GreaterThan(bound), "a MaxLoss of %s passes the Funding, and what is lost already", preview.MaxLoss)
	}
	w.must(w.SetLiquidity(w.t.Context(), market, l))
	w.liquidity[market] = l
	require.Equal(w.t, preview.MaxLoss.String(), w.state(market).Liquidity.MaxLoss.String(), "the preview's MaxLoss differs")
}
