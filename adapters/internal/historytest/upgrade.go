package historytest

import (
	"compress/gzip"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// Release2 is a folder with what the second release (commit 6ffd9a6c) stored of one venue. It never changes.
// store is the journal, in which the clock is set back by 20 hours. The SQLite files and the two journals
// of postgres.sql are Histories that lack its last few events: "whole" has the rest, and "pruned" began from a
// snapshot. The question "race" has a dropped outcome, and "untraded" has had no trade.
const Release2 = "../internal/historytest/testdata/release2/"

// Unzip returns what a compressed file holds.
func Unzip(t *testing.T, path string) []byte {
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	require.NoError(t, err)
	contents, err := io.ReadAll(unzipped)
	require.NoError(t, err)
	return contents
}

// RequireUpgrade checks a History of Release2 as it is, and again after its venue has gone on.
func RequireUpgrade(t *testing.T, h history.History) {
	ctx, v := t.Context(), &venue{t: t, store: cb.NewMemoryStore(), random: rand.New(rand.NewPCG(2, 16)), keys: 1000}
	for b, err := range filetest.Open(t, filetest.Copy(t, Release2+"store")).Read(ctx, 1) {
		require.NoError(t, err)
		require.NoError(t, v.store.Append(ctx, b))
	}
	reader := enginetest.Open(t, cb.Options{Store: v.store, Follow: true})
	old := enginetest.StoredEvents(t, reader, 0)
	clock := func() time.Time { return old[len(old)-1].Time }
	require.NoError(t, reader.Close())

	check := func(engine *cb.Engine) {
		events := enginetest.StoredEvents(t, engine, 0)
		since := events[coverageOf(t, h).First-1:]
		RequireLists(t, h, since)
		RequireStatements(t, h, since)
		requireRanges(t, h, since)
		requireAllUsers(t, h, since)
		requireBooks(t, h, engine, events)
		requireStandings(t, h, events)
	}
	engine, err := history.OpenEngine(ctx, h, cb.Options{Store: v.store, Clock: clock, Logger: quiet})
	require.NoError(t, err)
	check(engine)
	require.NoError(t, engine.Close())

	v.open()
	v.Advance(clock().Sub(v.Now()))
	v.pair("heads", "ann", "bob")
	v.pair("tortoise", "bob", "ann")
	require.NoError(t, v.AddOutcome(ctx, cb.NewOutcome{Question: "race", From: "tortoise", Market: enginetest.Binary("sloth")}))
	v.pair("sloth", "ann", "bob")
	v.play(60)
	require.NoError(t, v.Refund(ctx, "heads"))
	require.NoError(t, v.Resolve(ctx, "hare", cb.Yes))
	require.NoError(t, h.Publish(ctx, v.events(0)))
	check(v.Engine)
}
