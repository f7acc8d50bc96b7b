package records

import (
	"context"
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

// runBelow returns the latest of a list's runs below an ID.
func (r Reader) runBelow(ctx context.Context, list List, before int64) (run, error) {
	rows, err := r.Tables.Range(ctx, Range{List: Runs, Key: Key{Owner: string(list)}, Before: before, Limit: 1})
	if err != nil || len(rows) == 0 {
		return run{before: before}, err
	}
	found, err := decode[run](Runs, rows[0].Body)
	found.from, found.before = rows[0].ID, before
	return found, err
}

// during returns up to limit of a list's items from one time up to another, the highest ID first. It looks
// only at the runs in which s has an item.
func (s Source[T]) during(ctx context.Context, reader Reader, list List, before int64, from, to time.Time, limit int) (found []Item[T], _ error) {
	if _, err := reader.upgraded(ctx); err != nil {
		return nil, err
	}
	for before > 0 {
		newest, err := s(ctx, before, 1)
		if err != nil || len(newest) == 0 {
			return found, err
		}
		r, err := reader.runBelow(ctx, list, newest[0].ID+1)
		if err == nil && !to.IsZero() && !newest[0].Time.Before(to) {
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
		before = r.from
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
