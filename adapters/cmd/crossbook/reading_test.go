package main

import (
	"bufio"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

func TestReading(t *testing.T) {
	inBothStores(t, func(t *testing.T, start func(*testing.T) *venue) {
		v := start(t)
		require.NoError(t, v.CreateAsset(t.Context(), crossbook.Asset{ID: trickster}))
		require.NoError(t, v.Resolve(t.Context(), "snow", crossbook.Yes))
		events, stats := eventsOf(t, v.Engine, 0), v.Stats()
		where := func(keep func(crossbook.Event) bool) []crossbook.Event {
			return slices.DeleteFunc(slices.Clone(events), func(e crossbook.Event) bool { return !keep(e) })
		}

		t.Run("Summary", func(t *testing.T) {
			s := v.summary(t)
			assert.Len(t, s.Snapshots, 2)
			assert.ElementsMatch(t, []string{"USD", trickster}, s.Assets)
			assert.Equal(t, summary{
				Store: v.String(), Schema: s.Schema, First: 1, Last: stats.Seq, LastTime: events[len(events)-1].Time,
				Snapshots: s.Snapshots, Assets: s.Assets, Markets: map[crossbook.MarketStatus]int{crossbook.MarketOpen: 1, crossbook.MarketSettled: 1},
				Users: 3, OpenOrders: stats.OpenOrders, Orders: 70, Trades: stats.Trades,
			}, s)
			text := v.expect(t, exitOK, "summary").stdout
			assert.Regexp(t, fmt.Sprintf(`Events +1 to %d\n`, stats.Seq), text)
			assert.Contains(t, text, "1 open, 1 settled")
			assert.Contains(t, text, `"é"\u202e;`)
		})
		t.Run("AllEvents", func(t *testing.T) {
			out := v.expect(t, exitOK, "events", "--progress", "0")
			requireLines(t, events, out.stdout)
			assert.NotContains(t, out.stdout, "\u202e")
			assert.Empty(t, out.stderr)
		})
		t.Run("Filters", func(t *testing.T) {
			since, until := events[100].Time, events[200].Time
			for args, keep := range map[string]func(crossbook.Event) bool{
				"--kind TRADED,paid_out --kind deposited": func(e crossbook.Event) bool { return e.Fill != nil || e.Payout != nil || e.Transfer != nil },
				"--from 17 --to 23":                       func(e crossbook.Event) bool { return e.Seq >= 17 && e.Seq <= 23 },
				"--kind market_created --market snow":     func(e crossbook.Event) bool { return e.Seq == 3 },
				"--market rain":                           func(e crossbook.Event) bool { return strings.Contains(flatten(t, e), `"rain"`) },
				"--user ann --user bob --kind deposited":  func(e crossbook.Event) bool { return e.Transfer != nil && e.Transfer.User != trickster },
				"--user " + trickster + " --market snow --kind traded": func(e crossbook.Event) bool {
					return e.Fill != nil && e.Fill.Market == "snow" && (e.Fill.Maker.User == trickster || e.Fill.Taker.User == trickster)
				},
				"--since " + since.In(time.FixedZone("", 7200)).Format(time.RFC3339Nano) + " --until " + until.Format(time.RFC3339Nano): func(e crossbook.Event) bool {
					return !e.Time.Before(since) && e.Time.Before(until)
				},
			} {
				requireLines(t, where(keep), v.expect(t, exitOK, strings.Fields("events "+args)...).stdout)
			}
			assert.Empty(t, v.expect(t, exitOK, "events", "--user", "rain").stdout, "a market is no user")
		})
		t.Run("Progress", func(t *testing.T) {
			out := v.expect(t, exitOK, "check", "--progress", "1ns")
			assert.Contains(t, out.stderr, fmt.Sprintf("checking batches: event %d of %[1]d (100%%)\n", stats.Seq))
			assert.Contains(t, out.stderr, "reading snapshot")
			assert.NotContains(t, out.stdout, "%")
		})
	})
}

func flatten(t *testing.T, e crossbook.Event) string {
	var line strings.Builder
	require.NoError(t, writeJSONLine(&line, e))
	return line.String()
}

func TestFollowing(t *testing.T) {
	inBothStores(t, func(t *testing.T, start func(*testing.T) *venue) {
		v := start(t)
		follow := func(args ...string) (next func() string, end func(os.Signal)) {
			cmd := command(t, slices.Concat([]string{"events", "--follow"}, args, v.args)...)
			stdout, err := cmd.StdoutPipe()
			require.NoError(t, err)
			require.NoError(t, cmd.Start())
			lines := bufio.NewReader(stdout)
			return func() string {
					line, _ := lines.ReadString('\n')
					return line
				}, func(signal os.Signal) {
					if signal != nil {
						require.NoError(t, cmd.Process.Signal(signal))
					}
					require.NoError(t, cmd.Wait())
				}
		}

		last := v.Stats().Seq
		next, end := follow("--from", fmt.Sprint(last), "--to", fmt.Sprint(last+100))
		lines := next()
		require.NoError(t, v.trade(t.Context(), 40))
		for line := next(); line != ""; line = next() {
			lines += line
		}
		end(nil)
		requireLines(t, eventsOf(t, v.Engine, last-1)[:101], lines)

		last = v.Stats().Seq
		next, end = follow("--new")
		stop := v.keepBusy(t)
		line := next()
		stop()
		var seq uint64
		_, err := fmt.Sscanf(line, `{"seq":%d`, &seq)
		require.NoError(t, err)
		assert.Greater(t, seq, last)
		for ; seq < v.Stats().Seq; seq++ {
			require.Contains(t, next(), fmt.Sprintf(`{"seq":%d,`, seq+1))
		}
		end(os.Interrupt)
	})
}

// A string that is added to Event must name a user or a market in the way that roleOf knows, or be listed here.
func TestFiltersKnowEveryString(t *testing.T) {
	neither := []string{"ID", "ClientID", "Group", "Asset", "Base", "Quote", "Title", "Description", "Memo"}
	var visit func(owner, of reflect.Type, name string)
	visit = func(owner, of reflect.Type, name string) {
		switch of.Kind() {
		case reflect.String:
			assert.True(t, roleOf(owner, name) != other || slices.Contains(neither, name), "%v.%s", owner, name)
		case reflect.Pointer, reflect.Slice:
			visit(owner, of.Elem(), name)
		case reflect.Struct:
			for field := range of.Fields() {
				if field.IsExported() {
					visit(of, field.Type, field.Name)
				}
			}
		case reflect.Map, reflect.Interface, reflect.Array:
			t.Errorf("mentions does not look into %v.%s", owner, name)
		}
	}
	visit(nil, reflect.TypeFor[crossbook.Event](), "")
}

func TestMentionsLooksIntoLists(t *testing.T) {
	type leg struct{ Market string }
	value := reflect.ValueOf(&struct {
		From, To string
		Legs     []leg
		Markets  []crossbook.Market
	}{"ann", "bob", []leg{{"rain"}, {"snow"}}, []crossbook.Market{{ID: "hail", Title: "fog"}}})
	for id, want := range map[string]role{"ann": user, "bob": user, "snow": market, "hail": market, "fog": other, "": other} {
		assert.Equal(t, want == user, mentions(value, other, user, []string{id}), id)
		assert.Equal(t, want == market, mentions(value, other, market, []string{id}), id)
	}
}
