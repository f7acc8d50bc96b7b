package book

import (
	"math"
	"math/bits"

	"github.com/google/btree"
)

// rank orders the prices of one side from best to worst, so that both sides share their code.
type rank int64

const worst rank = math.MaxInt64

// rankOf complements a bid's price, which reverses the order and, unlike negation, cannot overflow.
func rankOf(s Side, p Ticks) rank { return rank(p) ^ (rank(s) - 1) }

const (
	pageBits   = 6
	pageSize   = 1 << pageBits
	maxIdle    = 1 << 10 // empty pages that may linger on one side
	maxRecent  = 1 << 12 // entries in the cache of recent pages
	treeDegree = 16
	spareNodes = 2 * maxIdle / treeDegree // so that dropping and adding idle pages does not allocate
)

func (r rank) page() int64 { return int64(r >> pageBits) }
func (r rank) slot() uint  { return uint(r) % pageSize }

type (
	pageRef  uint32
	indexRef uint32
)

// page covers 64 adjacent ranks. It has an index only from when it holds two queues until it is
// empty, so that an order at a distant price does not pay for 63 vacant slots.
type page struct {
	key        int64
	occupied   uint64 // a bit for each slot that has a queue
	prev, next pageRef
	index      indexRef
	only       Queue // the one queue of a page without an index
	listed     bool  // in ladder.idle
}

type pageEntry struct {
	key  int64
	page pageRef
}

// rung is a queue and its rank.
type rung struct {
	queue Queue
	rank  rank
}

// ladder finds the queues of one side by rank. Its pages are linked from best to worst, and the
// tree is searched only for a page that is not in the cache. The zero ladder is empty.
type ladder struct {
	best rung // queue 0 if the side is empty
	// second is the next best, or queue 0 if that is not known. It spares a walk over empty pages
	// when a new best price comes and goes, as most do.
	second rung

	pages   slab[pageRef, page]
	indexes slab[indexRef, [pageSize]Queue]
	front   pageRef // the first page, which may be empty
	tree    *btree.BTreeG[pageEntry]
	recent  []pageEntry // direct-mapped by key; its length is a power of two
	idle    []pageRef   // every empty page, and some that have filled again
	oldest  int         // in idle, which is a ring once it is full
	busy    *busyPages  // nil until there have been manyPages
}

// cached returns the page that covers at if it was used recently, or else 0.
func (l *ladder) cached(at rank) pageRef {
	key := at.page()
	if i := uint(key) & uint(len(l.recent)-1); i < uint(len(l.recent)) && l.recent[i].key == key {
		return l.recent[i].page
	}
	return 0
}

func (l *ladder) cacheEntry(key int64) *pageEntry {
	return &l.recent[uint(key)&uint(len(l.recent)-1)]
}

// floor returns the last page whose key is at most key, or page 0.
func (l *ladder) floor(key int64) (found pageEntry) {
	if l.tree != nil {
		l.tree.DescendLessOrEqual(pageEntry{key: key}, func(e pageEntry) bool {
			found = e
			return false
		})
	}
	return found
}

// find returns the queue at a rank, or 0. It leaves the cache alone, so that readers do not write.
func (l *ladder) find(at rank) Queue {
	p := l.cached(at)
	if p == 0 {
		e := l.floor(at.page())
		if e.page == 0 || e.key != at.page() {
			return 0
		}
		p = e.page
	}
	return l.queueAt(p, at)
}

// open returns the page that covers at, which it creates if need be, and caches it.
func (l *ladder) open(at rank) pageRef {
	key := at.page()
	e := l.floor(key)
	if e.page == 0 || e.key != key {
		e = l.insert(key, e.page)
	}
	*l.cacheEntry(key) = e
	return e.page
}

// insert adds an empty page behind prev, or at the front if prev is 0.
func (l *ladder) insert(key int64, prev pageRef) pageEntry {
	e := pageEntry{key: key, page: l.pages.take()}
	link := l.linkFrom(prev)
	l.pages.items[e.page] = page{key: key, prev: prev, next: *link}
	l.pages.items[*link].prev = e.page // the unused slot 0 absorbs this at the end of the list
	*link = e.page

	if l.tree == nil {
		less := func(a, b pageEntry) bool { return a.key < b.key }
		l.tree = btree.NewWithFreeListG(treeDegree, less, btree.NewFreeListG[pageEntry](spareNodes))
	}
	l.tree.ReplaceOrInsert(e)
	if n := len(l.recent); n < min(2*l.tree.Len(), maxRecent) {
		l.recent = make([]pageEntry, max(2*n, 4))
	}
	if l.busy == nil && l.tree.Len() >= manyPages {
		l.busy = l.countBusy()
	}
	return e
}

