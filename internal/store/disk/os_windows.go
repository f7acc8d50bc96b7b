package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
)

const (
	errInvalidFunction   syscall.Errno = 1
	errSharingViolation  syscall.Errno = 32
	errHandleDiskFull    syscall.Errno = 39
	errDiskFull          syscall.Errno = 112
	errDiskQuotaExceeded syscall.Errno = 1295

	readWrite = syscall.GENERIC_READ | syscall.GENERIC_WRITE
	shareAll  = syscall.FILE_SHARE_READ | syscall.FILE_SHARE_WRITE | syscall.FILE_SHARE_DELETE
)

// open differs from os.OpenFile in letting others remove the file meanwhile.
func open(path string, access Access) (*os.File, error) {
	rights := uint32(syscall.GENERIC_READ)
	if access == ReadWrite {
		rights = readWrite
	}
	return createFile(path, rights, shareAll, syscall.OPEN_EXISTING, syscall.FILE_ATTRIBUTE_NORMAL)
}

// lock opens the file for writing, and denies that to everyone else.
func lock(path string) (io.Closer, error) {
	f, err := createFile(path, readWrite, syscall.FILE_SHARE_READ, syscall.OPEN_ALWAYS, syscall.FILE_ATTRIBUTE_NORMAL)
	if errors.Is(err, errSharingViolation) {
		err = &fs.PathError{Op: "lock", Path: path, Err: ErrLocked}
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// fullOnThisSystem is needed because Go does not match Windows' own errors to ENOSPC.
func fullOnThisSystem(err error) bool {
	return errors.Is(err, errDiskFull) || errors.Is(err, errHandleDiskFull) || errors.Is(err, errDiskQuotaExceeded)
}

func syncDir(dir string) error {
	f, err := createFile(dir, readWrite, shareAll, syscall.OPEN_EXISTING, syscall.FILE_FLAG_BACKUP_SEMANTICS)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := f.Sync(); !errors.Is(err, errInvalidFunction) { // a network share cannot flush a directory
		return err
	}
	return nil
}

func createFile(path string, rights, share, disposition, flags uint32) (*os.File, error) {
	name, err := syscall.UTF16PtrFromString(path)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	handle, err := syscall.CreateFile(name, rights, share, nil, disposition, flags, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}
