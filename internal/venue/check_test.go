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
	"github.com/crossbook-go/crossbook/internal/venue/house"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/stops"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

func steps(n uint64) money.Steps { return money.Steps{N: money.Of(n)} }

// audited returns a sound Venue in which alice holds pairs and has a bid, order 1, and the house quotes.
func audited(t *testing.T) *Venue {
	v := New(Config{Limits: valid.Limits{IDLength: 9, OpenOrders: 99, ClientIDs: 9, RecentTrades: 9, Ticks: 1e9, Lots: 1e9}, Clock: func() int64 { return 1 }})
	v.Lead(false)
	do := func(err error) {
		v.Schedule.FollowUp()
		require.NoError(t, err)
	}
	do(v.CreateAsset("USD", 2))
	binary := func(id string) *lifecycle.MarketRequest {
		return &lifecycle.MarketRequest{ID: id, Kind: contract.Binary, Quote: "USD", Payout: steps(100), Tick: steps(1e16), Lot: steps(1e18), Rules: lifecycle.Rules{Title: &id}}
	}
	do(v.Lifecycle.CreateMarket(binary("m")))
	do(v.Lifecycle.CreateQuestion(&lifecycle.QuestionRequest{ID: "q", Account: "host", Markets: []*lifecycle.MarketRequest{binary("a"), binary("b")}}))
	m := v.Markets.ByID.Get("m")
	for _, user := range []string{"alice", "house"} {
		do(v.Transfer(&Transfer{Kind: journal.Deposited, ID: user, To: user, Asset: "USD", Amount: steps(1000_00)}))
	}
	do(v.Swaps.Swap(&sets.Request{Kind: journal.Split, ID: "1", User: "alice", Market: "m", Quantity: steps(10)}))
	do(v.Swaps.Swap(&sets.Request{Kind: journal.Split, ID: "2", User: "alice", Question: "q", Quantity: steps(3)}))
	_, err := v.Books.Desk.Place(m, &orders.Request{
		User: "alice", Instructions: contract.Instructions{Side: contract.Buy, Outcome: contract.Yes},
		Price: steps(10), Options: orders.Options{Budget: &money.Steps{N: money.Amount{Lo: 100}}, ExpiresAt: int64(time.Hour)},
	})
	do(err)
	do(v.Houses.Set(m, &house.Request{Account: "house"}))
	require.NoError(t, v.Check())
	return v
}

