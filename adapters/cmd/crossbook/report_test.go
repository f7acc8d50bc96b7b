package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// twoDays has a question traded on one day, and added to and refunded on the next. It returns the first.
func twoDays(t *testing.T, rig *enginetest.Rig) time.Time {
	ctx, first := t.Context(), rig.Now().Truncate(24*time.Hour)
	rig.Advance(first.Add(12 * time.Hour).Sub(rig.Now()))
	require.NoError(t, rig.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 4}))
	q := crossbook.Question{ID: "race", Account: "operator", Markets: []crossbook.Market{enginetest.Binary("hare"), enginetest.Binary("m")}}
	q.Markets[1].Fees = crossbook.Fees{Taker: dec("0.01"), Account: "fees"}
	require.NoError(t, errors.Join(
		rig.CreateQuestion(ctx, q),
		rig.Deposit(ctx, crossbook.Transfer{ID: "007", User: "ann", Asset: "USD", Amount: dec("100"), Memo: "=1+1\u202e"}),
		rig.Deposit(ctx, crossbook.Transfer{ID: "d2", User: "bob", Asset: "USD", Amount: dec("100")}),
	))
	enginetest.Place(t, rig.Engine, enginetest.Buy("bob", crossbook.No, "100", "0.6"))
	enginetest.Place(t, rig.Engine, enginetest.Buy("ann", crossbook.Yes, "100", "0.4"))
	rig.Advance(24 * time.Hour)
	require.NoError(t, errors.Join(
		rig.AddOutcome(ctx, crossbook.NewOutcome{Question: "race", From: "m", Market: enginetest.Binary("sloth")}),
		rig.Refund(ctx, "m"),
		rig.Pay(ctx, crossbook.Payment{ID: "p1", From: "ann", To: "bob", Asset: "USD", Amount: dec("5"), Memo: "chargeback", Forced: true}),
		rig.Withdraw(ctx, crossbook.Transfer{ID: "w1", User: "bob", Asset: "USD", Amount: dec("30")}),
	))
	return first
}

func requireReports(t *testing.T, first time.Time, store ...string) {
	t.Helper()
	day := func(n int) string { return first.AddDate(0, 0, n).Format(time.DateOnly) }
	dated := strings.NewReplacer("yyyy-mm-01", day(0), "yyyy-mm-02", day(1), "yyyy-mm-03", day(2)).Replace
	printed := func(args ...string) string { return "\n" + inProcess(t, exitOK, append(args, store...)...).stdout }
	assert.Equal(t, dated(`
time                  kind     asset  amount  fee  balance  market  question  trade  reference  forced  memo
yyyy-mm-01T12:00:00Z  deposit  USD       100           100                           007                =1+1\u202e
yyyy-mm-01T12:00:00Z  trade    USD     -40.4  0.4     59.6  m                     1
yyyy-mm-02T12:00:00Z  refund   USD      40.4           100          race
yyyy-mm-02T12:00:00Z  payment  USD        -5            95                           p1         yes     chargeback
`), printed("statement", "--user", "ann"))
	assert.Equal(t, dated(`
time,kind,asset,amount,fee,balance,market,question,trade,reference,forced,memo
yyyy-mm-01T12:00:00Z,deposit,USD,100,,100,,,,'007,,'=1+1\u202e
yyyy-mm-01T12:00:00Z,trade,USD,-40.4,0.4,59.6,m,,1,,,
`), printed("statement", "--user", "ann", "--day", day(0), "--csv"))
	assert.Equal(t, dated(`
asset                                USD
since               yyyy-mm-02T00:00:00Z
until               yyyy-mm-03T00:00:00Z
opening balances                     100
opening collateral                   100
opening                              200
deposits                               0
withdrawals                           30
closing balances                     170
closing collateral                     0
closing                              170
difference                             0
fees                                -0.4
`), printed("trial-balance", "--day", day(1)))
	assert.Contains(t, printed("trial-balance", "--until", day(1)+"T00:00:00+05:30", "--excel"), dated("\nUSD,,yyyy-mm-01T18:30:00Z,0,0,0,200,0,100,100,200,0,0.4\n"))
}

