package redisstream_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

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

	var executed []string
	for _, update := range regexp.MustCompile(`"orderId":"(\d+)","executedQty":(\d+)`).FindAllStringSubmatch(strings.Join(records(t, client), ""), -1) {
		executed = append(executed, update[1]+"+"+update[2])
	}
	require.Equal(t, []string{"1+0", "2+0", "3+0", "2+2", "1+2", "3+3", "1+3"}, executed)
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
