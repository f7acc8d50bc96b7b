package driver

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Input is a kind of input that a program can stay away from, because its result has been corrected
// since the release. Each is judged from the Engine's reads, and errs towards staying away.
type Input string

// The inputs that a program can avoid.
const (
	// TradeWithLiquidity leaves automatic liquidity to itself. It is turned on once, on an empty book,
	// and nobody trades there or touches its account until it is off. In inherited data it is read
	// and then turned off.
	TradeWithLiquidity Input = "trading against automatic liquidity"
	ScarceHouse        Input = "automatic liquidity that can afford only some of its quotes"
	EmptyAmendment     Input = "an amendment with no price and no quantity"
	ReductionInHalt    Input = "an amendment at the same price in a halted or closed market"
	MergeWhenNotOpen   Input = "a merge in a halted or closed market"
	BudgetMeetsOwn     Input = "an order by budget that could meet its user's own order"
	NettingFreesCash   Input = "a buy that may be affordable only with the cash that netting frees"
	LongStepBack       Input = "a clock that steps back by over a minute"
	ForgottenClientID  Input = "a retry with a client ID that the release may have forgotten"
	SettledTrades      Input = "the ticker and the recent trades of a settled market"
	LastFeeAccount     Input = "an update that takes away a fee account which an earlier update has set"
	// ReduceOnlyPastFlat concerns only markets with Netting. Inherited data in which such an order rests is
	// read, but not traded on.
	ReduceOnlyPastFlat Input = "a reduce-only order that may rest, or whose user holds both outcomes"
	// ShortHouse leaves a house's account a fortune, or in a market that stands alone, sometimes nothing at all.
	ShortHouse Input = "automatic liquidity whose account has some cash, but too little"
	// ReshapedCurve allows a new start price, and the terms that leave a curve as it is.
	ReshapedCurve Input = "new terms for the curve of a house that has traded"
	// HousesOutOfLine has a question's houses open together, on empty books and at prices that add up. They
	// keep their curves, and stay off once they are off. No drop is paid there, no Step is changed, and their
	// accounts are not frozen and place no orders there by hand.
	HousesOutOfLine Input = "whatever puts the houses of a question across each other, or across a user's order"
)

func (r *run) avoids(input Input) bool { return slices.Contains(r.Avoid, input) }

// offLimits reports whether a market's book is to be left alone.
func (r *run) offLimits(market string) bool {
	return r.avoids(TradeWithLiquidity) && r.state(market).Liquidity.Account != ""
}

func (r *run) mayActAs(user string) bool {
	return !r.avoids(TradeWithLiquidity) || !slices.Contains(houses, user)
}

func (r *run) mayCancel(market string) bool { return !r.offLimits(market) }

// mayCancelBlindly is for an order ID drawn at random, which could be anybody's.
func (r *run) mayCancelBlindly() bool { return !r.avoids(TradeWithLiquidity) }

func (r *run) maySetLiquidity(market string, l cb.Liquidity) bool {
	if !r.avoids(TradeWithLiquidity) || l.Account == "" {
		return true
	}
	resting, _, _ := r.engine.RestingOrders(ctx, market)
	return r.quoted[market].Account == "" && len(resting) == 0
}

// mayWithdraw leaves a house's account nearly all of its fortune.
func (r *run) mayWithdraw(t cb.Transfer) bool {
	return !r.avoids(ShortHouse) || !r.backers[t.User] || t.Amount.LessThan(dec("1000"))
}

// mayFund reports whether a house has either nothing or surely enough for its quotes.
func (r *run) mayFund(m cb.Market, l cb.Liquidity) bool {
	cash, _ := r.engine.Balance(ctx, l.Account, m.Quote)
	if !r.avoids(ScarceHouse) || cash.Available.Add(cash.Locked).IsZero() {
		return true
	}
	floor, start := l.Floor, l.StartPrice
	if floor.IsZero() {
		floor = dec("200")
	}
	if start.IsZero() {
		start = m.Payout.Mul(dec("0.5"))
	}
	return cash.Available.Mul(start).GreaterThan(times(floor.Add(m.Payout).Mul(m.Payout), 6))
}

func (r *run) mayMerge(market string) bool {
	status := r.state(market).Status
	return !r.avoids(MergeWhenNotOpen) || status != cb.MarketHalted && status != cb.MarketClosed
}

func (r *run) mayRetry(o keyedOrder) bool {
	return !r.avoids(ForgottenClientID) || r.latest.Sub(o.sent) < 24*time.Hour
}

func (r *run) mayAmend(a cb.Amendment) bool {
	if r.avoids(EmptyAmendment) && a.Price.IsZero() && a.Quantity.IsZero() {
		return false
	}
	o, err := r.engine.Order(ctx, a.User, a.Order)
	if err != nil {
		return true
	}
	samePrice := a.Price.IsZero() || a.Price.Equal(o.Price)
	if r.avoids(ReductionInHalt) && samePrice && r.state(o.Market).Status != cb.MarketOpen {
		return false
	}
	return r.mayPlace(cb.OrderRequest{
		Market: o.Market, User: o.User, Side: o.Side, Outcome: o.Outcome,
		Quantity: decimal.Max(a.Quantity, o.Quantity), Budget: o.Budget,
	})
}

func (r *run) mayPlace(o cb.OrderRequest) bool {
	if len(r.Avoid) == 0 {
		return true
	}
	if r.offLimits(o.Market) || !r.mayActAs(o.User) || !r.added.mayPlace(o) {
		return false
	}
	own, _ := r.engine.OpenOrders(ctx, o.User, o.Market)
	opposes := func(other cb.Order) bool { return bids(other.Side, other.Outcome) != bids(o.Side, o.Outcome) }
	if r.avoids(BudgetMeetsOwn) && !o.Budget.IsZero() && slices.ContainsFunc(own, opposes) {
		return false
	}
	if m := r.state(o.Market); r.avoids(NettingFreesCash) && m.Netting && (o.Side == cb.Buy || o.SellShort) {
		cash, _ := r.engine.Balance(ctx, o.User, m.Quote)
		positions, _ := r.engine.Positions(ctx, o.User)
		_, holds := positions[o.Market]
		dearest := times(m.Payout.Mul(o.Quantity), 2).Add(o.Budget) // a fee can double the price
		return !holds && len(own) == 0 || cash.Available.GreaterThanOrEqual(dearest)
	}
	return true
}

// bids reports whether an order is on the side of the bids, in YES terms.
func bids(side cb.Side, outcome cb.Outcome) bool { return (side == cb.Buy) != (outcome == cb.No) }
