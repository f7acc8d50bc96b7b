// Package faulty is a file system in memory that loses what a real one may lose, for tests.
//
// A test watches a [Disk] through a [Hook], which can make an operation fail, or take a copy of the
// Disk as a crash at that moment would leave it while the original carries on.
package faulty

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"syscall"

	"github.com/crossbook-go/crossbook/internal/store/disk"
)

// Errors for a Hook to return.
var (
	// ErrIO fails an operation. A write is done in part. A file's sync reaches some sectors, and
	// as on Linux the rest stay readable but are forgotten by later syncs.
	ErrIO = errors.New("input/output error")
	// ErrFull fails an operation in the same way, for want of space.
	ErrFull error = syscall.ENOSPC
	// ErrIgnore makes a sync report success and do nothing, as if the program had left it out.
	ErrIgnore = errors.New("ignore this sync")
)

// Verb is a kind of operation that changes a Disk.
type Verb string

// The operations that a Hook sees.
const (
	Mkdir    Verb = "mkdir"
	Create   Verb = "create"
	Write    Verb = "write"
	Truncate Verb = "truncate"
	Sync     Verb = "sync"
	Rename   Verb = "rename"
	Remove   Verb = "remove"
	SyncDir  Verb = "syncdir"
)

// Op is an operation that is about to happen.
type Op struct {
	Verb Verb
	Path string
}

// Hook is called before each Op, one at a time, and fails it by returning an error. It may call
// PowerCut and Kill.
type Hook func(Op) error

// Disk is a [disk.FS]. It is safe for concurrent use.
type Disk struct {
	changing sync.Mutex // held from an operation's Hook to its end
	hook     Hook

	mu      sync.Mutex
	random  *rand.Rand
	names   tree
	synced  tree
	pending []change // to directories, since they were last synced
	locked  map[string]bool

	capacity Capacity
}

var _ disk.FS = (*Disk)(nil)

// tree maps paths to files. A directory is a file that nothing is written to.
type tree map[string]*inode

// change removes one name, adds one, or does both at once.
type change struct {
	dir, remove, add string
	file             *inode
}

func (t tree) apply(c change) {
	delete(t, c.remove)
	if c.add != "" {
		t[c.add] = c.file
	}
}

// New returns an empty Disk, whose choices follow from seed.
func New(seed uint64) *Disk {
	return &Disk{random: rand.New(rand.NewPCG(seed, 0)), names: tree{}, synced: tree{}, locked: map[string]bool{}}
}

// Watch sets the Hook, or removes it if hook is nil.
func (d *Disk) Watch(hook Hook) {
	d.changing.Lock()
	defer d.changing.Unlock()
	d.hook = hook
}

