package fair

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/internal/meter"
)

// traffic is one user's writes, which come at a steady rate.
type traffic struct {
	perSecond      int
	events         uint64
	served, denied int
}

// play sends for a minute of a bubble's time. room, if set, is told the events of each millisecond,
// and returns the room in the backlog.
func play(l *Limiter, room func(made uint64) uint64, senders ...*traffic) {
	for ms := range 60_000 {
		for i, s := range senders {
			if (ms+i)%(1000/s.perSecond) != 0 {
				continue
			}
			share := l.Of(access.Identity{User: fmt.Sprint(i)}, "")
			if share.Allow(Write) != nil {
				s.denied++
				continue
			}
			cost := meter.Cost{Events: s.events}
			if s.served++; room != nil {
				cost.Room = room(s.events)
			}
			share.Charge(Write, cost, 400)
		}
		time.Sleep(time.Millisecond)
	}
}

func inBubble(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

func refusalOf(t *testing.T, err error, limit Limit) *Refusal {
	t.Helper()
	refusal, ok := errors.AsType[*Refusal](err)
	require.True(t, ok, "%v is no refusal", err)
	require.Equal(t, limit, refusal.Limit)
	return refusal
}

var ann = access.Identity{User: "ann"}

func TestSendersPayForTheirWork(t *testing.T) {
	inBubble(t, "a heavy sender gets their Work, and nobody else is refused", func(t *testing.T) {
		heavy, steady, maker := &traffic{perSecond: 50, events: 5000}, &traffic{perSecond: 100, events: 10}, &traffic{perSecond: 5, events: 240}
		play(New(access.Limits{}), nil, heavy, steady, maker)
		require.InEpsilon(t, 10_000*60, heavy.served*5000, 0.05)
		require.Zero(t, steady.denied+maker.denied)
	})
	inBubble(t, "ten heavy senders get what a few would", func(t *testing.T) {
		senders := []*traffic{{perSecond: 100, events: 10}}
		for range 10 {
			senders = append(senders, &traffic{perSecond: 50, events: 1000})
		}
		play(New(access.Limits{}), nil, senders...)
		require.Zero(t, senders[0].denied)
		for _, heavy := range senders[1:] {
			require.InDelta(t, 3500*60, heavy.served*1000, 500*60)
		}
	})
	inBubble(t, "a slow Publisher's backlog is kept from filling", func(t *testing.T) {
		const limit, publishedPerSecond = 20_000, 2000
		var backlog, fullest float64
		last := time.Now()
		room := func(made uint64) uint64 {
			backlog = max(backlog-time.Since(last).Seconds()*publishedPerSecond, 0) + float64(made)
			last, fullest = time.Now(), max(fullest, backlog)
			return 1 + uint64(max(limit-backlog, 0))
		}
		heavy, light := &traffic{perSecond: 50, events: 1000}, &traffic{perSecond: 20, events: 5}
		play(New(access.Limits{}), room, heavy, light)
		require.Less(t, fullest, float64(limit))
		require.Zero(t, light.denied)
		require.Greater(t, heavy.served*1000, publishedPerSecond*60/2)
	})
	inBubble(t, "one user's debt does not squeeze another", func(t *testing.T) {
		l := New(access.Limits{})
		bob := l.Of(access.Identity{User: "bob"}, "")
		bob.Charge(Write, meter.Cost{Events: 10_000}, 0)
		l.Of(ann, "").Charge(List, meter.Cost{}, 1<<30)
		require.NoError(t, bob.Allow(Write))
	})
	inBubble(t, "a long time may be a pause of the process, until it keeps coming", func(t *testing.T) {
		share := New(access.Limits{}).Of(ann, "")
		for range 4 {
			require.NoError(t, share.Allow(Write))
			share.Charge(Write, meter.Cost{Time: 300 * time.Millisecond}, 0)
		}
		require.Greater(t, refusalOf(t, share.Allow(Write), LimitWork).After, 2*time.Second)
	})
}

func TestARefusalSaysWhenToComeBack(t *testing.T) {
	for name, c := range map[string]struct {
		spend func(*Share)
		kind  Kind
		limit Limit
		after time.Duration
	}{
		"requests": {func(s *Share) { _, _ = s.Allow(Read), s.Allow(Operate) }, Write, LimitRate, 10 * time.Second},
		"events":   {func(s *Share) { s.Charge(Write, meter.Cost{Events: 50_000}, 0) }, Write, LimitWork, 3 * time.Second},
		"bytes":    {func(s *Share) { s.Charge(List, meter.Cost{}, 15_000_000) }, Read, LimitWork, time.Second},
		"time": {func(s *Share) {
			for range 30 {
				s.Charge(Read, meter.Cost{Time: 10 * time.Millisecond}, 0)
			}
		}, List, LimitWork, time.Second},
	} {
		inBubble(t, name, func(t *testing.T) {
			share := New(access.Limits{Rate: 0.1, Burst: 2}).Of(ann, "")
			c.spend(share)
			refusal := refusalOf(t, share.Allow(c.kind), c.limit)
			require.InDelta(t, c.after, refusal.After, float64(time.Millisecond))
			require.NoError(t, share.Allow(Cancel))
			require.NoError(t, share.Allow(Brake))

			time.Sleep(refusal.After + time.Microsecond)
			require.NoError(t, share.Allow(c.kind))
		})
	}
}

func TestCancelsCannotUseUpHeartbeats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		share := New(access.Limits{}).Of(ann, "")
		for range 400 {
			require.NoError(t, share.Allow(Cancel))
		}
		require.EqualError(t, share.Allow(Cancel), "too many cancels, heartbeats or halts: the limit is 200 a second: try again in 5ms")
		require.NoError(t, share.Allow(Brake))
		require.NoError(t, share.Allow(Write))
	})
}

