package main

import (
	"path/filepath"
	"runtime"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/filestore"
)

// standbyOn returns the options of a FileStore that takes no lock, and sees dir through fs.
func standbyOn(fs disk.FS, dir string) []crossbook.FileOption {
	return []crossbook.FileOption{crossbook.FollowOnly(), crossbook.FileOption(filestore.OnDisk(fs, filepath.Clean(dir)))}
}

// readOnly lets a standby do without write access, which it asks for only to sync the newest segment.
type readOnly struct{ disk.OS }

func (r readOnly) Open(path string, access disk.Access) (disk.File, error) {
	if runtime.GOOS == "windows" { // which syncs only a file that is open for writing
		if file, err := r.OS.Open(path, access); err == nil {
			return file, nil
		}
	}
	file, err := r.OS.Open(path, disk.ReadOnly)
	if err != nil {
		return nil, err
	}
	return readOnlyFile{file}, nil
}

type readOnlyFile struct{ disk.File }

// Sync does nothing where nothing can be synced, as on read-only media.
func (f readOnlyFile) Sync() error {
	if err := f.File.Sync(); !disk.CannotSync(err) {
		return err
	}
	return nil
}
