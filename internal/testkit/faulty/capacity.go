package faulty

// Capacity is how much a Disk can hold. The zero value is no limit.
type Capacity struct {
	Bytes int64
	// AtSync lets every write succeed, and fails each file's sync while the Disk holds too much, as
	// a network file system may. Otherwise a write stops where the room ends.
	AtSync bool
}

// SetCapacity limits the Disk, but not the copies that Kill and PowerCut make of it.
func (d *Disk) SetCapacity(c Capacity) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.capacity = c
}

// Used returns the total size of the files.
func (d *Disk) Used() int64 {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.used()
}

func (d *Disk) used() (bytes int64) {
	for _, file := range d.names {
		bytes += int64(len(file.cached))
	}
	return bytes
}

// refused returns how many bytes of a file's growth the Disk turns down at once.
func (d *Disk) refused(growth int64) int64 {
	if d.capacity.AtSync || growth <= 0 {
		return 0
	}
	return min(growth, d.excess(growth))
}

// excess returns by how much the files would be too large if they grew by so many bytes.
func (d *Disk) excess(growth int64) int64 {
	if d.capacity.Bytes == 0 {
		return 0
	}
	return max(0, d.used()+growth-d.capacity.Bytes)
}
