package orders

import (
	"slices"
	"sync/atomic"

	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Watch tells a read that goes in slices what changes between them, so that it can end with one instant.
type Watch struct {
	note  func(*state.Order)
	ended atomic.Bool
}

// Abandon ends the Watch of a read that will not go on. It needs no lock.
func (w *Watch) Abandon() { w.ended.Store(true) }

// Watch has note called for each order that opens, closes or changes its size, once its book shows that.
func (b *Books) Watch(w *Watch, note func(*state.Order)) {
	b.dropAbandoned()
	w.note, b.watches = note, append(b.watches, w)
}

// Unwatch ends a Watch, which need not have begun.
func (b *Books) Unwatch(w *Watch) {
	w.Abandon()
	b.dropAbandoned()
}

func (b *Books) dropAbandoned() {
	b.watches = slices.DeleteFunc(b.watches, func(w *Watch) bool { return w.ended.Load() })
}

func (b *Books) tellWatches(o *state.Order) {
	b.dropAbandoned()
	for _, w := range b.watches {
		w.note(o)
	}
}
