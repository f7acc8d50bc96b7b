package maker

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Result returns the result of the account that runs the curve, or ran it last.
func (c *Curve) Result() *journal.Result {
	i := slices.IndexFunc(c.Results, func(r journal.Result) bool { return r.Account == c.Terms.Account })
	if i < 0 {
		i, c.Results = len(c.Results), append(c.Results, journal.Result{Account: c.Terms.Account})
	}
	return &c.Results[i]
}

// Count adds a trade at a YES price to the account's result.
func (c *Curve) Count(side book.Side, price book.Ticks, lots book.Lots) {
	ifYes, ifNo := c.spec.Value(c.spec.Payout-price, lots).Minus(), c.spec.Value(price, lots).Plus()
	if side == book.Bid {
		ifYes, ifNo = ifYes.Neg(), ifNo.Neg()
	}
	r := c.Result()
	r.IfYes, r.IfNo = r.IfYes.Add(ifYes), r.IfNo.Add(ifNo)
}

// lost returns what the maker has lost so far if those who take a side of it win: the worse of the account's own
// result and that of all accounts together.
func (c *Curve) lost(side book.Side) money.Signed {
	of := func(r *journal.Result) money.Signed {
		if side == book.Ask {
			return r.IfYes.Neg()
		}
		return r.IfNo.Neg()
	}
	var all money.Signed
	own := of(c.Result())
	for i := range c.Results {
		all = all.Add(of(&c.Results[i]))
	}
	return all.Max(own)
}

// budgets returns how much more it may lose on each side, within its Funding and a bound.
func (c *Curve) budgets(bound money.Amount) (left [2]money.Amount) {
	for _, side := range book.Sides {
		left[side] = cmp.Or(c.Terms.Funding, bound).Min(bound).Plus().Sub(c.lost(side)).Gain().Min(money.Max)
	}
	return left
}

// loss returns what it loses by trading rungs on a side, if the takers win.
func (c *Curve) loss(side book.Side, rungs []journal.Rung) (sum money.Amount) {
	for _, rung := range rungs {
		perLot := max(rung.Bid, 0)
		if side == book.Ask {
			perLot = c.spec.Payout - rung.Ask
		}
		sum = sum.AddCapped(c.spec.CappedValue(perLot, rung.Lots))
	}
	return sum
}

// MaxLoss returns the most that any of the accounts, or all together, can lose over the market's
// life, before fees. If the maker is trading, that counts all that is on offer, or that a refill could add.
func (c *Curve) MaxLoss(trading bool) (money.Amount, error) {
	var worst money.Signed
	for _, r := range c.Results {
		worst = worst.Max(r.IfYes.Neg()).Max(r.IfNo.Neg())
	}
	for _, side := range book.Sides {
		var ahead money.Amount
		if trading {
			ahead = c.loss(side, c.beyond(side, c.Sold))
		}
		if kept, ok := c.keptSide(); trading && ok && kept == side {
			ahead = c.mostAfterRefills(side, ahead)
		}
		if ahead == money.Max {
			return money.Max, ErrTooLarge
		}
		worst = worst.Max(ahead.Plus().Add(c.lost(side)))
	}
	return worst.Gain(), nil
}

// mostAfterRefills raises what it can lose on a side by all the rungs that it has left out.
func (c *Curve) mostAfterRefills(side book.Side, ahead money.Amount) money.Amount {
	if !c.Terms.Funding.IsZero() {
		return ahead.Plus().Max(c.budgets(money.Max)[side].Plus()).Gain()
	}
	d := c.draft(&c.Terms, c.Anchor, c.FineAnchor, c.LaidAt, money.Max)
	return ahead.AddCapped(c.loss(side, d.fresh[side][:min(d.passed(side)+1, len(d.fresh[side]))]))
}
