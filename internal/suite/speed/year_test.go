package speed_test

import (
	"errors"
	"fmt"
	"io/fs"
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
// are paid, and leave. It reports what the Engine takes in the last tenth, and the ratio to the first.
// The directory grows and shrinks as it is pruned, so its peak in each tenth is reported too.
func BenchmarkYear(b *testing.B) {
	const week, atOnce = 7 * 24 * time.Hour, 10 // markets that share their deposits' and orders' writes
	var clock enginetest.Clock
	dir := b.TempDir()
	o := crossbook.Options{
		Store: filetest.Open(b, dir), Publisher: discard, Clock: clock.Now,
		Retention: crossbook.Retention{Markets: week, Transfers: week, Journal: week},
	}
	empty := enginetest.HeapBytes()
	e := enginetest.Open(b, o)
	enginetest.SetUp(b, e)

	type figure struct {
		name, unit string
		value      float64
	}
	markets := scaled(100_000) / 10
	tenth := func(n int) []figure {
		peak := 0.0
		for first := n * markets; first < (n+1)*markets; first += atOnce {
			liveThrough(b, e, &clock, first, atOnce)
			directory, _ := megabytesIn(b, dir)
			peak = max(peak, directory)
		}
		awaitPublisher(e)
		require.NoError(b, e.Snapshot(b.Context()))
		directory, snapshot := megabytesIn(b, dir)
		return []figure{
			{"heap", "MB", (enginetest.HeapBytes() - empty) / 1e6},
			{"snapshot", "MB", snapshot},
			{"directory", "MB", directory},
			{"peak-directory", "MB", max(peak, directory)},
			{"open", "ms", quickestOpen(b, dir, o).Seconds() * 1e3},
		}
	}

	first := tenth(0)
	for n := 1; n < 9; n++ {
		tenth(n)
	}
	b.ReportMetric(0, "ns/op")
	for i, f := range tenth(9) {
		b.ReportMetric(f.value, f.name+"-"+f.unit)
		b.ReportMetric(f.value/first[i].value, "x-"+f.name)
	}
	require.Zero(b, e.Stats().Users)
}

// megabytesIn returns the size of a store's directory, and of its newest snapshot.
func megabytesIn(b *testing.B, dir string) (directory, snapshot float64) {
	files, err := os.ReadDir(dir)
	require.NoError(b, err)
	for _, file := range files {
		info, err := file.Info()
		if errors.Is(err, fs.ErrNotExist) { // just pruned
			continue
		}
		require.NoError(b, err)
		size := float64(info.Size()) / 1e6
		if directory += size; filepath.Ext(file.Name()) == ".snapshot" {
			snapshot = size
		}
	}
	return directory, snapshot
}

// quickestOpen times a follower, which recovers as a leader does and can do so beside one.
func quickestOpen(b *testing.B, dir string, o crossbook.Options) time.Duration {
	best := time.Duration(math.MaxInt64)
	for range 5 {
		var follower *crossbook.Engine
		best = min(best, timed(func() {
			store, err := crossbook.OpenFileStore(dir, crossbook.FollowOnly())
			require.NoError(b, err)
			follower, err = crossbook.Open(b.Context(), crossbook.Options{Store: store, Follow: true, Clock: o.Clock, Retention: o.Retention})
			require.NoError(b, err)
		}))
		require.NoError(b, follower.Close())
	}
	return best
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
