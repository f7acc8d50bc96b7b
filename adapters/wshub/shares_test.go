package wshub_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// withLimits is UserFromQuery, with limits of their own for some users.
func withLimits(r *http.Request) (access.Identity, error) {
	who, err := streamtest.UserFromQuery(r)
	who.Limits = map[string]access.Limits{
		"maker":  {Connections: 3},
		"hasty":  {Rate: 0.01, Burst: 2},
		"frugal": {Work: 50}, // a millisecond at once, and half of one a second
	}[who.User]
	return who, err
}

// refusal returns the status, the Retry-After and the text of a refusal to connect.
func refusal(t *testing.T, url string) string {
	_, response, err := websocket.Dial(t.Context(), url, nil) //nolint:bodyclose // Dial does
	require.Error(t, err)
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return fmt.Sprintf("%d, %s s: %s", response.StatusCode, response.Header.Get("Retry-After"), text)
}

type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func TestOneSendersConnectionsAreLimited(t *testing.T) {
	t.Parallel()
	log := make(logLines, 10)
	hub, _, url := start(t, wshub.Options{Authenticator: withLimits, MaxConnectionsPerSender: 1, Logger: slog.New(slog.NewTextHandler(log, nil))})
	for user, allowed := range map[string]int{"": 1, "alice": 1, "maker": 3} {
		for range allowed {
			streamtest.Dial(t, url+"?user="+user)
		}
		require.Equal(t, fmt.Sprintf("429, 5 s: too many connections: the limit for one user or address is %d: close one, or try again in 5s\n", allowed),
			refusal(t, url+"/trades?user="+user))
	}
	for range 2 {
		require.Equal(t, http.StatusSwitchingProtocols, handshake(t, url+"?user=hasty", ""))
		awaitConnections(t, hub, 5)
	}
	require.Regexp(t, `^429, \d\d+ s: connecting: too many requests: the limit is 0.01 a second`, refusal(t, url+"?user=hasty"))
	require.EqualValues(t, 4, hub.Stats().Limited)
	require.Len(t, log, 1)
	require.Contains(t, <-log, "RemoteAddr")
}

func TestTheLastPlacesAreForThoseWhoHaveSignedIn(t *testing.T) {
	t.Parallel()
	_, _, url := start(t, wshub.Options{MaxConnections: 10})
	for range 9 {
		streamtest.Dial(t, url)
	}
	require.Regexp(t, `^503, 1 s: .* kept for those who have signed in`, refusal(t, url))
	streamtest.Dial(t, url+"?user=alice").Subscribe("account")
}

func TestOneSendersSubscriptionsAreLimited(t *testing.T) {
	t.Parallel()
	_, _, url := start(t, wshub.Options{MaxSubscriptions: 1})
	for range 199 {
		streamtest.Dial(t, url).Subscribe("trade@m")
	}
	last, extra := streamtest.Dial(t, url), streamtest.Dial(t, url)
	last.Subscribe("trade@m")
	extra.Send(`{"type":"subscribe","channel":"trade@m"}`)
	require.Contains(t, extra.Next(), "your connections together may have 200 subscriptions")
	last.Send(`{"type":"unsubscribe","channel":"trade@m","id":1}`)
	last.Next()
	extra.Subscribe("trade@m")
}

func TestTheLargestOptionsWork(t *testing.T) {
	t.Parallel()
	const most = math.MaxInt
	_, x, url := start(t, wshub.Options{
		MaxConnections: most, MaxConnectionsPerSender: most, MaxSubscriptions: most, MaxMessageBytes: most, MaxBacklogBytes: most,
		MaxQueuedBytes: most, WriteTimeout: math.MaxInt64, PingInterval: math.MaxInt64, TickerInterval: math.MaxInt64,
	})
	m := streamtest.Follow(t, url)
	m.AwaitTrades(x.Sweep(3))
	m.AwaitEqual(x)
	streamtest.Dial(t, url).Subscribe("ticker@m")
}

// narrowly serves a Hub through buffers so small that what a client does not read stays in the Hub.
func narrowly(t *testing.T, hub *wshub.Hub) string {
	server := httptest.NewUnstartedServer(hub)
	server.Config.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		_ = conn.(*net.TCPConn).SetWriteBuffer(32 << 10)
		return ctx
	}
	server.Start()
	t.Cleanup(server.Close)
	return server.URL
}

