package main

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/postgres/pgtest"
)

func TestOnlyNewDataForgetsUnlessAFlagSaysSo(t *testing.T) {
	t.Parallel()
	// Each returns the flags for an empty journal, and a Store on it.
	for name, storage := range map[string]func(*testing.T) ([]string, crossbook.Store){
		"files": func(t *testing.T) ([]string, crossbook.Store) {
			folder := t.TempDir()
			store, err := crossbook.OpenFileStore(folder)
			require.NoError(t, err)
			return []string{"-data", folder}, store
		},
		"database": func(t *testing.T) ([]string, crossbook.Store) {
			url := pgtest.Start(t).URL()
			store, err := postgres.OpenStore(t.Context(), postgres.Config{URL: url})
			require.NoError(t, err)
			return []string{"-postgres", url}, store
		},
	} {
		keeps := func(t *testing.T, want string, args ...string) {
			p := startWithTokens(t, args...).ready()
			assert.Contains(t, p.log.String(), "keeping "+want+"\n", args)
			p.kill()
		}
		t.Run("new "+name, func(t *testing.T) {
			t.Parallel()
			args, store := storage(t)
			require.NoError(t, store.Close())
			keeps(t, "markets=30d transfers=90d journal=forever", append(args, "-keep-journal", "forever")...)
			keeps(t, "markets=30d transfers=90d journal=forever", args...)
		})
		t.Run("existing "+name, func(t *testing.T) {
			t.Parallel()
			args, store := storage(t)
			engine, err := crossbook.Open(t.Context(), crossbook.Options{Store: store})
			require.NoError(t, err)
			require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: currency, Decimals: 2}))
			require.NoError(t, engine.Close())
			keeps(t, "markets=forever transfers=forever journal=forever", args...)
			keeps(t, "markets=36h0m0s transfers=forever journal=forever", append(args, "-keep-markets", "36h")...)
			keeps(t, "markets=36h0m0s transfers=forever journal=forever", args...)
		})
	}
}

func TestARestartBringsBackNothingThatWasForgotten(t *testing.T) {
	t.Parallel()
	p := start(t, "-keep-markets", "1ms", "-keep-transfers", "1ms")
	p.must(t, "POST /api/v1/operator/markets/monsoon/resolve", `{"winner":"yes"}`)
	p.must(t, "POST /api/v1/operator/markets/election-green/resolve", `{"winner":"yes"}`)
	forgotten := func(t require.TestingT) {
		for _, id := range []string{"monsoon", "election-green", "election-other"} {
			assert.Equal(t, http.StatusNotFound, p.send(t, "GET /api/v1/markets/"+id, "").status, id)
		}
	}
	eventually(t, func(c *assert.CollectT) { forgotten(c) })
	supply := func() string {
		return get[crossbook.Totals](t, p.client, "/api/v1/operator/assets/INR/totals").Supply.String()
	}
	assert.Equal(t, "10000000", supply())

	p.kill()
	p.restart()
	forgotten(t)
	assert.Equal(t, "10000000", supply())
}

func TestADamagedRetentionFileIsNamed(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "retention.json"), []byte(`{"markets":"soon"}`), 0o600))
	p := launch(t, nil, "-data", folder)
	assert.Equal(t, 1, p.exitCode())
	assert.Contains(t, p.log.String(), "retention.json: must be a time above zero")
}

func FuzzPeriod(f *testing.F) {
	for _, seed := range []string{"30d", "forever", "1h30m", "0", "0d", "-1h", "65535d", "1.5d", "d"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var p, again period
		if p.UnmarshalText([]byte(text)) != nil {
			return
		}
		assert.Equal(t, text == "forever", time.Duration(p) <= 0)
		require.NoError(t, again.UnmarshalText([]byte(p.String())))
		assert.Equal(t, p, again)
	})
}
