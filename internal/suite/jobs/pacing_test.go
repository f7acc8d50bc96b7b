package jobs_test

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const stalledHolders = 600

func (w *world) awaitPublisher() {
	enginetest.Eventually(w.t, "the Publisher catches up", func() bool { return w.Stats().Backlog == 0 })
}

// unhurried runs f, which may send more than the Backlog holds.
func (w *world) unhurried(f func()) {
	w.patient = true
	f()
	w.patient = false
	w.awaitPublisher()
}

// stallPayout settles "m" while the Publisher is down, and returns once some holders are paid.
func (w *world) stallPayout(inbox *enginetest.Inbox) (wait func() error, before uint64) {
	w.unhurried(func() { w.holders("m", stalledHolders) })
	inbox.Down.Store(true)
	before = w.Stats().Seq
	wait = inBackground(func() error { return w.Settle(w.ctx, "m", d("0.3333")) })
	enginetest.Eventually(w.t, "the payout begins", func() bool { return w.Stats().Seq > before+100 })
	return wait, before
}

func TestOtherMarketsTradeWhileAPayoutWaitsForThePublisher(t *testing.T) {
	var inbox enginetest.Inbox
	w := newWorld(t, crossbook.Options{Publisher: &inbox, Limits: crossbook.Limits{Backlog: 400}})
	wait, before := w.stallPayout(&inbox)
	for range 10 {
		w.place(buy("other", "alice", crossbook.Yes, 1, 50), buy("other", "bob", crossbook.No, 1, 50))
	}
	m, err := w.Market(w.ctx, "m")
	w.ok(err)
	assert.Equal(t, crossbook.MarketClosed, m.Status)
	assert.True(t, m.Collateral.IsPositive())
	assert.ErrorIs(t, w.Merge(w.ctx, user(598), "m", d("1")), crossbook.ErrMarketNotOpen)
	w.ok(w.Check(w.ctx))

	inbox.Down.Store(false)
	w.ok(wait())
	_, paid, _ := w.effects(w.Engine, before)
	assert.Equal(t, stalledHolders, paid)
	w.awaitPublisher()
	inbox.RequireRun(t, 1, w.Stats().Seq)
}

// laggard is a Publisher that lets a job get as far ahead as it will, before it accepts anything.
type laggard struct {
	watched     atomic.Pointer[crossbook.Engine]
	mostBacklog atomic.Uint64
}

func (l *laggard) Publish(context.Context, []crossbook.Event) error {
	for e, seen := l.watched.Load(), uint64(0); e != nil && e.Stats().Backlog != seen; time.Sleep(5 * time.Millisecond) {
		seen = e.Stats().Backlog
		l.mostBacklog.Store(max(l.mostBacklog.Load(), seen))
	}
	return nil
}

func TestOtherMarketsEventsDoNotQueueBehindAWholePayout(t *testing.T) {
	var slow laggard
	w := newWorld(t, crossbook.Options{Publisher: &slow})
	w.unhurried(func() { w.holders("m", 12_000) })
	before := w.Stats().Seq
	slow.watched.Store(w.Engine)
	w.ok(w.Resolve(w.ctx, "m", crossbook.Yes))
	w.awaitPublisher()
	assert.Positive(t, slow.mostBacklog.Load())
	assert.Less(t, slow.mostBacklog.Load(), (w.Stats().Seq-before)/2)
}

func TestPayoutNeverFillsTheBacklog(t *testing.T) {
	const limit = 600
	for _, s := range slices.Concat(payouts, corrections) {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			var slow laggard
			w := newWorld(t, crossbook.Options{Publisher: &slow, Limits: crossbook.Limits{Backlog: limit}})
			var start func() error
			w.unhurried(func() {
				start = s.build(w)
				if s.cancelled >= manyOrders { // a market waits for these cancels, so they are not paced
					w.ok(enginetest.ErrorOf(w.CancelMarketOrders(w.ctx, "b")))
				}
			})
			slow.watched.Store(w.Engine)
			w.ok(start())
			w.awaitPublisher()
			assert.Positive(t, slow.mostBacklog.Load())
			assert.Less(t, slow.mostBacklog.Load(), uint64(limit))
		})
	}
}

// warnings is a log that notices one message.
type warnings struct {
	message string
	heard   atomic.Bool
}

func (w *warnings) Write(line []byte) (int, error) {
	if strings.Contains(string(line), "level=WARN") && strings.Contains(string(line), w.message) {
		w.heard.Store(true)
	}
	return len(line), nil
}

func TestPublisherThatNeverReturnsIsReported(t *testing.T) {
	t.Parallel()
	release, log := make(chan struct{}), &warnings{message: "the publisher has not returned"}
	w := newWorld(t, crossbook.Options{
		Logger: slog.New(slog.NewTextHandler(log, nil)),
		Publisher: crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error {
			<-release
			return nil
		}),
	})
	began := time.Now()
	enginetest.Eventually(t, "the warning", log.heard.Load)
	w.place(buy("m", "alice", crossbook.Yes, 1, 50))
	waited := time.Since(began)
	stats := w.Stats()
	assert.GreaterOrEqual(t, stats.BacklogAge, waited, "it is the age of the oldest event")
	assert.Equal(t, stats.Seq, stats.Backlog)

	close(release)
	w.awaitPublisher()
	require.Zero(t, w.Stats().BacklogAge)
}
