package ledger

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestASpotTradeExchangesTheAssetForCash(t *testing.T) {
	w := audited(t, 0)
	ann, bob := w.newUser("ann", 100), w.newUser("bob", 0)
	w.Deposit(bob.gold, amount(5))
	w.Trade([]Party{ann.buys(ann.gold, 3, 20), bob.sells(bob.gold, 3, 20)}, 1)
	assert.Equal(t, []int64{40, 3, 60, 2}, available(ann.cash, ann.gold, bob.cash, bob.gold))
}

func TestAMintTurnsTheBuyersCashIntoCollateral(t *testing.T) {
	w := audited(t, 1)
	ann, bob := w.newUser("ann", 1000), w.newUser("bob", 1000)
	w.mint(0, ann, bob, 10, 60)
	assert.Equal(t, []int64{400, 600}, available(ann.cash, bob.cash))
	assert.Equal(t, stake{yes: 10, yesCost: 600}, stakeOf(ann.in[0]))
	assert.Equal(t, stake{no: 10, noCost: 400}, stakeOf(bob.in[0]))
	assert.Equal(t, Totals{Supply: amount(2000), Available: amount(1000), Collateral: amount(1000)}, w.cash.Totals())
}

func TestASaleRealisesItsValueLessTheAverageCostRoundedDown(t *testing.T) {
	w := audited(t, 1)
	ann, bob := w.newUser("ann", 160), w.newUser("bob", 280)
	w.mint(0, ann, bob, 1, 40)
	w.mint(0, ann, bob, 2, 60)
	parties := []Party{ann.sells(ann.in[0].Shares(yes), 2, 70), bob.buys(bob.in[0].Shares(yes), 2, 70)}
	w.Trade(parties, 1)
	assert.Equal(t, signed(140-106), parties[0].Profit)
	assert.Equal(t, stake{yes: 1, yesCost: 54}, stakeOf(ann.in[0]))
	assert.Equal(t, []int64{140, 0}, available(ann.cash, bob.cash))
	assert.Equal(t, amount(300), w.markets[0].Collateral(), "a transfer leaves it alone")
}

func TestAMergePaysBothSellersOutOfTheCollateral(t *testing.T) {
	w := audited(t, 1)
	ann, bob := w.newUser("ann", 600), w.newUser("bob", 400)
	w.mint(0, ann, bob, 10, 60)
	parties := []Party{ann.sells(ann.in[0].Shares(yes), 4, 70), bob.sells(bob.in[0].Shares(no), 4, 30)}
	w.Trade(parties, 1)
	assert.Equal(t, []int64{280, 120}, available(ann.cash, bob.cash))
	assert.Equal(t, signed(40), parties[0].Profit)
	assert.Equal(t, signed(-40), parties[1].Profit)
	assert.Equal(t, amount(600), w.markets[0].Collateral())
}

func TestAnImpliedTradeMintsASetOnTheQuestionsCollateral(t *testing.T) {
	w := audited(t, 3)
	ann, bob := w.newUser("ann", 270), w.newUser("bob", 330)
	w.Trade([]Party{ann.buys(ann.in[0].Shares(yes), 6, 45), bob.buys(bob.in[1].Shares(yes), 6, 30), bob.buys(bob.in[2].Shares(yes), 6, 25)}, 3)
	assert.Equal(t, []int64{0, 0}, available(ann.cash, bob.cash))
	assert.Equal(t, stake{yes: 6, yesCost: 150}, stakeOf(bob.in[2]))
	for _, market := range w.markets {
		assert.Equal(t, amount(600), market.Collateral())
	}
}

func TestABuyerPaysTheFeeOnTopAndASellerOutOfThePrice(t *testing.T) {
	w := audited(t, 0)
	ann, bob, fees := w.newUser("ann", 63), w.newUser("bob", 0), w.newUser("fees", 0)
	w.Deposit(bob.gold, amount(3))
	parties := []Party{ann.buys(ann.gold, 3, 20).paying(3, fees), bob.sells(bob.gold, 3, 20).paying(2, fees)}
	w.Trade(parties, 1)
	assert.Equal(t, []int64{0, 58, 5}, available(ann.cash, bob.cash, fees.cash))
	assert.Equal(t, amount(63), parties[0].Gives())
	assert.Equal(t, amount(3), parties[1].Gives())
}

func TestARebateComesOutOfTheSameTradesFeeAndIsNoPartOfTheCost(t *testing.T) {
	w := audited(t, 1)
	ann, bob, fees := w.newUser("ann", 600), w.newUser("bob", 408), w.newUser("fees", 0)
	parties := []Party{ann.buys(ann.in[0].Shares(yes), 10, 60).paying(-6, fees), bob.buys(bob.in[0].Shares(no), 10, 40).paying(8, fees)}
	w.Trade(parties, 1)
	assert.Equal(t, []int64{6, 0, 2}, available(ann.cash, bob.cash, fees.cash))
	assert.Equal(t, amount(594), parties[0].Gives())
	assert.Equal(t, amount(600), ann.in[0].Cost())
}
