package wshub_test

import (
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
	"github.com/crossbook-go/crossbook/adapters/redistest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// rig is an Exchange that has been asked its question, and a Hub that streams it.
type rig struct {
	*streamtest.Exchange
	t      *testing.T
	clock  *streamtest.Clock
	hub    *wshub.Hub
	source wshub.Source
	url    string
}

// onEachRig runs test with the Hub beside the Engine, and with Redis between them.
func onEachRig(t *testing.T, test func(*testing.T, *rig)) {
	t.Parallel()
	for name, open := range map[string]func(*testing.T) *rig{"engine": besideTheEngine, "redis": throughRedis} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, open(t))
		})
	}
}

func besideTheEngine(t *testing.T) *rig {
	r := &rig{t: t, clock: new(streamtest.Clock)}
	r.hub, r.url = serve(t, wshub.Options{Authenticator: withLimits})
	o := r.clock.Options()
	o.Publisher = r.hub
	r.Exchange = streamtest.Open(t, o)
	return r.attach(r.Engine)
}

func throughRedis(t *testing.T) *rig {
	rdb := redis.NewClient(&redis.Options{Addr: redistest.Start(t, "--appendonly", "no").Addr()})
	client, err := redisqueue.NewClient(rdb, redisqueue.ClientOptions{})
	require.NoError(t, err)
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	t.Cleanup(func() {
		stop()
		running.Wait()
		_ = client.Close()
		_ = rdb.Close()
	})
	r := &rig{t: t, clock: new(streamtest.Clock)}
	r.hub, r.url = serve(t, wshub.Options{Authenticator: withLimits, Feed: redisstream.NewFeed(rdb, redisstream.FeedOptions{Logger: streamtest.Quiet})})
	o, publisher := r.clock.Options(), redisstream.NewPublisher(rdb, redisstream.Options{Logger: streamtest.Quiet})
	o.Publisher = publisher
	r.Exchange = streamtest.Open(t, o)
	worker, err := redisqueue.NewWorker(rdb, r.Engine, redisqueue.WorkerOptions{Logger: streamtest.Quiet})
	require.NoError(t, err)
	running.Go(func() { publisher.Run(ctx, r.Engine) })
	running.Go(func() { _ = worker.Run(ctx) })
	return r.attach(client)
}

func (r *rig) attach(s wshub.Source) *rig {
	r.Ask()
	r.AwaitPublished()
	r.source = s
	r.hub.Attach(s)
	return r
}

// follow connects a user, or with "" a stranger, and subscribes to one channel.
func (r *rig) follow(user, channel string) *streamtest.Client {
	c := streamtest.Dial(r.t, r.url+"?user="+user)
	c.Subscribe(channel)
	return c
}

// through returns the messages up to and with the first that contains text.
func through(c *streamtest.Client, text string) (messages []string) {
	for {
		m := c.Next()
		if messages = append(messages, m); strings.Contains(m, text) {
			return messages
		}
	}
}
