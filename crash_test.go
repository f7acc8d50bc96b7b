package crossbook_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/testkit/faulty"
)

// crashEachSystem runs a simulation of each system. CROSSBOOK_SEED chooses other crashes.
func crashEachSystem(t *testing.T, run func(*testing.T, *crashSimulator)) {
	seed := uint64(1)
	if text := os.Getenv("CROSSBOOK_SEED"); text != "" {
		var err error
		seed, err = strconv.ParseUint(text, 10, 64)
		require.NoError(t, err, "CROSSBOOK_SEED")
	}
	for name, simulator := range map[string]func(*testing.T, uint64) *crashSimulator{
		"Store":  crashStoreSimulator,
		"Engine": crashEngineSimulator,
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
	crashEachSystem(t, func(t *testing.T, s *crashSimulator) {
		require.NoError(t, s.crashEverywhere())
		assert.GreaterOrEqual(t, s.recoveries, 1000)
	})
}

func TestCrashAfterAFaultAtEveryOperation(t *testing.T) {
	for name, fault := range crashFaults {
		t.Run(name, func(t *testing.T) {
			crashEachSystem(t, func(t *testing.T, s *crashSimulator) {
				require.NoError(t, s.failEverywhere(fault))
				assert.Greater(t, s.recoveries, 3*s.steps)
			})
		})
	}
}

func TestCrashWithAFlippedBit(t *testing.T) {
	crashEachSystem(t, func(t *testing.T, s *crashSimulator) {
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
		"Directory":  {faulty.SyncDir, func(p string) bool { return p == crashDir }},
		"Parent":     {faulty.SyncDir, func(p string) bool { return p != crashDir }},
	} {
		t.Run(name, func(t *testing.T) {
			crashEachSystem(t, func(t *testing.T, s *crashSimulator) {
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
