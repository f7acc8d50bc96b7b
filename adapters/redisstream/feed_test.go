package redisstream_test

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
	"github.com/crossbook-go/crossbook/adapters/redistest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// system is Redis, a Store, and a Hub with no Engine, which reads through the queue.
type system struct {
	t      *testing.T
	server *redistest.Server
	client *redis.Client
	store  crossbook.Store
	hub    *wshub.Hub
	url    string
}

func newSystem(t *testing.T) *system {
	s := &system{t: t, server: redistest.Start(t), store: crossbook.NewMemoryStore()}
	s.client = connect(t, s.server.Addr())
	var err error
	s.hub, err = wshub.New(wshub.Options{
		Authenticator: streamtest.UserFromQuery, Logger: streamtest.Quiet,
		Feed: redisstream.NewFeed(connect(t, s.server.Addr()), redisstream.FeedOptions{Logger: streamtest.Quiet}),
	})
	require.NoError(t, err)
	source, err := redisqueue.NewClient(connect(t, s.server.Addr()), redisqueue.ClientOptions{})
	require.NoError(t, err)
	t.Cleanup(func() { _ = source.Close() })
	s.hub.Attach(source)
	s.url = streamtest.Serve(t, s.hub)
	return s
}

// lead starts the Engine that the Hub reads.
func (s *system) lead(resume bool) *node {
	x := startNode(s.t, s.client, crossbook.Options{Store: s.store}, withDatabase, resume)
	s.work(x)
	x.AwaitPublished()
	return x
}

// work has x answer the Hub's reads, for as long as it leads.
func (s *system) work(x *node) {
	worker, err := redisqueue.NewWorker(s.client, x.Engine, redisqueue.WorkerOptions{Logger: streamtest.Quiet})
	require.NoError(s.t, err)
	var working sync.WaitGroup
	working.Go(func() { _ = worker.Run(s.t.Context()) }) // fails when x is closed or fenced out
	s.t.Cleanup(working.Wait)
}

func (s *system) awaitChannels(want ...string) {
	s.t.Helper()
	streamtest.Await(s.t, "the subscriptions to change", func() bool {
		got := s.client.PubSubChannels(s.t.Context(), "*").Val()
		return slices.Equal(want, slices.Sorted(slices.Values(got)))
	})
}

func TestRedisIsSubscribedToOnlyWhileAClientIs(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	x := s.lead(true)
	first, second := streamtest.Dial(t, s.url), streamtest.Dial(t, s.url)
	first.Subscribe("trade@m")
	first.Subscribe("depth@m")
	second.Subscribe("orderbook@m")
	second.Send(`{"type":"subscribe","channel":"depth@missing"}`)
	second.Next()
	require.Contains(t, second.Next(), "unknown_market")
	s.awaitChannels("crossbook:resync", "depth@m", "trade@m")

	require.NoError(t, first.CloseNow())
	s.awaitChannels("crossbook:resync", "depth@m")
	x.Buy("alice", yes, "2", "5")
	require.Contains(t, second.Next(), `"no":[{"price":5,"quantity":2}]`)
	require.NoError(t, second.CloseNow())
	s.awaitChannels()

	third := streamtest.Dial(t, s.url)
	third.Subscribe("status@m")
	third.Next()
	require.NoError(t, x.Resolve(t.Context(), "m", yes))
	require.Contains(t, third.Next(), `"status":"settled","yes_value":"10"`)
}

func TestEveryTradeArrivesThroughRedis(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	x := s.lead(true)
	m := streamtest.Follow(t, s.url)
	m.AwaitTrades(slices.Concat(x.Sweep(3000), x.Churn(1, 1000)))
	m.AwaitEqual(x.Exchange)
	require.Zero(t, s.hub.Stats().Resyncs)
}

func TestTheFeedOfAllTradesReportsALostConnection(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	x := s.lead(true)
	c := streamtest.Dial(t, s.url+"/trades")
	x.Sweep(1)
	require.Contains(t, c.Next(), `"t":"1"`)
	s.server.Restart()
	require.JSONEq(t, `{"stream":"trade@","data":{"e":"gap","after":"1"}}`, c.Next())
	x.Sweep(1)
	require.Contains(t, c.Next(), `"t":"2"`)

	// This connection stays open, but answers nothing.
	require.NoError(t, s.client.ClientPause(t.Context(), 8*time.Second).Err())
	require.JSONEq(t, `{"stream":"trade@","data":{"e":"gap","after":"2"}}`, c.Next())
}

