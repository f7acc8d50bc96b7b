package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// remains is a Store of what is left in a directory, however damaged. It reads every sound batch,
// also those that follow damage in the same segment.
type remains struct {
	crossbook.Store // reads the snapshots
	dir             string
	snapshots       []uint64
	sound           []stretch // in order of events, as are the flaws
	flaws           []flaw

	first, next uint64 // the events from first up to next are known to have been stored
	endUnknown  bool   // more may have followed them
}

// stretch is a run of sound batches in one segment.
type stretch struct {
	file     uint64
	from, to segment.Position
}

// flaw is damage at the place of an event. It need not have cost any.
type flaw struct {
	at  uint64
	err error
}

// unlisted hides a directory's files from a FileStore, which then opens whatever state they are in.
type unlisted struct{ readOnly }

func (unlisted) List(string) ([]string, error) { return nil, nil }

// openRemains reads all of a directory's segments once.
func (a *app) openRemains(ctx context.Context, at location) (*source, error) {
	s, err := a.open(ctx, at, standbyOn(unlisted{}, at.dir)...)
	if err != nil {
		return nil, err
	}
	r := &remains{Store: s.store, dir: at.dir}
	s.store = r
	if err := r.survey(ctx, a.progress); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (r *remains) survey(ctx context.Context, p *progress) error {
	files, err := listFiles(r.dir)
	if err != nil {
		return err
	}
	r.snapshots = files[snapshotFile]
	covered := slices.Max(append([]uint64{0}, r.snapshots...))
	segments := slices.Compact(slices.Sorted(slices.Values(slices.Concat(files[segmentFile], files[markFile]))))
	r.first = 1
	if len(segments) > 0 {
		r.first = min(segments[0], covered+1)
	}
	r.next = r.first
	for i, first := range segments {
		if r.next < first && (len(r.flaws) == 0 || r.flaws[len(r.flaws)-1].at < r.next) {
			r.note("no segment holds events %d to %d", r.next, first-1)
		}
		r.next = first
		until := uint64(math.MaxUint64)
		if i+1 < len(segments) {
			until = segments[i+1]
		}
		p.show(func() string { return fmt.Sprintf("reading segment %d of %d", i+1, len(segments)) })
		if !slices.Contains(files[segmentFile], first) {
			r.note("%s is missing", segmentFile.path(r.dir, first))
			r.endUnknown = true
		} else if r.endUnknown, err = r.scan(ctx, first, until); err != nil {
			return err
		}
	}
	if covered >= r.next {
		if !r.endUnknown {
			r.note("the journal ends at event %d, but it had reached %d when %s was taken", r.next-1, covered, snapshotFile.path(r.dir, covered))
		}
		r.next, r.endUnknown = covered+1, true
	}
	return nil
}

func (r *remains) note(format string, figures ...any) {
	r.flaws = append(r.flaws, flaw{r.next, fail(crossbook.ErrCorrupt, format, figures...)})
}

// scan finds the sound batches of the segment that starts at event first, and that another follows
// at event until, if any does. It reports whether the segment's end has been destroyed.
func (r *remains) scan(ctx context.Context, first, until uint64) (endUnknown bool, err error) {
	path := segmentFile.path(r.dir, first)
	file, err := readOnly{}.Open(path, disk.ReadOnly)
	if err != nil {
		return false, err
	}
	defer file.Close()
	size, err := file.Size()
	if err != nil {
		return false, err
	}
	mayBeTorn := until == math.MaxUint64
	err = segment.CheckHeader(file, segment.Journal, first)
	if _, newer := errors.AsType[*segment.VersionError](err); newer {
		return false, fail(crossbook.ErrNewerFormat, "%s: %v", path, err)
	} else if isDamage(err) {
		r.note("%s: %v", path, err)
		mayBeTorn = false // no crash harms a header
	} else if err != nil {
		return false, err
	}
	if size < segment.HeaderSize {
		return true, nil
	}

	for scanner := segment.NewScanner(file, segment.Start(first), size); ctx.Err() == nil; {
		at := scanner.Position()
		r.next = min(at.Next, until)
		record, damage := scanner.Next()
		switch {
		case errors.Is(damage, io.EOF):
			return false, nil
		case damage == nil && record.Last >= until:
			r.note("%s: offset %d: batch %d belongs in a later segment", path, at.Offset, record.First)
			return true, nil
		case damage == nil:
			r.extend(stretch{first, at, scanner.Position()})
			continue
		case !isDamage(damage):
			return false, damage
		}
		if mayBeTorn {
			if torn, err := segment.Torn(file, at.Offset, size); torn || err != nil {
				return false, err
			}
		}
		r.note("%s: %v", path, damage)
		if found, err := scanner.Skip(); !found {
			return true, err
		}
	}
	return false, ctx.Err()
}

func isDamage(err error) bool {
	_, ok := errors.AsType[*segment.DamageError](err)
	return ok
}

func (r *remains) extend(s stretch) {
	if n := len(r.sound); n > 0 && r.sound[n-1].file == s.file && r.sound[n-1].to == s.from {
		r.sound[n-1].to = s.to
	} else {
		r.sound = append(r.sound, s)
	}
}

// stretchesFrom leaves out those that end before an event.
func (r *remains) stretchesFrom(seq uint64) []stretch {
	return r.sound[sort.Search(len(r.sound), func(i int) bool { return r.sound[i].to.Next > seq }):]
}

// pastDamage returns the first sound event after a damaged one, or the end.
func (r *remains) pastDamage(damaged uint64) uint64 {
	if later := r.stretchesFrom(damaged); len(later) > 0 {
		return max(later[0].from.Next, damaged+1)
	}
	return r.next
}

func (r *remains) Last(context.Context) (uint64, error) { return r.next - 1, nil }

func (r *remains) Snapshots(context.Context) ([]uint64, error) { return r.snapshots, nil }

func (r *remains) Read(ctx context.Context, from uint64) iter.Seq2[crossbook.Batch, error] {
	return func(yield func(crossbook.Batch, error) bool) {
		next := from
		for _, s := range r.stretchesFrom(from) {
			if s.from.Next > next {
				break
			}
			more, err := r.readStretch(ctx, s, next, yield)
			if err != nil {
				yield(crossbook.Batch{}, err)
			}
			if !more {
				return
			}
			next = s.to.Next
		}
		if next < r.next {
			yield(crossbook.Batch{}, r.whyMissing(next))
		}
	}
}

func (r *remains) readStretch(ctx context.Context, s stretch, from uint64, yield func(crossbook.Batch, error) bool) (more bool, err error) {
	path := segmentFile.path(r.dir, s.file)
	file, err := readOnly{}.Open(path, disk.ReadOnly)
	if err != nil {
		return false, err
	}
	defer file.Close()
	for scanner := segment.NewScanner(file, s.from, s.to.Offset); scanner.Position() != s.to; {
		record, err := scanner.Next()
		if err = errors.Join(err, ctx.Err()); err != nil {
			return false, fmt.Errorf("%s: %w", path, err)
		}
		if record.Last >= from && !yield(crossbook.Batch(record), nil) {
			return false, nil
		}
	}
	return true, nil
}

func (r *remains) whyMissing(seq uint64) error {
	for _, f := range slices.Backward(r.flaws) {
		if f.at <= seq {
			return f.err
		}
	}
	return fail(crossbook.ErrNotStored, "event %d has been pruned", seq)
}
