package redisstream_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

const yes, no = crossbook.Yes, crossbook.No

func connect(t testing.TB, addr string) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: addr})
	t.Cleanup(func() { _ = client.Close() })
	return client
}

// node is an Engine's process.
type node struct {
	*streamtest.Exchange
	// crashed keeps events from Redis, as if the process had died after storing them.
	crashed atomic.Bool
}

// startNode opens an Exchange that publishes to Redis.
func startNode(t testing.TB, client *redis.Client, o crossbook.Options, po redisstream.Options, resume bool) *node {
	if po.Logger == nil {
		po.Logger = streamtest.Quiet
	}
	n, publisher := new(node), redisstream.NewPublisher(client, po)
	if resume {
		var err error
		o.PublishFrom, err = publisher.PublishFrom(t.Context())
		require.NoError(t, err)
	}
	o.Publisher = crossbook.PublisherFunc(func(ctx context.Context, events []crossbook.Event) error {
		if n.crashed.Load() {
			return nil
		}
		return publisher.Publish(ctx, events)
	})
	n.Exchange = streamtest.Open(t, o)
	run(t, publisher, n.Engine)
	return n
}

func run(t testing.TB, publisher *redisstream.Publisher, engine *crossbook.Engine) {
	var running sync.WaitGroup
	running.Go(func() { publisher.Run(t.Context(), engine) })
	t.Cleanup(running.Wait)
}

var withDatabase = redisstream.Options{Database: true}

func stopped() time.Time { return time.Unix(1767225600, 0) }

// records returns db_processor, oldest first.
func records(t *testing.T, client *redis.Client) []string {
	list, err := client.LRange(t.Context(), "db_processor", 0, -1).Result()
	require.NoError(t, err)
	slices.Reverse(list)
	return list
}

func recordedTrades(t *testing.T, client *redis.Client) (ids []crossbook.TradeID) {
	for _, text := range records(t, client) {
		var r struct {
			Type string
			Data struct {
				ID crossbook.TradeID `json:",string"`
			}
		}
		require.NoError(t, json.Unmarshal([]byte(text), &r))
		if r.Type == "TRADE_ADDED" {
			ids = append(ids, r.Data.ID)
		}
	}
	return ids
}

func TestChannelsCarryTheWireFormats(t *testing.T) {
	t.Parallel()
	client := connect(t, redistest.Start(t).Addr())
	x := startNode(t, client, crossbook.Options{Clock: stopped}, redisstream.Options{TickerInterval: 10 * time.Millisecond}, false)
	x.Buy("alice", yes, "100", "5.5")
	x.AwaitPublished()
	listen := func(channel string) func() string {
		sub := client.Subscribe(t.Context(), channel)
		t.Cleanup(func() { _ = sub.Close() })
		_, err := sub.Receive(t.Context())
		require.NoError(t, err)
		return func() string {
			m, err := sub.ReceiveTimeout(t.Context(), streamtest.Patience)
			require.NoError(t, err)
			return regexp.MustCompile(`"(first|last|id)":\d+`).ReplaceAllString(m.(*redis.Message).Payload, `"$1":0`)
		}
	}
	depth, trade, ticker, status := listen("depth@m"), listen("trade@m"), listen("ticker@m"), listen("status@m")
	x.Buy("bob", no, "50", "5")
	require.NoError(t, x.Halt(t.Context(), "m"))

	require.JSONEq(t, `{"stream":"depth@m","data":{"e":"depth","s":"m","b":[["5.5","50"]],"a":[],"first":0,"last":0}}`, depth())
	require.JSONEq(t, `{"stream":"trade@m","data":{"e":"trade","t":"1","m":true,"p":5.5,"q":"50","s":"m","time":1767225600000}}`, trade())
	require.JSONEq(t, `{"stream":"status@m","data":{"e":"status","s":"m","status":"halted"}}`, status())
	streamtest.Await(t, "a ticker with the trade", func() bool {
		return ticker() == `{"stream":"ticker@m","data":{"e":"ticker","id":0,"s":"m","c":"5.5","o":"5.5","h":"5.5","l":"5.5","v":"50","V":"275"}}`
	})
	require.Empty(t, records(t, client))
}

