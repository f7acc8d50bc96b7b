package crossbook_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// With this option, three of storeBatch's batches fill a segment.
var storeSmallSegments = crossbook.SegmentSize(2000)

const storeRecordSize = 740 // of a storeBatch on disk

func storeBatch(seq uint64) crossbook.Batch {
	return crossbook.Batch{First: seq, Last: seq, Data: bytes.Repeat([]byte{byte(seq) | 0x81}, 700)}
}

func storeOpen(t testing.TB, dir string, options ...crossbook.FileOption) *crossbook.FileStore {
	t.Helper()
	s, err := crossbook.OpenFileStore(dir, options...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func storeLast(t testing.TB, s crossbook.Store) uint64 {
	t.Helper()
	last, err := s.Last(t.Context())
	require.NoError(t, err)
	return last
}

// storeGrow appends batches until the journal ends at last.
func storeGrow(t testing.TB, s crossbook.Store, last uint64) {
	t.Helper()
	for seq := storeLast(t, s) + 1; seq <= last; seq++ {
		require.NoError(t, s.Append(t.Context(), storeBatch(seq)))
	}
}

// storeRead returns the last of the sound batches from number from on, and the error after it.
func storeRead(t testing.TB, s crossbook.Store, from uint64) (uint64, error) {
	t.Helper()
	for b, err := range s.Read(t.Context(), from) {
		if err != nil {
			return from - 1, err
		}
		require.Equal(t, storeBatch(from), b)
		from++
	}
	return from - 1, nil
}

func storeRequireEnd(t testing.TB, s crossbook.Store, from, last uint64) {
	t.Helper()
	got, err := storeRead(t, s, from)
	require.NoError(t, err)
	require.Equal(t, last, got)
	require.Equal(t, last, storeLast(t, s))
}

func storeState(w io.Writer) error {
	_, err := w.Write(bytes.Repeat([]byte("state"), 200))
	return err
}

func storeDrain(r io.Reader) error {
	_, err := io.Copy(io.Discard, r)
	return err
}

// storeFilled returns a closed store of segments 1, 4 and 7, which ends at 9.
func storeFilled(t *testing.T, snapshots ...uint64) (dir string) {
	dir = t.TempDir()
	s := storeOpen(t, dir, storeSmallSegments)
	storeGrow(t, s, 9)
	for _, seq := range snapshots {
		require.NoError(t, s.WriteSnapshot(t.Context(), seq, storeState))
	}
	require.NoError(t, s.Close())
	return dir
}

func storePath(dir string, seq uint64, extension string) string {
	return filepath.Join(dir, fmt.Sprintf("%020d.%s", seq, extension))
}

func storeEdit(t *testing.T, path string, edit func([]byte) []byte) {
	contents, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, edit(contents), 0o600))
}

// storeFlip damages the byte that is fromEnd before the end of a file.
func storeFlip(t *testing.T, path string, fromEnd int) {
	storeEdit(t, path, func(b []byte) []byte {
		b[len(b)-fromEnd] ^= 4
		return b
	})
}

func storeCut(t *testing.T, path string, size int) {
	storeEdit(t, path, func(b []byte) []byte { return b[:len(b)-size] })
}

func storeRequireCorrupt(t *testing.T, err error, where string) {
	t.Helper()
	require.ErrorIs(t, err, crossbook.ErrCorrupt)
	require.ErrorContains(t, err, where)
}

func TestFileStoreDropsATornBatch(t *testing.T) {
	dir := storeFilled(t)
	storeCut(t, storePath(dir, 7, "journal"), 10)
	s := storeOpen(t, dir)
	storeRequireEnd(t, s, 1, 8)
	info, err := os.Stat(storePath(dir, 7, "journal"))
	require.NoError(t, err)
	assert.EqualValues(t, 24+2*storeRecordSize, info.Size())
	require.NoError(t, s.Append(t.Context(), crossbook.Batch{First: 9, Last: 20, Data: []byte("shorter")}))
	require.NoError(t, s.Close())
	assert.EqualValues(t, 20, storeLast(t, storeOpen(t, dir)))
}

func TestFileStoreRefusesDamageAndChangesNothing(t *testing.T) {
	for record := range 3 {
		dir := storeFilled(t)
		path := storePath(dir, 7, "journal")
		fromEnd := (2-record)*storeRecordSize + 100
		storeFlip(t, path, fromEnd)
		_, err := crossbook.OpenFileStore(dir)
		storeRequireCorrupt(t, err, fmt.Sprintf("%s: offset %d:", path, 24+record*storeRecordSize))

		storeFlip(t, path, fromEnd)
		storeRequireEnd(t, storeOpen(t, dir), 1, 9)
	}
}

