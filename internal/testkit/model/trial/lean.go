package trial

import (
	"errors"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/model"
)

// Funds says how much the users of a trial have.
type Funds bool

const (
	// Ample users keep what they have, which is mostly more than they need.
	Ample Funds = false
	// Lean users withdraw all that is available, and deposit just what their next command lacks. If the
	// Engine then takes one unit more than it has checked for, it stops.
	Lean Funds = true
)

// What a Lean user may have for a command, as the Tally names it.
const (
	JustEnough   = "a command with just enough funds"
	OneUnitShort = "a command that lacks one unit"
)

// drain has Lean users withdraw all that they can, and so the accounts for fees and questions too. The
// model needs the usual provider to keep its cash.
func (r *trial) drain() {
	if r.funds == Ample {
		return
	}
	var withdrawals []cb.Command
	for _, user := range everybody {
		if user == provider || user == poorProvider && !r.oneIn(16) || r.model.Standing(user).Frozen {
			continue
		}
		balances := r.model.Portfolio(user).Balances
		for _, a := range assets {
			if spare := balances[a.ID].Available; spare.IsPositive() {
				withdrawals = append(withdrawals, cb.Withdrawal{ID: r.newID("spare"), User: user, Asset: a.ID, Amount: spare})
			}
		}
	}
	if len(withdrawals) > 0 {
		r.execute(withdrawals, false)
		r.followEvents()
	}
}

// provideFor runs a command, which returns the model's refusal. A Lean user who lacks funds deposits just
// those and tries again, and now and then first tries with one unit less.
func (r *trial) provideFor(command func() error) {
	var lack model.Lack
	if err := command(); r.funds == Ample || !errors.As(err, &lack) {
		return
	}
	tryWith := func(more decimal.Decimal) error {
		r.deposit(cb.Transfer{ID: r.newID("need"), User: lack.User, Asset: lack.Asset, Amount: more})
		r.followEvents()
		return command()
	}
	if unit := r.model.Unit(lack.Asset); lack.Amount.GreaterThan(unit) && r.oneIn(4) {
		if errors.As(tryWith(lack.Amount.Sub(unit)), &lack) {
			r.tally[OneUnitShort]++
		}
	}
	if tryWith(lack.Amount) == nil {
		r.tally[JustEnough]++
	}
}

// nibble has a user fill another's new best bid one lot at a time, so that each fill's fee and rebate are rounded.
// Both have rates of their own, which come to about a cent a lot. The taker's fee may not cover the rebate.
func (r *trial) nibble() {
	m, maker, taker := r.market(), r.user(), r.user()
	r.setFeeRates(maker, &cb.FeeRates{Maker: dec(pick(r.dice, "-0.007", "-0.014", "-0.03")), Taker: dec(pick(r.dice, "0.004", "0.01", "0.02"))})
	r.setFeeRates(taker, &cb.FeeRates{Taker: dec(pick(r.dice, "0", "0", "0.001", "0.02"))})
	r.followEvents()

	lots := 5 + r.roll(6)
	o := cb.OrderRequest{Market: m.ID, User: maker, Side: cb.Buy, Quantity: times(m.Lot, lots)}
	if m.Kind == cb.Binary {
		o.Outcome = cb.Yes
	}
	o.Price = times(m.Tick, 1+r.roll(3))
	if r.model.Terms(m.ID).Status == cb.MarketOpen {
		if bids := r.model.Depth(m.ID).Bids; len(bids) > 0 {
			o.Price = bids[0].Price.Add(m.Tick)
		}
	}
	r.play(o)
	o.User, o.Side, o.SellShort, o.Quantity, o.TimeInForce = taker, cb.Sell, m.Kind == cb.Binary, m.Lot, cb.IOC
	for range lots - 1 {
		r.play(o)
	}
}
