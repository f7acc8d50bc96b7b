package venue

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// lobby is a market in which bob's order 1 offers 4 at 0.50, and alice has 100 to bid with. It keeps its
// journal, and is audited after every command.
type lobby struct {
	*Venue
	t       *testing.T
	batches []journal.Batch
}

var (
	buyYes   = contract.Instructions{Side: contract.Buy, Outcome: contract.Yes}
	buyNo    = contract.Instructions{Side: contract.Buy, Outcome: contract.No}
	closeYes = contract.Instructions{Side: contract.Sell, Outcome: contract.Yes, ReduceOnly: true}
)

func newLobby(t *testing.T) *lobby {
	l := &lobby{t: t}
	l.restart(func(*Venue) error { return nil })
	id := "m"
	l.do(func() error { return l.CreateAsset("USD", 2) })
	l.do(func() error {
		return l.Lifecycle.CreateMarket(&lifecycle.MarketRequest{
			ID: id, Kind: contract.Binary, Quote: "USD", Payout: steps(100), Tick: steps(1e16), Lot: steps(1e18), Rules: lifecycle.Rules{Title: &id},
		})
	})
	for _, user := range []string{"alice", "bob"} {
		l.do(func() error {
			return l.Transfer(&Transfer{Kind: journal.Deposited, ID: user, To: user, Asset: "USD", Amount: steps(100_00)})
		})
	}
	l.do(func() error {
		_, err := l.Books.Desk.Place(l.market(), &orders.Request{User: "bob", Instructions: buyNo, Price: steps(50), Quantity: steps(4)})
		return err
	})
	return l
}

func (l *lobby) market() *state.Market { return l.Markets.ByID.Get("m") }

func (l *lobby) do(command func() error) {
	first := l.Records.Seq() + 1
	l.Schedule.Begin()
	l.Schedule.CatchUp()
	err := command()
	l.Schedule.FollowUp()
	for l.Schedule.HasWork() {
		l.Schedule.Work(math.MaxInt)
	}
	if records := l.Records.Take(); records != nil {
		l.batches = append(l.batches, journal.Seal(nil, first, l.Records.Seq(), records))
	}
	require.NoError(l.t, err)
	require.NoError(l.t, l.Check())
}

func (l *lobby) restart(replay func(*Venue) error) {
	limits := valid.Limits{IDLength: 9, OpenOrders: 2000, RecentTrades: 9, Ticks: 1e9, Lots: 1e9}
	v := New(Config{Limits: limits, Clock: func() int64 { return 1 }})
	require.NoError(l.t, replay(v))
	v.Schedule.FollowUp()
	require.NoError(l.t, v.Check())
	v.Lead(true)
	l.Venue = v
}

func (l *lobby) place(user string, i contract.Instructions, lots, price uint64) {
	l.do(func() error {
		_, err := l.Books.Desk.Place(l.market(), &orders.Request{User: user, Instructions: i, Price: steps(price), Quantity: steps(lots)})
		return err
	})
}

// restartWithNetting replays the journal as if the market had always had Netting. That gives the data of a
// release which cut no order down.
func (l *lobby) restartWithNetting() {
	l.restart(func(v *Venue) (err error) {
		for i := 0; i < len(l.batches) && err == nil; i++ {
			err = new(journal.Reader).Batch(l.batches[i], func(e *journal.Entry) error {
				if m, ok := e.Record.(*journal.Market); ok {
					m.Netting = true
				}
				return v.Replay(e)
			})
		}
		return err
	})
}

func TestAStoredReduceOnlyOrderIsCutDownBeforeTheFirstCommand(t *testing.T) {
	l := newLobby(t)
	l.place("alice", buyYes, 4, 50)
	l.place("alice", closeYes, 4, 70)
	l.do(func() error {
		return l.Transfer(&Transfer{Kind: journal.Deposited, ID: "cat", To: "cat", Asset: "USD", Amount: steps(100_00)})
	})
	l.place("cat", buyYes, 3, 40)
	l.place("alice", buyNo, 3, 60)
	l.restartWithNetting()
	require.EqualValues(t, 4, l.Books.Get(3).Quantity, "replay changes nothing")

	l.place("bob", buyYes, 4, 70)
	assert.False(t, l.market().Seats.Get("alice").HoldsShares())
	assert.EqualValues(t, 1, l.Books.Get(6).Filled)
}