func TestAClientThatDoesNotReadItsAnswersIsNotRead(t *testing.T) {
	t.Parallel()
	const channels, idBytes = 500, 12_000
	hub, _, _ := start(t, wshub.Options{WriteTimeout: time.Hour})
	c := streamtest.Dial(t, narrowly(t, hub))
	c.Send(`{"method":"unsubscribe_orderbook","id":"` + strings.Repeat("x", idBytes) + `","events":[1` + strings.Repeat(",1", channels-1) + `]}`)
	streamtest.Await(t, "answers to wait", func() bool { return hub.Stats().QueuedBytes > 2*idBytes })
	require.Never(t, func() bool { return hub.Stats().QueuedBytes > 3*idBytes }, 100*time.Millisecond, time.Millisecond)
	for range channels {
		require.Contains(t, c.Next(), `"e":"unsubscribed"`)
	}
}

// bulky is how many open orders make an account snapshot of about 700 kB.
const bulky = 3000

func place(t *testing.T, x *streamtest.Exchange, user string, orders int) {
	bids := make([]crossbook.Command, orders)
	for i := range bids {
		bids[i] = streamtest.Bid(user, yes, "1", "5")
	}
	_, err := x.Execute(t.Context(), bids)
	require.NoError(t, err)
	x.AwaitPublished()
}

func TestWhatIsQueuedIsBounded(t *testing.T) {
	t.Parallel()
	open := func(t *testing.T, most int) (*wshub.Hub, *streamtest.Exchange, func(user string) *streamtest.Client) {
		t.Parallel()
		hub, x, _ := start(t, wshub.Options{MaxQueuedBytes: most, WriteTimeout: time.Hour})
		url := narrowly(t, hub)
		return hub, x, func(user string) *streamtest.Client {
			c := streamtest.Dial(t, url+"?user="+user)
			c.Subscribe("account")
			return c
		}
	}
	t.Run("bytes that clients share count once", func(t *testing.T) {
		hub, x, follow := open(t, 0)
		place(t, x, "alice", bulky)
		clients := []*streamtest.Client{follow("alice"), follow("alice"), follow("alice"), follow("alice")}
		size := len(follow("alice").Next())
		require.InEpsilon(t, size, hub.Stats().QueuedBytes, 0.01)
		for _, c := range clients {
			require.NoError(t, c.CloseNow())
		}
		streamtest.Await(t, "the queues to empty", func() bool { return hub.Stats().QueuedBytes == 0 })
	})
	t.Run("one sender has half", func(t *testing.T) {
		hub, x, follow := open(t, 1_000_000)
		place(t, x, "alice", bulky)
		stalled, healthy := follow("alice"), follow("bob")
		healthy.Next()
		awaitConnections(t, hub, 1)
		messages, _ := stalled.Rest()
		require.Empty(t, messages)
		require.EqualValues(t, 1, hub.Stats().Evicted)
		healthy.Subscribe("trade@m")
	})
	t.Run("whoever holds the most goes first", func(t *testing.T) {
		hub, x, follow := open(t, 2_600_000)
		for _, user := range []string{"alice", "bob", "carol"} {
			place(t, x, user, bulky)
		}
		bob, alice, carol := follow("bob"), follow("alice"), follow("carol")
		require.Never(t, func() bool { return hub.Stats().Evicted > 0 }, 1100*time.Millisecond, 50*time.Millisecond, "all are behind, but there is room")
		for hub.Stats().QueuedBytes <= 2_600_000 && hub.Stats().Evicted == 0 {
			place(t, x, "alice", 100)
			time.Sleep(10 * time.Millisecond)
		}
		awaitConnections(t, hub, 2)
		messages, _ := alice.Rest()
		require.Empty(t, messages)
		require.Contains(t, bob.Next(), `"snapshot":true`)
		require.Contains(t, carol.Next(), `"snapshot":true`)
	})
}

func TestAClientThatKeepsUpIsNeverCutOff(t *testing.T) {
	t.Parallel()
	hub, x, url := start(t, wshub.Options{MaxQueuedBytes: 1})
	m := streamtest.Follow(t, url)
	m.AwaitTrades(x.Sweep(100))
	m.AwaitEqual(x)
	require.Zero(t, hub.Stats().SlowClients)
}