func TestDatabaseRecordsAreOnTheYesAxis(t *testing.T) {
	t.Parallel()
	client, store := connect(t, redistest.Start(t).Addr()), crossbook.NewMemoryStore()
	x := startNode(t, client, crossbook.Options{Store: store}, withDatabase, true)
	x.Buy("alice", yes, "50", "5.5")
	x.Buy("alice", yes, "9", "5")
	require.NoError(t, x.Close())
	// This Publisher does not see the market's creation.
	x = startNode(t, client, crossbook.Options{Store: store, Clock: func() time.Time { return time.UnixMilli(4e12) }}, withDatabase, true)
	ask := x.Buy("bob", no, "60", "4.6")
	_, err := x.Amend(t.Context(), crossbook.Amendment{User: "bob", Order: ask.Order.ID, Price: decimal.New(5, 0)})
	require.NoError(t, err)
	x.AwaitPublished()

	got := records(t, client)
	for i := range got {
		got[i] = regexp.MustCompile(`"seq":\d+,`).ReplaceAllString(got[i], "")
	}
	require.Equal(t, []string{
		`{"type":"ORDER_UPDATE","data":{"orderId":"1","executedQty":0,"market":"m","price":"5.5","quantity":"50","side":"yes"}}`,
		`{"type":"ORDER_UPDATE","data":{"orderId":"2","executedQty":0,"market":"m","price":"5","quantity":"9","side":"yes"}}`,
		`{"type":"ORDER_UPDATE","data":{"orderId":"3","executedQty":50,"market":"m","price":"5.4","quantity":"60","side":"no"}}`,
		`{"type":"TRADE_ADDED","data":{"id":"1","market":"m","isBuyerMaker":true,"price":5.5,"quantity":50,"timestamp":4000000000000}}`,
		`{"type":"ORDER_UPDATE","data":{"orderId":"1","executedQty":50}}`,
		`{"type":"ORDER_UPDATE","data":{"orderId":"3","executedQty":9,"market":"m","price":"5","quantity":"60","side":"no"}}`,
		`{"type":"TRADE_ADDED","data":{"id":"2","market":"m","isBuyerMaker":true,"price":5,"quantity":9,"timestamp":4000000000000}}`,
		`{"type":"ORDER_UPDATE","data":{"orderId":"2","executedQty":9}}`,
	}, got)
}

func TestARetryAfterALostReplyRepeatsNothing(t *testing.T) {
	t.Parallel()
	client := connect(t, redistest.Start(t).Addr())
	publisher := redisstream.NewPublisher(client, withDatabase)
	calls := 0
	x := streamtest.Open(t, crossbook.Options{Publisher: crossbook.PublisherFunc(func(ctx context.Context, events []crossbook.Event) error {
		err := publisher.Publish(ctx, events)
		if calls++; calls%2 == 1 {
			return context.DeadlineExceeded
		}
		return err
	})})
	var trades []crossbook.TradeID
	for seed := range uint64(20) {
		trades = append(trades, x.Churn(seed, 50)...)
		if seed%2 == 0 {
			x.AwaitPublished()
		}
	}
	x.AwaitPublished()
	require.Equal(t, trades, recordedTrades(t, client))
}

