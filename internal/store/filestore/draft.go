package filestore

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"sync"

	"github.com/crossbook-go/crossbook/internal/store/disk"
)

// syncEvery bounds the unsynced bytes of a large file, which a journal sync may have to wait for.
const syncEvery = 1 << 20

// draft is a file that is written under a temporary name, so that it appears whole or not at all.
// Another goroutine may discard it at any moment.
type draft struct {
	dir             directory
	temporary, path string

	mu              sync.Mutex
	file            disk.File // nil once closed
	written, synced int64
	ended           error // why nothing more can be done: it was discarded, or has its real name
}

// newDraft starts the file that is to be at path. The caller must discard it in the end, which
// does nothing once it has been renamed.
func (d directory) newDraft(path string) (*draft, error) {
	temporary := fmt.Sprintf("%s.%08x.tmp", path, rand.Uint32())
	file, err := d.fs.Create(temporary)
	if err != nil {
		return nil, err
	}
	return &draft{dir: d, temporary: temporary, path: path, file: file}, nil
}

// Write adds to the file, and syncs it in pieces.
func (f *draft) Write(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended != nil {
		return 0, f.ended
	}
	n, err := f.file.WriteAt(p, f.written)
	f.written += int64(n)
	if err == nil && f.written-f.synced >= syncEvery {
		f.synced, err = f.written, f.file.Sync()
	}
	return n, err
}

// sync makes the contents durable, which they must be before rename.
func (f *draft) sync() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended != nil {
		return f.ended
	}
	return f.file.Sync()
}

// rename gives the file its real name, which is durable once the directory has been synced.
func (f *draft) rename() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended != nil {
		return f.ended
	}
	err := f.file.Close() // Windows cannot rename it otherwise
	f.file = nil
	if err == nil {
		err = f.dir.fs.Rename(f.temporary, f.path)
	}
	if err == nil {
		f.ended = fs.ErrClosed
	}
	return err
}

// discard removes the file, unless it has been renamed.
func (f *draft) discard() { f.abort(fs.ErrClosed) }

// abort is discard, with the error that the file's writer gets from then on.
func (f *draft) abort(cause error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended != nil {
		return
	}
	f.ended = cause
	if f.file != nil {
		// Removing frees nothing while a backup has the file open, and some file systems hand out
		// freed space only after a sync. If either step fails, removing may still do.
		_ = f.file.Truncate(0)
		_ = f.file.Sync()
		_ = f.file.Close()
	}
	f.dir.discard(f.temporary)
}
