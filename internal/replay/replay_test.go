package replay_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/flow"
	"github.com/crossbook-go/crossbook/internal/replay"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

const (
	flowHeader   = "action,id,side,price,quantity,tif\n"
	tradesHeader = "taker,maker,price,quantity\n"
)

func options(t testing.TB, via replay.Via, tick, lot string) replay.Options {
	grid, err := flow.ParseGrid(tick, lot)
	require.NoError(t, err)
	return replay.Options{Grid: grid, Via: via}
}

type outcome struct {
	trades, failure string
	summary         replay.Summary
}

// bothWays replays a flow via book and via engine, which must agree in everything.
func bothWays(t testing.TB, tick, lot, text string) outcome {
	t.Helper()
	run := func(via replay.Via) outcome {
		var trades strings.Builder
		summary, err := replay.Run(t.Context(), &trades, strings.NewReader(text), options(t, via, tick, lot))
		if err != nil {
			return outcome{trades.String(), err.Error(), summary}
		}
		return outcome{trades.String(), "", summary}
	}
	book, engine := run(replay.Book), run(replay.Engine)
	require.Equal(t, book.failure, engine.failure)
	require.Equal(t, book.summary, engine.summary)
	requireSameLines(t, book.trades, engine.trades)
	return book
}

// requireSameLines reports only the first difference, since a diff of a whole flow takes minutes.
func requireSameLines(t testing.TB, want, got string) {
	t.Helper()
	wanted, lines := strings.SplitAfter(want, "\n"), strings.SplitAfter(got, "\n")
	for i := range min(len(wanted), len(lines)) {
		require.Equal(t, wanted[i], lines[i], "line %d", i+1)
	}
}

// lines turns rows written with spaces between them into lines.
func lines(rows string) (text string) {
	for _, row := range strings.Fields(rows) {
		text += row + "\n"
	}
	return text
}

func TestOutsideFlowsGiveExactlyTheirKnownTrades(t *testing.T) {
	counts := map[string]int64{"bitstamp": 284, "static": 827, "normal": 62_474, "flash-crash": 70_178}
	for _, name := range flowtest.Outside {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			orders, err := os.ReadFile(flowtest.Path(t, name+".flow.csv.gz"))
			require.NoError(t, err)
			zipped, err := os.ReadFile(flowtest.Path(t, name+".trades.csv.gz"))
			require.NoError(t, err)
			unzipped, err := gzip.NewReader(bytes.NewReader(zipped))
			require.NoError(t, err)
			known, err := io.ReadAll(unzipped)
			require.NoError(t, err)

			tick, lot := flowtest.Steps(name)
			got := bothWays(t, tick, lot, string(orders))
			require.Empty(t, got.failure)
			requireSameLines(t, string(known), got.trades)
			assert.Equal(t, counts[name], got.summary.Trades)
		})
	}
}

