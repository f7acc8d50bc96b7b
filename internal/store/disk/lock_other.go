//go:build !(linux || darwin || dragonfly || freebsd || illumos || netbsd || openbsd || windows)

package disk

import (
	"errors"
	"io"
	"io/fs"
)

func lock(path string) (io.Closer, error) {
	return nil, &fs.PathError{Op: "lock", Path: path, Err: errors.ErrUnsupported}
}
