package rules_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/model"
	"github.com/crossbook-go/crossbook/internal/testkit/model/trial"
)

var seeds = flag.Int("seeds", 40, "how many seeds the Engine's property tests try")

func randomBytes(seed, size int) []byte {
	random, data := rand.New(rand.NewPCG(uint64(seed), 0)), make([]byte, size)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

func TestEngineAgreesWithModel(t *testing.T) {
	tally, ran := trial.Tally{}, 0
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			ran++
			trial.Run(t, randomBytes(seed, 4000), tally)
		})
	}
	if t.Failed() || ran < 40 {
		return
	}

	// Agreement proves little unless the commands reach everything.
	wanted := []string{trial.FromJournal, trial.FromSnapshot, trial.Failover}
	for kind := crossbook.EventAssetCreated; kind <= crossbook.EventClockSetBack; kind++ {
		wanted = append(wanted, kind.String())
	}
	for reason := crossbook.ReasonRequested; reason <= crossbook.ReasonOutcomeDropped; reason++ {
		wanted = append(wanted, reason.String())
	}
	for kind := crossbook.FillTransfer; kind <= crossbook.FillImplied; kind++ {
		wanted = append(wanted, kind.String())
	}
	for _, refusal := range enginetest.Refusals {
		wanted = append(wanted, refusal.Error())
	}
	for _, c := range model.Cases {
		wanted = append(wanted, string(c))
	}
	for _, name := range wanted {
		t.Logf("%6d %s", tally[name], name)
	}
	assert.Empty(t, slices.DeleteFunc(wanted, func(name string) bool { return tally[name] > 0 }), "never reached")
}

// fuzzBytes is enough for a market or a question, and about a dozen commands.
const fuzzBytes = 220

func FuzzEngine(f *testing.F) {
	// The Engine's goroutines make coverage vary from run to run, so by default the fuzzer would
	// spend a minute on each new input, failing to shrink it.
	if minimize := flag.Lookup("test.fuzzminimizetime"); minimize.Value.String() == minimize.DefValue {
		require.NoError(f, minimize.Value.Set("0s"))
	}
	if flag.Lookup("test.fuzz").Value.String() != "" {
		// Each input leaves a small heap, which would be collected several times for every one.
		defer debug.SetGCPercent(debug.SetGCPercent(1000))
	}
	for seed := range 32 {
		f.Add(randomBytes(-seed-1, fuzzBytes))
	}
	f.Fuzz(func(t *testing.T, data []byte) { trial.RunQuickly(t, data[:min(len(data), fuzzBytes)]) })
}
