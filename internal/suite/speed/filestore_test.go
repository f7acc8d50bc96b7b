package speed_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// eachBatchSize runs a benchmark of synced writes for each size of batch.
func eachBatchSize(b *testing.B, run func(b *testing.B, data []byte)) {
	for _, size := range []int{128, 16 << 10, 1 << 20} {
		b.Run(fmt.Sprintf("bytes=%d", size), func(b *testing.B) {
			b.SetBytes(int64(size))
			run(b, bytes.Repeat([]byte{1}, size))
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "syncs/s")
		})
	}
}

// bareSync returns a function that appends data to a file, and syncs it.
func bareSync(b *testing.B, data []byte) func() {
	file, err := os.Create(filepath.Join(b.TempDir(), "bare"))
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, file.Close()) })
	return func() {
		_, err := file.Write(data)
		require.NoError(b, err)
		require.NoError(b, file.Sync())
	}
}

// BenchmarkBareSync is what the disk can do with no store at all.
func BenchmarkBareSync(b *testing.B) {
	eachBatchSize(b, func(b *testing.B, data []byte) {
		for write := bareSync(b, data); b.Loop(); {
			write()
		}
	})
}

func BenchmarkFileStoreAppend(b *testing.B) {
	eachBatchSize(b, func(b *testing.B, data []byte) {
		s := filetest.Open(b, b.TempDir())
		for seq := uint64(1); b.Loop(); seq++ {
			require.NoError(b, s.Append(b.Context(), crossbook.Batch{First: seq, Last: seq, Data: data}))
		}
	})
}

// filledDir returns a closed store of one nearly full segment, and the size of its data.
func filledDir(b *testing.B) (dir string, size int64) {
	dir = b.TempDir()
	s, data := filetest.Open(b, dir), bytes.Repeat([]byte{1}, 64<<10)
	for seq := uint64(1); seq <= 1000; seq++ {
		require.NoError(b, s.Append(b.Context(), crossbook.Batch{First: seq, Last: seq, Data: data}))
	}
	require.NoError(b, s.Close())
	return dir, 1000 * int64(len(data))
}

func BenchmarkFileStoreRead(b *testing.B) {
	dir, size := filledDir(b)
	s := filetest.Open(b, dir)
	b.SetBytes(size)
	for b.Loop() {
		for _, err := range s.Read(b.Context(), 1) {
			require.NoError(b, err)
		}
	}
}

// BenchmarkFileStoreOpen is the worst case, since opening reads only the newest segment.
func BenchmarkFileStoreOpen(b *testing.B) {
	dir, _ := filledDir(b)
	for b.Loop() {
		require.NoError(b, filetest.Open(b, dir).Close())
	}
}