// counted is a Source that counts the reads of questions and of implied books.
type counted struct {
	wshub.Source
	questions, books atomic.Int32
}

func (c *counted) Question(ctx context.Context, id string) (crossbook.QuestionState, error) {
	c.questions.Add(1)
	return calls.Question.Run(ctx, c.Source, calls.QuestionArgs{Question: id})
}

func (c *counted) ImpliedDepth(ctx context.Context, market string, levels int) (crossbook.Depth, error) {
	c.books.Add(1)
	return calls.ImpliedDepth.Run(ctx, c.Source, calls.DepthArgs{Market: market, Levels: levels})
}

func TestLeavingAndJoiningCostsNoNewRead(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		source := &counted{Source: r.source}
		r.hub.Attach(source)
		r.follow("", "depth@a")
		r.follow("", "implied@c")
		c := streamtest.Dial(t, r.url)
		for i := range 60 {
			channel := "implied@" + "abc"[i%3:][:1]
			c.Subscribe(channel)
			c.Send(`{"type":"unsubscribe","id":1,"channel":"` + channel + `"}`)
			through(c, `"unsubscribed"`)
		}
		require.LessOrEqual(t, source.questions.Load(), int32(2), "once, and again as a Feed confirms its channel")
		require.Less(t, source.books.Load(), int32(20), "one each, and a few as a Feed confirms the books")
		require.Zero(t, r.hub.Stats().Resyncs, "the followers of depth@a were disturbed")

		r.BuyIn("b", "bob", yes, "10", "3")
		c.Subscribe("implied@a")
		through(c, `"a":[["7","10"]]`)
	})
}

func TestABookGoesAtThePaceOfWhoeverCanPay(t *testing.T) {
	for channel, offer := range map[string]string{"implied@a": `["7","%d"]`, "orderbook@b": `{"price":7,"quantity":%d}`} {
		t.Run(channel, func(t *testing.T) {
			onEachRig(t, func(t *testing.T, r *rig) {
				frugal, bids := r.follow("frugal", channel), 0
				bid := func() string {
					r.BuyIn("b", "bob", yes, "1", "3")
					bids++
					return fmt.Sprintf(offer, bids)
				}
				for before := r.hub.Stats().Slowed; r.hub.Stats().Slowed == before; {
					require.Less(t, bids, 1000, "the updates are free")
					bid()
					time.Sleep(5 * time.Millisecond)
				}
				other := r.follow("", channel)
				slowed := r.hub.Stats().Slowed
				for range 5 {
					want := bid()
					through(other, want)
					through(frugal, want)
				}
				require.Equal(t, slowed, r.hub.Stats().Slowed)
			})
		})
	}
}

func TestASenderPaysForAllThatTheySend(t *testing.T) {
	t.Parallel()
	for name, send := range map[string]func(*streamtest.Client){
		"garbage":   func(c *streamtest.Client) { c.Send(strings.Repeat("{", 16_000)); c.Next() },
		"snapshots": func(c *streamtest.Client) { c.Subscribe("depth@spot"); c.Next() },
		"pings": func(c *streamtest.Client) {
			c.CloseRead(t.Context())
			go func() {
				for err := error(nil); err == nil; {
					err = c.Ping(t.Context())
				}
			}()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			hub, x, url := start(t, wshub.Options{Authenticator: withLimits})
			bids := make([]crossbook.Command, 1000)
			for i := range bids {
				bid := streamtest.Bid("bob", 0, "1", fmt.Sprint(1+i))
				bid.Market = "spot"
				bids[i] = bid
			}
			_, err := x.Execute(t.Context(), bids)
			require.NoError(t, err)

			send(streamtest.Dial(t, url+"?user=frugal"))
			another := streamtest.Dial(t, url+"?user=frugal")
			for range 3 {
				another.Send(`{"type":"unsubscribe","channel":"m"}`)
			}
			streamtest.Await(t, "the sender to be slowed", func() bool { return hub.Stats().Slowed > 0 })
			streamtest.Dial(t, url).Subscribe("depth@spot")
		})
	}
}
