package segment

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// journalOf returns a segment with one event in each record, and where the last record starts.
func journalOf(data ...[]byte) (file []byte, lastOffset int) {
	file = Header(Journal, 1)
	for i, d := range data {
		lastOffset = len(file)
		file = Record{uint64(i + 1), uint64(i + 1), d}.Encode(file, int64(len(file)))
	}
	return file, lastOffset
}

// recovered returns the end of the sound records, and whether a store would open.
func recovered(t *testing.T, file []byte) (end int, opens bool) {
	r := bytes.NewReader(file)
	if CheckHeader(r, Journal, 1) != nil {
		return 0, false
	}
	scanner := NewScanner(r, Start(1), r.Size())
	for {
		_, err := scanner.Next()
		if at := scanner.Position().Offset; errors.Is(err, io.EOF) {
			return int(at), true
		} else if err != nil {
			torn, err := Torn(r, at, r.Size())
			require.NoError(t, err)
			return int(at), torn
		}
	}
}

func text(size int) []byte { return bytes.Repeat([]byte("x"), size) }

// awkwardJournals puts the edges of the last record at every distance from a sector's edge.
func awkwardJournals(visit func(file []byte, lastOffset int)) {
	for shift := range 2 * overhead {
		for _, last := range [][]byte{{0}, text(sectorSize), make([]byte, 2*sectorSize), append(make([]byte, 1100), text(600)...)} {
			visit(journalOf(text(sectorSize-HeaderSize-2*overhead+shift), last))
		}
	}
}

func TestAnyFlippedBitIsRefused(t *testing.T) {
	round := 0
	awkwardJournals(func(file []byte, _ int) {
		round++
		for i := range file {
			bit := byte(1) << ((i + round/4) % 8)
			file[i] ^= bit
			if _, opens := recovered(t, file); opens {
				require.Failf(t, "damage was missed", "byte %d of %d", i, len(file))
			}
			file[i] ^= bit
		}
	})
}

func TestSkipLosesOnlyTheDamagedRecord(t *testing.T) {
	data := [][]byte{text(5), text(60), text(7)}
	file, _ := journalOf(data...)
	at := HeaderSize
	for damaged, d := range data {
		for i := range overhead + len(d) {
			file[at+i] ^= 1
			var sound []uint64
			scanner := NewScanner(bytes.NewReader(file), Start(1), int64(len(file)))
			for found := true; found; {
				if record, err := scanner.Next(); err == nil {
					sound = append(sound, record.First)
				} else if found = !errors.Is(err, io.EOF); found {
					found, err = scanner.Skip()
					require.NoError(t, err)
					require.Equal(t, damaged < 2 || i >= headSize, found, "only the last head tells where the file ends")
				}
			}
			require.Equal(t, slices.Delete([]uint64{1, 2, 3}, damaged, damaged+1), sound)
			file[at+i] ^= 1
		}
		at += overhead + len(d)
	}
}

func TestAnyUnwrittenSectorsAreATear(t *testing.T) {
	awkwardJournals(func(file []byte, lastOffset int) {
		first, sectors := lastOffset/sectorSize, (len(file)-1)/sectorSize-lastOffset/sectorSize+1
		for lost := range 1 << sectors {
			torn := slices.Clone(file)
			for i := range sectors {
				if start := (first + i) * sectorSize; lost&(1<<i) != 0 {
					clear(torn[max(start, lastOffset):min(start+sectorSize, len(torn))])
				}
			}
			want := lastOffset
			if bytes.Equal(torn, file) {
				want = len(file)
			}
			end, opens := recovered(t, torn)
			require.True(t, opens, "record at %d, sectors %b lost", lastOffset, lost)
			require.Equal(t, want, end)
		}
	})
}

