package wshub_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestOnlyItsUserHearsOfWhatIsHidden(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		r.Buy("bob", no, "10", "5")
		r.Buy("alice", yes, "10", "5")
		iceberg, stop, stopLoss := streamtest.Bid("alice", yes, "99", "3"), streamtest.Bid("alice", yes, "1", "7"), streamtest.Bid("alice", yes, "1", "9")
		iceberg.Display, stop.StopPrice = decimal.New(2, 0), decimal.New(6, 0)
		stopLoss.Side, stopLoss.StopLoss = crossbook.Sell, decimal.New(1, 0)
		hidden := enginetest.Place(t, r.Engine, iceberg).Order.ID
		enginetest.Place(t, r.Engine, stopLoss)
		r.AwaitPublished()

		alice, books := r.follow("alice", "account"), map[string]*streamtest.Client{}
		require.Regexp(t, `"display":"2".*"stop_loss":"1"`, alice.Next())
		for _, channel := range []string{"depth@m", "implied@m", "orderbook@m"} {
			books[channel] = r.follow("", channel)
			require.Regexp(t, `"b":\[\["3","2"\]\],"a":\[\["9","1"\]\],"snap|"no":\[{"price":7,"quantity":2}\]`, books[channel].Next())
		}
		trades, status, bob := r.follow("", "trade@m"), r.follow("", "status@m"), r.follow("bob", "account")
		status.Next()
		bob.Next()

		// The next message of each channel is about what happens after these.
		enginetest.Place(t, r.Engine, stop)
		require.NoError(t, enginetest.ErrorOf(r.Amend(t.Context(), crossbook.Amendment{User: "alice", Order: hidden, Quantity: decimal.New(50, 0)})))
		require.Contains(t, strings.Join(through(alice, `"quantity":"50"`), ""), `"stop_price":"6"`)
		require.NoError(t, r.Preopen(t.Context(), "m", time.Time{}))
		require.Contains(t, status.Next(), `"preopen"`)
		r.Buy("bob", no, "1", "4")
		require.NotRegexp(t, `stop|display`, bob.Next())
		for _, c := range books {
			require.Regexp(t, `"b":\[\],"a":\[\["6","1"\]\]|"yes":\[{"price":6,.*"no":\[{"price":7,"quantity":2}\]`, c.Next())
		}

		r.Buy("carol", yes, "1", "6")
		require.Contains(t, books["depth@m"].Next(), `"b":[["6","1"]],"a":[]`, "the book is crossed")
		require.NoError(t, r.Resume(t.Context(), "m"))
		require.Regexp(t, `"p":6,"q":"1".*"auction":true`, trades.Next())
		require.Contains(t, happenings(t, through(bob, `"fills"`), "fills"), `"auction":true`)
		require.Contains(t, alice.Next(), `"triggered":true`)
	})
}
