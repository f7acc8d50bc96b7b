package ledger

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook/internal/journal"
)

func TestOnlyDepositsAndWithdrawalsChangeTheSupply(t *testing.T) {
	w := audited(t, 0)
	ann, bob := w.newUser("ann", 100), w.newUser("bob", 0)
	w.Pay(ann.cash, bob.cash, amount(30))
	assert.Equal(t, []int64{70, 30}, available(ann.cash, bob.cash))
	assert.Equal(t, amount(100), w.cash.Supply())

	w.Withdraw(bob.cash, amount(30))
	assert.Equal(t, amount(70), w.cash.Supply())
	assert.True(t, bob.Empty())
	assert.False(t, ann.Empty())
}

func TestALockSetsFundsAsideAndTheyStayTheOwners(t *testing.T) {
	w := audited(t, 0)
	ann := w.newUser("ann", 100)
	w.Lock(ann.cash, amount(100))
	assert.False(t, ann.Empty())

	w.Unlock(ann.cash, amount(40))
	assert.Equal(t, journal.Holding{Available: amount(40), Locked: amount(60)}, ann.Balance(w.cash))
	assert.Equal(t, Totals{Supply: amount(100), Available: amount(40), Locked: amount(60)}, w.cash.Totals())
}

func TestLockedSharesMakeNoPairs(t *testing.T) {
	w := audited(t, 1)
	ann := w.newUser("ann", 1000)
	w.mint(0, ann, ann, 10, 60)
	w.Lock(ann.in[0].Shares(no), amount(7))
	assert.Equal(t, amount(3), ann.in[0].Pairs())
}

func TestAnAdvancePaysForSharesAndNettingPaysItBack(t *testing.T) {
	w := audited(t, 1)
	ann, bob := w.newUser("ann", 600), w.newUser("bob", 900)
	w.mint(0, ann, bob, 10, 60)
	w.Lend(ann.cash, amount(1000))
	w.mint(0, bob, ann, 10, 50)
	w.Swap([]Leg{leg(ann.in[0], -10, -10)})
	w.Repay(ann.cash, amount(1000))
	assert.Equal(t, []int64{500}, available(ann.cash))
}

func TestReportNamesEachChangedWalletAndPositionOnce(t *testing.T) {
	w := audited(t, 1)
	ann, bob := w.newUser("ann", 1000), w.newUser("bob", 1000)
	report := func() (changed []string) {
		w.Report(
			func(h *Holding) { changed = append(changed, h.Record(new(journal.Balance)).User+"'s wallet") },
			func(p *Position) { changed = append(changed, p.Record().User+"'s position") },
			func(s journal.Stake) { changed = append(changed, s.User+"'s hold") })
		return changed
	}
	assert.Empty(t, report(), "before Track")

	w.Track()
	w.mint(0, ann, ann, 1, 60)
	assert.Equal(t, []string{"ann's wallet", "ann's position"}, report())
	assert.Empty(t, report())
	w.mint(0, bob, ann, 1, 60)
	assert.Equal(t, []string{"bob's wallet", "bob's position", "ann's wallet", "ann's position"}, report())
}

func TestAWatchedWalletIsNamedOnceWhenMoreIsAvailable(t *testing.T) {
	w := audited(t, 0)
	ann := w.newUser("ann", 100)
	var risen []*Holding
	w.Risen = func(wallet *Holding) { risen = append(risen, wallet) }
	ann.cash.Watch()
	w.Lock(ann.cash, amount(10))
	w.Withdraw(ann.cash, amount(10))
	assert.Empty(t, risen)

	w.Unlock(ann.cash, amount(10))
	assert.Equal(t, []*Holding{ann.cash}, risen)
	w.Deposit(ann.cash, amount(10))
	assert.Len(t, risen, 1, "it is no longer watched")
}

func TestWhatIsNotThereOrDoesNotBalancePanics(t *testing.T) {
	const lacking, unbacked = "money: amount out of range", "ledger: shares and collateral do not balance"
	// Ann has 40 in cash, 60 more that are locked, 5 of gold, and 10 YES in the first of three markets. Bob has 1,000, and the NO.
	for name, c := range map[string]struct {
		want string
		act  func(w *world, ann, bob *user)
	}{
		"withdrawing locked cash": {lacking, func(w *world, ann, _ *user) { w.Withdraw(ann.cash, amount(41)) }},
		"paying with locked cash": {lacking, func(w *world, ann, bob *user) { w.Pay(ann.cash, bob.cash, amount(41)) }},
		"locking too much":        {lacking, func(w *world, ann, _ *user) { w.Lock(ann.cash, amount(41)) }},
		"unlocking too much":      {lacking, func(w *world, ann, _ *user) { w.Unlock(ann.cash, amount(61)) }},
		"buying without the cash": {lacking, func(w *world, ann, bob *user) { w.mint(0, ann, bob, 1, 41) }},
		"splitting without cash":  {lacking, func(w *world, ann, _ *user) { w.Swap([]Leg{leg(ann.in[0], 1, 1)}) }},
		"redeeming too much":      {lacking, func(w *world, ann, _ *user) { w.Redeem(ann.in[0], amount(1001)) }},
		"selling locked shares": {lacking, func(w *world, ann, bob *user) {
			w.Lock(ann.in[0].Shares(yes), amount(10))
			w.Trade([]Party{bob.buys(bob.in[0].Shares(yes), 1, 50), ann.sells(ann.in[0].Shares(yes), 1, 50)}, 1)
		}},
		"keeping an advance": {lacking, func(w *world, ann, bob *user) {
			w.Lend(ann.cash, amount(10))
			w.Pay(ann.cash, bob.cash, amount(41))
			w.Repay(ann.cash, amount(10))
		}},
		"paying gold into cash": {"ledger: a payment changes its asset", func(w *world, ann, bob *user) { w.Pay(ann.gold, bob.cash, amount(1)) }},
		"a spot trade at two prices": {"ledger: a trade does not balance", func(w *world, ann, bob *user) {
			w.Trade([]Party{bob.buys(bob.gold, 1, 11), ann.sells(ann.gold, 1, 10)}, 1)
		}},
		"a spot trade of two quantities": {"ledger: a trade does not balance", func(w *world, ann, bob *user) {
			w.Trade([]Party{bob.buys(bob.gold, 2, 5), ann.sells(ann.gold, 1, 10)}, 1)
		}},
		"a pair for less than the payout": {unbacked, func(w *world, ann, bob *user) {
			w.Trade([]Party{ann.buys(ann.in[0].Shares(yes), 1, 40), bob.buys(bob.in[0].Shares(no), 1, 59)}, 1)
		}},
		"a set that lacks a market": {unbacked, func(w *world, ann, bob *user) {
			w.Trade([]Party{ann.buys(ann.in[0].Shares(yes), 1, 40), bob.buys(bob.in[1].Shares(yes), 1, 60)}, 2)
		}},
		"a swap that changes the bet": {unbacked, func(w *world, _, bob *user) { w.Swap([]Leg{leg(bob.in[0], 1, 0)}) }},
		"replaying into a live ledger": {"ledger: stored figures are replayed into a live ledger", func(w *world, _, _ *user) {
			w.Track()
			w.Restorer()
		}},
	} {
		w := newWorld(3)
		ann, bob := w.newUser("ann", 600), w.newUser("bob", 1500)
		w.mint(0, ann, bob, 10, 50)
		w.Lock(ann.cash, amount(60))
		w.Deposit(ann.gold, amount(5))
		assert.PanicsWithValue(t, c.want, func() { c.act(w, ann, bob) }, name)
	}
}
