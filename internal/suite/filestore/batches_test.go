package filestore_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// With this option, three of batch's batches fill a segment.
var smallSegments = crossbook.SegmentSize(2000)

const recordSize = 740 // of a batch on disk

func batch(seq uint64) crossbook.Batch {
	return crossbook.Batch{First: seq, Last: seq, Data: bytes.Repeat([]byte{byte(seq) | 0x81}, 700)}
}

func lastSeq(t testing.TB, s crossbook.Store) uint64 {
	t.Helper()
	last, err := s.Last(t.Context())
	require.NoError(t, err)
	return last
}

// appendThrough appends batches until the journal ends at last.
func appendThrough(t testing.TB, s crossbook.Store, last uint64) {
	t.Helper()
	for seq := lastSeq(t, s) + 1; seq <= last; seq++ {
		require.NoError(t, s.Append(t.Context(), batch(seq)))
	}
}

// readFrom returns the last of the sound batches from number from on, and the error after it.
func readFrom(t testing.TB, s crossbook.Store, from uint64) (uint64, error) {
	t.Helper()
	for b, err := range s.Read(t.Context(), from) {
		if err != nil {
			return from - 1, err
		}
		require.Equal(t, batch(from), b)
		from++
	}
	return from - 1, nil
}

func requireJournal(t testing.TB, s crossbook.Store, from, last uint64) {
	t.Helper()
	got, err := readFrom(t, s, from)
	require.NoError(t, err)
	require.Equal(t, last, got)
	require.Equal(t, last, lastSeq(t, s))
}

func writeState(w io.Writer) error {
	_, err := w.Write(bytes.Repeat([]byte("state"), 200))
	return err
}

func readAll(r io.Reader) error {
	_, err := io.Copy(io.Discard, r)
	return err
}

// filledDir returns a closed store of segments 1, 4 and 7, which ends at 9.
func filledDir(t *testing.T, snapshots ...uint64) (dir string) {
	dir = t.TempDir()
	s := filetest.Open(t, dir, smallSegments)
	appendThrough(t, s, 9)
	for _, seq := range snapshots {
		require.NoError(t, s.WriteSnapshot(t.Context(), seq, writeState))
	}
	require.NoError(t, s.Close())
	return dir
}

// keepWriting appends to s and takes snapshots, in the background, until the journal ends at last.
func keepWriting(t *testing.T, s crossbook.Store, last uint64) {
	done := make(chan struct{})
	t.Cleanup(func() { <-done })
	ctx := t.Context()
	go func() {
		defer close(done)
		for seq := uint64(1); seq <= last; seq++ {
			err := s.Append(ctx, batch(seq))
			if err == nil && seq%50 == 0 {
				err = s.WriteSnapshot(ctx, seq, writeState)
			}
			if ctx.Err() != nil || !assert.NoError(t, err) {
				return
			}
		}
	}()
}