func TestFileStoreReportsDamageToOldSegmentsOnReading(t *testing.T) {
	for name, damage := range map[string]func(path string){
		"flipped":      func(path string) { storeFlip(t, path, 100) },
		"cut":          func(path string) { storeCut(t, path, 100) },
		"lost a batch": func(path string) { storeCut(t, path, storeRecordSize) },
	} {
		dir := storeFilled(t)
		damage(storePath(dir, 4, "journal"))
		s := storeOpen(t, dir)
		last, err := storeRead(t, s, 1)
		assert.EqualValues(t, 5, last, name)
		storeRequireCorrupt(t, err, fmt.Sprintf("%s: offset %d:", storePath(dir, 4, "journal"), 24+2*storeRecordSize))
		storeRequireEnd(t, s, 7, 9)
	}
}

func TestFileStoreRefusesAMissingSegment(t *testing.T) {
	for _, first := range []uint64{1, 4, 7} {
		dir := storeFilled(t, 3)
		require.NoError(t, os.Remove(storePath(dir, first, "journal")))
		_, err := crossbook.OpenFileStore(dir)
		storeRequireCorrupt(t, err, storePath(dir, first, "journal")+" is missing")
	}
}

func TestFileStoreRefusesAJournalShorterThanItsSnapshot(t *testing.T) {
	dir := storeFilled(t, 9)
	storeCut(t, storePath(dir, 7, "journal"), 10)
	_, err := crossbook.OpenFileStore(dir)
	storeRequireCorrupt(t, err, storePath(dir, 7, "journal"))
}

func TestFileStoreRefusesAPrunedJournalWithoutItsSnapshot(t *testing.T) {
	dir := storeFilled(t, 6)
	s := storeOpen(t, dir)
	require.NoError(t, s.Prune(t.Context(), 6))
	require.NoError(t, s.Close())
	require.NoError(t, os.Remove(storePath(dir, 6, "snapshot")))
	_, err := crossbook.OpenFileStore(dir)
	storeRequireCorrupt(t, err, "no snapshot covers")
}

func TestFileStoreRefusesANewerFormat(t *testing.T) {
	upgrade := func(b []byte) []byte {
		binary.LittleEndian.PutUint32(b[8:], 2)
		binary.LittleEndian.PutUint32(b[20:], crc32.Checksum(b[:20], crc32.MakeTable(crc32.Castagnoli)))
		return b
	}
	dir := storeFilled(t, 3)
	storeEdit(t, storePath(dir, 3, "snapshot"), upgrade)
	s := storeOpen(t, dir)
	require.ErrorIs(t, s.ReadSnapshot(t.Context(), 3, storeDrain), crossbook.ErrNewerFormat)
	require.NoError(t, s.Close())

	storeEdit(t, storePath(dir, 7, "journal"), upgrade)
	_, err := crossbook.OpenFileStore(dir)
	require.ErrorIs(t, err, crossbook.ErrNewerFormat)
	assert.ErrorContains(t, err, storePath(dir, 7, "journal")+": format 2")
}

func TestFileStorePrunesWholeSegments(t *testing.T) {
	dir := storeFilled(t, 2, 5)
	s := storeOpen(t, dir)
	require.NoError(t, s.Prune(t.Context(), 8))
	assert.NoFileExists(t, storePath(dir, 1, "journal"))
	assert.NoFileExists(t, storePath(dir, 2, "snapshot"))
	storeRequireEnd(t, s, 4, 9)
	_, err := storeRead(t, s, 3)
	assert.ErrorIs(t, err, crossbook.ErrNotStored)
}

func TestFileStoreReportsPruningDuringARead(t *testing.T) {
	s := storeOpen(t, storeFilled(t, 6))
	var last uint64
	var err error
	for b, readErr := range s.Read(t.Context(), 1) {
		require.NoError(t, s.Prune(t.Context(), 6))
		last, err = max(last, b.Last), readErr
	}
	assert.EqualValues(t, 3, last)
	assert.ErrorIs(t, err, crossbook.ErrNotStored)
}

func TestFileStoreNeverReliesOnADamagedSnapshot(t *testing.T) {
	dir := storeFilled(t, 3, 6)
	damaged := storePath(dir, 6, "snapshot")
	storeFlip(t, damaged, 100)
	s := storeOpen(t, dir)
	storeRequireCorrupt(t, s.Prune(t.Context(), 9), damaged+": offset 24:")
	storeRequireEnd(t, s, 1, 9)
	storeRequireCorrupt(t, s.ReadSnapshot(t.Context(), 6, func(r io.Reader) error {
		assert.Error(t, storeDrain(r))
		return nil
	}), damaged)

	for _, kept := range [][]uint64{{3, 6, 7}, {7, 8}} {
		require.NoError(t, s.WriteSnapshot(t.Context(), kept[len(kept)-1], storeState))
		seqs, err := s.Snapshots(t.Context())
		require.NoError(t, err)
		assert.Equal(t, kept, seqs)
	}
}

