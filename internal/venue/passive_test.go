package venue

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/house"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

var (
	passiveMarkets = []string{"spot", "strict", "quoted", "a", "b"}
	passiveUsers   = []string{"alice", "bob", "poor", "frozen", "house", "stranger"}
)

// withEveryRule returns a recording Venue that has each of the rules which can refuse or change an order.
func withEveryRule(t *testing.T) *Venue {
	limits := valid.Limits{IDLength: 9, OpenOrders: 25, ClientIDs: 999, RecentTrades: 9, Ticks: 110, Lots: 12, ClientIDWindow: 1}
	v := New(Config{Limits: limits, Clock: func() int64 { return 1 }})
	v.Lead(true)
	do := func(err error) {
		v.Schedule.FollowUp()
		require.NoError(t, err)
	}
	binary := func(id string, rules lifecycle.Rules) *lifecycle.MarketRequest {
		rules.Title = &id
		return &lifecycle.MarketRequest{ID: id, Kind: contract.Binary, Quote: "USD", Payout: steps(100), Tick: steps(1e16), Lot: steps(1e18), Rules: rules}
	}
	two, limit := steps(2), steps(20)
	fees := &lifecycle.FeesRequest{RatesRequest: lifecycle.RatesRequest{Maker: steps(1e7), Taker: steps(2e7)}, Account: "fees"}
	do(v.CreateAsset("USD", 2))
	do(v.CreateAsset("X", 0))
	spot := binary("spot", lifecycle.Rules{})
	spot.Kind, spot.Base, spot.Payout = contract.Spot, "X", steps(0)
	do(v.Lifecycle.CreateMarket(spot))
	do(v.Lifecycle.CreateMarket(binary("strict", lifecycle.Rules{Fees: fees, MinQuantity: &two, Step: &two, Band: &two, PositionLimit: &limit})))
	do(v.Lifecycle.CreateMarket(binary("quoted", lifecycle.Rules{})))
	do(v.Lifecycle.CreateQuestion(&lifecycle.QuestionRequest{ID: "q", Account: "host", Markets: []*lifecycle.MarketRequest{binary("a", lifecycle.Rules{}), binary("b", lifecycle.Rules{})}}))
	do(v.Transfer(&Transfer{Kind: journal.Deposited, ID: "poor", To: "poor", Asset: "USD", Amount: steps(3_00)}))
	for _, user := range []string{"alice", "bob", "frozen", "house"} {
		do(v.Transfer(&Transfer{Kind: journal.Deposited, ID: user, To: user, Asset: "USD", Amount: steps(1000_00)}))
		do(v.Transfer(&Transfer{Kind: journal.Deposited, ID: user + "X", To: user, Asset: "X", Amount: steps(30)}))
		do(v.Swaps.Swap(&sets.Request{Kind: journal.Split, ID: user + "S", User: user, Market: "strict", Quantity: steps(10)}))
	}
	do(v.SetFrozen("frozen", true))
	v.Books.Protections.Apply(&journal.Protection{User: "bob", Group: "tripped", Quantity: two.N, WindowNanos: 1, Tripped: true})
	do(v.Houses.Set(v.Markets.ByID.Get("quoted"), &house.Request{Account: "house"}))
	return v
}

// anyOrder is mostly plain, and now and then odd or invalid in any of its fields.
func anyOrder(random *rand.Rand, hasShares bool) orders.Request {
	seldom := func(n int) int { return random.IntN(n) * (random.IntN(16) / 15) }
	r := orders.Request{
		User:    passiveUsers[random.IntN(2)+seldom(5)],
		Options: orders.Options{SellShort: seldom(2) == 1, ExpiresAt: int64(seldom(3))},
		Price:   steps(random.Uint64N(115)), Quantity: steps(random.Uint64N(14)),
		Instructions: contract.Instructions{
			Side: contract.Side(1 + random.IntN(2) + seldom(2)), Outcome: contract.Outcome(seldom(2)), Type: contract.OrderType(seldom(3)),
			TimeInForce: contract.TimeInForce(random.IntN(2) + seldom(3)), SelfTrade: book.SelfTrade(seldom(9)),
			PostOnly: seldom(2) == 1, ReduceOnly: seldom(2) == 1,
		},
	}
	if budget := steps(uint64(seldom(99))); !budget.IsZero() {
		r.Budget = &budget
	}
	if hasShares {
		r.Outcome += contract.Outcome(1 + random.IntN(2))
	}
	if random.IntN(2) == 0 {
		r.ClientID = fmt.Sprint(random.IntN(999), [...]string{"", "\n", "far too long"}[seldom(3)])
	}
	r.Group = [...]string{"", "g", "tripped", "\n", "far too long"}[random.IntN(2)+seldom(4)]
	return r
}

func TestTheShortCutRecordsWhatTheFullPathDoes(t *testing.T) {
	var taken [contract.IOC + 1]int
	for seed := range uint64(40) {
		random, short, full := rand.New(rand.NewPCG(seed, 0)), withEveryRule(t), withEveryRule(t)
		for i := range 500 {
			market := passiveMarkets[random.IntN(len(passiveMarkets))]
			r := anyOrder(random, market != "spot")
			full.Schedule.Begin()
			_, want := full.Books.Desk.Place(full.Markets.ByID.Get(market), &r)
			full.Schedule.FollowUp()

			var got error
			short.Schedule.Begin()
			if short.Books.Desk.PlacePassive(short.Markets.ByID.Get(market), &r) != 0 {
				taken[r.TimeInForce]++
			} else {
				_, got = short.Books.Desk.Place(short.Markets.ByID.Get(market), &r)
			}
			short.Schedule.FollowUp()
			require.Equal(t, want, got, "seed %d, order %d: %+v", seed, i, r)
			require.Equal(t, full.Records.Take(), short.Records.Take(), "seed %d, order %d: %+v", seed, i, r)
		}
		require.NoError(t, short.Check(), "seed %d", seed)
	}
	require.Greater(t, min(taken[contract.GTC], taken[contract.IOC]), 500, "orders that took the short cut")
}

func TestTheShortCutKnowsEveryFieldOutsideOptions(t *testing.T) {
	var fields []string
	for _, f := range reflect.VisibleFields(reflect.TypeFor[orders.Request]()) {
		if f.Name == "Options" {
			break
		}
		fields = append(fields, f.Name)
	}
	known := "User ClientID Group Instructions Side Outcome Type TimeInForce SelfTrade PostOnly ReduceOnly _ Price Quantity Quoted"
	require.Equal(t, strings.Fields(known), fields, "a new field belongs in Options")
	require.Equal(t, 8, reflect.TypeFor[orders.Request]().NumField(), "Options comes last")
}