func TestWhatRowsMean(t *testing.T) {
	const twoAsks = "new,a,sell,5,10,gtc new,b,sell,5,10,gtc "
	for name, c := range map[string]struct {
		rows, trades, failure string
		resting               int
		refused               replay.Refusals
	}{
		"no rows": {},
		"a trade is at the maker's price, without trailing zeros": {
			rows: "new,a,sell,5.50,10.0,gtc new,t,buy,6,12,gtc", trades: "t,a,5.5,10", resting: 1,
		},
		"a replace that changes nothing goes to the back": {
			rows: twoAsks + "replace,a,,5,10, new,t,buy,5,12,ioc", trades: "t,b,5,10 t,a,5,2", resting: 1,
		},
		"a replace sets the open quantity": {
			rows: "new,a,sell,5,10,gtc new,t,buy,5,6,ioc replace,a,sell,5,3,gtc new,t,buy,5,9,ioc", trades: "t,a,5,6 t,a,5,3",
		},
		"a replaced post-only order may trade": {
			rows: twoAsks + "new,p,buy,4,1,post-only replace,p,,6,2,", trades: "p,a,5,2", resting: 2,
		},
		"a reduce keeps the order's place, also after a fill": {
			rows: twoAsks + "new,t,buy,5,6,ioc reduce,a,,,3, new,t,buy,5,2,ioc", trades: "t,a,5,6 t,a,5,1 t,b,5,1", resting: 1,
		},
		"a reduce of an order that traded on arrival": {
			rows: "new,a,sell,5,4,gtc new,t,buy,5,10,gtc reduce,t,,,1, new,b,sell,5,9,ioc", trades: "t,a,5,4 b,t,5,5",
		},
		"a reduce by all or more removes": {rows: twoAsks + "reduce,a,,,10, reduce,b,,,11, new,t,buy,5,1,ioc"},
		"a resting order's ID is refused": {
			rows: twoAsks + "new,a,buy,5,1,ioc new,b,sell,4,1,gtc", resting: 2, refused: replay.Refusals{DuplicateID: 2},
		},
		"an ID is free once its order is gone": {
			rows:   twoAsks + "cancel,b new,b,buy,5,10,gtc new,a,buy,3,1,gtc new,b,sell,3,1,gtc",
			trades: "b,a,5,10 b,a,3,1",
		},
		"actions on orders that are gone": {
			rows:   "new,a,sell,5,1,gtc new,t,buy,5,2,ioc cancel,a replace,t,,5,1, reduce,x,,,1,",
			trades: "t,a,5,1", refused: replay.Refusals{NotResting: 3},
		},
		"a market order never rests": {
			rows: "new,m,sell,,1,gtc new,a,sell,5,1, new,b,sell,900,1, new,m,buy,,3,gtc", trades: "m,a,5,1 m,b,900,1",
		},
		"fill or kill": {
			rows:   twoAsks + "new,f,buy,5,21,fok new,f,buy,,21,fok new,f,sell,,1,fok new,f,buy,,20,fok",
			trades: "f,a,5,10 f,b,5,10", refused: replay.Refusals{CannotFill: 3},
		},
		"post-only": {
			rows: twoAsks + "new,p,buy,5,1,post-only new,p,buy,4.99,1,post-only", resting: 3, refused: replay.Refusals{WouldCross: 1},
		},
		"IDs stay text": {
			rows:   `new,007,sell,5,1, new,7,sell,5,1, new,=1+1,sell,5,1, new,-3,sell,5,1, new,"a,""b",buy,5,4,`,
			trades: `"a,""b",007,5,1 "a,""b",7,5,1 "a,""b",'=1+1,5,1 "a,""b",-3,5,1`,
		},
		"the largest price and the largest quantity": {
			rows:   "new,a,sell,92233720368547758.07,1, new,t,buy,,1, new,b,buy,0.01,9223372036854775807, new,t,sell,,9223372036854775807,",
			trades: "t,a,92233720368547758.07,1 t,b,0.01,9223372036854775807",
		},
		"an error keeps the trades before it": {
			rows: "new,a,sell,5,1, new,t,buy,5,1, new,b,buy,5.001,1,", trades: "t,a,5,1",
			failure: "line 4, column 4 (price): 5.001 is not a multiple of the tick, 0.01: set -tick to the flow's own",
		},
		"a price of zero": {rows: "new,a,buy,0,1,", failure: "line 2, column 4 (price): 0 is not positive"},
		"a replace on the other side": {
			rows: twoAsks + "replace,a,buy,4,1,", resting: 2,
			failure: "line 4, column 3 (side): a replace cannot change the side: write a cancel and a new",
		},
		"an order too large to fund": {
			rows:    "new,a,buy,1e12,1e12,",
			failure: "line 2: price times quantity is too large: ticks times lots must be below 2^80",
		},
		"a level that overflows": {
			rows: "new,a,buy,1,5e18, new,b,buy,1,5e18,", resting: 1,
			failure: "line 3: limit exceeded: the book cannot hold this quantity on top of what it has",
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := bothWays(t, "0.01", "1", flowHeader+lines(c.rows))
			assert.Equal(t, c.failure, got.failure)
			assert.Equal(t, tradesHeader+lines(c.trades), got.trades)
			assert.Equal(t, c.resting, got.summary.Resting)
			assert.Equal(t, c.refused, got.summary.Refused)
		})
	}
}

func TestAnyTickAndLotWork(t *testing.T) {
	for _, steps := range [][2]string{
		{"0.25", "0.005"}, {"5", "100"}, {"0.000000001", "0.000000001"}, {"0.01", "0.000000000000000001"}, {"1e30", "1e30"},
	} {
		grid := options(t, replay.Book, steps[0], steps[1]).Grid
		order := fmt.Sprintf("%s,%s", grid.Price(3e11), grid.Quantity(3e12))
		got := bothWays(t, steps[0], steps[1], flowHeader+lines("new,a,sell,"+order+", new,t,buy,"+order+","))
		assert.Equal(t, tradesHeader+"t,a,"+order+"\n", got.trades, steps)
	}
}

func TestAccountsAreToppedUpAgainAndAgain(t *testing.T) {
	// Each trade is worth 10^28 of the quote asset, and a top-up is 10^32.
	got := bothWays(t, "100", "100", flowHeader+strings.Repeat("new,a,sell,1e14,1e14,\nnew,t,buy,,1e14,\n", 25_000))
	assert.Empty(t, got.failure)
	assert.EqualValues(t, 25_000, got.summary.Trades)
}

