package journal

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// LiquidityTerms is how a market's automatic liquidity is set up. No Account means that it is off.
type LiquidityTerms struct {
	Account       string
	Start, Spread book.Ticks
	Floor         money.Amount
	Levels        int
	SweepNanos    int64
	Funding       money.Amount
}

func (r *LiquidityTerms) fields(c *codec) {
	c.text(&r.Account)
	number(c, &r.Start)
	number(c, &r.Spread)
	c.amount(&r.Floor)
	number(c, &r.Levels)
	number(c, &r.SweepNanos)
	if !c.format1 {
		c.amount(&r.Funding)
	}
}

// Liquidity is the terms and the condition of a market's automatic liquidity.
type Liquidity struct {
	Market uint32
	LiquidityTerms
	MaxLoss     money.Amount
	Sold        book.Lots // net YES sold under these terms; only format 1 uses it
	Shortfall   contract.Shortfall
	IfYes, IfNo money.Signed
}

func (r *Liquidity) fields(c *codec) {
	number(c, &r.Market)
	r.LiquidityTerms.fields(c)
	c.amount(&r.MaxLoss)
	number(c, &r.Sold)
	number(c, &r.Shortfall)
	if !c.format1 {
		c.signed(&r.IfYes)
		c.signed(&r.IfNo)
	}
}

// Curve is the prices of a market's automatic liquidity, and where it stands on them. It outlives
// being switched off, and later trades move it along.
type Curve struct {
	Market uint32
	Terms  LiquidityTerms // the last that were in force
	Anchor book.Ticks     // the price from which the rungs were laid out
	Rungs  []Rung         // cheapest first
	// Lots counted from the cheapest rung: where it began, and where it is.
	Origin, Sold book.Lots
	// Turned is 1 if it has entered the rung that it stands in by selling, and −1 if by buying. If
	// that rung has one price for both sides, the other side is then quoted a tick away.
	Turned  int
	Results []Result // of each account that has run it

	// FineAnchor is, in a question, the exact price that Anchor rounds down. A question's add up to the payout.
	FineAnchor Fine
	// LaidAt and Kept are its price, and Sold less Origin, when it was last laid out. Both are 0 if that was at the Anchor.
	LaidAt Fine
	Kept   book.Lots
	Given  bool // it was laid out for a start price that the operator gave, and has not been moved since
}

// Fine is a price in millionths of a tick.
type Fine int64

// Tick is one tick.
const Tick Fine = 1e6

// Rung is so many lots that are sold at one price, and bought back at the same or a lower one.
type Rung struct {
	Ask, Bid book.Ticks
	Lots     book.Lots
}

// Result is what an account's trades along the curve come to, for each outcome, before fees.
type Result struct {
	Account     string
	IfYes, IfNo money.Signed
}

func (r *Curve) fields(c *codec) {
	number(c, &r.Market)
	r.Terms.fields(c)
	number(c, &r.Anchor)
	list(c, &r.Rungs, func(rung *Rung, c *codec) {
		number(c, &rung.Ask)
		number(c, &rung.Bid)
		number(c, &rung.Lots)
	})
	number(c, &r.Origin)
	number(c, &r.Sold)
	number(c, &r.Turned)
	list(c, &r.Results, func(result *Result, c *codec) {
		c.text(&result.Account)
		c.signed(&result.IfYes)
		c.signed(&result.IfNo)
	})
	if !c.before3 {
		optional(c, 1, &r.FineAnchor, number)
		optional(c, 2, &r.LaidAt, number)
		optional(c, 3, &r.Kept, number)
		optional(c, 4, &r.Given, (*codec).flag)
		c.endOptional()
	}
}
