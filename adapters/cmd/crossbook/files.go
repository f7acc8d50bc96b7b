package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/crossbook-go/crossbook"
)

// fileKind is the extension of a FileStore's file. docs/storage-format.md describes them.
type fileKind string

const (
	segmentFile  fileKind = ".journal"
	markFile     fileKind = ".mark"
	snapshotFile fileKind = ".snapshot"
)

var storeFileName = regexp.MustCompile(`^(\d{20})(\.journal|\.mark|\.snapshot)$`)

func (k fileKind) path(dir string, seq uint64) string {
	return filepath.Join(dir, fmt.Sprintf("%020d%s", seq, k))
}

// listFiles returns the numbers of a FileStore's files, in ascending order.
func listFiles(dir string) (map[fileKind][]uint64, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fail(crossbook.ErrNotStored, "%s is a file: name the store's directory", dir)
	}
	entries, err := os.ReadDir(dir)
	files := map[fileKind][]uint64{}
	for _, entry := range entries {
		if parts := storeFileName.FindStringSubmatch(entry.Name()); parts != nil {
			if seq, err := strconv.ParseUint(parts[1], 10, 64); err == nil && seq > 0 {
				files[fileKind(parts[2])] = append(files[fileKind(parts[2])], seq)
			}
		}
	}
	return files, err
}
