package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

const (
	traders        = 8
	ordersPerPhase = 150
)

// load is traders who buy one share after another in the market "m". Each only ever buys one
// outcome, so none meets its own order, and every order ends as a share held or a share bid for.
type load struct {
	t       *testing.T
	stop    context.CancelFunc
	running sync.WaitGroup
	total   atomic.Int64
	acked   [traders]int64
}

func trader(i int) (name, outcome string) {
	return fmt.Sprint("trader-", i), [2]string{"yes", "no"}[i%2]
}

// startLoad sends each order to one server after another, under one key, until it is acknowledged.
func startLoad(t *testing.T, servers ...client) *load {
	ctx, stop := context.WithCancel(t.Context())
	l := &load{t: t, stop: stop}
	t.Cleanup(l.running.Wait)
	for i := range traders {
		l.running.Go(func() {
			name, outcome := trader(i)
			prices := rand.New(rand.NewPCG(1, uint64(i)))
			for ctx.Err() == nil && l.place(servers, fmt.Sprintf(
				`{"market":"m","userId":%q,"side":"buy","outcome":%q,"quantity":1,"price":%s,"client_id":"%d"}`,
				name, outcome, decimal.New(30+prices.Int64N(30), -1), l.acked[i])) {
				l.acked[i]++
				l.total.Add(1)
			}
		})
	}
	return l
}

func (l *load) place(servers []client, order string) bool {
	for attempt, began := 0, time.Now(); l.t.Context().Err() == nil; attempt++ {
		r, err := servers[attempt%len(servers)].try("POST /api/placeorder", order)
		switch {
		case err == nil && r.status == http.StatusCreated:
			return true
		case err == nil && r.status < http.StatusServiceUnavailable, time.Since(began) > patience:
			l.t.Errorf("%s: %s %v", order, r.body, err)
			return false
		}
		time.Sleep(pollInterval)
	}
	return false
}

// goesOn waits for many more orders to be acknowledged.
func (l *load) goesOn() {
	l.t.Helper()
	target := l.total.Load() + ordersPerPhase
	eventually(l.t, func(c *assert.CollectT) { assert.GreaterOrEqual(c, l.total.Load(), target) })
}

// audit ends the load, and checks that each acknowledged order took effect exactly once. It
// returns each trader's portfolio.
func (l *load) audit(server client) (portfolios [traders]crossbook.Portfolio) {
	l.t.Helper()
	l.stop()
	l.running.Wait()
	for i := range traders {
		name, outcome := trader(i)
		eventually(l.t, func(c *assert.CollectT) {
			portfolios[i] = get[crossbook.Portfolio](c, server.as(name), "/api/v1/portfolio")
		})
		position := portfolios[i].Positions["m"]
		held := map[string]crossbook.Balance{"yes": position.Yes, "no": position.No}[outcome].Available.IntPart()
		require.Positive(l.t, held, name)
		assert.Equal(l.t, l.acked[i], held+int64(len(portfolios[i].Orders)), "%s: orders acknowledged, and found", name)
	}
	return portfolios
}

// follows waits for a WebSocket client's book to equal the Engine's.
func follows(t *testing.T, depth *socket, server client) {
	t.Helper()
	want := server.book(t, "m")
	require.NotEmpty(t, want)
	eventually(t, func(c *assert.CollectT) { assert.Equal(c, want, depth.book(c)) })
}
