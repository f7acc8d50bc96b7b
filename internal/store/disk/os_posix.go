//go:build !windows

package disk

import "os"

func open(path string, access Access) (*os.File, error) {
	if access == ReadWrite {
		return os.OpenFile(path, os.O_RDWR, 0)
	}
	return os.Open(path)
}

func fullOnThisSystem(error) bool { return false }

func syncDir(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Sync()
}
