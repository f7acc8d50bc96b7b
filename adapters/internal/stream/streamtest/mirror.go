package streamtest

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Mirror is a client that follows the book and trades of "m" and alice's account as the manual
// says, with none of the hub's code. It fails the test if the numbers of two messages do not meet.
type Mirror struct {
	t testing.TB

	mu        sync.Mutex
	state     map[string]string // the book and the account, flattened
	last      map[string]uint64 // by kind of message
	confirmed int
	seen      Seen
}

// Seen is what a Mirror has been sent beside the state.
type Seen struct {
	Trades, Fills, GapsAfter []crossbook.TradeID
	AccountSnapshots         int
}

type message struct {
	E           string
	Snapshot    bool
	First, Last uint64
	B, A        [][2]string
	T           crossbook.TradeID `json:",string"`
	After       crossbook.TradeID `json:",string"`
	crossbook.Portfolio
	Fills []struct{ ID crossbook.TradeID }
	Holds []crossbook.Stake
}

// Follow connects a Mirror, and returns once its subscriptions are confirmed.
func Follow(t testing.TB, url string) *Mirror {
	t.Helper()
	m := &Mirror{t: t, state: map[string]string{}, last: map[string]uint64{}}
	c := Dial(t, url+"?user=alice")
	var reading sync.WaitGroup
	reading.Go(func() {
		for {
			_, text, err := c.Read(context.Background())
			if err != nil {
				return
			}
			var envelope struct{ Data message }
			if assert.NoError(t, json.Unmarshal(text, &envelope)) {
				m.apply(&envelope.Data)
			}
		}
	})
	t.Cleanup(func() {
		_ = c.CloseNow()
		reading.Wait()
	})
	c.Send(`{"method":"subscribe_orderbook","events":["depth@m","trade@m","account"],"id":1}`)
	Await(t, "three confirmations", func() bool {
		m.mu.Lock()
		defer m.mu.Unlock()
		return m.confirmed == 3
	})
	return m
}

func (m *Mirror) apply(d *message) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch d.E {
	case "subscribed":
		m.confirmed++
	case "trade":
		m.seen.Trades = append(m.seen.Trades, d.T)
	case "gap":
		m.seen.GapsAfter = append(m.seen.GapsAfter, d.After)
	case "depth":
		m.advance(d)
		for side, levels := range map[string][][2]string{"bid": d.B, "ask": d.A} {
			for _, l := range levels {
				put(m.state, "depth "+side+" "+l[0], l[1], l[1] != "0")
			}
		}
	case "account":
		if m.advance(d); d.Snapshot {
			m.seen.AccountSnapshots++
		}
		putPortfolio(m.state, d.Portfolio)
		putHolds(m.state, d.Holds)
		for _, f := range d.Fills {
			m.seen.Fills = append(m.seen.Fills, f.ID)
		}
	default:
		m.t.Errorf("unexpected message %+v", d)
	}
}

func (m *Mirror) advance(d *message) {
	if d.Snapshot {
		maps.DeleteFunc(m.state, func(key, _ string) bool { return key[0] == d.E[0] })
	} else if last, started := m.last[d.E]; !started || d.First != last+1 || d.Last < d.First {
		m.t.Errorf("%s %d to %d does not follow %d", d.E, d.First, d.Last, last)
	}
	m.last[d.E] = d.Last
}

func put(state map[string]string, key, value string, present bool) {
	if state[key] = value; !present {
		delete(state, key)
	}
}

func putPortfolio(state map[string]string, p crossbook.Portfolio) {
	putBalance := func(key string, b crossbook.Balance) {
		put(state, "account "+key, fmt.Sprint(b), !b.Available.IsZero() || !b.Locked.IsZero())
	}
	for _, o := range p.Orders {
		put(state, fmt.Sprint("account order ", o.ID), fmt.Sprint(o), o.Resting || o.Waiting)
	}
	for asset, b := range p.Balances {
		putBalance(asset, b)
	}
	for market, position := range p.Positions {
		putBalance(market+" yes", position.Yes)
		putBalance(market+" no", position.No)
		put(state, "account "+market+" cost", fmt.Sprint(position.YesCost, position.NoCost), !position.YesCost.IsZero() || !position.NoCost.IsZero())
	}
}

func putHolds(state map[string]string, stakes []crossbook.Stake) {
	for _, s := range stakes {
		put(state, "held "+s.Market+s.Question, s.Held.String(), !s.Held.IsZero())
	}
}

// Seen returns what has arrived so far.
func (m *Mirror) Seen() Seen {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.seen // its slices are only appended to
}

// AwaitEqual waits until the Mirror's book and account are those of x, which must be idle.
func (m *Mirror) AwaitEqual(x *Exchange) {
	m.t.Helper()
	depth, err := x.Depth(m.t.Context(), "m", 0)
	require.NoError(m.t, err)
	portfolio, err := x.Portfolio(m.t.Context(), "alice")
	require.NoError(m.t, err)
	stakes, err := x.Stakes(m.t.Context(), "alice")
	require.NoError(m.t, err)
	want := map[string]string{}
	putPortfolio(want, portfolio)
	putHolds(want, stakes)
	for side, levels := range map[string][]crossbook.Level{"bid": depth.Bids, "ask": depth.Asks} {
		for _, l := range levels {
			want["depth "+side+" "+l.Price.String()] = l.Quantity.String()
		}
	}
	require.EventuallyWithT(m.t, func(t *assert.CollectT) {
		m.mu.Lock()
		defer m.mu.Unlock()
		assert.Equal(t, want, m.state)
	}, Patience, 10*time.Millisecond)
}

// AwaitTrades waits for the last of the trades, and requires those that came to be exactly these.
func (m *Mirror) AwaitTrades(want []crossbook.TradeID) {
	m.t.Helper()
	Await(m.t, "the last trade", func() bool { return slices.Contains(m.Seen().Trades, want[len(want)-1]) })
	require.Equal(m.t, want, m.Seen().Trades)
}