// Most other tests end in Check, so it must be able to fail.
func TestCheckNoticesEachBrokenInvariant(t *testing.T) {
	one := money.Amount{Lo: 1}
	stop := func(v *Venue) *state.Order {
		placed, err := v.Books.Desk.Place(v.Markets.ByID.Get("m"), &orders.Request{
			User: "alice", Instructions: contract.Instructions{Side: contract.Buy, Outcome: contract.Yes, Type: contract.MarketOrder},
			Quantity: steps(1), Options: orders.Options{Unseen: &orders.Unseen{Stops: orders.Stops{contract.FixedStop: steps(60)}}},
		})
		require.NoError(t, err)
		return v.Books.Get(placed.Order.ID)
	}
	for want, damage := range map[string]func(*Venue, *state.Order){
		"not what transfers brought in": func(v *Venue, o *state.Order) {
			v.Ledger.Restorer().Wallet(o.Seat.Cash, journal.Holding{Available: one, Locked: o.Seat.Cash.Locked()})
		},
		"11 YES and 10 NO": func(v *Venue, o *state.Order) {
			r := o.Seat.Position.Record()
			r.Yes.Available = r.Yes.Available.Add(one)
			v.Ledger.Restorer().Position(o.Seat.Position, &r)
		},
		"are backed by 0.01":                   func(v *Venue, o *state.Order) { v.Ledger.Restorer().Collateral(o.Seat.Market.Shares, one) },
		"is locked, but orders and holds need": func(v *Venue, o *state.Order) { v.Ledger.Lock(o.Seat.Cash, one) },
		"are locked, but orders sell":          func(v *Venue, o *state.Order) { v.Ledger.Lock(o.Seat.Traded(contract.No), one) },
		"the book has":                         func(_ *Venue, o *state.Order) { o.Filled++ },
		"not indexed under its ID":             func(v *Venue, _ *state.Order) { v.Last.Order = 0 },
		"open orders are counted":              func(_ *Venue, o *state.Order) { o.Seat.Account.OpenOrders++ },
		"more than its budget":                 func(_ *Venue, o *state.Order) { o.Extras.Budget = one },
		"no timer to expire it":                func(v *Venue, o *state.Order) { v.Schedule.Unset(o.Extras.Expiry) },
		"position in yes is miscounted":        func(_ *Venue, o *state.Order) { o.Seat.Buying[0] = one },
		"frozen, and have open orders":         func(_ *Venue, o *state.Order) { o.Seat.Account.Standing.Frozen = true },
		"or its holders are":                   func(_ *Venue, o *state.Order) { o.Seat.Market.Holders.Delete(o.Seat) },
		"has a cost without shares": func(v *Venue, _ *state.Order) {
			v.Ledger.Restorer().Position(v.Markets.ByID.Get("m").Seats.Get("house").Position, &journal.Position{Cost: [2]money.Amount{one}})
		},
		"3 YES and 0 NO are backed by 3": func(v *Venue, _ *state.Order) { // a pays what it should, and b would not
			v.Ledger.Restorer().Position(v.Markets.ByID.Get("b").Seats.Get("alice").Position, &journal.Position{Yes: journal.Holding{Available: one}})
		},
		"sure to pay has not been freed": func(v *Venue, _ *state.Order) { v.Markets.ByID.Get("a").Rules.Netting = true },
		"question q is crossed": func(v *Venue, o *state.Order) {
			for i, m := range v.Markets.QuestionsByID.Get("q").Markets {
				bid := journal.Order{ID: uint64(100 + i), User: "alice", Instructions: o.Instructions, Resting: true, Price: 50, Quantity: 1, Locked: m.Value(50, 1)}
				_ = v.Books.Apply(journal.OrderAccepted, m, &bid) // Check would name another fault
			}
		},
		"could take them past flat": func(v *Venue, o *state.Order) {
			sell := contract.Instructions{Side: contract.Sell, Outcome: contract.Yes, ReduceOnly: true}
			_, _ = v.Books.Desk.Place(o.Seat.Market, &orders.Request{User: "alice", Instructions: sell, Price: steps(90)})
			o.Seat.Market.Rules.Netting = true
		},
		"have not been netted": func(_ *Venue, o *state.Order) { o.Seat.Market.Rules.Netting = true },
		"off its curve": func(_ *Venue, o *state.Order) {
			o.Seat.Market.House.Traded(&journal.Trade{Price: 51, Quantity: 1000, Maker: journal.Party{User: "house", Order: 2, Side: contract.Sell, Outcome: contract.Yes}})
		},
		"stakes do not add up to the collateral of 10": func(v *Venue, o *state.Order) {
			v.Ledger.Restorer().AddToStake(o.Seat.Market.Stakes(), "bob", one.Plus())
		},
		"0.01 is held of the stake of alice, and not 0": func(v *Venue, o *state.Order) {
			v.Ledger.Lock(o.Seat.Cash, one)
			v.Ledger.Restorer().Held(o.Seat.Market.Stakes(), &journal.Stake{User: "alice", Held: one})
		},
		"neither rests nor waits":           func(_ *Venue, o *state.Order) { o.Waiting = true },
		"rests before its time":             func(_ *Venue, o *state.Order) { o.Extras.Stop.Kind = contract.FixedStop },
		"no trade would trigger its stop":   func(v *Venue, _ *state.Order) { stop(v).Extras.Stop.Ticks++ },
		"it needs 0.99, and has locked 0":   func(v *Venue, _ *state.Order) { stop(v).Locked = money.Amount{} },
		"2 stops are armed":                 func(v *Venue, _ *state.Order) { stop(v).Seat.Market.Stops.Add(stops.Stop{ID: 999, Price: 1}) },
		"triggered, and will not run":       func(v *Venue, _ *state.Order) { stop(v).Seat.Market.Stops.Note(stops.Trade{Price: 60}) },
		"does not have what it hides":       func(_ *Venue, o *state.Order) { o.Seat.Market.Book.Hide(o.Ref, book.Reserve{Lots: 1}) },
		"could trade with it in an auction": func(_ *Venue, o *state.Order) { o.Seat.Keenest[book.Bid]-- },
		"the book is crossed": func(_ *Venue, o *state.Order) {
			o.Seat.Market.Book.Add(book.Order{Side: book.Ask, Price: 10, Quantity: 1})
		},
	} {
		v := audited(t)
		damage(v, v.Books.Get(1))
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
		o := v.Books.Get(1)
		v.Ledger.Unlock(o.Source(), o.Locked)
		o.Seat.Market.Book.Resize(o.Ref, 50)
		o.Quantity, o.Filled, o.Seat.Buying[0] = 50+c.filled, c.filled, money.Of(uint64(50))
		o.Extras.Budget, o.Fees, o.Locked = money.Amount{}, &contract.Fees{Maker: c.maker, Taker: 2e7, Account: "fees"}, money.Of(c.locked)
		v.Ledger.Lock(o.Source(), o.Locked)
		if err := v.Check(); c.want == "" {
			assert.NoError(t, err, "%+v", c)
		} else {
			assert.ErrorContains(t, err, c.want, "%+v", c)
		}
	}
}
