package records

import (
	"context"
	"iter"
	"time"
)

// A list's times rise with its IDs, except where the clock was set back. So a range of time is found by
// halving, in each run between two such places, and needs no index.

// run is the items from one ID up to the next run's. A list's first run is not stored.
type run struct {
	Start   time.Time `json:"start"`   // the time of its first item
	Earlier time.Time `json:"earlier"` // no item of an earlier run is later

	from, before int64
}

// Tip is how far a list has got.
type Tip struct {
	ID     int64     `json:"id"`
	Time   time.Time `json:"time"`         // of that item
	Latest time.Time `json:"latest"`       // of any
	Run    int64     `json:"run,omitzero"` // the first ID of the latest run
}

// tip returns how far a list has got. It will be saved.
func (p *Progress) tip(list List) *Tip {
	if p.Tips == nil {
		p.Tips = map[List]*Tip{}
	}
	if p.Tips[list] == nil {
		p.Tips[list] = new(Tip)
	}
	return p.Tips[list]
}

// date notes the time of an item, unless it has been noted before.
func (b *batch) date(list List, id int64, at time.Time) {
	t := b.progress.tip(list)
	if id <= t.ID {
		return
	}
	if at.Before(t.Time) {
		b.startRun(list, id, run{Start: at, Earlier: t.Latest})
	}
	t.ID, t.Time = id, at
	if at.After(t.Latest) {
		t.Latest = at
	}
}

func (b *batch) startRun(list List, id int64, r run) {
	b.progress.tip(list).Run = id
	b.add(Row{List: Runs, Key: Key{Owner: string(list)}, ID: id}, r)
}

// runs yields a list's runs below an ID, the latest first.
func (r Reader) runs(ctx context.Context, list List, before int64) iter.Seq2[run, error] {
	const atOnce = 100
	return func(yield func(run, error) bool) {
		_, err := r.upgraded(ctx)
		for more := true; more && err == nil; {
			var rows []Row
			rows, err = r.Tables.Range(ctx, Range{List: Runs, Key: Key{Owner: string(list)}, Before: before, Limit: atOnce})
			for _, row := range rows {
				next, err := decode[run](Runs, row.Body)
				next.from, next.before, before = row.ID, before, row.ID
				if !yield(next, err) {
					return
				}
			}
			more = len(rows) == atOnce
		}
		yield(run{before: before}, err)
	}
}

// during returns up to limit of the items from one time up to another, the highest ID first.
func (s Source[T]) during(ctx context.Context, runs iter.Seq2[run, error], from, to time.Time, limit int) (found []Item[T], _ error) {
	for r, err := range runs {
		if err == nil && !to.IsZero() {
			r.before, err = s.end(ctx, r, to)
		}
		var items []Item[T]
		if err == nil && r.from < r.before {
			items, err = s(ctx, r.before, limit-len(found))
		}
		if err != nil {
			return nil, err
		}
		for _, item := range items {
			if item.ID >= r.from && !item.Time.Before(from) && (to.IsZero() || item.Time.Before(to)) {
				found = append(found, item)
			}
		}
		if len(found) == limit || r.Earlier.Before(from) {
			break
		}
	}
	return found, nil
}

// end returns the ID below which a run's items are earlier than a time.
func (s Source[T]) end(ctx context.Context, r run, to time.Time) (int64, error) {
	if !r.Start.Before(to) {
		return r.from, nil
	}
	low, high := r.from, r.before
	for probe := high; low < high; probe = high - (high-low)/2 {
		switch items, err := s(ctx, probe, 1); {
		case err != nil:
			return 0, err
		case len(items) == 0 || items[0].ID < low || items[0].Time.Before(to):
			low = probe
		default:
			high = items[0].ID
		}
	}
	return low, nil
}
