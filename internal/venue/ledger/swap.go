package ledger

import (
	"github.com/crossbook-go/crossbook/internal/money"
)

// Leg is a change to one position, in a Swap.
type Leg struct {
	Position *Position
	Change   [2]money.Signed // in lots, by outcome
	Profit   money.Signed    // set by Swap
}

// Swap changes one user's shares in a Pool in a way that pays the same whichever market wins, and
// settles the difference in cash, which it returns. Splits, merges and conversions are all Swaps.
//
// What the shares given up had cost, less that cash, becomes the cost of the shares received, up to the
// payout for each. Anything that cannot be passed on in that way is profit or loss.
func (l *Ledger) Swap(legs []Leg) (cash money.Signed) {
	first := legs[0].Position
	pool := first.of.pool
	owed := legs[0].Change[0] // if the first market wins
	for _, leg := range legs[1:] {
		owed = owed.Add(leg.Change[1])
	}
	cash = pool.pair.Product(owed.Abs()).Plus()
	if !owed.Negative() {
		cash = cash.Neg()
		l.payIn(first.of.stakes, first.cash, cash.Loss())
	}

	var given, received money.Amount
	basis := cash.Neg()
	for _, leg := range legs {
		for i, change := range leg.Change {
			received = received.Add(change.Gain())
			if change.Negative() {
				given = given.Add(change.Loss())
				basis = basis.Add(l.retire(&leg.Position.shares[i], change.Loss()).Plus())
			}
		}
	}
	cost := divider{basis.Gain(), received}
	if received.IsZero() || !cost.amount.Part(money.Amount{Lo: 1}, received).Less(pool.pair) {
		cost.amount = pool.pair.Product(received)
	}
	realised := cost.amount.Plus().Sub(basis)
	profit := divider{realised.Abs(), given}
	for n := range legs {
		leg := &legs[n]
		for i, change := range leg.Change {
			if lots := change.Gain(); !lots.IsZero() {
				l.issue(&leg.Position.shares[i], lots, cost.take(lots))
			}
		}
		leg.Profit = profit.take(leg.Change[0].Loss().Add(leg.Change[1].Loss())).Plus()
		if realised.Negative() {
			leg.Profit = leg.Profit.Neg()
		}
	}

	l.payOut(first.of.stakes, first.cash, cash.Gain())
	pool.setCollateral(plus(pool.collateral, cash.Neg()))
	first.of.mustBalance(len(legs))
	return cash
}

// divider hands out all of an amount in proportion to lots.
type divider struct{ amount, lots money.Amount }

func (d *divider) take(lots money.Amount) (part money.Amount) {
	if !lots.IsZero() {
		part = d.amount.Part(lots, d.lots)
		d.amount, d.lots = d.amount.Sub(part), d.lots.Sub(lots)
	}
	return part
}
