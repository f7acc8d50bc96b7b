package gains_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
	"github.com/crossbook-go/crossbook/internal/suite/gains"
)

var seeds = flag.Uint64("seeds", 160, "how many games the search plays")

func TestSearchFindsNothing(t *testing.T) {
	games := 0
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			games++
			if found := gains.Search(seed, gains.Promises...); found != nil {
				t.Fatal(found)
			}
		})
	}
	for _, effect := range []string{
		"refund", "retraction", "new outcome", "refunded", "reissued", "hold_changed", "order_woken", "preopen", "trip",
		"stop", "trailing stop", "stop-loss", "iceberg", "auction",
	} {
		t.Logf("%s: %d", effect, gains.Tally[effect])
		require.GreaterOrEqual(t, gains.Tally[effect], games/40, effect)
	}
}

// causes are what the moves of a shrunk game can show to be behind a finding.
var causes = []string{"new Funding", "new Account", "new shape", "new step", "house on", "drop", "rebate"}

func TestSearchFindsTheFaultsOfTheSecondRelease(t *testing.T) {
	const folder = "internal/suite/gains"
	hunt := release.Second.Build(t, ".", folder+"/hunt", folder, folder+"/hunt")
	for _, fault := range []struct {
		name    string
		promise gains.Promise
		cause   string // that the game must have, and no other
		detail  string
	}{
		{"gain from a change of Funding", gains.NoSureGain, "new Funding", ""},
		{"gain from a rebate", gains.NoSureGain, "rebate", ""},
		{"gain from a drop", gains.NoSureGain, "drop", ""},
		{"cheap set", gains.NoCheapSet, "", ""},
		{"loss after a change of Account", gains.BoundedLoss, "new Account", "Funding"},
		{"half-filled order", gains.WholeCurve, "", "an order"},
		{"house at the position limit", gains.NoLimit, "", "an order"},
		{"trade with itself", gains.NoSelfTrade, "", ""},
		{"gift of shares", gains.NoGift, "", ""},
	} {
		t.Run(fault.name, func(t *testing.T) {
			t.Log(firstFinding(t, hunt, fault.promise, func(f *gains.Finding) bool {
				moves := strings.Join(f.Commands, "\n")
				wrong := func(cause string) bool { return strings.Contains(moves, cause) != (cause == fault.cause) }
				return strings.Contains(f.Detail, fault.detail) && (fault.cause == "" || !slices.ContainsFunc(causes, wrong))
			}))
		})
	}
}

func firstFinding(t *testing.T, hunt string, p gains.Promise, wanted func(*gains.Finding) bool) *gains.Finding {
	command := exec.Command(hunt, "-promise", string(p))
	command.Env, command.Stderr = append(os.Environ(), "GOGC=800"), os.Stderr // which saves a third of the time
	output, err := command.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, command.Start())
	defer func() { _, _ = command.Process.Kill(), command.Wait() }()
	for findings := json.NewDecoder(output); ; {
		var f gains.Finding
		require.NoError(t, findings.Decode(&f), "the search has ended without this fault")
		if f.Promise == p && wanted(&f) {
			return &f
		}
	}
}
