package receipts

// index finds a Handle by its hash, mostly within one cache line. A slot holds the handle and half the
// hash, so the caller confirms a match. It is split into parts that grow one at a time, so that
// growing never takes long. Changes are saved up until a lookup needs them, so that the processor can
// fetch their slots side by side.
type index struct {
	parts   [256]part
	pending []change
	fetched Handle // keeps the compiler from leaving out the fetching
}

type part struct {
	slots []slot // by open addressing; the length is a power of two
	count int
}

type slot struct {
	tag    uint32
	handle Handle // 0 marks an empty slot
}

type change struct {
	hash   hash
	handle Handle
	remove bool
}

const mostPending = 64

func (x *index) part(k hash) (*part, uint32) { return &x.parts[k>>56], uint32(k) }

func (p *part) at(i uint32) *slot { return &p.slots[i&uint32(len(p.slots)-1)] }

// find returns the slot of a key, or nil.
func (t *Table) find(k Key) *slot {
	if k.unused {
		return nil
	}
	t.byKey.fetch(k.hash)
	t.byKey.flush()
	p, tag := t.byKey.part(k.hash)
	for i := tag; p.count > 0 && p.at(i).handle != 0; i++ {
		if s := p.at(i); s.tag == tag && t.entries.at(s.handle).hash == k.hash {
			return s
		}
	}
	return nil
}

func (x *index) add(k hash, h Handle) { x.save(change{hash: k, handle: h}) }

// remove takes a handle out, if it is still there.
func (x *index) remove(k hash, h Handle) { x.save(change{hash: k, handle: h, remove: true}) }

func (x *index) save(c change) {
	x.pending = append(x.pending, c)
	if len(x.pending) == mostPending {
		x.flush()
	}
}

func (x *index) fetch(k hash) {
	if p, tag := x.part(k); p.count > 0 {
		x.fetched += p.at(tag).handle
	}
}

func (x *index) flush() {
	for _, c := range x.pending {
		x.fetch(c.hash)
	}
	for _, c := range x.pending {
		if p, tag := x.part(c.hash); c.remove {
			p.remove(slot{tag, c.handle})
		} else {
			p.add(slot{tag, c.handle})
		}
	}
	x.pending = x.pending[:0]
}

func (p *part) add(s slot) {
	p.count++
	if 2*p.count > len(p.slots) {
		p.grow()
	}
	p.place(s)
}

func (p *part) grow() {
	old, used := p.slots, 0
	for _, s := range old { // with no branch, which would be mispredicted half the time
		old[used] = s
		used += int(min(s.handle, 1))
	}
	p.slots = make([]slot, max(2*len(old), 8))
	clear(p.slots) // fresh memory that is read before it is written costs two page faults
	for _, s := range old[:used] {
		p.place(s)
	}
}

func (p *part) place(s slot) {
	i := s.tag
	for p.at(i).handle != 0 {
		i++
	}
	*p.at(i) = s
}

// remove moves the later slots of the run back over the hole.
func (p *part) remove(s slot) {
	mask, hole := uint32(len(p.slots)-1), s.tag
	for ; *p.at(hole) != s; hole++ {
		if p.at(hole).handle == 0 {
			return
		}
	}
	for i := hole + 1; p.at(i).handle != 0; i++ {
		if (i-p.at(i).tag)&mask >= (i-hole)&mask {
			*p.at(hole), hole = *p.at(i), i
		}
	}
	*p.at(hole) = slot{}
	p.count--
}
