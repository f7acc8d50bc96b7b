package venue

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

func steps(n uint64) money.Steps { return money.Steps{N: money.Of(n)} }

// audited returns a sound Venue in which alice holds pairs and has a bid, order 1, and the house quotes.
func audited(t *testing.T) *Venue {
	v := New(Config{Limits: Limits{IDLength: 9, OpenOrders: 99, ClientIDs: 9, RecentTrades: 9, Ticks: 1e9, Lots: 1e9}, Clock: func() int64 { return 1 }})
	v.Lead(false)
	do := func(err error) {
		v.Finish(err)
		require.NoError(t, err)
	}
	do(v.CreateAsset("USD", 2))
	binary := func(id string) *MarketRequest {
		return &MarketRequest{ID: id, Kind: contract.Binary, Quote: "USD", Payout: steps(100), Tick: steps(1e16), Lot: steps(1e18), Rules: Rules{Title: &id}}
	}
	do(v.CreateMarket(binary("m")))
	do(v.CreateQuestion(&QuestionRequest{ID: "q", Account: "host", Markets: []*MarketRequest{binary("a"), binary("b")}}))
	m := v.markets.Get("m")
	for _, user := range []string{"alice", "house"} {
		do(v.Deposit(&Transfer{ID: user, To: user, Asset: "USD", Amount: steps(1000_00)}))
	}
	do(v.Swap(&SwapRequest{Kind: journal.Split, ID: "1", User: "alice", Market: "m", Quantity: steps(10)}))
	do(v.Swap(&SwapRequest{Kind: journal.Split, ID: "2", User: "alice", Question: "q", Quantity: steps(3)}))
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
		"are backed by 0.01":            func(v *Venue, o *order) { v.ledger.Restorer().Collateral(o.seat.market.shares, one) },
		"is locked, but orders need":    func(v *Venue, o *order) { v.ledger.Lock(o.seat.cash, one) },
		"are locked, but orders sell":   func(v *Venue, o *order) { v.ledger.Lock(o.seat.traded(contract.No), one) },
		"the book has":                  func(_ *Venue, o *order) { o.filled++ },
		"not indexed under its ID":      func(v *Venue, o *order) { v.orders.Delete(o.id) },
		"open orders are counted":       func(_ *Venue, o *order) { o.seat.account.openOrders++ },
		"more than its budget":          func(_ *Venue, o *order) { o.extras.budget = one },
		"no timer to expire it":         func(v *Venue, o *order) { v.timers.Remove(o.extras.expiry) },
		"position in yes is miscounted": func(_ *Venue, o *order) { o.seat.buying[0] = one },
		"frozen, and have open orders":  func(_ *Venue, o *order) { o.seat.account.standing.Frozen = true },
		"or its holders are":            func(_ *Venue, o *order) { o.seat.market.holders.Clear(false) },
		"has a cost without shares": func(v *Venue, _ *order) {
			v.ledger.Restorer().Position(v.markets.Get("m").house.seat.position, &journal.Position{Cost: [2]money.Amount{one}})
		},
		"3 YES and 0 NO are backed by 3": func(v *Venue, _ *order) { // a pays what it should, and b would not
			v.ledger.Restorer().Position(v.markets.Get("b").seats.Get("alice").position, &journal.Position{Yes: journal.Holding{Available: one}})
		},
		"sure to pay has not been freed": func(v *Venue, _ *order) { v.markets.Get("a").terms.Netting = true },
		"question q is crossed": func(v *Venue, o *order) {
			for i, m := range v.questions.Get("q").markets {
				bid := order{id: uint64(100 + i), seat: m.seats.Get("alice"), Instructions: o.Instructions, price: 50, quantity: 1, fees: m.fees, extras: noExtras}
				v.last.Order = bid.id
				v.lock(&bid)
				v.rest(&bid)
			}
		},
		"have not been netted": func(_ *Venue, o *order) { o.seat.market.terms.Netting = true },
		"off its curve":        func(_ *Venue, o *order) { o.seat.market.house.curve.Move(1000) },
	} {
		v := audited(t)
		damage(v, v.orders.Get(1))
		assert.ErrorContains(t, v.Check(), want)
	}
}

func TestCheckWantsEachLockExact(t *testing.T) {
	for _, c := range []struct {
		maker  contract.Rate
		filled book.Lots
		locked uint64
		want   string
	}{
		{1e7, 0, 5_10, ""},
		{1e7, 0, 5_00, "it needs 5.1, and has locked 5"},
		{1e7, 0, 500_00, "it needs 5.1, and has locked 500"},
		{1e7, 1, 5_09, "it needs 5.1, and has locked 5.09"},
		{-1e7, 0, 5_09, "it needs 5.1, and has locked 5.09"},
		{-1e7, 1, 5_09, ""}, // it has missed a rebate
		{-1e7, 1, 5_08, "it needs 5.1, and has locked 5.08"},
		{-1e7, 1, 5_11, "it needs 5.1, and has locked 5.11"},
	} {
		v := audited(t)
		o := v.orders.Get(1)
		v.unlock(o)
		v.resize(o, 50+c.filled, c.filled)
		o.extras.budget, o.fees, o.locked = money.Amount{}, &contract.Fees{Maker: c.maker, Taker: 2e7, Account: "fees"}, money.Of(c.locked)
		v.ledger.Lock(o.source(), o.locked)
		if err := v.Check(); c.want == "" {
			assert.NoError(t, err, "%+v", c)
		} else {
			assert.ErrorContains(t, err, c.want, "%+v", c)
		}
	}
}