func TestFewOfASendersRequestsRunAtOnce(t *testing.T) {
	inBubble(t, "those that wait are refused if the first was dear", func(t *testing.T) {
		share := New(access.Limits{}).Of(ann, "")
		leave, err := share.Enter(t.Context(), List)
		require.NoError(t, err)
		second := make(chan error)
		go func() {
			_, err := share.Enter(t.Context(), List)
			second <- err
		}()
		synctest.Wait()
		share.Charge(List, meter.Cost{}, 20_000_000)
		leave()
		require.Equal(t, 2*time.Second, refusalOf(t, <-second, LimitWork).After)
	})
	inBubble(t, "dear writes are spaced out, and ordinary ones are not", func(t *testing.T) {
		share := New(access.Limits{}).Of(ann, "")
		timeOf := func(writes int, events uint64) time.Duration {
			var group sync.WaitGroup
			began := time.Now()
			for range writes {
				group.Go(func() {
					leave, err := share.Enter(t.Context(), Write)
					if assert.NoError(t, err) {
						time.Sleep(time.Millisecond)
						share.Charge(Write, meter.Cost{Events: events}, 0)
						leave()
					}
				})
			}
			group.Wait()
			return time.Since(began)
		}
		require.Equal(t, time.Millisecond, timeOf(1, 2000))
		require.Equal(t, 4*21*time.Millisecond, timeOf(4, 2000))
		require.Equal(t, (20+8)*time.Millisecond, timeOf(8, 5))
		time.Sleep(dearFor)
		require.Equal(t, 2*time.Millisecond, timeOf(8, 5))
	})
	inBubble(t, "writes that get no answer still go at the Rate", func(t *testing.T) {
		share, began := New(access.Limits{Rate: 500}).Of(ann, ""), time.Now()
		for range 520 {
			leave, err := share.Enter(t.Context(), Write)
			require.NoError(t, err)
			defer leave()
		}
		require.Equal(t, time.Second, time.Since(began))

		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		_, err := share.Enter(ctx, Write)
		require.ErrorIs(t, err, context.DeadlineExceeded)
	})
}

func TestOnlyAFloodWaitsForItsRefusals(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		share, began := New(access.Limits{}).Of(ann, ""), time.Now()
		var flood sync.WaitGroup
		for range floodRate {
			share.Brake(t.Context())
		}
		require.Zero(t, time.Since(began))
		for range 2 * floodRate {
			flood.Go(func() { share.Brake(t.Context()) })
		}
		flood.Wait()
		require.InDelta(t, 0.5, time.Since(began).Seconds(), 0.001)
	})
}

func TestOneSenderCanHaveOtherLimits(t *testing.T) {
	inf := math.Inf(1)
	server := access.Limits{Rate: 5, Burst: 7, Work: 900}
	for _, c := range []struct{ server, own, want access.Limits }{
		{want: access.Limits{Rate: 100, Burst: 200, Work: 10_000}},
		{server: access.Limits{Rate: 1}, want: access.Limits{Rate: 1, Burst: 2, Work: 10_000}},
		{server: server, own: access.Limits{Rate: math.NaN(), Burst: -1}, want: server},
		{server: server, own: access.Limits{Work: inf}, want: access.Limits{Rate: 5, Burst: 7, Work: inf}},
		{server: server, own: access.Limits{Rate: 1000}, want: access.Limits{Rate: 1000, Burst: 2000, Work: 100_000}},
		{server: access.Limits{Rate: inf}, own: access.Limits{Work: 50}, want: access.Limits{Rate: inf, Burst: math.MaxInt32, Work: 50}},
	} {
		l := New(c.server)
		require.Equal(t, c.want, l.limitsOf(c.own))
		require.NoError(t, l.Of(access.Identity{Limits: c.own}, "").Allow(Write))
	}
	require.Nil(t, New(server).Of(access.Identity{Limits: access.Limits{Rate: inf}}, ""))
}