func TestRedisRestartsUnderLoad(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	x := s.lead(true)
	m := streamtest.Follow(t, s.url)
	var trades []crossbook.TradeID
	heard := func() int { return len(m.Seen().Trades) + len(m.Seen().GapsAfter) }
	for seed := range uint64(4) {
		before := heard()
		trades = append(trades, x.Churn(seed, 100)...)
		var load sync.WaitGroup
		load.Go(func() { trades = append(trades, x.Churn(100+seed, 1500)...) })
		streamtest.Await(t, "trades to flow", func() bool { return heard() > before })
		s.server.Restart()
		load.Wait()
		x.AwaitPublished()
		m.AwaitEqual(x.Exchange)
	}
	require.Equal(t, trades, recordedTrades(t, s.client))

	// Trade IDs have no holes here, so each hole in what arrived must have been announced.
	streamtest.Await(t, "the last trade or a gap", func() bool {
		seen := m.Seen()
		last := seen.Trades[len(seen.Trades)-1]
		return last == trades[len(trades)-1] || slices.Contains(seen.GapsAfter, last)
	})
	seen, previous := m.Seen(), crossbook.TradeID(0)
	for _, id := range seen.Trades {
		require.True(t, id == previous+1 || id > previous && slices.Contains(seen.GapsAfter, previous), "trade %d came after %d", id, previous)
		previous = id
	}
}

func TestTheLastEventsBeforeACrashAreNotLost(t *testing.T) {
	t.Parallel()
	for name, resume := range map[string]bool{"resumed": true, "not resumed": false} {
		t.Run(name, func(t *testing.T) {
			s := newSystem(t)
			x := s.lead(resume)
			m := streamtest.Follow(t, s.url)
			trades := x.Churn(1, 200)
			x.AwaitPublished()
			x.crashed.Store(true)
			trades = append(trades, x.Churn(2, 50)...)
			require.NoError(t, x.Close())

			x = s.lead(resume) // and does nothing more
			m.AwaitEqual(x.Exchange)
			m.AwaitTrades(trades)
			if resume {
				require.Equal(t, trades, recordedTrades(t, s.client))
				require.Zero(t, s.hub.Stats().Resyncs)
			}
		})
	}
}

func TestAFailoverRepeatsAndLosesNothing(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	leader := s.lead(true)
	follower := startNode(t, s.client, crossbook.Options{Store: s.store, Follow: true}, withDatabase, true)
	m := streamtest.Follow(t, s.url)
	trades := leader.Churn(1, 500) // which both publish
	leader.crashed.Store(true)
	trades = append(trades, leader.Churn(2, 300)...)

	require.NoError(t, follower.Promote(t.Context()))
	s.work(follower)
	trades = append(trades, follower.Churn(3, 300)...)
	m.AwaitEqual(follower.Exchange)
	m.AwaitTrades(trades)
	follower.AwaitPublished()
	require.Equal(t, trades, recordedTrades(t, s.client))
}

func TestABookRecoversFromALossThatNobodyAnnounces(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	x := s.lead(true)
	c := streamtest.Dial(t, s.url)
	c.Subscribe("depth@m")
	c.Next()
	x.crashed.Store(true)

	x.Buy("alice", yes, "1", "1")
	x.Buy("alice", yes, "2", "2")
	require.NoError(t, s.client.Publish(t.Context(), "depth@m", `{"stream":"depth@m","data":{"s":"m","b":[["2","2"]],"first":999,"last":999}}`).Err())
	require.Contains(t, c.Next(), `"b":[["2","2"],["1","1"]]`)
	require.EqualValues(t, 1, s.hub.Stats().Resyncs)

	x.Buy("alice", yes, "3", "3")
	require.NoError(t, s.client.Publish(t.Context(), "depth@m", "garbled").Err())
	require.Contains(t, c.Next(), `"b":[["3","3"]]`)
	require.EqualValues(t, 2, s.hub.Stats().Resyncs)

	x.Buy("alice", yes, "4", "4") // and then silence
	require.Contains(t, c.Next(), `"b":[["4","4"]]`)
}

func TestASubscriptionWaitsForRedis(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	s.lead(true).Buy("alice", yes, "1", "1")
	s.server.Kill()
	c := streamtest.Dial(t, s.url)
	c.Send(`{"type":"subscribe","channel":"depth@m"}`)
	streamtest.Await(t, "the request", func() bool { return s.hub.Stats().Streams == 1 })
	s.server.Restart()
	require.Contains(t, c.Next(), `"b":[["1","1"]],"a":[],"snapshot":true`)
}
