// Package filetest opens, copies and damages file stores for tests.
package filetest

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/filestore"
)

// Open opens the store in dir, and closes it when the test ends.
func Open(t testing.TB, dir string, options ...crossbook.FileOption) *crossbook.FileStore {
	t.Helper()
	s, err := crossbook.OpenFileStore(dir, options...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

// OpenOn opens a store on another file system, such as a faulty one.
func OpenOn(fs disk.FS, dir string, options ...crossbook.FileOption) (*crossbook.FileStore, error) {
	return crossbook.OpenFileStore(dir, append(options, crossbook.FileOption(filestore.OnDisk(fs, dir)))...)
}

// Copy copies a directory as cp or tar does: it lists the files, and then reads each through.
func Copy(t *testing.T, from string) (to string) {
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

// Path returns the path of a store's numbered file.
func Path(dir string, seq uint64, extension string) string {
	return filepath.Join(dir, fmt.Sprintf("%020d.%s", seq, extension))
}

// Edit replaces a file's contents with what edit makes of them.
func Edit(t *testing.T, path string, edit func([]byte) []byte) {
	contents, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, edit(contents), 0o600))
}

// FlipBit damages the byte that is fromEnd before the end of a file.
func FlipBit(t *testing.T, path string, fromEnd int) {
	Edit(t, path, func(b []byte) []byte {
		b[len(b)-fromEnd] ^= 4
		return b
	})
}

// Cut takes size bytes off the end of a file.
func Cut(t *testing.T, path string, size int) {
	Edit(t, path, func(b []byte) []byte { return b[:len(b)-size] })
}

// RequireCorrupt checks that err reports damage, and says where it is.
func RequireCorrupt(t *testing.T, err error, where string) {
	t.Helper()
	require.ErrorIs(t, err, crossbook.ErrCorrupt)
	require.ErrorContains(t, err, where)
}
