package postgres_test

import (
	"encoding/base64"
	"fmt"
	"math/rand/v2"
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
)

// onEach runs body, which is PL/pgSQL, in a trigger until the test ends. It may count with nextval('tries').
func onEach(t *testing.T, url, trigger, body string) {
	execute(t, url, `CREATE SEQUENCE tries;
		CREATE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN `+body+`; RETURN NULL; END $$;
		CREATE TRIGGER interfere AFTER `+trigger+` EXECUTE FUNCTION interfere()`)
	t.Cleanup(func() { stopInterfering(t, url) })
}

func stopInterfering(t *testing.T, url string) {
	execute(t, url, `DROP FUNCTION IF EXISTS interfere CASCADE; DROP SEQUENCE IF EXISTS tries`)
}

// transactionTimeout returns PL/pgSQL that runs into transaction_timeout, which also ends the session.
// A server older than PostgreSQL 17 lacks that setting, and only raises its error.
func transactionTimeout(t *testing.T, url string) string {
	if query[bool](t, url, `SELECT current_setting('transaction_timeout', true) IS NULL`) {
		return `RAISE SQLSTATE '25P04'`
	}
	return `PERFORM set_config('transaction_timeout', '10ms', true); PERFORM pg_sleep(3600)`
}

// noise returns text that does not compress.
func noise(bytes int) string {
	random := make([]byte, bytes)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	return base64.StdEncoding.EncodeToString(random)[:bytes]
}

func TestServerLimits(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	config := func(t *testing.T) postgres.Config { return postgres.Config{URL: url, Journal: t.Name(), Logger: quiet} }
	source := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	tradeEveryWay(t, source)
	events := eventsOf(t, source)

	// A statement of more than 40 orders outlasts any timeout, however fast the machine is.
	const (
		newOrders = `INSERT ON crossbook.orders REFERENCING NEW TABLE AS added FOR EACH STATEMENT`
		ifMany    = `IF (SELECT count(*) FROM added) > 40 THEN %s; END IF`
	)
	for name, c := range map[string]struct {
		option, failure string
		patience        time.Duration
	}{
		"StatementTimeout":   {option: "&statement_timeout=1000", failure: `PERFORM pg_sleep(3600)`},
		"OwnTimeout":         {patience: 8 * time.Second, failure: `PERFORM pg_sleep(3600)`},
		"TransactionTimeout": {failure: transactionTimeout(t, url)},
		"OutOfMemory":        {failure: `RAISE out_of_memory`},
	} {
		t.Run("HistoryUnder"+name, func(t *testing.T) {
			limited := config(t)
			limited.URL, limited.Patience = url+c.option, c.patience
			history, some := openHistory(t, limited), events[:400]
			onEach(t, url, newOrders, fmt.Sprintf(ifMany, `PERFORM nextval('tries'); `+c.failure))
			require.NoError(t, history.Publish(t.Context(), some))
			assert.True(t, query[bool](t, url, `SELECT is_called FROM tries`), "no statement was too large")
			requireHistory(t, history, some)
		})
	}
	t.Run("HistoryWhoseEntriesAreTooMany", func(t *testing.T) {
		history := openHistory(t, config(t))
		onEach(t, url, strings.Replace(newOrders, "orders", "entries", 1), fmt.Sprintf(ifMany, `PERFORM nextval('tries'); RAISE query_canceled`))
		require.NoError(t, history.Publish(t.Context(), events))
		assert.True(t, query[bool](t, url, `SELECT is_called FROM tries`), "no statement was too large")
		requireHistory(t, history, events)
	})
	t.Run("HistoryOfALargeCommand", func(t *testing.T) {
		engine, history := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}), openHistory(t, config(t))
		require.NoError(t, setUp(t.Context(), engine))
		placeAll(t, engine, func(n int) crossbook.OrderRequest { return nthOrder(2 * n) }, 0, 21_000)
		require.NoError(t, engine.Resolve(t.Context(), "rain", crossbook.Yes))
		require.NoError(t, history.Publish(t.Context(), eventsOf(t, engine)))
		cancelled := `FROM crossbook.orders WHERE status = 'cancelled' AND journal = '` + t.Name() + `'`
		assert.Equal(t, 21_000, query[int](t, url, `SELECT count(*) `+cancelled))
		assert.Greater(t, query[int](t, url, `SELECT count(DISTINCT xmin::text) `+cancelled), 1, "transactions")
	})
	t.Run("HistoryNamesARefusedEvent", func(t *testing.T) {
		history := openHistory(t, config(t))
		onEach(t, url, `INSERT ON crossbook.trades FOR EACH ROW`, `IF NEW.id = 20 THEN RAISE 'not this one'; END IF`)
		err := history.Publish(t.Context(), events)
		next, _ := history.PublishFrom(t.Context())
		require.EqualValues(t, 20, events[next-1].Fill.ID)
		assert.ErrorContains(t, err, fmt.Sprintf("event %d (traded): ERROR: not this one", next))
		stopInterfering(t, url)
		require.NoError(t, history.Publish(t.Context(), events))
		requireHistory(t, history, events)
	})
	t.Run("SlowQueryIsNotRepeated", func(t *testing.T) {
		limited := config(t)
		limited.URL += "&statement_timeout=1000"
		history := openHistory(t, limited)
		_, err := connect(t, url).Exec(t.Context(), `BEGIN; LOCK crossbook.orders`)
		require.NoError(t, err)
		_, err = history.Orders(t.Context(), postgres.Query{User: "ann"})
		assert.ErrorContains(t, err, "statement timeout")
		assert.NotContains(t, err.Error(), "gave up")
	})
	t.Run("AppendOutlivesTimeouts", func(t *testing.T) {
		engine := openEngine(t, crossbook.Options{Store: openStore(t, config(t))})
		onEach(t, url, `INSERT ON crossbook.batches FOR EACH ROW`,
			`CASE nextval('tries') WHEN 1 THEN `+transactionTimeout(t, url)+`; WHEN 2 THEN RAISE SQLSTATE '25P03'; ELSE END CASE`)
		require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: "USD"}))
		assert.Equal(t, 3, query[int](t, url, `SELECT last_value FROM tries`))
	})
	t.Run("AppendNamesARefusedBatch", func(t *testing.T) {
		store := openStore(t, config(t))
		onEach(t, url, `INSERT ON crossbook.batches FOR EACH ROW`, `PERFORM nextval('tries'); RAISE 'never'`)
		assert.ErrorContains(t, store.Append(t.Context(), batchAt(1, "one")), "batch of events 1 to 1: ERROR: never")
		assert.Equal(t, 1, query[int](t, url, `SELECT last_value FROM tries`))
	})
	for _, table := range []string{"chunks", "batches"} {
		t.Run("DeletesFew_"+table, func(t *testing.T) {
			ctx, store := t.Context(), openStore(t, config(t))
			onEach(t, url, `DELETE ON crossbook.`+table+` REFERENCING OLD TABLE AS gone FOR EACH STATEMENT`,
				`IF (SELECT sum(length(data)) FROM gone) > 8 << 20 THEN RAISE 'too much at once'; END IF`)
			for seq := uint64(1); seq <= 3; seq++ {
				require.NoError(t, store.Append(ctx, batchAt(seq, strings.Repeat("x", 4<<20))))
			}
			require.NoError(t, store.Append(ctx, batchAt(4, "last")))
			for seq, size := range []int{9 << 20, 9 << 20, 1} {
				require.NoError(t, store.WriteSnapshot(ctx, uint64(seq+2), zeros(size)))
			}
			require.NoError(t, store.Prune(ctx, 4))
			assert.Equal(t, 2, query[int](t, url, `SELECT count(*) FROM (
				SELECT journal FROM crossbook.batches UNION ALL SELECT journal FROM crossbook.blobs) AS kept WHERE journal = '`+t.Name()+`'`))
		})
	}
	for _, trigger := range []string{"INSERT ON crossbook.batches", "UPDATE ON crossbook.leases"} {
		t.Run("NodeThatMayNot"+strings.Fields(trigger)[0], func(t *testing.T) {
			openStore(t, config(t))
			onEach(t, url, trigger+` FOR EACH ROW`, `IF current_setting('application_name') = 'unfit' THEN RAISE insufficient_privilege; END IF`)
			c := config(t)
			c.URL += "&application_name=unfit"
			unfit := join(t, c)
			receive(t, unfit.Done())
			assert.ErrorIs(t, unfit.Err(), crossbook.ErrStopped)
			assert.ErrorContains(t, unfit.Err(), "insufficient_privilege")
			receive(t, join(t, config(t)).Elected())
		})
	}
	t.Run("IDsOfAnyLength", func(t *testing.T) {
		for _, length := range []int{1024, 1025, 2800, 9000, 1<<20 + 7} {
			c := config(t)
			c.Journal += fmt.Sprint(length)
			requireLongIDs(t, c, length)
		}
	})
}

