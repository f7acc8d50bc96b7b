package crossbook_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

func TestStandbyStoreTailsABusyLeader(t *testing.T) {
	dir := t.TempDir()
	standby := storeOpen(t, dir, crossbook.FollowOnly())
	storeRequireEnd(t, standby, 1, 0)
	leader := storeOpen(t, dir, storeSmallSegments)
	storeBusy(t, leader, 300)
	for seen := uint64(0); seen < 300 && !t.Failed(); {
		acknowledged := storeLast(t, leader)
		var err error
		seen, err = storeRead(t, standby, seen+1)
		require.NoError(t, err)
		require.GreaterOrEqual(t, seen, acknowledged)
	}
}

func TestStandbyStoreFollowsPastPruning(t *testing.T) {
	dir := storeFilled(t)
	standby, leader := storeOpen(t, dir, crossbook.FollowOnly()), storeOpen(t, dir, storeSmallSegments)
	storeGrow(t, leader, 20)
	require.NoError(t, leader.WriteSnapshot(t.Context(), 19, storeState))
	require.NoError(t, leader.Prune(t.Context(), 19))
	_, err := storeRead(t, standby, 10)
	assert.ErrorIs(t, err, crossbook.ErrNotStored)
	storeRequireEnd(t, standby, 19, 20)
}

func TestStandbyStoreTakesOverAtItsFirstAppend(t *testing.T) {
	dir := storeFilled(t, 3)
	standby, leader := storeOpen(t, dir, crossbook.FollowOnly()), storeOpen(t, dir)
	assert.ErrorIs(t, standby.Append(t.Context(), storeBatch(10)), crossbook.ErrLocked)
	assert.ErrorIs(t, standby.WriteSnapshot(t.Context(), 9, storeState), crossbook.ErrLocked)
	assert.ErrorIs(t, standby.Prune(t.Context(), 9), crossbook.ErrLocked)

	storeGrow(t, leader, 11)
	require.NoError(t, leader.Close())
	assert.ErrorIs(t, standby.Append(t.Context(), storeBatch(10)), crossbook.ErrFenced)
	leader = storeOpen(t, dir) // a standby that is behind leaves the lock free
	storeGrow(t, leader, 12)
	require.NoError(t, leader.Close())

	storeCut(t, storePath(dir, 7, "journal"), 10)
	storeRequireEnd(t, standby, 1, 11)
	storeGrow(t, standby, 13)
	require.NoError(t, standby.Prune(t.Context(), 9))
	storeRequireEnd(t, standby, 4, 13)
	_, err := crossbook.OpenFileStore(dir)
	assert.ErrorIs(t, err, crossbook.ErrLocked)
}

func TestStandbyStoreRefusesToBuildOnAVanishedBatch(t *testing.T) {
	dir := storeFilled(t)
	standby := storeOpen(t, dir, crossbook.FollowOnly())
	storeCut(t, storePath(dir, 7, "journal"), storeRecordSize)
	leader := storeOpen(t, dir)
	other := storeBatch(9)
	other.Data[0]++
	require.NoError(t, leader.Append(t.Context(), other))
	require.NoError(t, leader.Close())
	storeRequireCorrupt(t, standby.Append(t.Context(), storeBatch(10)), "has changed since")
}
