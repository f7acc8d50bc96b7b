package postgres_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	past "github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// describeSchema lists every column, index, constraint and routine.
const describeSchema = `
	SELECT string_agg(line, E'\n' ORDER BY line) FROM (
		SELECT concat_ws(' ', table_name, ordinal_position, column_name, data_type, collation_name, is_nullable, column_default)
		FROM information_schema.columns WHERE table_schema = 'crossbook'
		UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'crossbook'
		UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'crossbook'::regnamespace
		UNION ALL SELECT regexp_replace(pg_get_functiondef(oid), '\s+', ' ', 'g') FROM pg_proc WHERE pronamespace = 'crossbook'::regnamespace
	) AS lines (line)`

func TestSchemaOfTheFirstRelease(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	dump, err := os.ReadFile("testdata/version1.sql")
	require.NoError(t, err)
	restore := func(t *testing.T) { execute(t, url, `DROP SCHEMA IF EXISTS crossbook CASCADE;`+string(dump)) }
	existing := postgres.Config{URL: url, Existing: true, Logger: quiet}

	t.Run("ExistingCreatesNothing", func(t *testing.T) {
		_, err := postgres.OpenStore(t.Context(), existing)
		assert.ErrorIs(t, err, crossbook.ErrNotStored)
		assert.False(t, query[bool](t, url, `SELECT to_regnamespace('crossbook') IS NOT NULL`))
	})
	t.Run("ExistingUpgradesNothing", func(t *testing.T) {
		restore(t)
		ctx, before, store := t.Context(), query[string](t, url, describeSchema), openStore(t, existing)
		events := eventsOf(t, openEngine(t, crossbook.Options{Store: store, Follow: true}))
		inventory, err := store.Inventory(ctx)
		require.NoError(t, err)
		assert.Equal(t, postgres.Inventory{Schema: 1, First: 1, Recorded: uint64(len(events))}, inventory)
		assert.ErrorIs(t, store.Append(ctx, batchAt(inventory.Recorded+1, "more")), postgres.ErrOldSchema)
		assert.ErrorIs(t, store.WriteSnapshot(ctx, 1, zeros(1)), postgres.ErrOldSchema)
		assert.ErrorIs(t, store.Prune(ctx, 1), postgres.ErrOldSchema)
		_, err = postgres.OpenHistory(ctx, existing)
		assert.ErrorIs(t, err, postgres.ErrOldSchema)
		_, err = postgres.OpenStore(ctx, postgres.Config{URL: url, Journal: "mian", Existing: true})
		assert.ErrorIs(t, err, crossbook.ErrNotStored)
		assert.Equal(t, before, query[string](t, url, describeSchema))
		assert.Equal(t, 1, query[int](t, url, `SELECT count(*) FROM crossbook.journals`))
	})
	t.Run("OpensWholeAndGoesOn", func(t *testing.T) {
		restore(t)
		ctx, history := t.Context(), openHistory(t, configOf(url))
		from, err := history.PublishFrom(ctx)
		require.NoError(t, err)
		engine := openEngine(t, crossbook.Options{
			Store: openStore(t, configOf(url)), Publisher: history, PublishFrom: from, Limits: crossbook.Limits{IDLength: 4096},
		})
		requireHistory(t, history, eventsOf(t, engine))

		long := past.Query{User: strings.Repeat("é", 520), Market: strings.Repeat("m", 1025)}
		require.Len(t, historytest.All(t, history.ListTrades, long), 1)
		_, err = engine.Place(ctx, crossbook.OrderRequest{
			Market: long.Market, User: trader(2), Side: crossbook.Buy, Outcome: crossbook.No, Price: dec("0.5"), Quantity: dec("3"),
		})
		require.NoError(t, err)
		placeAll(t, engine, nthOrder, 8, 30)
		requireHistory(t, history, eventsOf(t, engine))
		assert.Len(t, historytest.All(t, history.ListTrades, long), 2)
	})
	t.Run("ASecondRoleWorksWithTheGrantsInTheDocs", func(t *testing.T) {
		restore(t)
		manual, err := os.ReadFile("../../docs/operations.md")
		require.NoError(t, err)
		execute(t, url, `CREATE ROLE app LOGIN PASSWORD 'app';`+string(regexp.MustCompile("(?s)## Upgrading.*?```sql(.*?)```").FindSubmatch(manual)[1]))
		openStore(t, configOf(url)) // the owner upgrades

		c := configOf(url + "&user=app&password=app")
		f := past.NewFollower(func(ctx context.Context) (past.History, error) { return postgres.OpenHistory(ctx, c) })
		defer f.Close()
		node, err := postgres.JoinWithHistory(t.Context(), c, crossbook.Options{Logger: quiet}, f)
		require.NoError(t, err)
		defer node.Close()
		receive(t, node.Elected())
		placeAll(t, node.Engine, nthOrder, 8, 30)
		events := eventsOf(t, node.Engine)
		historytest.Await(t, f, uint64(len(events)))
		historytest.RequireStatements(t, f, events)
		require.NoError(t, node.Snapshot(t.Context()))
		require.NoError(t, node.Prune(t.Context(), node.Stats().Seq))
		assert.Equal(t, 1, query[int](t, url, `SELECT count(*) FROM crossbook.batches`))
	})
	t.Run("AFollowerServesTheOldListsMeanwhile", func(t *testing.T) {
		restore(t)
		ctx, h := t.Context(), stuck{openHistory(t, configOf(url))}
		f := past.NewFollower(func(context.Context) (past.History, error) { return h, nil })
		defer f.Close()
		engine, err := f.OpenEngine(ctx, crossbook.Options{Store: openStore(t, configOf(url)), CloseTimeout: time.Millisecond, Logger: quiet})
		require.NoError(t, err)
		defer engine.Close()
		historytest.RequireLists(t, f, eventsOf(t, engine))
		assert.True(t, f.Status().Rebuilding)
	})
	t.Run("AnOldLeaderGoesOnRecording", func(t *testing.T) {
		restore(t)
		history := openHistory(t, configOf(url))
		before, err := history.Coverage(t.Context())
		require.NoError(t, err)
		execute(t, url, fmt.Sprintf(`CALL crossbook.record('main', %d, %[1]d + 1, '[]', '[]', '[]', NULL)`, before.Last))
		after, err := history.Coverage(t.Context())
		require.NoError(t, err)
		assert.Equal(t, past.Coverage{First: 1, Last: before.Last + 1}, after)
	})
	t.Run("EndsUpLikeANewSchema", func(t *testing.T) {
		restore(t)
		var results []<-chan error
		for range 4 {
			results = append(results, inBackground(func() error {
				store, err := postgres.OpenStore(t.Context(), configOf(url))
				if err != nil {
					return err
				}
				return store.Close()
			}))
		}
		for _, result := range results {
			require.NoError(t, receive(t, result))
		}
		upgraded := query[string](t, url, describeSchema)
		execute(t, url, `DROP SCHEMA crossbook CASCADE`)
		openStore(t, configOf(url))
		assert.Equal(t, query[string](t, url, describeSchema), upgraded)
	})
	t.Run("UpgradeOutlastsTimeouts", func(t *testing.T) {
		restore(t)
		onEach(t, url, `INSERT ON crossbook.versions FOR EACH ROW`, `PERFORM pg_sleep(1.1)`)
		openStore(t, configOf(url+"&statement_timeout=1000"))
		assert.Greater(t, query[int](t, url, `SELECT max(version) FROM crossbook.versions`), 1)
	})
	t.Run("FailedUpgradeChangesNothing", func(t *testing.T) {
		restore(t)
		before := query[string](t, url, describeSchema)
		onEach(t, url, `INSERT ON crossbook.versions FOR EACH ROW`, `RAISE 'not today'`)
		_, err := postgres.OpenStore(t.Context(), configOf(url))
		assert.ErrorContains(t, err, "creating version 2 of the schema: ERROR: not today")
		assert.Equal(t, before, query[string](t, url, describeSchema))
	})
}

