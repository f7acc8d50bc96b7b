package ledger

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheAuditNamesWhatIsWrong(t *testing.T) {
	for want, damage := range map[string]func(w *world, ann *user){
		"1001 USD is held, which is not what transfers brought in": func(_ *world, ann *user) { ann.cash.balance.Available = amount(1) },
		"the totals of USD are miscounted":                         func(w *world, _ *user) { w.cash.locked = amount(1) },
		"10 YES and 10 NO are backed by 999":                       func(w *world, _ *user) { w.Restorer().Collateral(w.markets[0], amount(999)) },
		"11 YES and 10 NO are backed by 1000":                      func(_ *world, ann *user) { ann.in[0].shares[0].balance.Locked = amount(1) },
		"the NO of its question is miscounted":                     func(w *world, _ *user) { w.markets[0].pool.no = amount(9) },
		"the cost of its shares is miscounted":                     func(_ *world, ann *user) { ann.in[0].cost[0] = amount(599) },
		"ann has a cost without shares":                            func(_ *world, ann *user) { ann.in[1].cost[0] = amount(1) },
	} {
		w := newWorld(2)
		ann, bob := w.newUser("ann", 600), w.newUser("bob", 400)
		w.mint(0, ann, bob, 10, 60)
		require.NoError(t, w.audit(false))
		damage(w, ann)
		assert.ErrorContains(t, w.audit(false), want)
	}
}

func TestRestoredFiguresPassTheAudit(t *testing.T) {
	live := audited(t, 1)
	ann, bob := live.newUser("ann", 700), live.newUser("bob", 400)
	live.mint(0, ann, bob, 10, 60)
	live.Lock(ann.cash, amount(30))
	live.Lock(bob.in[0].Shares(no), amount(2))

	w := audited(t, 1)
	for _, from := range live.users {
		to, position := w.newUser(from.user, 0), from.in[0].Record()
		w.Restorer().Wallet(to.cash, from.Balance(live.cash))
		w.Restorer().Position(to.in[0], &position)
		assert.Equal(t, position, to.in[0].Record())
	}
	w.Restorer().Collateral(w.markets[0], amount(1000))
	w.Restorer().Supply(w.cash, amount(1100))
	assert.Equal(t, Totals{amount(1100), amount(70), amount(30), amount(1000)}, w.cash.Totals())
}
