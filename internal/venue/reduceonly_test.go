package venue

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
)

var closeYes = contract.Instructions{Side: contract.Sell, Outcome: contract.Yes, ReduceOnly: true}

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

func TestAWaitingReduceOnlyOrderIsCutDownAsThePositionShrinks(t *testing.T) {
	l := newLobby(t)
	l.restartWithNetting()
	l.place("alice", buyYes, 4, 50)
	l.do(func() error { return l.hold(closeYes, 4, 70, 0) })
	l.place("alice", buyNo, 3, 40)
	assert.EqualValues(t, 4, l.Books.Get(3).Quantity, "nothing stands ahead of an order that waits")

	l.place("bob", buyYes, 1, 60)
	assert.EqualValues(t, 3, l.Books.Get(3).Quantity)

	l.do(func() error { l.Books.Desk.Wake(l.market(), 3, journal.OrderAmended); return nil })
	assert.EqualValues(t, 1, l.Books.Get(3).Quantity, "it now rests behind the bid for 2 NO")
}
