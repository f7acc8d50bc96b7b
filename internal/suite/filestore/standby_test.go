package filestore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func TestStandbyStoreTailsABusyLeader(t *testing.T) {
	dir := t.TempDir()
	standby := filetest.Open(t, dir, crossbook.FollowOnly())
	requireJournal(t, standby, 1, 0)
	leader := filetest.Open(t, dir, smallSegments)
	keepWriting(t, leader, 300)
	for seen := uint64(0); seen < 300 && !t.Failed(); {
		acknowledged := lastSeq(t, leader)
		var err error
		seen, err = readFrom(t, standby, seen+1)
		require.NoError(t, err)
		require.GreaterOrEqual(t, seen, acknowledged)
	}
}

func TestStandbyStoreFollowsPastPruning(t *testing.T) {
	dir := filledDir(t)
	standby, leader := filetest.Open(t, dir, crossbook.FollowOnly()), filetest.Open(t, dir, smallSegments)
	appendThrough(t, leader, 20)
	require.NoError(t, leader.WriteSnapshot(t.Context(), 19, writeState))
	require.NoError(t, leader.Prune(t.Context(), 19))
	_, err := readFrom(t, standby, 10)
	assert.ErrorIs(t, err, crossbook.ErrNotStored)
	requireJournal(t, standby, 19, 20)
}

func TestStandbyStoreTakesOverAtItsFirstAppend(t *testing.T) {
	dir := filledDir(t, 3)
	standby, leader := filetest.Open(t, dir, crossbook.FollowOnly()), filetest.Open(t, dir)
	assert.ErrorIs(t, standby.Append(t.Context(), batch(10)), crossbook.ErrLocked)
	assert.ErrorIs(t, standby.WriteSnapshot(t.Context(), 9, writeState), crossbook.ErrLocked)
	assert.ErrorIs(t, standby.Prune(t.Context(), 9), crossbook.ErrLocked)

	appendThrough(t, leader, 11)
	require.NoError(t, leader.Close())
	assert.ErrorIs(t, standby.Append(t.Context(), batch(10)), crossbook.ErrFenced)
	leader = filetest.Open(t, dir) // a standby that is behind leaves the lock free
	appendThrough(t, leader, 12)
	require.NoError(t, leader.Close())

	filetest.Cut(t, filetest.Path(dir, 7, "journal"), 10)
	requireJournal(t, standby, 1, 11)
	appendThrough(t, standby, 13)
	require.NoError(t, standby.Prune(t.Context(), 9))
	requireJournal(t, standby, 4, 13)
	_, err := crossbook.OpenFileStore(dir)
	assert.ErrorIs(t, err, crossbook.ErrLocked)
}

func TestStandbyStoreRefusesToBuildOnAVanishedBatch(t *testing.T) {
	dir := filledDir(t)
	standby := filetest.Open(t, dir, crossbook.FollowOnly())
	filetest.Cut(t, filetest.Path(dir, 7, "journal"), recordSize)
	leader := filetest.Open(t, dir)
	other := batch(9)
	other.Data[0]++
	require.NoError(t, leader.Append(t.Context(), other))
	require.NoError(t, leader.Close())
	filetest.RequireCorrupt(t, standby.Append(t.Context(), batch(10)), "has changed since")
}
