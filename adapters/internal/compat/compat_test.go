package compat

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	suite "github.com/crossbook-go/crossbook/internal/suite/compat"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

func TestMain(m *testing.M) { suite.Main(m, Open, OpenHistory) }

func TestAgainstTheFirstRelease(t *testing.T) {
	t.Parallel()
	pair := suite.NewPair(t, release.First, "adapters", "adapters/internal/compat/pgdriver", "adapters/internal/compat")
	storage := databases(t)
	t.Run("same results", func(t *testing.T) {
		t.Parallel()
		pair.Agree(t, driver.Program{Subject: driver.Stored, Seed: 1, Steps: 400}, storage.Empty(t), storage.Empty(t))
	})
	for seed := range uint64(2) {
		killed := seed%2 == 1
		t.Run(fmt.Sprintf("stored data, killed %t", killed), func(t *testing.T) {
			t.Parallel()
			pair.Upgrade(t, driver.Stored, storage, 400+seed, killed)
		})
	}
}

// TestAgainstTheSecondRelease has a History beside each journal: in the same database, or SQLite beside files.
func TestAgainstTheSecondRelease(t *testing.T) {
	t.Parallel()
	pair := suite.NewPair(t, release.Second, "adapters", "adapters/internal/compat/historydriver", "adapters/internal/compat")
	for name, storage := range map[string]suite.Storage{"postgres": databases(t), "sqlite": suite.Files} {
		t.Run(name+" killed", func(t *testing.T) {
			t.Parallel()
			pair.Upgrade(t, driver.Recorded, storage, 401, true)
		})
		t.Run(name+" closed", func(t *testing.T) {
			t.Parallel()
			transcript := pair.Upgrade(t, driver.Recorded, storage, 404, false)
			for _, kind := range []history.LineKind{
				history.LineDeposit, history.LineWithdrawal, history.LinePayment, history.LineTrade, history.LineFees,
				history.LinePayout, history.LineSplit, history.LineMerge, history.LineNetting, history.LineConversion,
			} {
				assert.True(t, bytes.Contains(transcript, fmt.Appendf(nil, `"kind":"%s","asset"`, kind)), "no statement has a line of kind %s", kind)
			}
		})
	}
}

// databases makes each place a database of its own, so that the release creates the schema too.
func databases(t *testing.T) suite.Storage {
	server := pgserver.Start(t, "fsync = off").URL()
	admin, err := pgxpool.New(t.Context(), server)
	require.NoError(t, err)
	t.Cleanup(admin.Close)

	create := func(t *testing.T, template string) string {
		place, err := url.Parse(server)
		require.NoError(t, err)
		name := "d" + strings.ToLower(rand.Text())
		_, err = admin.Exec(t.Context(), "CREATE DATABASE "+name+" TEMPLATE "+template)
		require.NoError(t, err)
		place.Path = "/" + name
		return place.String()
	}
	return suite.Storage{
		Empty: func(t *testing.T) string { return create(t, "template0") },
		Copy: func(t *testing.T, place string) string {
			original, err := url.Parse(place)
			require.NoError(t, err)
			name := strings.TrimPrefix(original.Path, "/")
			// A killed program's last write may still be on its way.
			require.Eventually(t, func() (idle bool) {
				const query = "SELECT count(*) = 0 FROM pg_stat_activity WHERE datname = $1"
				return admin.QueryRow(t.Context(), query, name).Scan(&idle) == nil && idle
			}, time.Minute, 10*time.Millisecond)
			return create(t, name)
		},
	}
}
