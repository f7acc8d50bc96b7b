package rules_test

import (
	"errors"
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

// goals lists what the trials must reach, since agreement proves little about the rest.
func goals() []string {
	names := []string{trial.FromJournal, trial.FromSnapshot, trial.Failover}
	for kind := crossbook.EventAssetCreated; kind <= crossbook.EventQuestionUpdated; kind++ {
		names = append(names, kind.String())
	}
	for reason := crossbook.ReasonRequested; reason <= crossbook.ReasonOutcomeAdded; reason++ {
		names = append(names, reason.String())
	}
	for kind := crossbook.FillTransfer; kind <= crossbook.FillImplied; kind++ {
		names = append(names, kind.String())
	}
	for _, refusal := range enginetest.Refusals {
		if !errors.Is(refusal, crossbook.ErrTripped) && !errors.Is(refusal, crossbook.ErrRejected) {
			names = append(names, refusal.Error())
		}
	}
	for _, c := range model.Cases {
		names = append(names, string(c))
	}
	return names
}

// spareSeeds is how many more seeds the trials may take to reach their goals. Any change of a rule
// changes what the seeds draw, and some goals are met in only one trial out of twenty.
const spareSeeds = 120

func TestEngineAgreesWithModel(t *testing.T) {
	runTrials(t, *seeds, 4000, goals(), trial.Setting{Funds: trial.Ample})
}

func TestEngineAgreesWithModelWhenNobodyHasSpareFunds(t *testing.T) {
	names := []string{trial.JustEnough, trial.OneUnitShort, trial.FromJournal, trial.FromSnapshot, trial.Failover}
	for _, c := range model.LeanCases {
		names = append(names, string(c))
	}
	runTrials(t, *seeds, 2000, names, trial.Setting{Funds: trial.Lean})
}

func TestEngineAgreesWithModelInLiveEvents(t *testing.T) {
	names := []string{
		trial.JustEnough, trial.OneUnitShort, trial.FromJournal, trial.FromSnapshot, trial.Failover, crossbook.ErrTripped.Error(),
		crossbook.EventOrderWoken.String(), crossbook.EventOrderRestated.String(), crossbook.EventProtectionChanged.String(),
		crossbook.ReasonSuspended.String(), crossbook.ReasonNotOpen.String(), crossbook.ReasonTripped.String(),
	}
	for _, c := range model.LiveCases {
		names = append(names, string(c))
	}
	ample, lean := trial.Setting{Funds: trial.Ample, Live: true}, trial.Setting{Funds: trial.Lean, Live: true}
	runTrials(t, *seeds/3, 3000, names, ample, ample, ample, lean)
}

func TestEngineAgreesWithModelOnStopsIcebergsAndAuctions(t *testing.T) {
	names := []string{
		trial.JustEnough, trial.OneUnitShort, trial.FromJournal, trial.FromSnapshot, trial.Failover, crossbook.EventOrderTriggered.String(),
	}
	for _, c := range model.StopCases {
		names = append(names, string(c))
	}
	runTrials(t, *seeds/2, 3000, names,
		trial.Setting{Stops: true}, trial.Setting{Stops: true, Live: true}, trial.Setting{Stops: true, Funds: trial.Lean},
		trial.Setting{Stops: true}, trial.Setting{Stops: true, Live: true, Funds: trial.Lean})
}

// runTrials has the seeds take turns at the settings.
func runTrials(t *testing.T, seeds, bytes int, goals []string, settings ...trial.Setting) {
	defer debug.SetGCPercent(debug.SetGCPercent(400)) // the heap is small, and would be collected all the time
	tally, tried, ran := trial.Tally{}, 0, 0
	missing := func() []string {
		return slices.DeleteFunc(slices.Clone(goals), func(name string) bool { return tally[name] > 0 })
	}
	for ; tried < seeds || tried < seeds+spareSeeds && !t.Failed() && len(missing()) > 0; tried++ {
		if tried == seeds {
			t.Log("going on to reach", missing())
		}
		t.Run(fmt.Sprint("seed=", tried), func(t *testing.T) {
			ran++
			trial.Run(t, randomBytes(tried, bytes), settings[tried%len(settings)], tally)
		})
	}
	if t.Failed() || ran < tried { // -run has left some out
		return
	}
	for _, name := range goals {
		t.Logf("%6d %s", tally[name], name)
	}
	assert.Empty(t, missing(), "never reached")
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
		f.Add(randomBytes(-seed-1, fuzzBytes), false, false, false)
		f.Add(randomBytes(-seed-1, fuzzBytes), true, false, false)
		f.Add(randomBytes(-seed-1, fuzzBytes), seed%4 == 0, true, false)
		f.Add(randomBytes(-seed-1, fuzzBytes), seed%4 == 0, seed%3 == 0, true)
	}
	f.Fuzz(func(t *testing.T, data []byte, lean, live, stops bool) {
		trial.RunQuickly(t, data[:min(len(data), fuzzBytes)], trial.Setting{Funds: trial.Funds(lean), Live: live, Stops: stops})
	})
}
