package rules_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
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
			trial.Run(t, randomBytes(seed, 6000), tally)
		})
	}
	if t.Log(tally); t.Failed() || ran < 40 {
		return
	}

	// Agreement proves little unless the commands reach everything.
	for kind := crossbook.EventAssetCreated; kind < crossbook.EventPromoted; kind++ {
		assert.Contains(t, tally, kind.String())
	}
	for reason := crossbook.ReasonRequested; reason <= crossbook.ReasonRequoted; reason++ {
		assert.Contains(t, tally, reason.String())
	}
	for kind := crossbook.FillTransfer; kind <= crossbook.FillMerge; kind++ {
		assert.Contains(t, tally, kind.String())
	}
	for _, refusal := range enginetest.Refusals {
		assert.Contains(t, tally, refusal.Error())
	}
}

func FuzzEngine(f *testing.F) {
	for seed := range 8 {
		f.Add(randomBytes(-seed-1, 600))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		trial.Run(t, data[:min(len(data), 2000)], trial.Tally{})
	})
}