// requireLongIDs trades under IDs of one length, which differ only in their last bytes.
func requireLongIDs(t *testing.T, c postgres.Config, length int) {
	ctx, history := t.Context(), openHistory(t, c)
	engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore(), Publisher: history, Limits: crossbook.Limits{IDLength: length}})
	const odd = `"\{'😀é😀`
	stem := odd + noise(length-2*len(odd)-1) + odd
	asset, market := stem+"$", stem+"m"
	require.NoError(t, engine.CreateAsset(ctx, crossbook.Asset{ID: asset, Decimals: 2}))
	require.NoError(t, engine.CreateMarket(ctx, crossbook.Market{
		ID: market, Kind: crossbook.Binary, Quote: asset, Payout: dec("1"), Tick: dec("0.01"), Lot: dec("1"),
	}))
	for user, outcome := range map[string]crossbook.Outcome{"a": crossbook.Yes, "b": crossbook.No} {
		require.NoError(t, engine.Deposit(ctx, crossbook.Transfer{ID: stem + strings.ToUpper(user), User: stem + user, Asset: asset, Amount: dec("9")}))
		_, err := engine.Place(ctx, crossbook.OrderRequest{
			Market: market, User: stem + user, ClientID: stem + "c", Group: stem + "g",
			Side: crossbook.Buy, Outcome: outcome, Price: dec("0.5"), Quantity: dec("1"),
		})
		require.NoError(t, err)
	}
	requireHistory(t, history, eventsOf(t, engine))
	assert.Len(t, historytest.All(t, history.ListTrades, past.Query{User: stem + "a", Market: market}), 1)
	assert.Empty(t, historytest.All(t, history.ListTrades, past.Query{User: stem + "a", Market: stem + "n"}))
}
