package venue

import (
	"bytes"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// lobby is a market in which bob's order 1 offers 4 at 0.50, and alice has 100 to bid with. It keeps its
// journal, and is audited after every command.
type lobby struct {
	*Venue
	t       *testing.T
	now     int64
	batches []journal.Batch
}

var (
	buyYes = contract.Instructions{Side: contract.Buy, Outcome: contract.Yes}
	buyNo  = contract.Instructions{Side: contract.Buy, Outcome: contract.No}
)

func newLobby(t *testing.T) *lobby {
	l := &lobby{t: t, now: 1}
	l.fromJournal()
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

// hold admits an order of alice's, which is to wait.
func (l *lobby) hold(i contract.Instructions, lots book.Lots, price book.Ticks, expiresAt int64) error {
	st, _ := l.Accounts.SeatOf(l.market(), "alice")
	t := orders.Ticket{Order: state.Order{
		Seat: st, Instructions: i, Price: price, Quantity: lots, Fees: st.Fees(), Extras: state.NewExtras(money.Amount{}, expiresAt), Waiting: true,
	}}
	err := l.Books.Desk.Admit(&t)
	if err == nil {
		l.Books.Desk.Execute(&t, journal.OrderAccepted)
	}
	return err
}

func (l *lobby) locked() uint64 { return l.Accounts.ByUser.Get("alice").Balances()[0].Locked.Lo }

func (l *lobby) restart(replay func(*Venue) error) {
	limits := valid.Limits{IDLength: 9, OpenOrders: 2000, RecentTrades: 9, Ticks: 1e9, Lots: 1e9}
	v := New(Config{Limits: limits, Clock: func() int64 { return l.now }})
	require.NoError(l.t, replay(v))
	v.Schedule.FollowUp()
	require.NoError(l.t, v.Check())
	v.Lead(true)
	l.Venue = v
}

func (l *lobby) fromJournal() {
	l.restart(func(v *Venue) (err error) {
		for i := 0; i < len(l.batches) && err == nil; i++ {
			err = new(journal.Reader).Batch(l.batches[i], v.Replay)
		}
		return err
	})
}

func (l *lobby) fromSnapshot() {
	var stored bytes.Buffer
	w := journal.NewSnapshotWriter(&stored, l.Records.Seq())
	l.Describe(w)
	_, err := w.Close()
	require.NoError(l.t, err)
	l.restart(func(v *Venue) error { return new(journal.Reader).Snapshot(&stored, l.Records.Seq(), v.Replay) })
}

// eachRestart runs a test in which order 2 waits to buy 10 at 0.60 for an hour, with each kind of restart
// before it and wherever it asks for one.
func eachRestart(t *testing.T, test func(t *testing.T, l *lobby, restart func())) {
	for name, restart := range map[string]func(*lobby){"running": func(*lobby) {}, "journal": (*lobby).fromJournal, "snapshot": (*lobby).fromSnapshot} {
		t.Run(name, func(t *testing.T) {
			l := newLobby(t)
			l.do(func() error { return l.hold(buyYes, 10, 60, int64(time.Hour)) })
			restart(l)
			test(t, l, func() { restart(l) })
		})
	}
}

func TestAWaitingOrderIsOpenButNotInTheBook(t *testing.T) {
	eachRestart(t, func(t *testing.T, l *lobby, _ func()) {
		assert.EqualValues(t, 6_00, l.locked())
		assert.Zero(t, l.Last.Trade)
		assert.Equal(t, 1, l.market().Book.Len())
		for id, listing := range map[uint64]*orders.Listing{1: {Market: "m", Everybody: true}, 2: {User: "alice"}} {
			require.NoError(t, l.Books.List(listing))
			require.Len(t, listing.Orders(), 1)
			assert.Equal(t, id, listing.Orders()[0].Record.ID)
		}
	})
}

func TestAWaitingOrderNeedsFundsAndCountsTowardsLimits(t *testing.T) {
	eachRestart(t, func(t *testing.T, l *lobby, _ func()) {
		assert.ErrorIs(t, l.hold(buyYes, 189, 50, 0), fault.ErrInsufficientFunds)
		limit := steps(12)
		l.do(func() error { return l.Lifecycle.UpdateMarket(l.market(), &lifecycle.Rules{PositionLimit: &limit}) })
		assert.ErrorContains(t, l.hold(buyYes, 3, 50, 0), "has room for 2 more")
		l.Limits.OpenOrders = 1
		assert.ErrorContains(t, l.hold(buyYes, 1, 50, 0), "already has 1 open orders")
	})
}

func TestAWokenOrderTradesAndRestsUnderItsOwnID(t *testing.T) {
	eachRestart(t, func(t *testing.T, l *lobby, restart func()) {
		l.do(func() error { // its lock is all that it has
			return l.Transfer(&Transfer{Kind: journal.Withdrawn, ID: "all", From: "alice", Asset: "USD", Amount: steps(94_00)})
		})
		l.do(func() error { l.Books.Desk.Wake(l.market(), 2, journal.OrderAmended); return nil })
		restart()
		o := l.market().First(book.Bid)
		assert.Equal(t, []any{uint64(2), book.Lots(4), false}, []any{o.ID, o.Filled, o.Waiting})
		assert.EqualValues(t, 3_60, l.locked())
	})
}

func TestAWokenOrderThatTheBookRefusesIsCancelled(t *testing.T) {
	l, fillOrKill := newLobby(t), buyYes
	fillOrKill.TimeInForce = contract.FOK
	l.do(func() error { return l.hold(fillOrKill, 5, 60, 0) })
	l.do(func() error { l.Books.Desk.Wake(l.market(), 2, journal.OrderAmended); return nil })
	assert.Nil(t, l.Books.Get(2))
	assert.Zero(t, l.locked())
	assert.Zero(t, l.Last.Trade)
}

func TestAnAmendedOrderGoesOnWaitingAndKeepsItsPlaceOnlyIfItShrinks(t *testing.T) {
	eachRestart(t, func(t *testing.T, l *lobby, restart func()) {
		l.do(func() error { return l.hold(buyYes, 1, 10, 0) })
		for _, c := range []struct{ price, quantity, first, locked uint64 }{{0, 5, 2, 3_10}, {70, 0, 3, 3_60}} {
			l.do(func() error {
				_, err := l.Books.Desk.Amend(l.Books.Get(2), steps(c.price), steps(c.quantity))
				return err
			})
			restart()
			assert.Equal(t, c.first, l.market().Waiting.First().ID)
			assert.Equal(t, c.locked, l.locked())
		}
		assert.Zero(t, l.Last.Trade)
	})
}

func TestAWaitingOrderEndsAsAnyOtherDoes(t *testing.T) {
	after := func(l *lobby, d time.Duration) error {
		l.now += int64(d)
		l.Schedule.Begin()
		l.Schedule.CatchUp()
		return nil
	}
	for name, end := range map[string]func(*lobby) error{
		"cancel": func(l *lobby) error {
			_, _, err := l.Books.Cancel(&orders.Cancellation{User: "alice", Order: 2})
			return err
		},
		"cancel all": func(l *lobby) error { _, err := l.Books.Clearings.CancelAll("alice", ""); return err },
		"clear":      func(l *lobby) error { l.Books.Clearings.CancelMarketOrders(l.market()); return nil },
		"freeze":     func(l *lobby) error { return l.SetFrozen("alice", true) },
		"result":     func(l *lobby) error { return l.Results.Resolve(l.market(), contract.Yes) },
		"expiry":     func(l *lobby) error { return after(l, time.Hour) },
		"heartbeat":  func(l *lobby) error { _ = l.Books.Heartbeats.Set("alice", time.Second); return after(l, time.Second) },
		"clear in slices": func(l *lobby) error {
			for range 1500 {
				require.NoError(l.t, l.hold(buyYes, 1, 1, 0))
			}
			require.Equal(l.t, 1502, l.Books.Clearings.CancelMarketOrders(l.market()))
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachRestart(t, func(t *testing.T, l *lobby, restart func()) {
				l.do(func() error { return end(l) })
				restart()
				assert.Nil(t, l.Books.Get(2))
				assert.Zero(t, l.locked())
			})
		})
	}
}

func TestAWokenOrderWaitsForOrdersThatAreBeingCancelled(t *testing.T) {
	l := newLobby(t)
	l.do(func() error { return l.hold(buyYes, 10, 60, 0) })
	l.do(func() error {
		for range 1500 {
			_, err := l.Books.Desk.Place(l.market(), &orders.Request{User: "bob", Instructions: buyNo, Price: steps(1), Quantity: steps(1)})
			require.NoError(t, err)
		}
		l.Books.Desk.Wake(l.market(), 2, journal.OrderAmended)
		return l.SetFrozen("bob", true)
	})
	assert.Zero(t, l.Last.Trade)
	assert.Equal(t, 1, l.market().Book.Len())
	assert.Zero(t, l.market().Waiting.Len())
}

func TestAnOrderWaitsOnlyIfItsLockIsAllThatItCouldNeed(t *testing.T) {
	l, market := newLobby(t), buyYes
	market.Type = contract.MarketOrder
	assert.ErrorContains(t, l.hold(market, 10, 0, 0), "required of a buy that waits")
	assert.ErrorContains(t, l.hold(buyYes, 0, 60, 0), "required of a buy that waits")

	l.do(func() error {
		return l.Swaps.Swap(&sets.Request{Kind: journal.Split, ID: "1", User: "alice", Market: "m", Quantity: steps(5)})
	})
	market.Side = contract.Sell
	l.do(func() error { return l.hold(market, 5, 0, 0) })
	l.fromSnapshot()
	_, err := l.Books.Desk.Amend(l.Books.Get(2), steps(40), steps(0))
	assert.ErrorContains(t, err, "must not be set on a market order")
}
