package jobs_test

import (
	"cmp"
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// mirror is the resting orders and one user's cash, as the events give them.
type mirror struct {
	seq    uint64
	orders map[crossbook.OrderID]crossbook.Order
	joined map[crossbook.OrderID]uint64
	cash   crossbook.Balance
}

func (m *mirror) apply(e *crossbook.Event) {
	switch m.seq = e.Seq; {
	case e.Balance != nil && e.Balance.User == user(0):
		m.cash = e.Balance.Balance
	case e.Order != nil && !e.Order.Resting:
		delete(m.orders, e.Order.ID)
	case e.Order != nil:
		if _, rests := m.orders[e.Order.ID]; !rests || e.Kind == crossbook.EventOrderAmended {
			m.joined[e.Order.ID] = e.Seq
		}
		m.orders[e.Order.ID] = *e.Order
	}
}

// inTradingOrder lists the orders in "m", all of which are buys.
func (m *mirror) inTradingOrder() []crossbook.Order {
	orders := slices.DeleteFunc(slices.Collect(maps.Values(m.orders)), func(o crossbook.Order) bool { return o.Market != "m" })
	slices.SortFunc(orders, func(a, b crossbook.Order) int {
		return cmp.Or(cmp.Compare(a.Outcome, b.Outcome), b.Price.Cmp(a.Price), cmp.Compare(m.joined[a.ID], m.joined[b.ID]))
	})
	return orders
}

func (m *mirror) ofFirstUser() []crossbook.Order {
	orders := slices.DeleteFunc(slices.Collect(maps.Values(m.orders)), func(o crossbook.Order) bool { return o.User != user(0) })
	slices.SortFunc(orders, func(a, b crossbook.Order) int { return cmp.Compare(a.ID, b.ID) })
	return orders
}

func sameOrders(a, b []crossbook.Order) bool {
	return slices.EqualFunc(a, b, func(a, b crossbook.Order) bool {
		return a.ID == b.ID && a.Price.Equal(b.Price) && a.Quantity.Equal(b.Quantity) && a.Filled.Equal(b.Filled) && a.Value.Equal(b.Value)
	})
}

// churn places, cancels, amends and fills orders until ctx ends. Many of its commands are refused.
func (w *world) churn(ctx context.Context, seed uint64) error {
	random := rand.New(rand.NewPCG(seed, 0))
	for ctx.Err() == nil {
		var commands []crossbook.Command
		for range 5 {
			known := func() crossbook.OrderID { return crossbook.OrderID(1 + random.Uint64N(w.Stats().Orders)) }
			market, outcome := []string{"m", "m", "other"}[random.IntN(3)], crossbook.Yes+crossbook.Outcome(random.IntN(2))
			taker := buy(market, "alice", outcome, 1, 99)
			taker.TimeInForce = crossbook.IOC
			commands = append(commands, taker,
				buy(market, user(0), outcome, 3, 1+random.IntN(9)),
				buy(market, user(random.IntN(300)), outcome, 3, 1+random.IntN(9)),
				crossbook.Cancellation{Order: known(), AnyUser: true},
				crossbook.Amendment{User: user(0), Order: known(), Price: decimal.New(1+random.Int64N(9), -2)},
				crossbook.Amendment{User: user(0), Order: known(), Quantity: decimal.New(1+random.Int64N(3), 0)})
		}
		if _, err := w.Execute(w.ctx, commands); err != nil {
			return err
		}
	}
	return nil
}

// sighting is what a read returned, at some event from one number to another.
type sighting struct {
	read     string
	from, to uint64
	matches  func(*mirror) bool
}

func TestListingIsOfOneInstant(t *testing.T) {
	const seed = 1
	t.Log("seed", seed)
	w := newWorld(t, crossbook.Options{})
	w.place(slices.Concat(bids("m", 3000, 1), bids("m", 1500, 300), bids("other", 1500, 1))...)
	w.ok(w.Heartbeat(w.ctx, "bob", time.Hour)) // with a timer set, every slice reads the clock
	follower := w.open(w.options.Store, true)
	w.slow.Store(true)
	ctx, stop := context.WithCancel(w.ctx)
	defer stop()
	wait := inBackground(func() error { return w.churn(ctx, seed) })

	var sightings []sighting
	for _, e := range slices.Repeat([]*crossbook.Engine{w.Engine, w.Engine, follower}, 3) {
		book, seq, err := e.RestingOrders(w.ctx, "m")
		w.ok(err)
		p, err := e.Portfolio(w.ctx, user(0))
		w.ok(err)
		open, err := e.OpenOrders(w.ctx, user(0), "")
		w.ok(err)
		page, err := e.ListOrders(w.ctx, user(0), "", crossbook.PageRequest{After: "5200", Limit: 1000})
		w.ok(err)
		cash := p.Balances["USD"]
		sightings = append(sightings,
			sighting{"RestingOrders", seq, seq, func(m *mirror) bool { return sameOrders(book, m.inTradingOrder()) }},
			sighting{"Portfolio", p.Seq, p.Seq, func(m *mirror) bool {
				return sameOrders(p.Orders, m.ofFirstUser()) && cash.Locked.Equal(m.cash.Locked) && cash.Available.Equal(m.cash.Available)
			}},
			sighting{"OpenOrders", p.Seq, e.Stats().Seq, func(m *mirror) bool {
				return !slices.ContainsFunc(open, func(o crossbook.Order) bool { return !m.orders[o.ID].Resting }) && sameOrders(open, m.ofFirstUser())
			}},
			sighting{"ListOrders", page.Seq, page.Seq, func(m *mirror) bool {
				later := slices.DeleteFunc(m.ofFirstUser(), func(o crossbook.Order) bool { return o.ID <= 5200 })
				return sameOrders(page.Items, later[:min(len(later), 1000)])
			}})
	}
	stop()
	w.ok(wait())
	require.Greater(t, sightings[5].from, sightings[0].from, "the book must change meanwhile")

	m := &mirror{orders: map[crossbook.OrderID]crossbook.Order{}, joined: map[crossbook.OrderID]uint64{}}
	events := enginetest.StoredEvents(t, w.Engine, 0)
	for i := range events {
		m.apply(&events[i])
		if i+1 == len(events) || events[i].Order == nil && events[i+1].Order != nil { // a command has ended
			sightings = slices.DeleteFunc(sightings, func(s sighting) bool { return s.from <= m.seq && m.seq <= s.to && s.matches(m) })
		}
	}
	for _, s := range sightings {
		t.Errorf("%s is not the state at any of the events %d to %d", s.read, s.from, s.to)
	}
}