func TestFileStoreIsLockedUntilClosed(t *testing.T) {
	dir := t.TempDir()
	s := storeOpen(t, dir)
	_, err := crossbook.OpenFileStore(dir)
	require.ErrorIs(t, err, crossbook.ErrLocked)
	require.NoError(t, s.Close())
	storeGrow(t, storeOpen(t, dir), 1)

	_, lastErr := s.Last(t.Context())
	_, readErr := storeRead(t, s, 1)
	_, listErr := s.Snapshots(t.Context())
	for _, err := range []error{
		lastErr, readErr, listErr, s.Append(t.Context(), storeBatch(1)), s.Prune(t.Context(), 1),
		s.WriteSnapshot(t.Context(), 1, storeState), s.ReadSnapshot(t.Context(), 1, storeDrain),
	} {
		assert.ErrorIs(t, err, crossbook.ErrClosed)
	}
}

func TestFileStoreRemovesOnlyItsOwnLeftovers(t *testing.T) {
	dir := storeFilled(t, 9)
	leftover := storePath(dir, 8, "snapshot.0123abcd.tmp")
	strays := []string{
		filepath.Join(dir, "notes.tmp"), filepath.Join(dir, "1.journal"), storePath(dir, 1, "journal.bak"),
		storePath(dir, 2, "snapshot.tmp"), filepath.Join(dir, "99999999999999999999.journal"),
	}
	for _, path := range append(strays, leftover) {
		require.NoError(t, os.WriteFile(path, []byte("stray"), 0o600))
	}
	require.NoError(t, storeOpen(t, dir).Prune(t.Context(), 9))
	assert.NoFileExists(t, leftover)
	for _, path := range strays {
		assert.FileExists(t, path)
	}
}

func TestFileStoreKeepsItsFilesPrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("files on Windows inherit their directory's access list")
	}
	root := filepath.Join(t.TempDir(), "new")
	s := storeOpen(t, filepath.Join(root, "nested"))
	storeGrow(t, s, 1)
	require.NoError(t, s.WriteSnapshot(t.Context(), 1, storeState))
	require.NoError(t, filepath.Walk(root, func(path string, info os.FileInfo, err error) error {
		require.NoError(t, err)
		assert.Zero(t, info.Mode().Perm()&0o077, path)
		return nil
	}))
}

func TestStoresRefuseBadInput(t *testing.T) {
	_, err := crossbook.OpenFileStore("")
	assert.EqualError(t, err, "dir: is empty")
	_, err = crossbook.OpenFileStore(t.TempDir(), crossbook.SegmentSize(0))
	assert.EqualError(t, err, "segment size: 0 is not positive")

	for _, s := range []crossbook.Store{crossbook.NewMemoryStore(), storeOpen(t, t.TempDir())} {
		storeGrow(t, s, 1)
		for _, err := range []error{
			s.Append(t.Context(), crossbook.Batch{First: 2, Last: 2}),
			s.Append(t.Context(), crossbook.Batch{First: 2, Last: 1, Data: []byte("x")}),
			s.Append(t.Context(), crossbook.Batch{First: 2, Last: 1<<64 - 1, Data: []byte("x")}),
			s.WriteSnapshot(t.Context(), 0, storeState),
			s.WriteSnapshot(t.Context(), 2, storeState),
		} {
			assert.ErrorIs(t, err, crossbook.ErrInvalid)
		}
		storeGrow(t, s, 2)
		storeRequireEnd(t, s, 1, 2)
	}
}

// storeCopy copies a directory as cp or tar does: it lists the files, and then reads each through.
func storeCopy(t *testing.T, from string) (to string) {
	to = t.TempDir()
	entries, err := os.ReadDir(from)
	require.NoError(t, err)
	for _, entry := range entries {
		contents, err := os.ReadFile(filepath.Join(from, entry.Name()))
		if !os.IsNotExist(err) {
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(filepath.Join(to, entry.Name()), contents, 0o600))
		}
	}
	return to
}

// storeBusy appends to s and takes snapshots, in the background, until the journal ends at last.
func storeBusy(t *testing.T, s crossbook.Store, last uint64) {
	done := make(chan struct{})
	t.Cleanup(func() { <-done })
	ctx := t.Context()
	go func() {
		defer close(done)
		for seq := uint64(1); seq <= last; seq++ {
			err := s.Append(ctx, storeBatch(seq))
			if err == nil && seq%50 == 0 {
				err = s.WriteSnapshot(ctx, seq, storeState)
			}
			if ctx.Err() != nil || !assert.NoError(t, err) {
				return
			}
		}
	}()
}

func TestFileStoreCanBeCopiedWhileInUse(t *testing.T) {
	dir := t.TempDir()
	s := storeOpen(t, dir, crossbook.SegmentSize(10_000))
	storeBusy(t, s, 500)
	for before := uint64(0); before < 500 && !t.Failed(); {
		before = storeLast(t, s)
		backup := storeOpen(t, storeCopy(t, dir))
		last, err := storeRead(t, backup, 1)
		require.NoError(t, err)
		require.GreaterOrEqual(t, last, before)
		require.NoError(t, backup.Close())
	}
}
