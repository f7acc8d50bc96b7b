package redisstream_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestAnOrderThatWaitedHasItsFillsRecordedOnce(t *testing.T) {
	t.Parallel()
	ctx, client, clock := t.Context(), connect(t, redistest.Start(t).Addr()), new(streamtest.Clock)
	x := startNode(t, client, clock.Options(), withDatabase, true)
	require.NoError(t, x.UpdateMarket(ctx, "m", crossbook.MarketUpdate{TakerDelay: new(time.Minute)}))
	x.Buy("bob", no, "5", "4")
	x.Buy("alice", yes, "2", "6")
	x.Buy("carol", yes, "9", "6")
	clock.Move(time.Minute)
	require.NoError(t, x.Halt(ctx, "other")) // any command fires the timers
	x.AwaitPublished()

	require.Equal(t, []string{"1+0", "2+0", "3+0", "2+2", "1+2", "3+3", "1+3"}, executed(t, records(t, client)))
}

// executed returns each ORDER_UPDATE as its order's ID, a plus and its quantity. No two may have the same key.
func executed(t *testing.T, records []string) (updates []string) {
	keys := map[string]bool{}
	for _, u := range regexp.MustCompile(`"seq":(\d+),"data":{"orderId":"(\d+)","executedQty":(\d+)`).FindAllStringSubmatch(strings.Join(records, ""), -1) {
		require.False(t, keys[u[1]], u[0])
		keys[u[1]], updates = true, append(updates, u[2]+"+"+u[3])
	}
	return updates
}

func TestAnAuctionAndAStopHaveTheirFillsRecordedOnce(t *testing.T) {
	t.Parallel()
	ctx, client := t.Context(), connect(t, redistest.Start(t).Addr())
	x := startNode(t, client, crossbook.Options{}, withDatabase, true)
	require.NoError(t, x.Preopen(ctx, "m", time.Time{}))
	iceberg, stop := streamtest.Bid("bob", no, "9", "4"), streamtest.Bid("carol", yes, "1", "6")
	iceberg.Display, stop.StopPrice = decimal.New(2, 0), stop.Price
	_, err := x.Execute(ctx, []crossbook.Command{iceberg, streamtest.Bid("alice", yes, "3", "6"), stop})
	require.NoError(t, err)
	require.NoError(t, x.Resume(ctx, "m"))
	x.AwaitPublished()
	require.Equal(t, []string{"1+0", "2+0", "3+0", "1+2", "2+2", "1+1", "2+1", "3+1", "1+1"}, executed(t, records(t, client)))
}

func TestAMarketInItsPreopenHasATicker(t *testing.T) {
	t.Parallel()
	client := connect(t, redistest.Start(t).Addr())
	x := startNode(t, client, crossbook.Options{}, redisstream.Options{TickerInterval: 10 * time.Millisecond}, false)
	early := streamtest.Binary("early")
	early.OpensAt = time.Now().Add(time.Hour)
	require.NoError(t, x.CreateMarket(t.Context(), early))
	sub := client.Subscribe(t.Context(), "ticker@early")
	defer sub.Close()
	for range 3 { // the confirmation, and two tickers
		_, err := sub.ReceiveTimeout(t.Context(), streamtest.Patience)
		require.NoError(t, err)
	}
}