// do calls the Hook, and then act with its verdict.
func (d *Disk) do(verb Verb, path string, act func(fault error) error) error {
	d.changing.Lock()
	defer d.changing.Unlock()
	var fault error
	if d.hook != nil {
		fault = d.hook(Op{verb, path})
	}
	if errors.Is(fault, ErrIgnore) {
		return nil
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := act(fault); err != nil {
		return &fs.PathError{Op: string(verb), Path: path, Err: err}
	}
	return nil
}

// try is do for an operation that has no effect when it fails.
func (d *Disk) try(verb Verb, path string, act func() error) error {
	return d.do(verb, path, func(fault error) error {
		if fault != nil {
			return fault
		}
		return act()
	})
}

func (d *Disk) change(c change) {
	d.names.apply(c)
	d.pending = append(d.pending, c)
}

func isRoot(path string) bool { return path == filepath.Dir(path) }

// MkdirAll implements [disk.FS].
func (d *Disk) MkdirAll(dir string) error {
	if exists, _ := d.Exists(dir); exists {
		return nil
	}
	if err := d.MkdirAll(filepath.Dir(dir)); err != nil {
		return err
	}
	_, err := d.create(Mkdir, dir)
	return err
}

// Create implements [disk.FS].
func (d *Disk) Create(path string) (disk.File, error) { return d.create(Create, path) }

func (d *Disk) create(verb Verb, path string) (disk.File, error) {
	file, dir := &inode{}, filepath.Dir(path)
	err := d.try(verb, path, func() error {
		switch {
		case d.names[path] != nil:
			return fs.ErrExist
		case d.names[dir] == nil && !isRoot(dir):
			return fs.ErrNotExist
		case d.refused(1) > 0:
			return ErrFull
		}
		d.change(change{dir: dir, add: path, file: file})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &handle{d, path, file}, nil
}

// Open implements [disk.FS].
func (d *Disk) Open(path string, _ disk.Access) (disk.File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.names[path] == nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
	}
	return &handle{d, path, d.names[path]}, nil
}

// Exists implements [disk.FS].
func (d *Disk) Exists(path string) (bool, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.names[path] != nil || isRoot(path), nil
}

// List implements [disk.FS].
func (d *Disk) List(dir string) ([]string, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	var names []string
	for path := range d.names {
		if filepath.Dir(path) == dir {
			names = append(names, filepath.Base(path))
		}
	}
	slices.Sort(names)
	return names, nil
}

// Rename implements [disk.FS].
func (d *Disk) Rename(from, to string) error { return d.move(Rename, from, to) }

// Remove implements [disk.FS].
func (d *Disk) Remove(path string) error { return d.move(Remove, path, "") }

func (d *Disk) move(verb Verb, from, to string) error {
	return d.try(verb, from, func() error {
		if d.names[from] == nil {
			return fs.ErrNotExist
		}
		d.change(change{dir: filepath.Dir(from), remove: from, add: to, file: d.names[from]})
		return nil
	})
}

// SyncDir implements [disk.FS].
func (d *Disk) SyncDir(dir string) error {
	return d.try(SyncDir, dir, func() error {
		var others []change
		for _, c := range d.pending {
			if c.dir == dir {
				d.synced.apply(c)
			} else {
				others = append(others, c)
			}
		}
		d.pending = others
		return nil
	})
}

// Lock implements [disk.FS].
func (d *Disk) Lock(path string) (io.Closer, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.locked[path] {
		return nil, disk.ErrLocked
	}
	d.locked[path] = true
	return lock{d, path}, nil
}

type lock struct {
	disk *Disk
	path string
}

func (l lock) Close() error {
	l.disk.mu.Lock()
	defer l.disk.mu.Unlock()
	delete(l.disk.locked, l.path)
	return nil
}

// Kill returns a copy of d as the death of the process would leave it: the locks are free, and
// what was not synced can still be read, and still be lost.
func (d *Disk) Kill() *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	after := New(d.random.Uint64())
	copies := map[*inode]*inode{nil: nil}
	copyOf := func(file *inode) *inode {
		if _, ok := copies[file]; !ok {
			copies[file] = file.clone()
		}
		return copies[file]
	}
	for path, file := range d.names {
		after.names[path] = copyOf(file)
	}
	for path, file := range d.synced {
		after.synced[path] = copyOf(file)
	}
	for _, c := range d.pending {
		c.file = copyOf(c.file)
		after.pending = append(after.pending, c)
	}
	return after
}

// PowerCut returns a copy of d as a loss of power might leave it. Of the sectors, file sizes and
// changes to directories that were not synced, it keeps none, all, or any selection.
func (d *Disk) PowerCut() *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	after := New(d.random.Uint64())
	survivors, survives := maps.Clone(d.synced), luck(after.random)
	for _, c := range d.pending {
		if survives() {
			survivors.apply(c)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(survivors)) { // a directory sorts before its files
		if dir := filepath.Dir(path); after.names[dir] != nil || isRoot(dir) {
			after.names[path] = survivors[path].afterPowerCut(after.random)
		}
	}
	after.synced = maps.Clone(after.names)
	return after
}

// luck returns a coin that comes up true never, always, or half of the time.
func luck(random *rand.Rand) func() bool {
	chance := []float64{0, 0.5, 0.5, 1}[random.IntN(4)]
	return func() bool { return random.Float64() < chance }
}

// FlipBit damages a file, in memory and on the disk alike.
func (d *Disk) FlipBit(path string, bit int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.names[path].flip(bit)
}