func TestReportsFromADirectory(t *testing.T) {
	t.Parallel()
	ctx, dir := t.Context(), t.TempDir()
	rig := enginetest.NewRig(t, crossbook.Options{Store: filetest.Open(t, dir)})
	first, file := twoDays(t, rig), filepath.Join(dir, historyFile)
	events, before := eventsOf(t, rig.Engine, 0), fingerprint(t, dir)
	requireReports(t, first, dir)
	assert.Equal(t, before, fingerprint(t, dir), "without a History")

	h, err := sqlite.OpenHistory(ctx, file)
	require.NoError(t, err)
	defer h.Close()
	require.NoError(t, h.Publish(ctx, events[:8]))
	assert.Contains(t, inProcess(t, exitOK, "statement", dir, "--user", "ann").stdout, "chargeback", "with one that is behind")
	require.NoError(t, h.Publish(ctx, events))
	requireReports(t, first, dir)

	for code, args := range map[exitCode][][]string{
		exitUsage: {
			{"statement"}, {"statement", "--user", "ann", "--day", "yesterday"}, {"trial-balance", "--since", "2030-01-01", "--until", "2030-01-01"},
			{"statement", "--user", "ann", "--user", "bob"},
			{"trial-balance", "--since", "2030-01-01T00:00:30Z"}, {"trial-balance", "--day", "2030-01-01", "--until", "2030-01-05"},
		},
		exitNotFound: {{"statement", "--user", "nan"}, {"trial-balance", "--asset", "usd"}},
	} {
		for _, args := range args {
			assert.Empty(t, inProcess(t, code, append(args, dir)...).stdout)
		}
	}

	kinds := func(args ...string) string {
		return inProcess(t, exitOK, append([]string{"events", dir}, args...)...).stdout
	}
	assert.Equal(t, 3, strings.Count(kinds("--question=race", "--kind=refunded"), "\n"))
	assert.Contains(t, kinds("--market=m"), `"outcome_added"`)
	assert.Empty(t, kinds("--user=m"))
	assert.Contains(t, inProcess(t, exitOK, "summary", dir).stdout, "3 of the settled markets")
	assert.Contains(t, inProcess(t, exitOK, "check", dir).stdout, "the History's statements agree")

	require.NoError(t, h.Close())
	require.NoError(t, os.WriteFile(file, []byte(strings.Repeat("damage", 1000)), 0o600))
	assert.Contains(t, inProcess(t, exitDamaged, "trial-balance", dir).stderr, "--ignore-history")
	requireReports(t, first, dir, "--ignore-history")
}

func TestAStatementSetsTextToTheLeftEvenIfItIsDigits(t *testing.T) {
	t.Parallel()
	ctx, dir := t.Context(), t.TempDir()
	engine := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir)})
	enginetest.SetUp(t, engine)
	for _, text := range []string{"the first deposit", "42"} {
		require.NoError(t, engine.Deposit(ctx, crossbook.Transfer{ID: text, User: "ann", Asset: "USD", Amount: dec("1"), Memo: text}))
	}
	lines := strings.Split(inProcess(t, exitOK, "statement", dir, "--user", "ann").stdout, "\n")
	assert.Equal(t, strings.LastIndex(lines[1], "the first"), strings.LastIndex(lines[2], "42"))
}

func TestReportsFromPostgreSQL(t *testing.T) {
	t.Parallel()
	ctx, c := t.Context(), postgres.Config{URL: pgserver.Start(t).URL(), Logger: quiet}
	store, err := postgres.OpenStore(ctx, c)
	require.NoError(t, err)
	rig := enginetest.NewRig(t, crossbook.Options{Store: store})
	first := twoDays(t, rig)
	requireReports(t, first, c.URL)

	h, err := postgres.OpenHistory(ctx, c)
	require.NoError(t, err)
	defer h.Close()
	events := eventsOf(t, rig.Engine, 0)
	require.NoError(t, h.Publish(ctx, events))
	requireReports(t, first, c.URL)

	v := &venue{location: location{url: c.URL, journal: "main"}}
	v.sql(t, `UPDATE crossbook.entries SET body = replace(body, '"deposits":"200"', '"deposits":"201"') WHERE journal = $1 AND list = 'books'`)
	v.sql(t, `UPDATE crossbook.entries SET body = replace(body, '"command"', '"was"') WHERE journal = $1 AND list = 'books'`)
	failed := inProcess(t, exitDamaged, "trial-balance", c.URL, "--csv")
	assert.Contains(t, failed.stdout, "USD,,,0,0,0,201,30,170,0,170,-1,0")
	assert.Contains(t, failed.stderr, "USD is out by -1")
}

