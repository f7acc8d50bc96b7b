package crash_test

import (
	"cmp"
	"flag"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/faulty"
)

var soak = flag.Int("recoveries", 0, "have TestCrashSoak recover an Engine this many `times`")

// firstSeed is 1, unless CROSSBOOK_SEED chooses other crashes.
func firstSeed(t *testing.T) uint64 {
	seed, err := strconv.ParseUint(cmp.Or(os.Getenv("CROSSBOOK_SEED"), "1"), 10, 64)
	require.NoError(t, err, "CROSSBOOK_SEED")
	return seed
}

// A seed tries one in so many of an Engine's crashes, and that many seeds in a row try them all. These
// are primes, because the disk's operations come in patterns.
const (
	stride       = 13
	costlyStride = 29 // for long jobs, outside the soak
)

// references returns each workload twice: with restarts, and with failovers.
func references(t *testing.T) (references []*reference) {
	for _, w := range workloads() {
		m := newReference(t, w)
		references = append(references, m, m.failingOver())
	}
	return references
}

// eachSystem simulates a bare Store, and an Engine under each workload. To stay quick, the Engine
// meets a sample of the crashes: TestCrashSoak goes on to the rest.
func eachSystem(t *testing.T, references []*reference, run func(*testing.T, *simulator)) {
	simulate := func(name string, build func(*testing.T) *simulator) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := build(t)
			run(t, s)
			t.Logf("seed %d: %d recoveries", s.seed, s.recoveries)
		})
	}
	simulate("Store", func(t *testing.T) *simulator { return storeSimulator(t, firstSeed(t)) })
	for _, m := range references {
		simulate(m.name, func(t *testing.T) *simulator {
			s := m.simulator(t.Context(), firstSeed(t))
			if s.stride = stride; m.sliced {
				s.stride = costlyStride
			}
			return s
		})
	}
}

// TestCrashSoak tries crashes, faults and flipped bits on the Engine, seed after seed.
func TestCrashSoak(t *testing.T) {
	if *soak == 0 {
		t.Skip("set -recoveries")
	}
	defer debug.SetGCPercent(debug.SetGCPercent(1000)) // nearly all that a recovery allocates is garbage at once
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 30))
	trials := []func(*simulator) error{
		(*simulator).crashEverywhere,
		func(s *simulator) error { return enginetest.ErrorOf(s.flipEverywhere()) },
	}
	for _, fault := range diskFaults {
		trials = append(trials, func(s *simulator) error { return s.failEverywhere(fault) })
	}
	references := references(t)

	var recoveries atomic.Int64
	var running sync.WaitGroup
	slots := make(chan struct{}, 8*runtime.GOMAXPROCS(0)) // closing a follower is mostly waiting
	seed := firstSeed(t)
	for ; recoveries.Load() < int64(*soak) && !t.Failed(); seed++ {
		for _, trial := range trials {
			for _, m := range references {
				s := m.simulator(t.Context(), seed)
				s.stride = stride
				slots <- struct{}{}
				running.Add(1)
				go func() {
					defer running.Done()
					assert.NoError(t, trial(s), m.name)
					recoveries.Add(int64(s.recoveries))
					<-slots
				}()
			}
		}
	}
	running.Wait()
	t.Logf("seeds %d to %d: %d recoveries", firstSeed(t), seed-1, recoveries.Load())
}

func TestCrashAtEveryOperation(t *testing.T) {
	eachSystem(t, references(t), func(t *testing.T, s *simulator) {
		require.NoError(t, s.crashEverywhere())
		assert.Greater(t, s.recoveries*max(s.stride, 1), 20*s.steps)
	})
}

// A sample of the crashes can miss the one step that depends on something in a snapshot.
func TestRestartFromASnapshotAfterEveryStep(t *testing.T) {
	s := newReference(t, stopping()).simulator(t.Context(), firstSeed(t))
	r := s.fresh()
	for range s.steps + 1 {
		require.NoError(t, s.live(r, 1, nil))
	}
}

func TestCrashAfterAFaultAtEveryOperation(t *testing.T) {
	references := references(t)
	for name, fault := range diskFaults {
		t.Run(name, func(t *testing.T) {
			eachSystem(t, references, func(t *testing.T, s *simulator) {
				require.NoError(t, s.failEverywhere(fault))
				assert.Greater(t, s.recoveries*max(s.stride, 1), s.steps)
			})
		})
	}
}

func TestCrashWithAFlippedBit(t *testing.T) {
	eachSystem(t, references(t), func(t *testing.T, s *simulator) {
		refusals, err := s.flipEverywhere()
		require.NoError(t, err)
		assert.True(t, refusals > 0 || s.stride > 1 && s.recoveries > 1, "no damage was met")
	})
}

func TestCrashSimulationNoticesAMissingSync(t *testing.T) {
	for name, missing := range map[string]struct {
		verb faulty.Verb
		path func(string) bool
	}{
		"Append":     {faulty.Sync, func(p string) bool { return strings.HasSuffix(p, ".journal") }},
		"NewSegment": {faulty.Sync, func(p string) bool { return strings.Contains(p, ".journal.") }},
		"Snapshot":   {faulty.Sync, func(p string) bool { return strings.Contains(p, ".snapshot.") }},
		"Directory":  {faulty.SyncDir, func(p string) bool { return p == storeDir }},
		"Parent":     {faulty.SyncDir, func(p string) bool { return p != storeDir }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, s := range []*simulator{storeSimulator(t, firstSeed(t)), newReference(t, trading()).simulator(t.Context(), firstSeed(t))} {
				s.sabotage = func(op faulty.Op) error {
					if op.Verb == missing.verb && missing.path(op.Path) {
						return faulty.ErrIgnore
					}
					return nil
				}
				assert.ErrorContains(t, s.crashEverywhere(), "power cut")
			}
		})
	}
}
