package redisstream_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

// history returns all the events of an Exchange on which trade was run, and the trades.
func history(t *testing.T, trade func(*streamtest.Exchange) []crossbook.TradeID) (events []crossbook.Event, trades []crossbook.TradeID) {
	x := streamtest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	trades = trade(x)
	for event, err := range x.Events(t.Context(), 0) {
		require.NoError(t, err)
		events = append(events, event)
	}
	return events, trades
}

func sweep(trades int) func(*streamtest.Exchange) []crossbook.TradeID {
	return func(x *streamtest.Exchange) []crossbook.TradeID { return x.Sweep(trades) }
}

// overhear returns a function that returns what has been published on a channel since.
func overhear(t *testing.T, client *redis.Client, channel string) func() []string {
	sub := client.Subscribe(t.Context(), channel)
	t.Cleanup(func() { _ = sub.Close() })
	_, err := sub.Receive(t.Context())
	require.NoError(t, err)
	return func() (messages []string) {
		require.NoError(t, client.Publish(t.Context(), channel, "end").Err())
		for {
			m, err := sub.ReceiveMessage(t.Context())
			require.NoError(t, err)
			if m.Payload == "end" {
				return messages
			}
			messages = append(messages, m.Payload)
		}
	}
}

func TestAUserWithoutChannelsRepeatsNothing(t *testing.T) {
	t.Parallel()
	for name, allowed := range map[string][]any{
		"no channel":   nil,
		"only resyncs": {"&crossbook:resync"},
		"no accounts":  {"&crossbook:resync", "&trade@*", "&depth@*"},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, server := t.Context(), redistest.Start(t)
			admin := connect(t, server.Addr())
			require.NoError(t, admin.Do(ctx, append([]any{"ACL", "SETUSER", "engine", "on", ">word", "~*", "+@all", "resetchannels"}, allowed...)...).Err())
			client := redis.NewClient(&redis.Options{Addr: server.Addr(), Username: "engine", Password: "word"})
			defer client.Close()
			events, trades := history(t, sweep(3))
			publisher, heard := redisstream.NewPublisher(client, withDatabase), overhear(t, admin, "trade@m")

			for range 3 {
				require.ErrorContains(t, publisher.Publish(ctx, events), "allchannels")
				require.Equal(t, trades, recordedTrades(t, admin))
			}
			require.NoError(t, admin.Do(ctx, "ACL", "SETUSER", "engine", "allchannels").Err())
			require.NoError(t, publisher.Publish(ctx, events))
			require.Equal(t, trades, recordedTrades(t, admin))
			require.Len(t, heard(), len(trades))
		})
	}
}

// onScript is a redis.Hook that sees the arguments of each script, and may keep it from being sent.
type onScript func(args []any) error

func (onScript) DialHook(next redis.DialHook) redis.DialHook { return next }
func (onScript) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (f onScript) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, cmd redis.Cmder) error {
		if cmd.Name() == "evalsha" {
			if err := f(cmd.Args()); err != nil {
				return err
			}
		}
		return next(ctx, cmd)
	}
}

func TestALargeBatchGoesInBoundedCallsAndSurvivesACrashBetweenThem(t *testing.T) {
	t.Parallel()
	ctx, client := t.Context(), connect(t, redistest.Start(t, "--appendonly", "no").Addr())
	events, trades := history(t, sweep(5000))
	heard := overhear(t, client, "trade@m")
	var calls, mostArguments int
	client.AddHook(onScript(func(args []any) error {
		mostArguments = max(mostArguments, len(args))
		if calls++; calls == 4 {
			return errors.New("crash")
		}
		return nil
	}))

	require.ErrorContains(t, redisstream.NewPublisher(client, withDatabase).Publish(ctx, events), "crash")
	require.NotEmpty(t, recordedTrades(t, client))
	require.Less(t, len(recordedTrades(t, client)), len(trades))

	next := redisstream.NewPublisher(client, withDatabase)
	from, err := next.PublishFrom(ctx)
	require.NoError(t, err)
	require.EqualValues(t, 1, from, "an Engine must not resume within a command")
	command := slices.IndexFunc(events, func(e crossbook.Event) bool { return e.Order != nil })
	require.NoError(t, next.Publish(ctx, events[:command]), "a shorter batch must not lose the progress")
	require.NoError(t, next.Publish(ctx, events[command:]))

	require.Equal(t, trades, recordedTrades(t, client))
	require.Len(t, records(t, client), 3*len(trades)+1)
	require.Len(t, heard(), len(trades))
	require.Less(t, mostArguments, 30_000)
}

func TestAMessageThatRedisRefusesBecomesAResync(t *testing.T) {
	t.Parallel()
	client := connect(t, redistest.Start(t, "--appendonly", "no", "--proto-max-bulk-len", "1mb").Addr())
	events, trades := history(t, sweep(8000))
	var log bytes.Buffer
	publisher := redisstream.NewPublisher(client, redisstream.Options{Database: true, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	require.NoError(t, publisher.Publish(t.Context(), events[:1]))
	resyncs := overhear(t, client, "crossbook:resync")

	require.NoError(t, publisher.Publish(t.Context(), events[1:]))
	require.Equal(t, trades, recordedTrades(t, client))
	require.NotEmpty(t, resyncs())
	require.Contains(t, log.String(), "channel=account@bob")
}

func TestCallsEndWithTheirContextWhenRedisIsFrozen(t *testing.T) {
	t.Parallel()
	client := redis.NewClient(&redis.Options{Addr: redistest.Start(t).Addr(), ReadTimeout: -1}) // it would wait for ever
	defer client.Close()
	x, publisher := streamtest.Open(t, crossbook.Options{}), redisstream.NewPublisher(client, redisstream.Options{})
	events, _ := history(t, sweep(1))
	require.NoError(t, publisher.Publish(t.Context(), events[:1]))
	require.NoError(t, client.ClientPause(t.Context(), time.Hour).Err())

	for name, call := range map[string]func(context.Context) error{
		"Publish":     func(ctx context.Context) error { return publisher.Publish(ctx, events[1:]) },
		"PublishFrom": func(ctx context.Context) error { _, err := publisher.PublishFrom(ctx); return err },
		"Run":         func(ctx context.Context) error { publisher.Run(ctx, x.Engine); return ctx.Err() },
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		var ended atomic.Bool
		go func() { ended.Store(errors.Is(call(ctx), context.DeadlineExceeded)) }()
		streamtest.Await(t, name, ended.Load)
		cancel()
	}
}

func TestDecimalsSettingsDoNotChangeTheWire(t *testing.T) {
	wiretest.ChangeDecimalSettings(t)
	client := connect(t, redistest.Start(t).Addr())
	depth, trades := overhear(t, client, "depth@m"), overhear(t, client, "trade@m")
	events, _ := history(t, func(x *streamtest.Exchange) []crossbook.TradeID {
		x.Buy("alice", yes, "3e3", "5.50")
		x.Buy("bob", no, "1e3", "4.50")
		return nil
	})
	require.NoError(t, redisstream.NewPublisher(client, withDatabase).Publish(t.Context(), events))

	all := fmt.Sprint(depth(), trades(), strings.Join(records(t, client), ""))
	for _, want := range []string{
		`"b":[["5.5","2000"]]`, `"p":5.5,"q":"1000"`, `"price":"5.5","quantity":"3000"`, `"price":5.5,"quantity":1000,`, `"executedQty":1000,`,
	} {
		require.Contains(t, all, want)
	}
}
