package ledger

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// The tests count in cents, and a winning share pays 100.
const yes, no = contract.Yes, contract.No

// world is a Ledger with two assets, and a lone market or the markets of a question.
type world struct {
	Ledger
	cash, gold *Asset
	markets    []*Shares
	users      []*user
}

type user struct {
	*Account
	cash, gold *Holding
	in         []*Position // by market
}

func newWorld(markets int) *world {
	var catalog contract.Catalog
	w := &world{cash: NewAsset(catalog.AddAsset("USD", 0)), gold: NewAsset(catalog.AddAsset("GOLD", 0))}
	for range markets {
		spec := &contract.Spec{Terms: contract.Terms{Lot: money.Places(0), Payout: 100}, Traits: contract.Traits{HasShares: true}, Cash: w.cash.Spec(), Unit: amount(1)}
		w.markets = append(w.markets, NewShares(spec, w.cash))
	}
	if markets > 1 {
		Join("q", slices.Clone(w.markets))
	}
	return w
}

// newUser returns a user who has deposited so much cash.
func (w *world) newUser(name string, cash int64) *user {
	u := &user{Account: NewAccount(name)}
	u.cash, u.gold = u.Wallet(w.cash), u.Wallet(w.gold)
	for _, market := range w.markets {
		u.in = append(u.in, market.NewPosition(u.cash))
	}
	w.Deposit(u.cash, amount(cash))
	w.users = append(w.users, u)
	return u
}

func amount(n int64) money.Amount { return money.Of(n) }

func signed(n int64) money.Signed { return amount(max(n, 0)).Plus().Sub(amount(max(-n, 0)).Plus()) }

func (u *user) buys(traded *Holding, quantity, price int64) Party {
	return Party{Cash: u.cash, Traded: traded, Buys: true, Value: amount(quantity * price), Quantity: amount(quantity)}
}

func (u *user) sells(traded *Holding, quantity, price int64) Party {
	return Party{Cash: u.cash, Traded: traded, Value: amount(quantity * price), Quantity: amount(quantity)}
}

func (p Party) paying(fee int64, to *user) Party {
	p.Fee, p.FeeWallet = signed(fee), to.cash
	return p
}

// mint sells one user YES at a price, and another the NO for the rest of the payout.
func (w *world) mint(market int, yesBuyer, noBuyer *user, quantity, price int64) {
	w.Trade([]Party{
		yesBuyer.buys(yesBuyer.in[market].Shares(yes), quantity, price),
		noBuyer.buys(noBuyer.in[market].Shares(no), quantity, 100-price),
	}, 1)
}

func leg(p *Position, yes, no int64) Leg {
	return Leg{Position: p, Change: [2]money.Signed{signed(yes), signed(no)}}
}

// stake is a position in plain numbers.
type stake struct{ yes, yesCost, no, noCost int64 }

func stakeOf(p *Position) stake {
	r := p.Record()
	return stake{p.Shares(yes).Total().Int64(), r.Cost[0].Int64(), p.Shares(no).Total().Int64(), r.Cost[1].Int64()}
}

func available(holdings ...*Holding) (amounts []int64) {
	for _, h := range holdings {
		amounts = append(amounts, h.Available().Int64())
	}
	return amounts
}

func (w *world) audit(beingPaid bool) (err error) {
	var a Audit
	for _, u := range w.users {
		a.Account(u.Account)
	}
	for i, market := range w.markets {
		var positions []*Position
		for _, u := range w.users {
			positions = append(positions, u.in[i])
		}
		err = errors.Join(err, a.Shares(market, slices.Values(positions), beingPaid))
	}
	return errors.Join(err, a.Asset(w.cash), a.Asset(w.gold))
}

// audited returns a world that must pass its audit when the test ends.
func audited(t *testing.T, markets int) *world {
	w := newWorld(markets)
	t.Cleanup(func() { require.NoError(t, w.audit(false)) })
	return w
}
