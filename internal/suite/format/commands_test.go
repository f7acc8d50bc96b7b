package format_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// commandsAfter describes each command after seq by the kinds of its events, with those that are not
// direct in brackets. It leaves out totals, and repeats.
func commandsAfter(t *testing.T, e *crossbook.Engine, seq uint64) (commands []string) {
	var all [][]string
	var first uint64
	for _, event := range enginetest.StoredEvents(t, e, seq) {
		if event.Command == event.Seq {
			first, all = event.Seq, append(all, nil)
		}
		require.Equal(t, first, event.Command)
		switch words := &all[len(all)-1]; {
		case event.Depth != nil, event.Balance != nil, event.Position != nil:
			assert.False(t, event.Direct)
		case event.Collateral != nil:
		case event.Direct:
			*words = append(*words, event.Kind.String())
		default:
			*words = append(*words, "("+event.Kind.String()+")")
		}
	}
	for _, words := range all {
		commands = append(commands, strings.Join(slices.Compact(words), " "))
	}
	return commands
}

func TestEventsNameTheirCommand(t *testing.T) {
	ctx, bid := t.Context(), buy("m", "alice", crossbook.Yes, "1", "0.4")
	expiring := bid
	expiring.ExpiresAt = enginetest.Epoch.Add(time.Hour)
	const trade = "order_accepted traded order_filled"
	for name, c := range map[string]struct {
		before []crossbook.Command
		call   func(*testing.T, *enginetest.Rig)
		want   []string
	}{
		"each of an Execute, unless it is refused": {nil, func(t *testing.T, e *enginetest.Rig) {
			commands := []crossbook.Command{bid, crossbook.OrderRequest{}, buy("m", "bob", crossbook.No, "1", "0.6"), bid}
			require.NoError(t, enginetest.ErrorOf(e.Execute(ctx, commands)))
		}, []string{"order_accepted", trade, "order_accepted"}},

		"netting": {[]crossbook.Command{bid, buy("m", "bob", crossbook.No, "1", "0.6"), bid}, func(t *testing.T, e *enginetest.Rig) {
			execute(t, e.Engine, buy("m", "bob", crossbook.Yes, "1", "0.7"), buy("m", "alice", crossbook.No, "1", "0.3"))
		}, []string{"order_accepted", trade + " (netted)"}},

		"netting that pays for the order": {[]crossbook.Command{
			crossbook.Deposit{ID: "poor", User: "carol", Asset: "USD", Amount: d("0.6")},
			bid, buy("m", "carol", crossbook.No, "1", "0.6"), buy("m", "bob", crossbook.No, "1", "0.5"),
		}, func(t *testing.T, e *enginetest.Rig) {
			execute(t, e.Engine, buy("m", "carol", crossbook.Yes, "1", "0.5"))
		}, []string{trade + " (netted)"}},

		"a house that takes and quotes": {[]crossbook.Command{buy("m", "alice", crossbook.Yes, "1", "0.9")}, func(t *testing.T, e *enginetest.Rig) {
			require.NoError(t, e.SetLiquidity(ctx, "m", crossbook.Liquidity{Account: "bob"}))
		}, []string{"liquidity_changed (order_accepted) (traded) (order_filled) (order_accepted)"}},

		"a timer earlier in the call": {[]crossbook.Command{expiring}, func(t *testing.T, e *enginetest.Rig) {
			e.Advance(time.Hour)
			execute(t, e.Engine, bid)
		}, []string{"(order_cancelled)", "order_accepted"}},

		"a step back of the clock": {nil, func(t *testing.T, e *enginetest.Rig) {
			e.Advance(-time.Hour)
			execute(t, e.Engine, bid)
		}, []string{"(clock_set_back)", "order_accepted"}},

		"slices of a job": {slices.Repeat([]crossbook.Command{bid}, 1025), func(t *testing.T, e *enginetest.Rig) {
			require.NoError(t, e.Freeze(ctx, "alice"))
		}, append([]string{"standing_changed"}, slices.Repeat([]string{"(order_cancelled)"}, 5)...)},
	} {
		t.Run(name, func(t *testing.T) {
			e, m := enginetest.NewRig(t, crossbook.Options{Store: crossbook.NewMemoryStore()}), enginetest.Binary("m")
			m.Netting = true
			require.NoError(t, e.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
			require.NoError(t, e.CreateMarket(ctx, m))
			enginetest.Fund(t, e.Engine, "alice", "USD", "100000")
			enginetest.Fund(t, e.Engine, "bob", "USD", "100000")
			execute(t, e.Engine, c.before...)
			seq := e.Stats().Seq
			c.call(t, e)
			assert.Equal(t, c.want, commandsAfter(t, e.Engine, seq))
		})
	}
}

// With so many timers due that a call cannot fire them all, it fires its own user's heartbeat in passing.
func TestAnOverdueHeartbeatIsNoPartOfItsUsersNextCommand(t *testing.T) {
	ctx, e := t.Context(), enginetest.NewRig(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, e.Engine, "alice")
	expiring := buy("m", "alice", crossbook.Yes, "1", "0.4")
	expiring.ExpiresAt = enginetest.Epoch.Add(time.Hour)
	execute(t, e.Engine, slices.Repeat([]crossbook.Command{expiring}, 2000)...)
	require.NoError(t, e.Heartbeat(ctx, "bob", 2*time.Hour))
	seq := e.Stats().Seq
	e.Advance(2 * time.Hour)
	require.NoError(t, e.Heartbeat(ctx, "bob", time.Hour))
	require.NoError(t, e.Check(ctx))

	direct := slices.DeleteFunc(commandsAfter(t, e.Engine, seq), func(c string) bool { return strings.HasPrefix(c, "(") })
	assert.Equal(t, []string{"heartbeat_changed"}, direct)
}
