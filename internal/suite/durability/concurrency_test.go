package durability_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// Traders, readers, timers, snapshots, the Publisher and Close all run at once, for the race detector.
func TestConcurrentUseKeepsEveryAcknowledgedFill(t *testing.T) {
	store, in := crossbook.NewMemoryStore(), new(enginetest.Inbox)
	e := enginetest.Open(t, crossbook.Options{Store: store, Publisher: in, SnapshotBytes: 20_000, CloseTimeout: enginetest.Patience})
	enginetest.SetUp(t, e, "maker")
	require.NoError(t, e.SetLiquidity(t.Context(), "m", crossbook.Liquidity{Account: "maker", Sweep: time.Millisecond}))

	var traders sync.WaitGroup
	var fills atomic.Uint64
	for seed := range uint64(8) {
		user, random := fmt.Sprint("user", seed), rand.New(rand.NewPCG(seed, 0))
		enginetest.Fund(t, e, user, "USD", "1e9")
		traders.Add(1)
		go func() {
			defer traders.Done()
			for i := 0; ; i++ {
				r := enginetest.Buy(user, crossbook.Yes+crossbook.Outcome(random.IntN(2)), "7", "0.5")
				r.Price, r.ExpiresAt = decimal.New(45+random.Int64N(10), -2), time.Now().Add(20*time.Millisecond)
				result, err := e.Place(t.Context(), r)
				fills.Add(uint64(len(result.Fills)))
				if errors.Is(err, crossbook.ErrClosed) {
					assert.NotErrorIs(t, err, crossbook.ErrOutcomeUnknown, "Close waits for commands in flight; seed %d", seed)
					return
				}
				_, _ = e.Amend(t.Context(), crossbook.Amendment{User: user, Order: result.Order.ID, Quantity: enginetest.D("6")})
				_, _ = e.Portfolio(t.Context(), user)
				_ = e.CreateMarket(t.Context(), enginetest.Binary(fmt.Sprint(user, "/", i%20)))
			}
		}()
	}
	enginetest.Eventually(t, "there are trades and snapshots", func() bool {
		return assert.NoError(t, e.Check(t.Context())) && fills.Load() > 500 && e.Stats().Snapshots > 2
	})
	require.NoError(t, e.Close())
	traders.Wait()

	in.RequireRun(t, 1, e.Stats().Seq)
	assert.Equal(t, fills.Load(), enginetest.Open(t, crossbook.Options{Store: store}).Stats().Trades)
}

func TestExecuteAnswersEachCommandAndWritesOnce(t *testing.T) {
	e := enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore(), Limits: crossbook.Limits{Commands: 11}})
	enginetest.SetUp(t, e, "alice")
	before, order := e.Stats(), enginetest.KeyedOrder("k")
	commands := []crossbook.Command{
		enginetest.Buy("bob", crossbook.No, "4", "0.5"),
		crossbook.Deposit{ID: "d", User: "bob", Asset: "USD", Amount: enginetest.D("3")},
		&order,
		enginetest.Buy("bob", crossbook.No, "4", "0.5"),
		crossbook.Amendment{User: "alice", Order: 1, Quantity: enginetest.D("9")},
		crossbook.Cancellation{User: "bob", Order: 1},
		crossbook.Cancellation{AnyUser: true, Order: 1, Market: "another"},
		crossbook.Cancellation{AnyUser: true, Order: 1, Market: "m"},
		crossbook.Withdrawal{ID: "w", User: "bob", Asset: "USD", Amount: enginetest.D("1")},
		nil,
		(*crossbook.OrderRequest)(nil),
	}
	replies, err := e.Execute(t.Context(), commands)
	require.NoError(t, err)
	want := map[int]error{
		0: crossbook.ErrInsufficientFunds, 5: crossbook.ErrOrderNotFound, 6: crossbook.ErrOrderNotFound, 9: crossbook.ErrInvalid, 10: crossbook.ErrInvalid,
	}
	for i, reply := range replies {
		assert.ErrorIs(t, reply.Err, want[i], "command %d", i)
	}
	assert.Len(t, replies[3].Fills, 1)
	encoded, err := json.Marshal(replies[4:6])
	require.NoError(t, err)
	assert.Regexp(t, `^\[{"order":{"id":1,.*}},{"error":"order not found: 1"}\]$`, string(encoded))
	assert.Equal(t, crossbook.Cancelled, replies[7].Order.Status)
	assert.Equal(t, "9", replies[7].Order.Quantity.String())
	after := e.Stats()
	assert.Equal(t, []uint64{1, 11, 5}, []uint64{after.Batches - before.Batches, after.Commands - before.Commands, after.Refusals - before.Refusals})

	_, err = e.Execute(t.Context(), append(commands, order))
	assert.EqualError(t, err, "commands: there are 12, and the limit is 11")
}

func TestExecuteRefusesAWrapperAroundNoCommand(t *testing.T) {
	type job struct{ crossbook.Command }
	type request struct{ *crossbook.OrderRequest }
	e := enginetest.Open(t, crossbook.Options{})
	enginetest.SetUp(t, e, "alice")
	replies, err := e.Execute(t.Context(), []crossbook.Command{job{}, request{}, job{request{}}, job{enginetest.KeyedOrder("k")}})
	require.NoError(t, err)
	for i, want := range []error{crossbook.ErrInvalid, crossbook.ErrInvalid, crossbook.ErrInvalid, nil} {
		assert.ErrorIs(t, replies[i].Err, want, "command %d", i)
	}
}
