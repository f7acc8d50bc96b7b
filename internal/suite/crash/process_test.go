package crash_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"sync"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// childDirVariable, in the environment, makes the test binary the process that is killed.
const childDirVariable = "CROSSBOOK_TEST_CHILD_DIR"

// receipt is a line of the child's output: a deposit or an order that has been acknowledged.
type receipt struct {
	Deposit *crossbook.Transfer     `json:",omitzero"`
	Order   *crossbook.OrderRequest `json:",omitzero"`
	Result  json.RawMessage         `json:",omitzero"`
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// runChild trades, takes snapshots and prunes until it is killed, or its parent is.
func runChild(ctx context.Context, dir string) {
	store, err := crossbook.OpenFileStore(dir, crossbook.SegmentSize(16<<10))
	must(err)
	e, err := crossbook.Open(ctx, crossbook.Options{Store: store, SnapshotBytes: 8 << 10})
	must(err)
	must(e.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 4}))
	must(e.CreateMarket(ctx, crossbook.Market{
		ID: "rain", Kind: crossbook.Binary, Quote: "USD", Payout: dec("1"), Tick: dec("0.01"),
		Lot: dec("1"), Fees: crossbook.Fees{Taker: dec("0.01"), Account: "house"},
	}))
	var output sync.Mutex
	report := func(r receipt) {
		output.Lock()
		defer output.Unlock()
		must(json.NewEncoder(os.Stdout).Encode(r))
	}
	for trader := range 8 {
		go keepTrading(ctx, e, fmt.Sprint("trader", trader), report)
	}
	go func() {
		for range time.Tick(10 * time.Millisecond) {
			must(e.Prune(ctx, math.MaxUint64))
		}
	}()
	_, _ = io.Copy(io.Discard, os.Stdin)
	log.Fatal("the parent has gone")
}

func keepTrading(ctx context.Context, e *crossbook.Engine, user string, report func(receipt)) {
	for {
		key := fmt.Sprintf("%016x", rand.Uint64())
		deposit := transfer(key, user, "USD", "10")
		must(e.Deposit(ctx, deposit))
		report(receipt{Deposit: &deposit})

		order := crossbook.OrderRequest{
			Market: "rain", User: user, ClientID: key, Side: crossbook.Buy, Outcome: crossbook.Yes + rand.N[crossbook.Outcome](2),
			Price: decimal.New(45+rand.Int64N(11), -2), Quantity: decimal.New(1+rand.Int64N(9), 0),
		}
		result, err := e.Place(ctx, order)
		must(err)
		text, err := json.Marshal(result)
		must(err)
		report(receipt{Order: &order, Result: text})
	}
}

// killAfter starts a child, and kills it once it has printed so many receipts. It returns all
// that the child printed.
func killAfter(t *testing.T, dir string, count int, beforeKill func()) (receipts []receipt) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	self, err := os.Executable()
	require.NoError(t, err)
	child := exec.CommandContext(ctx, self, "-test.run=^TestCrashOfARealProcess$")
	var complaints bytes.Buffer
	child.Env, child.Stderr = append(os.Environ(), childDirVariable+"="+dir), &complaints
	_, err = child.StdinPipe()
	require.NoError(t, err)
	output, err := child.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, child.Start())

	for lines := bufio.NewReader(output); ; {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			break
		}
		var r receipt
		require.NoError(t, json.Unmarshal(line, &r), "%s", line)
		if receipts = append(receipts, r); len(receipts) == count {
			beforeKill()
			require.NoError(t, child.Process.Kill())
		}
	}
	require.Error(t, child.Wait())
	require.Empty(t, complaints.String())
	require.GreaterOrEqual(t, len(receipts), count)
	return receipts
}

// requireReceipts sends every acknowledged command again. Each must be known by its key: it gets
// its first answer, and makes no event.
func requireReceipts(t *testing.T, e *crossbook.Engine, receipts []receipt) {
	require.NoError(t, e.Check(t.Context()))
	commands := make([]crossbook.Command, len(receipts))
	for i, r := range receipts {
		if r.Order != nil {
			commands[i] = *r.Order
		} else {
			commands[i] = crossbook.Deposit(*r.Deposit)
		}
	}
	before := e.Stats().Seq
	replies, err := e.Execute(t.Context(), commands)
	require.NoError(t, err)
	require.Equal(t, before, e.Stats().Seq, "an acknowledged command was lost")
	for i, reply := range replies {
		require.NoError(t, reply.Err)
		if receipts[i].Order != nil {
			text, err := json.Marshal(reply.Result)
			require.NoError(t, err)
			require.Equal(t, string(receipts[i].Result), string(text))
		}
	}
}

func TestCrashOfARealProcess(t *testing.T) {
	if dir := os.Getenv(childDirVariable); dir != "" {
		runChild(t.Context(), dir)
	}
	dir := t.TempDir()
	requireLocked := func() {
		_, err := crossbook.OpenFileStore(dir)
		assert.ErrorIs(t, err, crossbook.ErrLocked)
	}
	var receipts []receipt
	for round := range 20 {
		receipts = append(receipts, killAfter(t, dir, 1+round*137%400, requireLocked)...)

		// The check opens a copy, so that the next child meets the directory just as this one left it.
		e, err := crossbook.Open(t.Context(), crossbook.Options{Store: filetest.Open(t, filetest.Copy(t, dir))})
		require.NoError(t, err)
		requireReceipts(t, e, receipts)
		require.NoError(t, e.Close())
	}

	e, err := crossbook.Open(t.Context(), crossbook.Options{Store: filetest.Open(t, dir, crossbook.FollowOnly()), Follow: true})
	require.NoError(t, err)
	require.NoError(t, e.Promote(t.Context()), "the lock must die with the process")
	requireReceipts(t, e, receipts)
	assert.Positive(t, e.Stats().Trades)
	require.NoError(t, e.Close())
	assert.NoFileExists(t, filetest.Path(dir, 1, "journal"), "the children never took a snapshot and pruned")
}