func TestAnotherHistorysCursorHoldsNothingBack(t *testing.T) {
	t.Parallel()
	for _, resumed := range []bool{false, true} {
		client := connect(t, redistest.Start(t).Addr())
		require.NoError(t, client.Set(t.Context(), "crossbook:published", 1_000_000, 0).Err())
		publisher := redisstream.NewPublisher(client, withDatabase)
		if resumed { // and the answer ignored
			_, err := publisher.PublishFrom(t.Context())
			require.NoError(t, err)
		}
		x := streamtest.Open(t, crossbook.Options{Publisher: publisher})
		run(t, publisher, x.Engine)
		trades := x.Sweep(2)
		x.AwaitPublished()
		require.Equal(t, trades, recordedTrades(t, client))
	}
}

// As under crossbook.FanOut, beside a Publisher that is further behind.
func TestStartingBeforeTheCursorRepeatsNothing(t *testing.T) {
	t.Parallel()
	client, store := connect(t, redistest.Start(t).Addr()), crossbook.NewMemoryStore()
	first := startNode(t, client, crossbook.Options{Store: store}, withDatabase, true)
	trades := first.Sweep(2)
	require.NoError(t, first.Close())

	publisher := redisstream.NewPublisher(client, withDatabase)
	_, err := publisher.PublishFrom(t.Context())
	require.NoError(t, err)
	x := streamtest.Open(t, crossbook.Options{Store: store, Publisher: publisher, PublishFrom: 1})
	run(t, publisher, x.Engine)
	trades = append(trades, x.Sweep(1)...)
	x.AwaitPublished()
	require.Equal(t, trades, recordedTrades(t, client))
}

func TestAFullRedisPublishesNothingOfAFailedCall(t *testing.T) {
	t.Parallel()
	ctx, client := t.Context(), connect(t, redistest.Start(t).Addr())
	publisher := redisstream.NewPublisher(client, redisstream.Options{})
	halt := func(seq uint64) error {
		return publisher.Publish(ctx, []crossbook.Event{{Seq: seq, Status: &crossbook.StatusChange{Market: "m", Status: crossbook.MarketHalted}}})
	}
	require.NoError(t, halt(1))
	listener := client.Subscribe(ctx, "status@m")
	defer listener.Close()
	_, err := listener.Receive(ctx)
	require.NoError(t, err)

	require.NoError(t, client.ConfigSet(ctx, "maxmemory", "1").Err())
	require.ErrorContains(t, halt(2), "OOM")
	require.NoError(t, client.Publish(ctx, "status@m", "end").Err())
	message, err := listener.ReceiveMessage(ctx)
	require.NoError(t, err)
	require.Equal(t, "end", message.Payload)
}

func TestWhatRedisForgetsIsLoggedAndCanBePushedAgain(t *testing.T) {
	t.Parallel()
	client, store := connect(t, redistest.Start(t).Addr()), crossbook.NewMemoryStore()
	var log bytes.Buffer
	x := startNode(t, client, crossbook.Options{Store: store},
		redisstream.Options{Database: true, Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelError}))}, true)
	trades := x.Sweep(2)
	x.AwaitPublished()
	forgotten := x.Stats().Seq
	require.NoError(t, client.FlushAll(t.Context()).Err())
	trades = append(trades, x.Sweep(1)...)
	require.NoError(t, x.Close())
	require.Contains(t, log.String(), fmt.Sprintf("first=1 last=%d", forgotten))

	require.NoError(t, client.FlushAll(t.Context()).Err())
	startNode(t, client, crossbook.Options{Store: store}, withDatabase, true).AwaitPublished()
	require.Equal(t, trades, recordedTrades(t, client))
}

// BenchmarkPublish is the cost of one order of a random flow, until Redis has its events.
func BenchmarkPublish(b *testing.B) {
	for _, database := range []bool{false, true} {
		b.Run(fmt.Sprint("database=", database), func(b *testing.B) {
			client := connect(b, redistest.Start(b).Addr())
			x := startNode(b, client, crossbook.Options{Limits: crossbook.Limits{Backlog: 1 << 30}}, redisstream.Options{Database: database}, false)
			b.ResetTimer()
			x.Churn(1, b.N)
			x.AwaitPublished()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "orders/s")
		})
	}
}