func (l *ladder) countBusy() *busyPages {
	busy := new(busyPages)
	for ref := l.front; ref != 0; ref = l.pages.items[ref].next {
		if p := &l.pages.items[ref]; p.occupied != 0 {
			busy.add(p.key)
		}
	}
	return busy
}

// drop removes an empty page.
func (l *ladder) drop(ref pageRef) {
	p := &l.pages.items[ref]
	*l.linkFrom(p.prev) = p.next
	l.pages.items[p.next].prev = p.prev
	l.tree.Delete(pageEntry{key: p.key})
	if e := l.cacheEntry(p.key); e.page == ref {
		e.page = 0
	}
	l.pages.release(ref)
}

// linkFrom returns the link to the page behind prev, or to the front page if prev is 0.
func (l *ladder) linkFrom(prev pageRef) *pageRef {
	if prev == 0 {
		return &l.front
	}
	return &l.pages.items[prev].next
}

// queueAt returns the queue at a rank that the page covers, or 0.
func (l *ladder) queueAt(ref pageRef, at rank) Queue {
	p := &l.pages.items[ref]
	switch {
	case p.occupied&(1<<at.slot()) == 0:
		return 0
	case p.index == 0:
		return p.only
	}
	return l.indexes.items[p.index][at.slot()]
}

// occupy puts q at a vacant rank that the page covers.
func (l *ladder) occupy(ref pageRef, at rank, q Queue) {
	p := &l.pages.items[ref]
	if p.occupied == 0 {
		l.busy.add(p.key)
	} else if p.index == 0 {
		p.index = l.indexes.take()
		l.indexes.items[p.index][bits.TrailingZeros64(p.occupied)] = p.only
	}
	if p.index == 0 {
		p.only = q
	} else {
		l.indexes.items[p.index][at.slot()] = q
	}
	p.occupied |= 1 << at.slot()
	if l.best.queue == 0 || at < l.best.rank {
		l.best, l.second = rung{q, at}, l.best
	} else if at < l.second.rank {
		l.second.queue = 0
	}
}

// vacate removes the queue at a rank that the page covers.
func (l *ladder) vacate(ref pageRef, at rank) {
	p := &l.pages.items[ref]
	if p.occupied &^= 1 << at.slot(); p.occupied == 0 {
		l.busy.remove(p.key)
	}
	if at == l.best.rank {
		if l.best = l.second; l.best.queue == 0 {
			l.best = l.next(ref, at, worst)
		}
	}
	if at <= l.second.rank {
		l.second.queue = 0
	}
	if p.occupied != 0 {
		return
	}
	if p.index != 0 {
		l.indexes.release(p.index)
		p.index = 0
	}
	if !p.listed {
		l.retire(ref)
	}
}

// retire lets an empty page linger, since orders tend to come back to the same prices. To make
// room, the page that was listed first is dropped if it is still empty.
func (l *ladder) retire(ref pageRef) {
	l.pages.items[ref].listed = true
	if len(l.idle) < maxIdle {
		l.idle = append(l.idle, ref)
		return
	}
	old := l.idle[l.oldest]
	l.idle[l.oldest], l.oldest = ref, (l.oldest+1)%maxIdle
	l.pages.items[old].listed = false
	if l.pages.items[old].occupied == 0 {
		l.drop(old)
	}
}

// after returns the first queue behind any rank, or 0.
func (l *ladder) after(at rank) Queue {
	e := l.floor(at.page())
	if e.page == 0 {
		return l.best.queue
	}
	return l.next(e.page, min(at, rank(e.key<<pageBits|(pageSize-1))), worst).queue
}

// next returns the first queue behind a rank that the page covers, or queue 0 if there is none up
// to limit.
func (l *ladder) next(ref pageRef, at, limit rank) rung {
	p := &l.pages.items[ref]
	behind := p.occupied & (^uint64(1) << at.slot())
	if behind == 0 && l.busy != nil {
		key, found := l.busy.first(p.key+1, limit.page())
		if !found {
			return rung{}
		}
		if ref = l.cached(rank(key << pageBits)); ref == 0 {
			ref = l.floor(key).page
		}
		if p = &l.pages.items[ref]; p.key == key {
			behind = p.occupied
		}
	}
	for behind == 0 {
		if ref = p.next; ref == 0 || p.key >= limit.page() {
			return rung{}
		}
		p = &l.pages.items[ref]
		behind = p.occupied
	}
	at = rank(p.key<<pageBits) | rank(bits.TrailingZeros64(behind))
	if at > limit {
		return rung{}
	}
	return rung{l.queueAt(ref, at), at}
}
