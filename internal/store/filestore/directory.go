package filestore

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// extension is the type of a numbered file.
type extension string

const (
	segmentFile  extension = ".journal"
	snapshotFile extension = ".snapshot"
	// markFile is an empty file which says that the segment of the same number must exist. Unlike
	// a manifest it never changes, so it agrees with the listing that a running backup has taken.
	markFile extension = ".mark"

	lockFile = "lock"
)

var ownName = regexp.MustCompile(`^(\d{20})(\.journal|\.snapshot|\.mark)(\.[0-9a-f]{8}\.tmp)?$`)

// directory names, lists and creates the files of a store.
type directory struct {
	fs   disk.FS
	root string
}

func (d directory) path(seq uint64, ext extension) string {
	return filepath.Join(d.root, fmt.Sprintf("%020d%s", seq, ext))
}

func (d directory) sync() error { return d.fs.SyncDir(d.root) }

// syncAncestors makes the directory itself durable. It covers every level, since an earlier
// process may have made some of them and died. One that cannot be opened or synced at all, such as
// a read-only root, was not made by a store.
func (d directory) syncAncestors() error {
	for dir := d.root; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if err := d.fs.SyncDir(filepath.Dir(dir)); err != nil && !disk.CannotSync(err) {
			return err
		}
	}
	return nil
}

// listing holds the numbers of the store's files, in ascending order.
type listing struct {
	segments, marks, snapshots []uint64
	temporary                  []string // paths
}

// list passes over any file that the store would not have named so.
func (d directory) list() (listing, error) {
	names, err := d.fs.List(d.root)
	var l listing
	for _, name := range names {
		parts := ownName.FindStringSubmatch(name)
		if parts == nil {
			continue
		}
		seq, err := strconv.ParseUint(parts[1], 10, 64)
		switch ext := extension(parts[2]); {
		case err != nil || seq == 0:
		case parts[3] != "":
			l.temporary = append(l.temporary, filepath.Join(d.root, name))
		case ext == segmentFile:
			l.segments = append(l.segments, seq)
		case ext == markFile:
			l.marks = append(l.marks, seq)
		case ext == snapshotFile:
			l.snapshots = append(l.snapshots, seq)
		}
	}
	return l, err
}

func (l listing) newestSnapshot() uint64 {
	if len(l.snapshots) == 0 {
		return 0
	}
	return l.snapshots[len(l.snapshots)-1]
}

// checkComplete returns a Corrupt error if the names show that a file has gone missing.
func (d directory) checkComplete(l listing) error {
	for _, seq := range l.marks {
		if _, found := slices.BinarySearch(l.segments, seq); !found {
			return d.missingSegment(seq)
		}
	}
	switch snapshot := l.newestSnapshot(); {
	case len(l.segments) == 0 && snapshot > 0:
		return fail(Corrupt, "%s has no journal beside it", d.path(snapshot, snapshotFile))
	case len(l.segments) > 0 && l.segments[0] > snapshot+1:
		return fail(Corrupt, "the journal starts with %s, and no snapshot covers the events before it",
			d.path(l.segments[0], segmentFile))
	}
	return nil
}

func (d directory) missingSegment(first uint64) error {
	return fail(Corrupt, "%s is missing", d.path(first, segmentFile))
}

// createSegment puts an empty segment in place. Its name is not yet durable.
func (d directory) createSegment(first uint64) error {
	f, err := d.newDraft(d.path(first, segmentFile))
	if err != nil {
		return err
	}
	defer f.discard()
	if _, err := f.Write(segment.Header(segment.Journal, first)); err != nil {
		return err
	}
	if err := f.sync(); err != nil {
		return err
	}
	return f.rename()
}

// discard removes a temporary file if it can. The next writer to open the store tries again.
func (d directory) discard(temporary string) { _ = d.fs.Remove(temporary) }

// mark records that a segment exists, whose name must already be durable.
func (d directory) mark(first uint64) error {
	file, err := d.fs.Create(d.path(first, markFile))
	if err == nil {
		err = file.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrExist) { // an earlier try may have got this far
		return err
	}
	return d.sync()
}

// remove removes whichever of the files exist, durably.
func (d directory) remove(ext extension, seqs ...uint64) error {
	if len(seqs) == 0 {
		return nil
	}
	for _, seq := range seqs {
		if err := d.fs.Remove(d.path(seq, ext)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return d.sync()
}