func TestReportsFromAPrunedJournal(t *testing.T) {
	inBothStores(t, func(t *testing.T, start func(*testing.T) *venue) {
		ctx, v := t.Context(), start(t)
		events := eventsOf(t, v.Engine, 0)
		require.NoError(t, v.Prune(ctx, v.Stats().Seq))
		got := v.expect(t, exitOK, "trial-balance", "--csv")
		assert.Contains(t, got.stdout, ",3000000,0,0,", "it opens with all that was deposited")
		assert.Contains(t, got.stderr, "began from a pruned journal")
		if v.dir != "" {
			return
		}
		h, err := postgres.OpenHistory(ctx, postgres.Config{URL: v.url, Journal: v.journal, Logger: quiet})
		require.NoError(t, err)
		defer h.Close()
		require.NoError(t, h.Publish(ctx, events[:len(events)-1]))
		require.NoError(t, v.CreateAsset(ctx, crossbook.Asset{ID: "later"}))
		got = v.expect(t, exitOK, "trial-balance", "--csv")
		assert.Contains(t, got.stdout, "USD,,,0,0,0,3000000,0,")
		assert.Contains(t, got.stderr, "later events are left out")
	})
}

func TestCheckAfterASettlementThatWasCutShort(t *testing.T) {
	t.Parallel()
	ctx, c := t.Context(), postgres.Config{URL: pgserver.Start(t).URL(), Logger: quiet}
	store, err := postgres.OpenStore(ctx, c)
	require.NoError(t, err)
	v := startVenue(t, store, &venue{location: location{url: c.URL, journal: "main"}})
	require.NoError(t, errors.Join(v.Resolve(ctx, "rain", crossbook.Yes), v.Halt(ctx, "snow"), v.Resume(ctx, "snow"), v.Snapshot(ctx)))
	h, err := postgres.OpenHistory(ctx, c)
	require.NoError(t, err)
	defer h.Close()
	require.NoError(t, h.Publish(ctx, eventsOf(t, v.Engine, 0)))
	v.sql(t, `UPDATE crossbook.progress SET body = jsonb_set(body::jsonb, '{tasks,since}', (seq - 2)::text::jsonb) WHERE journal = $1`)
	inProcess(t, exitOK, "prune", c.URL, "--through", fmt.Sprint(v.Stats().Seq))
	inProcess(t, exitOK, "check", c.URL)
}

func TestReportsFromTheSecondRelease(t *testing.T) {
	t.Parallel()
	const folder = "../../internal/historytest/testdata/release2/"
	dir := filetest.Copy(t, folder+"store")
	want := inProcess(t, exitOK, "trial-balance", dir).stdout
	require.NoError(t, os.WriteFile(filepath.Join(dir, historyFile), historytest.Unzip(t, folder+"whole.db.gz"), 0o600))
	before := fingerprint(t, dir)
	assert.Equal(t, want, inProcess(t, exitOK, "trial-balance", dir).stdout)
	assert.Contains(t, inProcess(t, exitOK, "check", dir).stdout, "the History's statements agree")
	assert.Equal(t, before, fingerprint(t, dir))
}

func TestALongStatementBesideARunningEngine(t *testing.T) {
	t.Parallel()
	const deposits = 2500
	ctx, v := t.Context(), &venue{location: location{dir: t.TempDir()}}
	f := history.NewFollower(func(ctx context.Context) (history.History, error) {
		return sqlite.OpenHistory(ctx, filepath.Join(v.dir, historyFile))
	})
	t.Cleanup(func() { f.Close() })
	require.NoError(t, startVenue(t, filetest.Open(t, v.dir), v).Close())
	var err error
	v.Engine, err = f.OpenEngine(ctx, crossbook.Options{Store: filetest.Open(t, v.dir), Logger: quiet})
	require.NoError(t, err)
	for i := 0; i < deposits; i += 500 {
		var commands []crossbook.Command
		for n := i; n < i+500; n++ {
			commands = append(commands, crossbook.Deposit{ID: fmt.Sprint("d", n), User: "saver", Asset: "USD", Amount: dec("1")})
		}
		require.NoError(t, enginetest.ErrorOf(v.Execute(ctx, commands)))
	}
	v.keepBusy(t)
	rows, err := csv.NewReader(strings.NewReader(expect(t, exitOK, "statement", v.dir, "--user", "saver", "--csv").stdout)).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 1+deposits)
	for i, row := range rows[1:] {
		require.Equal(t, fmt.Sprint(i+1), row[5])
	}
	expect(t, exitOK, "trial-balance", v.dir)
}
