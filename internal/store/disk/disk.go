// Package disk is the part of a file system that the file store needs, as an interface, so that
// tests can put a faulty one in its place.
package disk

import (
	"errors"
	"io"
)

// ErrLocked means that someone else holds the lock.
var ErrLocked = errors.New("locked")

// Access says what an open file may be used for.
type Access bool

// The ways to open a file. Windows can only sync a file that is open for writing.
const (
	ReadOnly  Access = false
	ReadWrite Access = true
)

// FS is a file system. A change to a directory is durable only after SyncDir. What it creates is
// private to the user, and an open file stays readable after it has been removed.
type FS interface {
	MkdirAll(dir string) error
	// List returns the names in dir, sorted.
	List(dir string) ([]string, error)
	SyncDir(dir string) error
	Exists(path string) (bool, error)
	// Create makes an empty file, and fails if there is one already.
	Create(path string) (File, error)
	Open(path string, access Access) (File, error)
	// Rename moves a file within its directory, and replaces any file at to in the same step.
	// Windows refuses, and changes nothing, while that file is open.
	Rename(from, to string) error
	Remove(path string) error
	// Lock creates path if need be, and holds it until Close or the death of the process. It
	// returns ErrLocked at once if it is held, by this process or another.
	Lock(path string) (io.Closer, error)
}

// File is an open file. Its contents and size are durable only after Sync.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Size() (int64, error)
	Truncate(size int64) error
	Sync() error
}
