package format_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// released is a second store in format 1, which ends at the same time. In "untraded", alice has split
// 7 pairs. In "fallen", bob has bought 300 NO from the house, which had a Floor of 20 and 2 Levels.
const released = "testdata/released"

// eachUpgrade opens a store in an older format, and again once it has a snapshot in the newest format.
func eachUpgrade(t *testing.T, fixture string, check func(*testing.T, *crossbook.Engine)) {
	for _, name := range []string{"at once", "after a snapshot"} {
		t.Run(name, func(t *testing.T) {
			dir := fixtureCopy(t, fixture)
			open := func() *crossbook.Engine {
				return enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir), Clock: fixtureClock(format1).Now})
			}
			e := open()
			if name != "at once" {
				enginetest.Fund(t, e, "newcomer", "USD", "1")
				require.NoError(t, e.Close())
				e = open()
			}
			check(t, e)
		})
	}
}

func costs(t *testing.T, e *crossbook.Engine, user, market string) []string {
	p, err := e.Position(t.Context(), user, market)
	require.NoError(t, err)
	return []string{p.YesCost.String(), p.NoCost.String()}
}

func TestFormat1SharesCostTheLastPrice(t *testing.T) {
	eachUpgrade(t, format1, func(t *testing.T, e *crossbook.Engine) {
		assert.Equal(t, []string{"7.15", "0"}, costs(t, e, "alice", "m"), "13 YES at 0.55")
		assert.Equal(t, []string{"11", "14.85"}, costs(t, e, "bob", "m"), "20 YES and 33 NO")

		enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "1", "0.99"))
		assert.Equal(t, "11", costs(t, e, "bob", "m")[0], "a later price changes nothing")
	})
}

func TestFormat1SharesWithoutAPriceCostHalfThePayout(t *testing.T) {
	eachUpgrade(t, released, func(t *testing.T, e *crossbook.Engine) {
		assert.Equal(t, []string{"3.5", "3.5"}, costs(t, e, "alice", "untraded"))
	})
}

func TestAMarketThatTradedInAnOlderFormatCannotBeRefunded(t *testing.T) {
	for _, c := range []struct{ fixture, market string }{{format1, "m"}, {released, "untraded"}, {format2, "match"}, {format2, "b"}} {
		eachUpgrade(t, c.fixture, func(t *testing.T, e *crossbook.Engine) {
			for _, err := range []error{e.Refund(t.Context(), c.market), enginetest.ErrorOf(e.Stake(t.Context(), "alice", c.market))} {
				assert.ErrorIs(t, err, crossbook.ErrConflict, c.market)
				assert.ErrorContains(t, err, "use Settle", c.market)
			}
		})
	}
}

func TestAMarketThatFirstTradesAfterAnUpgradeCanBeRefunded(t *testing.T) {
	ctx, store := t.Context(), crossbook.NewMemoryStore()
	for _, b := range fixtureBatches(t, format1) {
		require.NoError(t, store.Append(ctx, b))
		e := enginetest.Open(t, crossbook.Options{Store: store, Follow: true, Clock: fixtureClock(format1).Now})
		if bob, _ := e.Balances(ctx, "bob"); len(bob) == 0 || enginetest.ErrorOf(e.Market(ctx, "m")) != nil {
			continue
		}
		require.NoError(t, e.Promote(ctx))
		before, err := e.Portfolio(ctx, "bob")
		require.NoError(t, err)
		execute(t, e, crossbook.Split{ID: "late", User: "bob", Market: "m", Quantity: d("3")})
		require.NoError(t, e.Refund(ctx, "m"))
		after, err := e.Portfolio(ctx, "bob")
		require.NoError(t, err)
		assert.Equal(t, before.Balances["USD"].Available.String(), after.Balances["USD"].Available.String())
		return
	}
	t.Fatal("the fixture never has both bob and m")
}

func TestFormat1HouseKeepsItsCurveAndPrice(t *testing.T) {
	eachUpgrade(t, released, func(t *testing.T, e *crossbook.Engine) {
		ctx := t.Context()
		quotes := func() string {
			depth, err := e.Depth(ctx, "fallen", 1)
			require.NoError(t, err)
			return depth.Bids[0].Price.String() + " " + depth.Asks[0].Price.String()
		}
		const stored = "0.37 0.38" // this and the MaxLoss are what the release that wrote it showed
		assert.Equal(t, stored, quotes())
		m, err := e.Market(ctx, "fallen")
		require.NoError(t, err)
		assert.Equal(t, "495.69", m.Liquidity.MaxLoss.String())

		before := e.Stats().Seq
		require.NoError(t, e.SetLiquidity(ctx, "fallen", crossbook.Liquidity{Account: "maker", Floor: d("20"), Levels: 2}))
		assert.Equal(t, before, e.Stats().Seq, "start-up code changes nothing")
		require.NoError(t, e.SetLiquidity(ctx, "fallen", crossbook.Liquidity{Account: "maker", Floor: d("20"), Levels: 2, Sweep: time.Hour}))
		assert.Equal(t, stored, quotes())

		// Bob takes the rest of the curve, and is right.
		execute(t, e, buy("fallen", "bob", crossbook.No, "5000", "0.99"))
		require.NoError(t, e.Resolve(ctx, "fallen", crossbook.No))
		cash, err := e.Balance(ctx, "maker", "USD")
		require.NoError(t, err)
		loss := d("10000").Sub(cash.Available)
		assert.True(t, loss.IsPositive() && loss.LessThanOrEqual(m.Liquidity.MaxLoss), "it lost %s", loss)
	})
}

