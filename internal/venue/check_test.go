package venue

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

func steps(n uint64) money.Steps { return money.Steps{N: money.Of(n)} }

// audited returns a sound Venue in which alice holds pairs and has a bid, order 1, and the house quotes.
func audited(t *testing.T) *Venue {
	v := New(Limits{IDLength: 9, OpenOrders: 99, ClientIDs: 9, RecentTrades: 9, Ticks: 1e9, Lots: 1e9}, func() int64 { return 1 })
	do := func(err error) {
		v.Finish(err)
		require.NoError(t, err)
	}
	do(v.CreateAsset("USD", 2))
	do(v.CreateMarket(&MarketRequest{
		ID: "m", Kind: contract.Binary, Quote: "USD", Payout: steps(100), Tick: steps(1e16), Lot: steps(1e18), PositionLimit: steps(10000),
	}))
	m := v.markets["m"]
	for _, user := range []string{"alice", "house"} {
		do(v.Deposit(&Transfer{ID: user, User: user, Asset: "USD", Amount: steps(1000_00)}))
	}
	do(v.Split(m, "alice", steps(10)))
	_, err := v.Place(m, &OrderRequest{
		User: "alice", Instructions: contract.Instructions{Side: contract.Buy, Outcome: contract.Yes},
		Price: steps(10), Budget: steps(100), ExpiresAt: int64(time.Hour),
	})
	do(err)
	do(v.SetLiquidity(m, &LiquidityRequest{Account: "house"}))
	require.NoError(t, v.Check())
	return v
}

// Most other tests end in Check, so it must be able to fail.
func TestCheckNoticesEachBrokenInvariant(t *testing.T) {
	one := money.Amount{Lo: 1}
	for want, damage := range map[string]func(*Venue, *order){
		"not what transfers brought in": func(v *Venue, o *order) {
			v.ledger.Restorer().Wallet(o.seat.cash, journal.Holding{Available: one, Locked: o.seat.cash.Locked()})
		},
		"11 YES and 10 NO": func(v *Venue, o *order) {
			r := o.seat.position.Record()
			r.Yes.Available = r.Yes.Available.Add(one)
			v.ledger.Restorer().Position(o.seat.position, &r)
		},
		"are backed by 0.01":          func(v *Venue, o *order) { v.ledger.Restorer().Collateral(o.seat.market.shares, one) },
		"is locked, but orders need":  func(v *Venue, o *order) { v.ledger.Lock(o.seat.cash, one) },
		"are locked, but orders sell": func(v *Venue, o *order) { v.ledger.Lock(o.seat.traded(contract.No), one) },
		"the book has":                func(_ *Venue, o *order) { o.filled++ },
		"not indexed under its ID":    func(v *Venue, o *order) { v.orders.Delete(o.id) },
		"open orders are counted":     func(_ *Venue, o *order) { o.seat.account.openOrders++ },
		"more than its budget":        func(_ *Venue, o *order) { o.extras.budget = one },
		"no timer to expire it":       func(v *Venue, o *order) { v.timers.Remove(o.extras.expiry) },
		"past the limit":              func(_ *Venue, o *order) { o.seat.market.terms.PositionLimit = one },
		"have not been netted":        func(_ *Venue, o *order) { o.seat.market.terms.Netting = true },
		"off its curve":               func(_ *Venue, o *order) { o.seat.market.house.Sold += 1000 },
	} {
		v := audited(t)
		damage(v, v.orders.Get(1))
		assert.ErrorContains(t, v.Check(), want)
	}
}
