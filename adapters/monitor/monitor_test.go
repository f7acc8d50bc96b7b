package monitor

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// ask returns the status and the body.
func ask(h http.Handler, query string) string {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/"+query, nil))
	return fmt.Sprint(w.Code, " ", w.Body)
}

func soon(t *testing.T, h http.Handler, query, pattern string) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) { assert.Regexp(c, pattern, ask(h, query)) }, time.Minute, time.Millisecond)
}

func deposit(t *testing.T, engine *crossbook.Engine, n int) {
	t.Helper()
	require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: "USD"}))
	for i := range n {
		require.NoError(t, engine.Deposit(t.Context(), crossbook.Transfer{ID: fmt.Sprint(i), User: "ann", Asset: "USD", Amount: decimal.NewFromInt(1)}))
	}
}

// following opens an Engine on a short journal, with the History that open returns.
func following(t *testing.T, open func(context.Context) (history.History, error)) Process {
	t.Helper()
	dir := t.TempDir()
	stored := func() crossbook.Options {
		store, err := crossbook.OpenFileStore(dir)
		require.NoError(t, err)
		return crossbook.Options{Store: store, Logger: slog.New(slog.DiscardHandler)}
	}
	engine, err := crossbook.Open(t.Context(), stored())
	require.NoError(t, err)
	deposit(t, engine, 2)
	require.NoError(t, engine.Close())

	follower := history.NewFollower(open)
	engine, err = follower.OpenEngine(t.Context(), stored())
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, errors.Join(engine.Close(), follower.Close())) })
	return Process{Engine: engine, History: follower}
}

func TestAStoppedEngineFailsBothProbes(t *testing.T) {
	engine, err := crossbook.Open(t.Context(), crossbook.Options{})
	require.NoError(t, err)
	p := Process{Engine: engine}
	assert.Equal(t, "200 ok\n", ask(p.Health(), ""))
	assert.Equal(t, "200 ok\n", ask(p.Readiness(), ""))
	assert.Regexp(t, "^503 this process records no history", ask(p.Readiness(), "?history"))
	require.NoError(t, engine.Close())
	assert.Regexp(t, "^503 .*stopped", ask(p.Health(), ""))
	assert.Regexp(t, "^503 .*stopped", ask(p.Readiness(), ""))
}

func TestAFullBacklogFailsOnlyReadiness(t *testing.T) {
	mended := make(chan struct{})
	engine, err := crossbook.Open(t.Context(), crossbook.Options{
		Limits: crossbook.Limits{Backlog: 2},
		Logger: slog.New(slog.DiscardHandler),
		Publisher: crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error {
			<-mended
			return nil
		}),
	})
	require.NoError(t, err)
	deposit(t, engine, 1)
	p := Process{Engine: engine}
	assert.Equal(t, "200 ok\n", ask(p.Health(), ""))
	assert.Regexp(t, "^503 orders are refused", ask(p.Readiness(), ""))
	close(mended)
	soon(t, p.Readiness(), "", "^200 ok")
	require.NoError(t, engine.Close())
}

func TestADamagedHistoryIsToldButFailsOnlyItsOwnProbe(t *testing.T) {
	file := filepath.Join(t.TempDir(), "secret.db")
	require.NoError(t, os.WriteFile(file, []byte("this is a shopping list, and no database"), 0o600))
	p := following(t, func(ctx context.Context) (history.History, error) { return sqlite.OpenHistory(ctx, file) })

	const told = `damaged: stop the process and delete the history.*\(it is \d+ events and \d+s behind\)`
	soon(t, p.Health(), "", "^200 trading goes on, but .*"+told)
	assert.Regexp(t, "^200 .*"+told, ask(p.Readiness(), ""))
	assert.Regexp(t, "^503 .*"+told, ask(p.Readiness(), "?history"))
	assert.NotContains(t, ask(p.Health(), ""), "secret")
	assert.Contains(t, ask(p.Metrics(), ""), "\ncrossbook_history_failed 1\n")
}

func TestAHistoryThatIsBehindIsTold(t *testing.T) {
	assert.NoError(t, troubleIn(history.Status{Recorded: 10, Journal: 500, Lag: time.Second}))
	assert.ErrorContains(t, troubleIn(history.Status{Recorded: 10, Journal: 500, Lag: 3 * time.Second}), "is 490 events and 3s behind: if that lasts")
	assert.ErrorContains(t, troubleIn(history.Status{Recorded: 10, Journal: 500, Rebuilding: true}), "read from the journal, and is 490 events")
}

func TestCrowdsShareTheChecksOfReadiness(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var checks atomic.Int64
		readiness := Process{Ready: func(context.Context) error {
			checks.Add(1)
			return errors.New("standing by")
		}}.Readiness()
		var crowd sync.WaitGroup
		for range 1000 { // in one second
			crowd.Go(func() { assert.Equal(t, "503 standing by\n", ask(readiness, "")) })
			time.Sleep(time.Millisecond)
		}
		crowd.Wait()
		assert.InDelta(t, 50, checks.Load(), 2)
	})
}
