package filestore_test

import (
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
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func TestFileStoreDropsATornBatch(t *testing.T) {
	dir := filledDir(t)
	filetest.Cut(t, filetest.Path(dir, 7, "journal"), 10)
	s := filetest.Open(t, dir)
	requireJournal(t, s, 1, 8)
	info, err := os.Stat(filetest.Path(dir, 7, "journal"))
	require.NoError(t, err)
	assert.EqualValues(t, 24+2*recordSize, info.Size())
	require.NoError(t, s.Append(t.Context(), crossbook.Batch{First: 9, Last: 20, Data: []byte("shorter")}))
	require.NoError(t, s.Close())
	assert.EqualValues(t, 20, lastSeq(t, filetest.Open(t, dir)))
}

func TestFileStoreRefusesDamageAndChangesNothing(t *testing.T) {
	for record := range 3 {
		dir := filledDir(t)
		path := filetest.Path(dir, 7, "journal")
		fromEnd := (2-record)*recordSize + 100
		filetest.FlipBit(t, path, fromEnd)
		_, err := crossbook.OpenFileStore(dir)
		filetest.RequireCorrupt(t, err, fmt.Sprintf("%s: offset %d:", path, 24+record*recordSize))

		filetest.FlipBit(t, path, fromEnd)
		requireJournal(t, filetest.Open(t, dir), 1, 9)
	}
}

func TestFileStoreReportsDamageToOldSegmentsOnReading(t *testing.T) {
	for name, damage := range map[string]func(path string){
		"flipped":      func(path string) { filetest.FlipBit(t, path, 100) },
		"cut":          func(path string) { filetest.Cut(t, path, 100) },
		"lost a batch": func(path string) { filetest.Cut(t, path, recordSize) },
	} {
		dir := filledDir(t)
		damage(filetest.Path(dir, 4, "journal"))
		s := filetest.Open(t, dir)
		last, err := readFrom(t, s, 1)
		assert.EqualValues(t, 5, last, name)
		filetest.RequireCorrupt(t, err, fmt.Sprintf("%s: offset %d:", filetest.Path(dir, 4, "journal"), 24+2*recordSize))
		requireJournal(t, s, 7, 9)
	}
}

func TestFileStoreRefusesAMissingSegment(t *testing.T) {
	for _, first := range []uint64{1, 4, 7} {
		dir := filledDir(t, 3)
		require.NoError(t, os.Remove(filetest.Path(dir, first, "journal")))
		_, err := crossbook.OpenFileStore(dir)
		filetest.RequireCorrupt(t, err, filetest.Path(dir, first, "journal")+" is missing")
	}
}

func TestFileStoreRefusesAJournalShorterThanItsSnapshot(t *testing.T) {
	dir := filledDir(t, 9)
	filetest.Cut(t, filetest.Path(dir, 7, "journal"), 10)
	_, err := crossbook.OpenFileStore(dir)
	filetest.RequireCorrupt(t, err, filetest.Path(dir, 7, "journal"))
}

func TestFileStoreRefusesAPrunedJournalWithoutItsSnapshot(t *testing.T) {
	dir := filledDir(t, 6)
	s := filetest.Open(t, dir)
	require.NoError(t, s.Prune(t.Context(), 6))
	require.NoError(t, s.Close())
	require.NoError(t, os.Remove(filetest.Path(dir, 6, "snapshot")))
	_, err := crossbook.OpenFileStore(dir)
	filetest.RequireCorrupt(t, err, "no snapshot covers")
}

func TestFileStoreRefusesANewerFormat(t *testing.T) {
	upgrade := func(b []byte) []byte {
		binary.LittleEndian.PutUint32(b[8:], 2)
		binary.LittleEndian.PutUint32(b[20:], crc32.Checksum(b[:20], crc32.MakeTable(crc32.Castagnoli)))
		return b
	}
	dir := filledDir(t, 3)
	filetest.Edit(t, filetest.Path(dir, 3, "snapshot"), upgrade)
	s := filetest.Open(t, dir)
	require.ErrorIs(t, s.ReadSnapshot(t.Context(), 3, readAll), crossbook.ErrNewerFormat)
	require.NoError(t, s.Close())

	filetest.Edit(t, filetest.Path(dir, 7, "journal"), upgrade)
	_, err := crossbook.OpenFileStore(dir)
	require.ErrorIs(t, err, crossbook.ErrNewerFormat)
	assert.ErrorContains(t, err, filetest.Path(dir, 7, "journal")+": format 2")
}

func TestFileStorePrunesWholeSegments(t *testing.T) {
	dir := filledDir(t, 2, 5)
	s := filetest.Open(t, dir)
	require.NoError(t, s.Prune(t.Context(), 8))
	assert.NoFileExists(t, filetest.Path(dir, 1, "journal"))
	assert.NoFileExists(t, filetest.Path(dir, 2, "snapshot"))
	requireJournal(t, s, 4, 9)
	_, err := readFrom(t, s, 3)
	assert.ErrorIs(t, err, crossbook.ErrNotStored)
}

func TestFileStoreReportsPruningDuringARead(t *testing.T) {
	s := filetest.Open(t, filledDir(t, 6))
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
	dir := filledDir(t, 3, 6)
	damaged := filetest.Path(dir, 6, "snapshot")
	filetest.FlipBit(t, damaged, 100)
	s := filetest.Open(t, dir)
	filetest.RequireCorrupt(t, s.Prune(t.Context(), 9), damaged+": offset 24:")
	requireJournal(t, s, 1, 9)
	filetest.RequireCorrupt(t, s.ReadSnapshot(t.Context(), 6, func(r io.Reader) error {
		assert.Error(t, readAll(r))
		return nil
	}), damaged)

	for _, kept := range [][]uint64{{3, 6, 7}, {7, 8}} {
		require.NoError(t, s.WriteSnapshot(t.Context(), kept[len(kept)-1], writeState))
		seqs, err := s.Snapshots(t.Context())
		require.NoError(t, err)
		assert.Equal(t, kept, seqs)
	}
}

func TestFileStoreIsLockedUntilClosed(t *testing.T) {
	dir := t.TempDir()
	s := filetest.Open(t, dir)
	_, err := crossbook.OpenFileStore(dir)
	require.ErrorIs(t, err, crossbook.ErrLocked)
	require.NoError(t, s.Close())
	appendThrough(t, filetest.Open(t, dir), 1)

	_, lastErr := s.Last(t.Context())
	_, readErr := readFrom(t, s, 1)
	_, listErr := s.Snapshots(t.Context())
	for _, err := range []error{
		lastErr, readErr, listErr, s.Append(t.Context(), batch(1)), s.Prune(t.Context(), 1),
		s.WriteSnapshot(t.Context(), 1, writeState), s.ReadSnapshot(t.Context(), 1, readAll),
	} {
		assert.ErrorIs(t, err, crossbook.ErrClosed)
	}
}

func TestFileStoreRemovesOnlyItsOwnLeftovers(t *testing.T) {
	dir := filledDir(t, 9)
	leftover := filetest.Path(dir, 8, "snapshot.0123abcd.tmp")
	strays := []string{
		filepath.Join(dir, "notes.tmp"), filepath.Join(dir, "1.journal"), filetest.Path(dir, 1, "journal.bak"),
		filetest.Path(dir, 2, "snapshot.tmp"), filepath.Join(dir, "99999999999999999999.journal"),
	}
	for _, path := range append(strays, leftover) {
		require.NoError(t, os.WriteFile(path, []byte("stray"), 0o600))
	}
	require.NoError(t, filetest.Open(t, dir).Prune(t.Context(), 9))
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
	s := filetest.Open(t, filepath.Join(root, "nested"))
	appendThrough(t, s, 1)
	require.NoError(t, s.WriteSnapshot(t.Context(), 1, writeState))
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

	for _, s := range []crossbook.Store{crossbook.NewMemoryStore(), filetest.Open(t, t.TempDir())} {
		appendThrough(t, s, 1)
		for _, err := range []error{
			s.Append(t.Context(), crossbook.Batch{First: 2, Last: 2}),
			s.Append(t.Context(), crossbook.Batch{First: 2, Last: 1, Data: []byte("x")}),
			s.Append(t.Context(), crossbook.Batch{First: 2, Last: 1<<64 - 1, Data: []byte("x")}),
			s.WriteSnapshot(t.Context(), 0, writeState),
			s.WriteSnapshot(t.Context(), 2, writeState),
		} {
			assert.ErrorIs(t, err, crossbook.ErrInvalid)
		}
		appendThrough(t, s, 2)
		requireJournal(t, s, 1, 2)
	}
}

func TestFileStoreCanBeCopiedWhileInUse(t *testing.T) {
	dir := t.TempDir()
	s := filetest.Open(t, dir, crossbook.SegmentSize(10_000))
	keepWriting(t, s, 500)
	for before := uint64(0); before < 500 && !t.Failed(); {
		before = lastSeq(t, s)
		backup := filetest.Open(t, filetest.Copy(t, dir))
		last, err := readFrom(t, backup, 1)
		require.NoError(t, err)
		require.GreaterOrEqual(t, last, before)
		require.NoError(t, backup.Close())
	}
}
