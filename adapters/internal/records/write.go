package records

import (
	"cmp"
	"context"
	"fmt"

	"github.com/crossbook-go/crossbook"
)

// complete is write, followed by every task that is waiting.
func (r *Recorder) complete(ctx context.Context, size int, fill func(*batch) bool) error {
	for {
		var waiting bool
		err := r.write(ctx, size, func(b *batch) bool {
			filled := fill(b)
			waiting = b.progress.Tasks.Since > 0
			return filled
		})
		if err != nil || !waiting {
			return err
		}
		fill = (*batch).work
	}
}

// write is save, once an older release's tables have been upgraded.
func (r *Recorder) write(ctx context.Context, size int, fill func(*batch) bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for {
		var outdated bool
		err := r.save(ctx, size, func(b *batch) bool {
			outdated = b.progress.outdated()
			return !outdated && fill(b)
		})
		if err != nil || !outdated {
			return err
		}
		if err := r.upgrade(ctx); err != nil {
			return fmt.Errorf("upgrading the history: %w", err)
		}
	}
}

// save saves what fill adds to a batch, unless it returns false. If another Recorder gets in
// first, it starts again from what that one saved. size is about how many rows there will be.
func (r *Recorder) save(ctx context.Context, size int, fill func(*batch) bool) error {
	for refused := (*Progress)(nil); ; {
		from, err := r.tables.Progress(ctx)
		if err != nil {
			return err
		} else if refused != nil && refused.Last == from.Last && refused.Stamp() == from.Stamp() {
			return fmt.Errorf("%w: the history's progress contradicts itself", crossbook.ErrCorrupt)
		}
		k := r.known
		if r.known = nil; k == nil || k.progress.Last != from.Last || k.progress.Stamp() != from.Stamp() {
			k = newKnown(from)
		}
		b := newBatch(ctx, r, k, size)
		if !fill(b) {
			r.known = k
			return nil
		}
		if b.err != nil {
			return b.err
		}
		b.finish()
		k.progress.Steps = max(k.progress.Steps, 1)
		if k.progress.Goal = cmp.Or(r.goal.Load(), from.Goal); k.progress.Goal <= k.progress.Last {
			k.progress.Goal = 0
		}
		switch saved, err := r.tables.Save(ctx, from, k.progress, b.encoded()); {
		case err != nil:
			return err
		case saved:
			r.known = k
			return nil
		}
		refused = &from
	}
}
