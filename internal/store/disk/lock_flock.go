//go:build linux || darwin || dragonfly || freebsd || illumos || netbsd || openbsd

package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
)

// lock uses flock, which unlike a POSIX record lock also keeps out the process that holds it.
func lock(path string) (io.Closer, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, privateFile)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		f.Close()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			err = ErrLocked
		}
		return nil, &fs.PathError{Op: "lock", Path: path, Err: err}
	}
	return heldLock{f}, nil
}

type heldLock struct{ file *os.File }

// Close unlocks first, because a child process shares the descriptor between fork and exec.
func (l heldLock) Close() error {
	return errors.Join(syscall.Flock(int(l.file.Fd()), syscall.LOCK_UN), l.file.Close())
}
