package ledger

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestASplitCostsThePayoutHalfOnEachSide(t *testing.T) {
	w := audited(t, 1)
	ann := w.newUser("ann", 300)
	assert.Equal(t, signed(-300), w.Swap([]Leg{leg(ann.in[0], 3, 3)}))
	assert.Equal(t, stake{3, 150, 3, 150}, stakeOf(ann.in[0]))
	assert.Equal(t, amount(300), w.markets[0].Collateral())
}

func TestTheOddUnitOfASetsCostGoesToTheLastMarket(t *testing.T) {
	w := audited(t, 3)
	ann := w.newUser("ann", 100)
	w.Swap([]Leg{leg(ann.in[0], 1, 0), leg(ann.in[1], 1, 0), leg(ann.in[2], 1, 0)})
	for i, cost := range []int64{33, 33, 34} {
		assert.Equal(t, stake{yes: 1, yesCost: cost}, stakeOf(ann.in[i]))
	}
}

func TestMergingPairsRealisesThePayoutLessTheirCost(t *testing.T) {
	w := audited(t, 1)
	ann, bob := w.newUser("ann", 720), w.newUser("bob", 680)
	w.mint(0, ann, bob, 10, 60)
	w.mint(0, bob, ann, 4, 70)
	legs := []Leg{leg(ann.in[0], -4, -4)}
	assert.Equal(t, signed(400), w.Swap(legs))
	assert.Equal(t, signed(400-240-120), legs[0].Profit)
	assert.Equal(t, stake{yes: 6, yesCost: 360}, stakeOf(ann.in[0]))
	assert.Equal(t, []int64{400}, available(ann.cash))
}

func TestAConversionPassesOnItsCostLessTheCash(t *testing.T) {
	for name, c := range map[string]struct{ priceOfNo, cost, profitOfEach int64 }{
		"all of it":            {65, 30, 0},
		"no less than nothing": {40, 0, 10},
	} {
		w := audited(t, 3)
		ann, bob := w.newUser("ann", 2*c.priceOfNo), w.newUser("bob", 200)
		w.mint(0, bob, ann, 1, 100-c.priceOfNo)
		w.mint(1, bob, ann, 1, 100-c.priceOfNo)
		legs := []Leg{leg(ann.in[0], 0, -1), leg(ann.in[1], 0, -1), leg(ann.in[2], 1, 0)}
		assert.Equal(t, signed(100), w.Swap(legs), name)
		assert.Equal(t, stake{yes: 1, yesCost: c.cost}, stakeOf(ann.in[2]), name)
		assert.Equal(t, signed(c.profitOfEach), legs[0].Profit, name)
		assert.Equal(t, signed(c.profitOfEach), legs[1].Profit, name)
	}
}

func TestCostBeyondThePayoutOfTheNewSharesIsALoss(t *testing.T) {
	w := audited(t, 2)
	ann, bob := w.newUser("ann", 810), w.newUser("bob", 90)
	w.mint(0, bob, ann, 4, 10)
	w.mint(1, bob, ann, 5, 10)
	legs := []Leg{leg(ann.in[0], 1, -4), leg(ann.in[1], 0, -5)}
	assert.Equal(t, signed(400), w.Swap(legs))
	assert.Equal(t, stake{yes: 1, yesCost: 100}, stakeOf(ann.in[0]))
	// The loss is 810 − 400 − 100, and falls on the markets as 4 to 5.
	assert.Equal(t, signed(-137), legs[0].Profit)
	assert.Equal(t, signed(-173), legs[1].Profit)
}
