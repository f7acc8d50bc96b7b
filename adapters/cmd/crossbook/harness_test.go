package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// asCommand, set in the environment, makes the test binary the command.
const asCommand = "CROSSBOOK_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

var (
	quiet = slog.New(slog.DiscardHandler)
	dec   = decimal.RequireFromString
)

func command(t *testing.T, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(ctx, self, args...)
	cmd.Env = []string{asCommand + "=1", "GORACE=atexit_sleep_ms=0"}
	return cmd
}

type output struct{ stdout, stderr string }

// expect runs the command in a process of its own, and requires an exit code.
func expect(t *testing.T, code exitCode, args ...string) output {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := command(t, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := cmd.Run()
	require.EqualValues(t, code, cmd.ProcessState.ExitCode(), "%q: %v\n%.2000s%s", args, err, &stdout, &stderr)
	return output{stdout.String(), stderr.String()}
}

// inProcess is expect for a test that runs the command many times.
func inProcess(t *testing.T, code exitCode, args ...string) output {
	t.Helper()
	var stdout, stderr bytes.Buffer
	require.Equal(t, code, run(t.Context(), args, &stdout, &stderr), "%q:\n%.2000s%s", args, &stdout, &stderr)
	return output{stdout.String(), stderr.String()}
}

// venue is a running Engine, and the arguments that name its journal.
type venue struct {
	*crossbook.Engine
	location
	args   []string
	orders int
}

func (v *venue) expect(t *testing.T, code exitCode, args ...string) output {
	t.Helper()
	return expect(t, code, append(args, v.args...)...)
}

// inBothStores runs a test with a way to start venues in directories, and again in PostgreSQL.
func inBothStores(t *testing.T, test func(t *testing.T, start func(*testing.T) *venue)) {
	t.Parallel()
	t.Run("Directory", func(t *testing.T) { test(t, inDirectory) })
	t.Run("PostgreSQL", func(t *testing.T) {
		url := pgserver.Start(t).URL()
		test(t, func(t *testing.T) *venue { return inDatabase(t, url) })
	})
}

func inDirectory(t *testing.T) *venue {
	dir := t.TempDir()
	store, err := crossbook.OpenFileStore(dir, crossbook.SegmentSize(2048))
	require.NoError(t, err)
	return startVenue(t, store, &venue{location: location{dir: dir}, args: []string{dir}})
}

func inDatabase(t *testing.T, url string) *venue {
	store, err := postgres.OpenStore(t.Context(), postgres.Config{URL: url, Journal: t.Name(), Logger: quiet})
	require.NoError(t, err)
	return startVenue(t, store, &venue{location: location{url: url, journal: t.Name()}, args: []string{url, "--journal", t.Name()}})
}

// trickster's name would be a formula in a spreadsheet, and turn a terminal's line around.
const trickster = "=1+1,\"é\"\u202e;@A1"

var traders = []string{"ann", "bob", trickster}

// startVenue opens two markets, and leaves them with trades, open orders and two snapshots.
func startVenue(t *testing.T, store crossbook.Store, v *venue) *venue {
	ctx := t.Context()
	var err error
	v.Engine, err = crossbook.Open(ctx, crossbook.Options{Store: store, Logger: quiet})
	require.NoError(t, err)
	t.Cleanup(func() { v.Close() })
	require.NoError(t, v.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
	for _, id := range []string{"rain", "snow"} {
		require.NoError(t, v.CreateMarket(ctx, crossbook.Market{
			ID: id, Kind: crossbook.Binary, Quote: "USD", Payout: dec("1"), Tick: dec("0.01"), Lot: dec("1"),
		}))
	}
	for _, name := range traders {
		require.NoError(t, v.Deposit(ctx, crossbook.Transfer{ID: name, User: name, Asset: "USD", Amount: dec("1000000")}))
	}
	for range 2 {
		require.NoError(t, v.trade(ctx, 30))
		require.NoError(t, v.Snapshot(ctx))
	}
	require.NoError(t, v.trade(ctx, 10))
	return v
}

// trade places more orders, each in a batch of its own.
func (v *venue) trade(ctx context.Context, orders int) error {
	for range orders {
		n := v.orders
		v.orders++
		_, err := v.Place(ctx, crossbook.OrderRequest{
			Market: []string{"rain", "snow"}[n/2%2], User: traders[n%len(traders)], Side: crossbook.Buy,
			Outcome: crossbook.Yes + crossbook.Outcome(n%2), Price: decimal.New(int64(48+n%5), -2), Quantity: decimal.NewFromInt(int64(1 + n%7)),
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// keepBusy trades and takes snapshots until stop is called, or the test ends.
func (v *venue) keepBusy(t *testing.T) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var busy sync.WaitGroup
	busy.Go(func() {
		for ctx.Err() == nil {
			if !assert.NoError(t, v.trade(context.Background(), 20)) || !assert.NoError(t, v.Snapshot(context.Background())) {
				return
			}
		}
	})
	stop = func() {
		cancel()
		busy.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func (v *venue) summary(t *testing.T) (s summary) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(v.expect(t, exitOK, "summary", "--json").stdout), &s))
	return s
}

// sql changes the venue's rows. $1 is its journal.
func (v *venue) sql(t *testing.T, statement string) {
	t.Helper()
	tag, err := connect(t, v.url).Exec(t.Context(), statement, v.journal)
	require.NoError(t, err)
	require.Positive(t, tag.RowsAffected())
}

func connect(t *testing.T, url string) *pgx.Conn {
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

func eventsOf(t *testing.T, engine *crossbook.Engine, after uint64) (events []crossbook.Event) {
	t.Helper()
	for event, err := range engine.Events(t.Context(), after) {
		require.NoError(t, err)
		events = append(events, event)
	}
	return events
}

// requireLines requires that lines are the events, in JSON.
func requireLines(t *testing.T, events []crossbook.Event, lines string) {
	t.Helper()
	require.NotEmpty(t, events)
	require.Equal(t, len(events), strings.Count(lines, "\n"))
	i := 0
	for line := range strings.Lines(lines) {
		want, err := json.Marshal(events[i])
		require.NoError(t, err)
		require.JSONEq(t, string(want), line)
		i++
	}
}

// fingerprint lists everything under dir, with a hash of each file.
func fingerprint(t *testing.T, dir string) (lines []string) {
	require.NoError(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		var contents []byte
		if err == nil && !entry.IsDir() {
			contents, err = os.ReadFile(path)
		}
		lines = append(lines, fmt.Sprintf("%s %x", path, sha256.Sum256(contents)))
		return err
	}))
	return lines
}
