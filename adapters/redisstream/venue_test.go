package redisstream_test

import (
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestAnImpliedTradeIsRecordedLegByLeg(t *testing.T) {
	t.Parallel()
	client := connect(t, redistest.Start(t).Addr())
	x := startNode(t, client, crossbook.Options{Clock: stopped}, withDatabase, true)
	x.Ask()
	x.BuyIn("b", "bob", yes, "5", "6")
	x.BuyIn("a", "alice", yes, "4", "6") // and c, which has no bid, goes to the question's account
	x.AwaitPublished()

	got := records(t, client)
	for i := range got {
		got[i] = regexp.MustCompile(`"seq":\d+,|"id":"\d+",|,"timestamp":\d+`).ReplaceAllString(got[i], "")
	}
	require.Equal(t, []string{
		`{"type":"ORDER_UPDATE","data":{"orderId":"1","executedQty":0,"market":"b","price":"6","quantity":"5","side":"yes"}}`,
		`{"type":"ORDER_UPDATE","data":{"orderId":"2","executedQty":4,"market":"a","price":"6","quantity":"4","side":"yes"}}`,
		`{"type":"TRADE_ADDED","data":{"market":"a","isBuyerMaker":false,"price":4,"quantity":4}}`,
		`{"type":"TRADE_ADDED","data":{"market":"b","isBuyerMaker":true,"price":6,"quantity":4}}`,
		`{"type":"ORDER_UPDATE","data":{"orderId":"1","executedQty":4}}`,
	}, got)
}

func TestForgottenMarketsLeaveNothingInThePublisherOrInRedis(t *testing.T) {
	t.Parallel()
	ctx, client := t.Context(), connect(t, redistest.Start(t, "--appendonly", "no").Addr())
	clock, publisher := new(streamtest.Clock), redisstream.NewPublisher(client, withDatabase)
	o := clock.Options()
	o.Publisher = publisher
	x := streamtest.Open(t, o)
	run(t, publisher, x.Engine)
	for day := range 365 {
		id := fmt.Sprint("day", day)
		require.NoError(t, x.CreateMarket(ctx, streamtest.Binary(id)))
		x.BuyIn(id, "alice", no, "1", "4")
		x.BuyIn(id, "bob", yes, "1", "6")
		require.NoError(t, x.Resolve(ctx, id, yes))
		clock.Move(24 * time.Hour)
	}
	x.AwaitForgotten("day364")
	x.AwaitPublished()
	require.Len(t, recordedTrades(t, client), 365)
	require.ElementsMatch(t, []string{"m", "other", "spot"}, publisher.KnownMarkets())
	require.ElementsMatch(t, []string{"crossbook:published", "crossbook:progress", "db_processor"}, client.Keys(ctx, "*").Val())
}

// The Publisher starts after the market's creation, and the Engine can no longer say what it paid.
func TestEventsOfAForgottenMarketBlockNothing(t *testing.T) {
	t.Parallel()
	client, clock := connect(t, redistest.Start(t).Addr()), new(streamtest.Clock)
	o := clock.Options()
	o.Store = crossbook.NewMemoryStore()
	x := startNode(t, client, o, withDatabase, true)
	require.NoError(t, x.CreateMarket(t.Context(), streamtest.Binary("day")))
	x.AwaitPublished()
	x.crashed.Store(true)
	x.BuyIn("day", "alice", no, "1", "4")
	x.BuyIn("day", "bob", yes, "2", "7")
	x.BuyIn("day", "carol", no, "1", "4")
	require.NoError(t, x.Resolve(t.Context(), "day", yes))
	clock.Move(48 * time.Hour)
	x.AwaitForgotten("day")
	require.NoError(t, x.Close())

	x = startNode(t, client, o, withDatabase, true)
	x.BuyIn("other", "alice", no, "1", "3")
	x.AwaitPublished()
	var prices []string
	for _, record := range records(t, client) {
		if price := regexp.MustCompile(`"price":"(.*?)"`).FindStringSubmatch(record); price != nil {
			prices = append(prices, price[1])
		}
	}
	require.Equal(t, []string{"0", "7", "6", "7"}, prices, "only a fill can tell the payout")
	require.Len(t, recordedTrades(t, client), 2)
}
