package ledger

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestADroppedMarketTakesWhatItsNoIsOwed(t *testing.T) {
	w := audited(t, 3)
	ann, bob := w.newUser("ann", 1000), w.newUser("bob", 1000)
	w.mint(0, ann, bob, 4, 30)
	w.mint(1, ann, bob, 7, 30)
	w.markets[0].Drop()
	for i, collateral := range []int64{400, 700, 700} {
		assert.Equal(t, amount(collateral), w.markets[i].Collateral())
	}
	assert.Equal(t, signed(-100), w.Swap([]Leg{leg(ann.in[1], 1, 0), leg(ann.in[2], 1, 0)}), "the other two now make a set")
}

func TestRedeemingTakesAllTheSharesAndRealisesTheAmountLessTheirCost(t *testing.T) {
	w := audited(t, 1)
	ann, bob := w.newUser("ann", 600), w.newUser("bob", 400)
	w.mint(0, ann, bob, 10, 60)
	assert.Equal(t, signed(150), w.Redeem(ann.in[0], amount(750)))
	assert.True(t, ann.in[0].Empty())
	assert.NoError(t, w.audit(true))
	assert.ErrorContains(t, w.audit(false), "0 YES and 10 NO are backed by 250")

	assert.Equal(t, signed(-150), w.Redeem(bob.in[0], amount(250)))
	assert.Equal(t, []int64{750, 250}, available(ann.cash, bob.cash))
	assert.Zero(t, w.markets[0].Collateral())
}
