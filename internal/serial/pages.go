package serial

import (
	"math/bits"
	"slices"

	"github.com/crossbook-go/crossbook/internal/shrink"
)

const pageIDs = 256

// pages maps IDs to pointers, and keeps neighbours together. Adding them in order seldom touches the map,
// and a run of them takes little more than a pointer each.
type pages[T any] struct {
	byNumber shrink.Map[uint64, *page[T]]
}

// page holds the values of adjacent IDs, in order and with no room for those that are absent.
type page[T any] struct {
	present [pageIDs / 64]uint64
	values  []*T
}

func (p *page[T]) bit(id uint64) (word *uint64, mask uint64) {
	return &p.present[id%pageIDs/64], 1 << (id % 64)
}

// place returns where the value of id is in p.values, or where it belongs.
func (p *page[T]) place(id uint64) int {
	word, mask := p.bit(id)
	before := bits.OnesCount64(*word & (mask - 1))
	for _, earlier := range p.present[:id%pageIDs/64] {
		before += bits.OnesCount64(earlier)
	}
	return before
}

func (x *pages[T]) get(id uint64) *T {
	if p := x.byNumber.Get(id / pageIDs); p != nil {
		if word, mask := p.bit(id); *word&mask != 0 {
			return p.values[p.place(id)]
		}
	}
	return nil
}

// put adds id, which must be absent.
func (x *pages[T]) put(id uint64, value *T) {
	p := x.byNumber.Get(id / pageIDs)
	if p == nil {
		p = &page[T]{values: make([]*T, 0, 4)}
		x.byNumber.Put(id/pageIDs, p)
	}
	word, mask := p.bit(id)
	*word |= mask
	p.values = slices.Insert(p.values, p.place(id), value)
}

// delete removes id, which must be present.
func (x *pages[T]) delete(id uint64) {
	p := x.byNumber.Get(id / pageIDs)
	word, mask := p.bit(id)
	*word &^= mask
	i := p.place(id)
	switch p.values = slices.Delete(p.values, i, i+1); {
	case len(p.values) == 0:
		x.byNumber.Delete(id / pageIDs)
	case len(p.values) < cap(p.values)/4:
		p.values = slices.Clone(p.values)
	}
}