func TestAnyPrefixIsATear(t *testing.T) {
	file, lastOffset := journalOf(text(100), text(1200))
	for size := lastOffset; size < len(file); size++ {
		for _, zeros := range []int{0, len(file) - size, 4096} {
			end, opens := recovered(t, append(file[:size:size], make([]byte, zeros)...))
			require.True(t, opens, "%d bytes and %d zeros", size, zeros)
			require.Equal(t, lastOffset, end)
		}
	}
}

func TestALostSectorBeforeTheLastRecordIsRefused(t *testing.T) {
	file, lastOffset := journalOf(text(448), text(700), text(50), text(900), text(600))
	for start := sectorSize; start+sectorSize <= lastOffset; start += sectorSize {
		damaged := slices.Clone(file)
		clear(damaged[start : start+sectorSize])
		_, opens := recovered(t, damaged)
		assert.False(t, opens, "the sector at %d", start)
	}
}

func TestJunkIsDroppedOnlyWithoutATraceOfARecord(t *testing.T) {
	file, lastOffset := journalOf(text(100), text(100))
	end, opens := recovered(t, slices.Concat(file, text(300)))
	assert.True(t, opens)
	assert.Equal(t, len(file), end)

	copy(file[lastOffset:], text(headSize))
	_, opens = recovered(t, file)
	assert.False(t, opens, "a record whose whole head is overwritten")
}

func TestARecordInsideDataIsNotARecord(t *testing.T) {
	inner, _ := journalOf(text(10), text(10), text(10))
	file, lastOffset := journalOf(text(10), slices.Concat(text(sectorSize), inner))
	clear(file[lastOffset:sectorSize])
	end, opens := recovered(t, file)
	assert.True(t, opens)
	assert.Equal(t, lastOffset, end)
}

func snapshotOf(t testing.TB, contents []byte) []byte {
	var file bytes.Buffer
	w := NewSnapshotWriter(&file, 7)
	_, err := w.Write(contents)
	require.NoError(t, errors.Join(err, w.Finish()))
	return file.Bytes()
}

func readSnapshot(file []byte) ([]byte, error) {
	r, err := NewSnapshotReader(bytes.NewReader(file), int64(len(file)), 7)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func TestSnapshotsOfAnySizeReadBack(t *testing.T) {
	for _, size := range []int{0, 1, maxChunk - 1, maxChunk, maxChunk + 1, 3 * maxChunk} {
		contents := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(contents)
		got, err := readSnapshot(snapshotOf(t, contents))
		require.NoError(t, err)
		assert.True(t, bytes.Equal(contents, got), "%d bytes", size)
	}
}

func TestAnyDamageToASnapshotIsRefused(t *testing.T) {
	refused := func(file, contents []byte) {
		got, err := readSnapshot(file)
		var damage *DamageError
		require.ErrorAs(t, err, &damage)
		require.True(t, bytes.HasPrefix(contents, got), "a damaged byte was handed over")
	}
	file := snapshotOf(t, text(100))
	for bit := range 8 * len(file) {
		damaged := slices.Clone(file)
		damaged[bit/8] ^= 1 << (bit % 8)
		refused(damaged, text(100))
		refused(file[:bit/8], text(100))
	}
	refused(append(file, 0), text(100))

	contents := slices.Concat(text(maxChunk), make([]byte, maxChunk))
	file = snapshotOf(t, contents)
	const second = HeaderSize + lengthSize + maxChunk + checksumSize
	refused(slices.Concat(file[:HeaderSize], file[second:]), contents)
}

func TestLengthFieldsAreNotTrusted(t *testing.T) {
	journal, at := journalOf(text(10))
	le.PutUint32(journal[at+2:], 1<<30)
	le.PutUint32(journal[at+30:], headChecksum(journal[at:at+30], int64(at)))
	snapshot := snapshotOf(t, text(10))
	le.PutUint32(snapshot[HeaderSize:], 1<<30)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	end, _ := recovered(t, journal)
	_, err := readSnapshot(snapshot)
	runtime.ReadMemStats(&after)

	assert.Equal(t, at, end)
	assert.Error(t, err)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20))
}
