package segment

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzSegment checks that whatever the Scanner accepts is in the file, in order, and that it holds
// no more memory than the file is long.
func FuzzSegment(f *testing.F) {
	file, _ := journalOf(text(10), make([]byte, 1100), text(600))
	f.Add(file[HeaderSize:], false)
	f.Add(file[HeaderSize:900], true)
	f.Fuzz(func(t *testing.T, body []byte, mendChecksum bool) {
		file := append(Header(Journal, 1), body...)
		if head := file[HeaderSize:]; mendChecksum && len(head) >= headSize { // lets any field get past it
			le.PutUint32(head[30:], headChecksum(head[:30], HeaderSize))
		}
		scanner := NewScanner(bytes.NewReader(file), Start(1), int64(len(file)))
		for {
			at := scanner.Position()
			record, err := scanner.Next()
			require.LessOrEqual(t, len(scanner.buffer), len(file))
			if err != nil {
				end, _ := recovered(t, file)
				require.EqualValues(t, at.Offset, end)
				if found, _ := scanner.Skip(); found {
					require.NotEqual(t, at, scanner.Position())
					require.LessOrEqual(t, scanner.Position().Offset, int64(len(file)))
				}
				return
			}
			require.Equal(t, at.Next, record.First)
			require.GreaterOrEqual(t, record.Last, record.First)
			require.NotEmpty(t, record.Data)
			require.Equal(t, file[at.Offset+headSize:scanner.Position().Offset-int64(len(endMark))], record.Data)
		}
	})
}

// FuzzSnapshot overwrites part of a snapshot file, which must then fail or read as it was written.
func FuzzSnapshot(f *testing.F) {
	f.Add([]byte("state"), uint16(HeaderSize), []byte{0xff, 0xff, 0xff, 0xff})
	f.Add([]byte{}, uint16(0), snapshotOf(f, nil))
	f.Fuzz(func(t *testing.T, contents []byte, at uint16, patch []byte) {
		_, _ = readSnapshot(append(Header(Snapshot, 7), patch...))

		file := snapshotOf(t, contents)
		sound := bytes.Clone(file)
		copy(file[int(at)%len(file):], patch[:min(len(patch), checksumSize)])
		got, err := readSnapshot(file)
		require.Equal(t, bytes.Equal(file, sound), err == nil, "error: %v", err)
		require.True(t, bytes.HasPrefix(contents, got))
		if err == nil {
			require.Len(t, got, len(contents))
		}
	})
}
