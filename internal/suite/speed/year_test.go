package speed_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// BenchmarkYear runs a service through 100,000 five-minute markets. Ten users come to each, trade,
// are paid, and leave. It reports what the Engine takes at the end, and the ratio to the first tenth.
func BenchmarkYear(b *testing.B) {
	const day, atOnce = 24 * time.Hour, 10 // markets that share their deposits' and orders' writes
	var clock enginetest.Clock
	dir := b.TempDir()
	o := crossbook.Options{
		// The year's whole journal is a few segments of the default size, which would hide the pruning.
		Store: filetest.Open(b, dir, crossbook.SegmentSize(1<<20)), Publisher: discard, Clock: clock.Now,
		Retention: crossbook.Retention{Markets: 7 * day, Transfers: 7 * day, Journal: 7 * day},
	}
	empty := enginetest.HeapBytes()
	e := enginetest.Open(b, o)
	enginetest.SetUp(b, e)
	live := func(from, to int) {
		for first := from; first < to; first += atOnce {
			liveThrough(b, e, &clock, first, atOnce)
		}
	}
	measure := func() map[string]float64 {
		awaitPublisher(e)
		require.NoError(b, e.Snapshot(b.Context()))
		figures := map[string]float64{"heap-MB": (enginetest.HeapBytes() - empty) / 1e6, "open-ms": math.Inf(1)}
		files, err := os.ReadDir(dir)
		require.NoError(b, err)
		for _, file := range files {
			info, err := file.Info()
			require.NoError(b, err)
			if figures["directory-MB"] += float64(info.Size()) / 1e6; filepath.Ext(file.Name()) == ".snapshot" {
				figures["snapshot-MB"] = float64(info.Size()) / 1e6 // the newest comes last
			}
		}
		for range 5 {
			var follower *crossbook.Engine
			took := timed(func() {
				store, err := crossbook.OpenFileStore(dir, crossbook.FollowOnly())
				require.NoError(b, err)
				follower, err = crossbook.Open(b.Context(), crossbook.Options{Store: store, Follow: true, Clock: o.Clock, Retention: o.Retention})
				require.NoError(b, err)
			})
			require.NoError(b, follower.Close())
			figures["open-ms"] = min(figures["open-ms"], took.Seconds()*1e3)
		}
		return figures
	}

	markets := scaled(100_000)
	live(0, markets/10)
	early := measure()
	live(markets/10, markets)
	for name, figure := range measure() {
		b.ReportMetric(figure, name)
		b.ReportMetric(figure/early[name], "x-"+name[:len(name)-len("-MB")])
	}
	require.Zero(b, e.Stats().Users)
}

// liveThrough runs so many markets side by side, in the time that they would take in turn.
func liveThrough(b *testing.B, e *crossbook.Engine, clock *enginetest.Clock, first, markets int) {
	const users = 10
	market := func(i int) string { return fmt.Sprint("market", first+i) }
	user := func(i int) string { return fmt.Sprint("user", first*users+i) }
	each := func(call func(market string) error) {
		var calls sync.WaitGroup
		for i := range markets {
			calls.Add(1)
			go func() {
				defer calls.Done()
				assert.NoError(b, call(market(i)))
			}()
		}
		calls.Wait()
	}

	each(func(id string) error { return e.CreateMarket(b.Context(), enginetest.Binary(id)) })
	load(b, e, markets*users, func(i int) []crossbook.Command {
		r := order(market(i/users), user(i), crossbook.Yes+crossbook.Outcome(i%2), 10, 50)
		r.ClientID = "first"
		return []crossbook.Command{deposit(user(i), 10), r}
	})
	clock.Advance(time.Duration(markets) * 5 * time.Minute)
	each(func(id string) error { return e.Resolve(b.Context(), id, crossbook.Yes) })
	load(b, e, markets*users, func(i int) []crossbook.Command {
		out := crossbook.Withdrawal(deposit(user(i), int64(15-i%2*10)))
		out.ID += "/out"
		return []crossbook.Command{out}
	})
}
