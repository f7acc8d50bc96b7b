// Package script runs the readable tests in internal/suite/rules/testdata/scripts against an Engine.
//
// A script is made of scenarios, each on a new Engine. A block of commands is followed by "----"
// and by what they print, up to the next empty line. A line that starts with "# " is a comment.
//
//	== A buyer pays the resting price [yes no spot]
//	market
//	deposit alice 10
//	give bob 10
//	place bob sell 10 @ 0.5
//	place alice buy 10 @ 0.6
//	----
//	#1 pending 0/10 @ 0.5
//	fill transfer 10 @ 0.5 maker=bob taker=alice
//	#2 filled 10/10 @ 0.6
//
// A scenario is written for YES in a binary market, and the brackets list what it is run for. For
// "no", YES and NO change places in all that is read and printed. For "spot", the market is a spot
// market. The commands are listed in commands.go. One that has no result prints nothing unless it
// is refused.
package script

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

type scenario struct {
	title  string
	goods  []string
	blocks []block
}

type block struct {
	line           int
	commands, want []string
}

func parse(text string) (scenarios []scenario, err error) {
	var b block
	output := false
	for i, line := range append(strings.Split(text, "\n"), "") {
		switch line = strings.TrimSpace(line); {
		case strings.HasPrefix(line, "# "), line == "" && b.commands == nil:
		case strings.HasPrefix(line, "== ") && b.commands == nil:
			title, goods, _ := strings.Cut(strings.TrimSuffix(line[3:], "]"), " [")
			scenarios = append(scenarios, scenario{title: title, goods: strings.Fields(cmp.Or(goods, "yes"))})
		case scenarios == nil:
			return nil, fmt.Errorf("line %d is outside a scenario", i+1)
		case line == "":
			last := &scenarios[len(scenarios)-1]
			last.blocks, b, output = append(last.blocks, b), block{}, false
		case line == "----":
			output = true
		case output:
			b.want = append(b.want, line)
		default:
			b.line, b.commands = cmp.Or(b.line, i+1), append(b.commands, line)
		}
	}
	return scenarios, nil
}

// Run runs each scenario of a file three times: in memory, and with a restart after every command,
// from the journal alone and from a snapshot. It calls Check after every command.
func Run(t *testing.T, path string) {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	scenarios, err := parse(string(text))
	require.NoError(t, err, path)
	require.NotEmpty(t, scenarios, path)

	for _, s := range scenarios {
		t.Run(s.title, func(t *testing.T) {
			for _, goods := range s.goods {
				require.Contains(t, []string{"yes", "no", "spot"}, goods)
				s.run(t, path+" for "+goods+", in memory", goods, nil)
				s.run(t, path+" for "+goods+", from the journal", goods, (*enginetest.Rig).RestartFromJournal)
				s.run(t, path+" for "+goods+", from a snapshot", goods, (*enginetest.Rig).RestartFromSnapshot)
			}
		})
	}
}

func (s scenario) run(t *testing.T, name, goods string, restart func(*enginetest.Rig)) {
	var options cb.Options
	if restart != nil {
		options.Store = cb.NewMemoryStore()
	}
	r := &runner{t: t, ctx: t.Context(), engine: enginetest.NewRig(t, options), spot: goods == "spot", swapped: goods == "no"}
	for _, b := range s.blocks {
		r.output = nil
		for _, command := range b.commands {
			r.run(command)
			require.NoError(t, r.engine.Check(r.ctx), "%s, line %d: %s", name, b.line, command)
			if restart != nil {
				restart(r.engine)
			}
		}
		require.Equal(t, strings.Join(b.want, "\n"), strings.Join(r.output, "\n"), "%s, line %d", name, b.line)
	}
}