func TestBookAndEngineAgreeOnRandomFlows(t *testing.T) {
	for seed := range uint64(20) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			pick := func(words ...string) string { return words[random.IntN(len(words))] }
			text := bytes.NewBufferString(flowHeader)
			for range 1000 {
				action, side := pick("new", "new", "new", "cancel", "replace", "reduce"), pick("buy", "sell")
				price, tif := pick("1", "1.25", "1.5", "1.75", "2"), pick("gtc", "gtc", "post-only", "ioc", "fok")
				if action != "new" {
					side, tif = "", ""
				} else if tif != "post-only" && random.IntN(10) == 0 {
					price = ""
				}
				fmt.Fprintf(text, "%s,%d,%s,%s,%d.5,%s\n", action, random.IntN(30), side, price, random.IntN(9), tif)
			}
			got := bothWays(t, "0.25", "0.5", text.String())
			require.Empty(t, got.failure)
			r := got.summary.Refused
			assert.Positive(t, min(got.summary.Trades, r.NotResting, r.DuplicateID, r.WouldCross, r.CannotFill))
		})
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// pairs is a flow, after its header, of orders that each trade with the next, all under new IDs.
type pairs struct {
	left    int
	pending bytes.Buffer
	atEnd   func()
}

func (p *pairs) Read(dst []byte) (int, error) {
	for ; p.left > 0 && p.pending.Len() < len(dst); p.left-- {
		fmt.Fprintf(&p.pending, "new,a%d,sell,%[1]d,1,\nnew,b%[1]d,buy,%[1]d,1,\n", p.left)
	}
	if p.pending.Len() == 0 {
		p.atEnd()
	}
	return p.pending.Read(dst)
}

func TestMemoryFollowsTheRestingOrders(t *testing.T) {
	for _, via := range []replay.Via{replay.Book, replay.Engine} {
		heapAfter := func(trades int) float64 {
			var stats runtime.MemStats
			src := &pairs{left: trades, atEnd: func() { runtime.GC(); runtime.ReadMemStats(&stats) }}
			_, err := replay.Run(t.Context(), io.Discard, io.MultiReader(strings.NewReader(flowHeader), src), options(t, via, "1", "1"))
			require.NoError(t, err)
			return float64(stats.HeapAlloc)
		}
		assert.Less(t, heapAfter(150_000)-heapAfter(50_000), 500e3, "via %d", via)
	}
}

func TestAFailedWriteStopsTheReplay(t *testing.T) {
	errFull := errors.New("disk full")
	full := writerFunc(func([]byte) (int, error) { return 0, errFull })
	for _, trades := range []int{0, 100_000} {
		src := io.MultiReader(strings.NewReader(flowHeader), &pairs{left: trades, atEnd: func() {}})
		summary, err := replay.Run(t.Context(), full, src, options(t, replay.Book, "1", "1"))
		assert.EqualError(t, err, "writing trades: disk full")
		assert.Less(t, summary.Trades, int64(1000))
	}
}

func TestTradesAreWrittenBeforeWaitingForMoreInput(t *testing.T) {
	var trades strings.Builder
	var seen string
	src := io.MultiReader(
		strings.NewReader(flowHeader+lines("new,a,sell,5,1,gtc new,t,buy,5,1,gtc")),
		&pairs{atEnd: func() { seen = trades.String() }},
	)
	_, err := replay.Run(t.Context(), &trades, src, options(t, replay.Engine, "1", "1"))
	require.NoError(t, err)
	assert.Equal(t, tradesHeader+"t,a,5,1\n", seen)
}

func TestProgressNeverMixesWithTradesOnOneTerminal(t *testing.T) {
	var terminal strings.Builder
	o := options(t, replay.Book, "1", "1")
	o.Progress = &terminal
	src := strings.NewReader(flowHeader + lines("new,a,sell,5,2,gtc new,b,sell,6,1,gtc new,t,buy,5,1,gtc new,u,buy,5,1,gtc"))
	_, err := replay.Run(t.Context(), &terminal, iotest.OneByteReader(src), o)
	require.NoError(t, err)
	assert.Contains(t, terminal.String(), "\rrows 3, trades 1")

	var screen []string
	for line := range strings.SplitSeq(terminal.String(), "\n") {
		shown := ""
		for over := range strings.SplitSeq(line, "\r") {
			shown = over + shown[min(len(over), len(shown)):]
		}
		screen = append(screen, strings.TrimSpace(shown))
	}
	assert.Equal(t, tradesHeader+"t,a,5,1\nu,a,5,1\n", strings.Join(screen, "\n"))
}
