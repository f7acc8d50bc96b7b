package faulty

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
)

// sectorSize is the unit that reaches the disk whole or not at all.
const sectorSize = 512

// inode is a file's contents.
type inode struct {
	cached []byte       // what reads see
	stored []byte       // what is on the disk
	dirty  map[int]bool // the sectors that the next sync writes
}

func (f *inode) clone() *inode {
	return &inode{slices.Clone(f.cached), slices.Clone(f.stored), maps.Clone(f.dirty)}
}

// resized returns b, cut or padded with zeros to size.
func resized(b []byte, size int) []byte {
	if size <= len(b) {
		return b[:size]
	}
	return append(b, make([]byte, size-len(b))...)
}

func (f *inode) write(p []byte, offset int) {
	end := offset + len(p)
	f.cached = resized(f.cached, max(len(f.cached), end))
	copy(f.cached[offset:], p)
	if f.dirty == nil {
		f.dirty = map[int]bool{}
	}
	for sector := offset / sectorSize; sector*sectorSize < end; sector++ {
		f.dirty[sector] = true
	}
}

// writeBack gives the stored file a size, and those of the dirty sectors that arrive.
func (f *inode) writeBack(size int, arrives func() bool) {
	f.stored = resized(f.stored, size)
	for _, sector := range slices.Sorted(maps.Keys(f.dirty)) {
		start := sector * sectorSize
		if end := min(start+sectorSize, size, len(f.cached)); start < end && arrives() {
			copy(f.stored[start:], f.cached[start:end])
		}
	}
	f.dirty = nil
}

// afterPowerCut returns the file with its old size, its new size or one in between.
func (f *inode) afterPowerCut(random *rand.Rand) *inode {
	after := f.clone()
	low, high := min(len(f.stored), len(f.cached)), max(len(f.stored), len(f.cached))
	size := []int{low, high, high, low + random.IntN(high-low+1)}[random.IntN(4)]
	after.writeBack(size, luck(random))
	after.cached = slices.Clone(after.stored)
	return after
}

func (f *inode) flip(bit int64) {
	for _, contents := range [][]byte{f.cached, f.stored} {
		if bit/8 < int64(len(contents)) {
			contents[bit/8] ^= 1 << (bit % 8)
		}
	}
}

// handle is an open file.
type handle struct {
	disk *Disk
	path string
	file *inode
}

func (h *handle) ReadAt(p []byte, offset int64) (int, error) {
	h.disk.mu.Lock()
	defer h.disk.mu.Unlock()
	if len(p) == 0 {
		return 0, nil
	}
	return bytes.NewReader(h.file.cached).ReadAt(p, offset)
}

func (h *handle) Size() (int64, error) {
	h.disk.mu.Lock()
	defer h.disk.mu.Unlock()
	return int64(len(h.file.cached)), nil
}

func (h *handle) WriteAt(p []byte, offset int64) (int, error) {
	err := h.disk.do(Write, h.path, func(fault error) error {
		if fault != nil {
			p = p[:h.disk.random.IntN(len(p)+1)]
		}
		if over := h.disk.refused(offset + int64(len(p)-len(h.file.cached))); over > 0 {
			p, fault = p[:max(0, len(p)-int(over))], ErrFull
		}
		h.file.write(p, int(offset))
		return fault
	})
	return len(p), err
}

func (h *handle) Truncate(size int64) error {
	return h.disk.try(Truncate, h.path, func() error {
		h.file.cached = resized(h.file.cached, int(size))
		return nil
	})
}

func (h *handle) Sync() error {
	return h.disk.do(Sync, h.path, func(fault error) error {
		if h.disk.capacity.AtSync && h.disk.excess(0) > 0 {
			fault = ErrFull
		}
		arrives := func() bool { return true }
		if fault != nil {
			arrives = luck(h.disk.random)
		}
		h.file.writeBack(len(h.file.cached), arrives)
		return fault
	})
}

func (h *handle) Close() error { return nil }
