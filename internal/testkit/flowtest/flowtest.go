// Package flowtest gives tests and benchmarks whole order flows in memory.
package flowtest

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
)

// Op is one message of a flow. A cancel, replace or reduce may name an order that no longer rests.
type Op struct {
	ID              uint64
	Price, Quantity int64 // ticks and lots
	Action          flow.Action
	Side            crossbook.Side        // for every action, that of the order's New
	TimeInForce     crossbook.TimeInForce // never GTC for a market order
	PostOnly        bool
	Market          bool // a New without a price
}

// Outside lists the flows that are kept outside the project, with their known trades.
var Outside = []string{"static", "normal", "flash-crash", "bitstamp"}

var (
	loading sync.Mutex
	loaded  = map[string][]Op{}
)

// Load returns the flow with the given name: "generated", or one of [Outside], for which it skips as
// [Path] does. The slice is shared by the whole process and must not be changed.
func Load(tb testing.TB, name string) []Op {
	tb.Helper()
	loading.Lock()
	defer loading.Unlock()
	if ops, ok := loaded[name]; ok {
		return ops
	}
	if name == "generated" {
		loaded[name] = Generate(1, 1_000_000)
		return loaded[name]
	}
	ops, err := read(Path(tb, name+".flow.csv.gz"), name)
	if err != nil {
		tb.Fatalf("flow %s: %v", name, err)
	}
	loaded[name] = ops
	return ops
}

// Path returns the path of a file in the folder CROSSBOOK_DATA. If that is unset it skips the test,
// or fails it when CROSSBOOK_REQUIRE_ALL is 1.
func Path(tb testing.TB, file string) string {
	tb.Helper()
	folder := os.Getenv("CROSSBOOK_DATA")
	if folder == "" {
		stop := tb.Skipf
		if os.Getenv("CROSSBOOK_REQUIRE_ALL") == "1" {
			stop = tb.Fatalf
		}
		stop("set CROSSBOOK_DATA to a folder that holds %s: see docs/replay.md", file)
	}
	return filepath.Join(folder, file)
}

// Steps returns the tick and the lot of the flow with the given name.
func Steps(name string) (tick, lot string) {
	if name == "bitstamp" {
		return "1", "0.00000001"
	}
	return "1", "1"
}

func read(path, name string) ([]Op, error) {
	grid, err := flow.ParseGrid(Steps(name))
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows, err := flow.NewReader(file, grid)
	if err != nil {
		return nil, err
	}
	var ops []Op
	sides := map[uint64]crossbook.Side{}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return ops, nil
		} else if err != nil {
			return nil, err
		}
		id, err := strconv.ParseUint(row.ID, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		if row.Action == flow.New {
			sides[id] = row.Side
		}
		ops = append(ops, Op{
			ID: id, Price: row.Price, Quantity: row.Quantity, Action: row.Action, Side: sides[id],
			TimeInForce: row.TimeInForce, PostOnly: row.PostOnly, Market: row.Market,
		})
	}
}
