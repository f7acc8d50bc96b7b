package ledger

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// resold returns a world in which ann has bought 10 YES at 40, and sold them to cat at 65.
func resold(t *testing.T, mode Mode) (w *world, ann, bob, cat *user) {
	w = audited(t, 1)
	w.markets[0].Stakes().SetMode(mode)
	ann, bob, cat = w.newUser("ann", 1000), w.newUser("bob", 1000), w.newUser("cat", 1000)
	w.mint(0, ann, bob, 10, 40)
	w.Trade([]Party{ann.sells(ann.in[0].Shares(yes), 10, 65), cat.buys(cat.in[0].Shares(yes), 10, 65)}, 1)
	return w, ann, bob, cat
}

func TestAHoldFollowsANegativeStake(t *testing.T) {
	w, ann, _, cat := resold(t, Held)
	assert.Equal(t, amount(250), ann.cash.Locked())

	w.Withdraw(ann.cash, amount(1000))
	w.Trade([]Party{ann.buys(ann.in[0].Shares(yes), 4, 50), cat.sells(cat.in[0].Shares(yes), 4, 50)}, 1)
	assert.Equal(t, amount(50), ann.cash.Locked(), "the hold has paid")
	assert.Equal(t, []int64{0, 550}, available(ann.cash, cat.cash))
}

func TestAClaimCannotBeSpentAndChangesNoBalance(t *testing.T) {
	w, ann, bob, cat := resold(t, Counted)
	shares := w.markets[0]
	stakes := slices.Collect(shares.Stakes().After(""))
	w.Claim(stakes[0], ann.cash)
	assert.Equal(t, amount(1000), ann.cash.Available())
	assert.Equal(t, amount(1250), ann.Balance(w.cash).Available)

	for i, u := range []*user{ann, bob, cat} {
		w.Annul(u.in[0])
		w.Refund(stakes[i], u.cash, shares)
	}
	assert.Equal(t, []int64{1000, 1000, 1000}, available(ann.cash, bob.cash, cat.cash))
	assert.Empty(t, w.StakesOf("ann"))
}
