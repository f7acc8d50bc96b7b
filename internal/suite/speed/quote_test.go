package speed_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// quoter is a maker who bids for both outcomes in each of 20 markets, at two sets of prices in turn.
type quoter struct {
	engine *crossbook.Engine
	quotes [2]crossbook.Quotes
	turn   int
	open   []crossbook.Reply
}

func newQuoter(b *testing.B, o crossbook.Options, group string) *quoter {
	m := &quoter{engine: enginetest.Open(b, o)}
	enginetest.SetUp(b, m.engine, "maker")
	for i := range 20 {
		market := fmt.Sprint("match", i)
		require.NoError(b, m.engine.CreateMarket(b.Context(), enginetest.Binary(market)))
		for turn := range m.quotes {
			q := &m.quotes[turn]
			q.User, q.Group, q.Markets = "maker", group, append(q.Markets, market)
			for _, outcome := range []crossbook.Outcome{crossbook.Yes, crossbook.No} {
				r := order(market, "maker", outcome, 10, 47+turn)
				r.Group, r.PostOnly = group, true
				q.Orders = append(q.Orders, r)
			}
		}
	}
	return m
}

func (m *quoter) quote(b *testing.B) {
	replies, err := m.engine.Quote(b.Context(), m.quotes[m.turn%2])
	mustSucceed(b, replies, err)
}

func (m *quoter) execute(b *testing.B) {
	orders := m.quotes[m.turn%2].Orders
	commands := make([]crossbook.Command, 0, 2*len(orders))
	for i := range m.open {
		commands = append(commands, crossbook.Cancellation{User: "maker", Order: m.open[i].Order.ID})
	}
	for i := range orders {
		commands = append(commands, &orders[i])
	}
	replies, err := m.engine.Execute(b.Context(), commands)
	mustSucceed(b, replies, err)
	m.open = replies[len(m.open):]
}

func mustSucceed(b *testing.B, replies []crossbook.Reply, err error) {
	for i := 0; i < len(replies) && err == nil; i++ {
		err = replies[i].Err
	}
	if err != nil {
		b.Fatal(err)
	}
}

// BenchmarkQuote moves 40 orders, by an Execute of their cancels and orders and by a Quote, and then moves none.
func BenchmarkQuote(b *testing.B) {
	withAndWithoutEvents(b, func(b *testing.B, o crossbook.Options) {
		way := func(name, group string, step int, send func(*quoter, *testing.B)) variant {
			m := newQuoter(b, o, group)
			return variant{name: name, engine: m.engine, call: func() {
				m.turn += step
				send(m, b)
			}}
		}
		compare(b, way("execute", "g", 1, (*quoter).execute), way("execute-without-group", "", 1, (*quoter).execute),
			way("quote", "g", 1, (*quoter).quote), way("quote-unchanged", "g", 0, (*quoter).quote))
	})
}