func TestSchemaOfTheSecondRelease(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	execute(t, url, string(historytest.Unzip(t, historytest.Release2+"postgres.sql.gz")))
	// saves writes the progress as that release would: without the fields that it does not know.
	saves := func(t *testing.T) bool {
		body := query[string](t, url, `SELECT json_build_object('last', seq, 'serial', body::json -> 'serial')::text FROM crossbook.progress WHERE journal = 'whole'`)
		return query[bool](t, url, fmt.Sprintf(`CALL crossbook.save_entries(
			'whole', ('%s'::json ->> 'last')::bigint, ('%[1]s'::json ->> 'serial')::bigint, '%[1]s', 0, '{}', '{}', '{}', '{}', '{}', '{}', NULL)`, body))
	}
	whole := openHistory(t, postgres.Config{URL: url, Journal: "whole", Logger: quiet})
	assert.True(t, saves(t), "an old leader goes on beside a process that only reads")
	_, err := whole.TrialBalance(t.Context(), past.TrialBalanceQuery{Asset: "USD"})
	assert.ErrorIs(t, err, past.ErrRebuilding)
	historytest.RequireUpgrade(t, whole)
	assert.False(t, saves(t), "it would leave the books behind")

	ctx, c := t.Context(), postgres.Config{URL: url, Journal: "pruned", Logger: quiet}
	pruned, store := openHistory(t, c), openStore(t, c)
	for b, err := range filetest.Open(t, filetest.Copy(t, historytest.Release2+"store")).Read(ctx, 1) {
		require.NoError(t, errors.Join(err, store.Append(ctx, b)))
	}
	from, err := pruned.PublishFrom(ctx)
	require.NoError(t, err)
	openEngine(t, crossbook.Options{Store: store, Follow: true, Publisher: pruned, PublishFrom: from})
	await(t, "a Publisher has been upgraded in the background", func() bool {
		_, err := pruned.Leaderboard(ctx, past.LeaderboardQuery{Asset: "USD", Settled: true})
		return err == nil
	})
	historytest.RequireUpgrade(t, pruned)
}

// stuck is a History that records nothing.
type stuck struct{ *postgres.History }

func (stuck) Publish(ctx context.Context, _ []crossbook.Event) error {
	<-ctx.Done()
	return ctx.Err()
}
