package crash_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/testkit/faulty"
)

// eachSystem runs a simulation of each system. CROSSBOOK_SEED chooses other crashes.
func eachSystem(t *testing.T, run func(*testing.T, *simulator)) {
	seed := uint64(1)
	if text := os.Getenv("CROSSBOOK_SEED"); text != "" {
		var err error
		seed, err = strconv.ParseUint(text, 10, 64)
		require.NoError(t, err, "CROSSBOOK_SEED")
	}
	for name, simulator := range map[string]func(*testing.T, uint64) *simulator{
		"Store":  storeSimulator,
		"Engine": engineSimulator,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := simulator(t, seed)
			run(t, s)
			t.Logf("seed %d: %d recoveries", seed, s.recoveries)
		})
	}
}

func TestCrashAtEveryOperation(t *testing.T) {
	eachSystem(t, func(t *testing.T, s *simulator) {
		require.NoError(t, s.crashEverywhere())
		assert.GreaterOrEqual(t, s.recoveries, 1000)
	})
}

func TestCrashAfterAFaultAtEveryOperation(t *testing.T) {
	for name, fault := range diskFaults {
		t.Run(name, func(t *testing.T) {
			eachSystem(t, func(t *testing.T, s *simulator) {
				require.NoError(t, s.failEverywhere(fault))
				assert.Greater(t, s.recoveries, 3*s.steps)
			})
		})
	}
}

func TestCrashWithAFlippedBit(t *testing.T) {
	eachSystem(t, func(t *testing.T, s *simulator) {
		refusals, err := s.flipEverywhere()
		require.NoError(t, err)
		assert.Positive(t, refusals)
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
			eachSystem(t, func(t *testing.T, s *simulator) {
				s.sabotage = func(op faulty.Op) error {
					if op.Verb == missing.verb && missing.path(op.Path) {
						return faulty.ErrIgnore
					}
					return nil
				}
				assert.ErrorContains(t, s.crashEverywhere(), "power cut")
			})
		})
	}
}