func TestFollowerOfAFormat1LeaderEndsAsARestartDoes(t *testing.T) {
	ctx, clock, store := t.Context(), fixtureClock(format1), crossbook.NewMemoryStore()
	follow := func() *crossbook.Engine {
		return enginetest.Open(t, crossbook.Options{Store: store, Follow: true, Clock: clock.Now})
	}
	await := func(e *crossbook.Engine, seq uint64) {
		enginetest.Eventually(t, "the follower catches up", func() bool { return e.Stats().Seq == seq })
	}
	first, second := follow(), follow()
	for i, b := range fixtureBatches(t, format1) {
		if require.NoError(t, store.Append(ctx, b)); i%4 == 0 { // reads between the batches must fix no cost
			await(first, b.Last)
			require.NoError(t, first.Check(ctx))
			require.NoError(t, enginetest.ErrorOf(first.Portfolio(ctx, "bob")))
		}
	}
	assert.ErrorContains(t, first.Snapshot(ctx), "format 1")
	require.NoError(t, follow().Close())
	snapshots, err := store.Snapshots(ctx)
	require.NoError(t, err)
	assert.Empty(t, snapshots, "the leader could not read one")

	require.NoError(t, first.Promote(ctx))
	execute(t, first, buy("liquid", "alice", crossbook.No, "30", "0.9"), buy("m", "alice", crossbook.Yes, "1", "0.99"))
	await(second, first.Stats().Seq)
	restarted := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, fixtureCopy(t, format1)), Clock: clock.Now})
	execute(t, restarted, buy("liquid", "alice", crossbook.No, "30", "0.9"), buy("m", "alice", crossbook.Yes, "1", "0.99"))
	shown := func(e *crossbook.Engine) (all []any) {
		for _, user := range []string{"alice", "bob", "maker"} {
			p, err := e.Portfolio(ctx, user)
			require.NoError(t, err)
			all = append(all, p.Balances, p.Positions, p.Orders)
		}
		markets, err := e.Markets(ctx)
		require.NoError(t, err)
		return append(all, markets)
	}
	assert.Equal(t, shown(restarted), shown(first))
	assert.Equal(t, shown(restarted), shown(second))
}

func TestFollowerOfAFormat2LeaderTakesNoSnapshot(t *testing.T) {
	ctx, clock, store := t.Context(), fixtureClock(format2), crossbook.NewMemoryStore()
	for _, b := range fixtureBatches(t, format2) {
		require.NoError(t, store.Append(ctx, b))
	}
	follow := func() *crossbook.Engine {
		return enginetest.Open(t, crossbook.Options{Store: store, Follow: true, Clock: clock.Now})
	}
	first, second := follow(), follow()
	assert.ErrorContains(t, first.Snapshot(ctx), "format 2")
	require.NoError(t, follow().Close())
	snapshots, err := store.Snapshots(ctx)
	require.NoError(t, err)
	assert.Empty(t, snapshots, "the leader could not read one")

	require.NoError(t, first.Promote(ctx))
	enginetest.Eventually(t, "the follower catches up", func() bool { return second.Stats().Seq == first.Stats().Seq })
	assert.NoError(t, second.Snapshot(ctx))
}

func TestOneJournalHoldsAllThreeFormats(t *testing.T) {
	dir, clock := fixtureCopy(t, format2), fixtureClock(format2)
	e := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir), Clock: clock.Now})
	upgraded := e.Stats().Seq
	execute(t, e, buy("match", "bob", crossbook.No, "10", "0.6"))
	want := fixtureState(t, e)

	e = enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, filetest.Copy(t, dir)), Clock: clock.Now})
	assert.Equal(t, want, fixtureState(t, e))
	for _, event := range enginetest.StoredEvents(t, e, 0) {
		switch {
		case event.Seq <= upgraded:
			require.True(t, event.Command == 0 && !event.Direct && event.FeeAccounts == nil, "%+v", event)
		case event.Fill != nil:
			assert.Equal(t, &crossbook.FeeAccounts{Maker: "house", Taker: "house"}, event.FeeAccounts)
		default:
			assert.Equal(t, upgraded+1, event.Command)
		}
	}
}

func TestALaterOptionalFieldIsRefused(t *testing.T) {
	var w journal.Writer
	w.Put(journal.AssetCreated, &journal.Asset{ID: "USD"})
	w.Put(journal.Deposited, &journal.Transfer{ID: "first", User: "alice"})
	records := w.Take()
	const laterTag = 200
	_, err := follow(t, nil, append(records[:len(records)-1], laterTag, 1, 0), inFormat3)
	require.ErrorIs(t, err, crossbook.ErrNewerFormat)
	assert.ErrorContains(t, err, "optional field 200")
}
