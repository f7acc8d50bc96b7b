package receipts

const pageItems = 256

// slab keeps values in pages, so that growing copies nothing, and names them by index, from 1.
type slab[R ~uint32, T any] struct {
	pages []*[pageItems]T
	last  R
	free  []R
}

func (s *slab[R, T]) at(r R) *T { return &s.pages[r/pageItems][r%pageItems] }

// take returns an unused slot, which may still hold an old value.
func (s *slab[R, T]) take() (r R) {
	if last := len(s.free) - 1; last >= 0 {
		r, s.free = s.free[last], s.free[:last]
		return r
	}
	s.last++
	if int(s.last/pageItems) == len(s.pages) {
		s.pages = append(s.pages, new([pageItems]T))
	}
	return s.last
}

func (s *slab[R, T]) release(r R) { s.free = append(s.free, r) }

type blockRef uint32

// block is a piece of a receipt. It fills a cache line.
type block struct {
	next blockRef
	data [60]byte
}

func (t *Table) store(data []byte) (first blockRef) {
	for link := &first; len(data) > 0; {
		*link = t.blocks.take()
		b := t.blocks.at(*link)
		data, b.next, link = data[copy(b.data[:], data):], 0, &b.next
	}
	return first
}

func (t *Table) load(to []byte, r blockRef) []byte {
	for ; r != 0; r = t.blocks.at(r).next {
		to = append(to, t.blocks.at(r).data[:]...)
	}
	return to
}

func (t *Table) free(r blockRef) {
	for ; r != 0; r = t.blocks.at(r).next {
		t.blocks.release(r)
	}
}

// The two lists that an entry can be in.
const (
	inUser = iota
	inAll
)

type link struct{ previous, next Handle }

type list struct {
	first, last Handle
	length      int
}

func (t *Table) link(l *list, in int, h Handle) {
	t.entries.at(h).links[in] = link{previous: l.last}
	if l.last == 0 {
		l.first = h
	} else {
		t.entries.at(l.last).links[in].next = h
	}
	l.last = h
	l.length++
}

func (t *Table) unlink(l *list, in int, h Handle) {
	around := t.entries.at(h).links[in]
	if around.previous == 0 {
		l.first = around.next
	} else {
		t.entries.at(around.previous).links[in].next = around.next
	}
	if around.next == 0 {
		l.last = around.previous
	} else {
		t.entries.at(around.next).links[in].previous = around.previous
	}
	l.length--
}
