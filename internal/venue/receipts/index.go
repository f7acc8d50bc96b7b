package receipts

// index finds a Handle by its Key, mostly within one cache line. A slot holds the handle and half the
// key, so the caller confirms a match. It is split into parts that grow one at a time, so that
// growing never takes long.
type index [256]part

type part struct {
	slots []slot // by open addressing; the length is a power of two
	count int
}

type slot struct {
	tag    uint32
	handle Handle // 0 marks an empty slot
}

func (x *index) part(k Key) (*part, uint32) { return &x[k>>56], uint32(k) }

// find returns the slot of a key, or nil.
func (t *Table) find(k Key) *slot {
	p, tag := t.byKey.part(k)
	mask := uint32(len(p.slots) - 1)
	for i := tag; p.count > 0 && p.slots[i&mask].handle != 0; i++ {
		if s := &p.slots[i&mask]; s.tag == tag && t.entries.at(s.handle).key == k {
			return s
		}
	}
	return nil
}

func (x *index) add(k Key, h Handle) {
	p, tag := x.part(k)
	if p.count++; 2*p.count > len(p.slots) {
		old := p.slots
		p.slots = make([]slot, max(2*len(old), 8))
		for _, s := range old {
			if s.handle != 0 {
				p.place(s)
			}
		}
	}
	p.place(slot{tag, h})
}

func (p *part) place(s slot) {
	mask, i := uint32(len(p.slots)-1), s.tag
	for p.slots[i&mask].handle != 0 {
		i++
	}
	p.slots[i&mask] = s
}

// remove takes a handle out, if it is still there. Later slots of the run move back over the hole.
func (x *index) remove(k Key, h Handle) {
	p, hole := x.part(k)
	mask := uint32(len(p.slots) - 1)
	for ; p.slots[hole&mask].handle != h; hole++ {
		if p.slots[hole&mask].handle == 0 {
			return
		}
	}
	for i := hole + 1; p.slots[i&mask].handle != 0; i++ {
		if (i-p.slots[i&mask].tag)&mask >= (i-hole)&mask {
			p.slots[hole&mask], hole = p.slots[i&mask], i
		}
	}
	p.slots[hole&mask] = slot{}
	p.count--
}
