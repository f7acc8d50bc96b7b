package main

import (
	"context"
	"errors"
	"io"
	"iter"
	"log/slog"

	"github.com/crossbook-go/crossbook"
)

var errReadOnly = errors.New("the crossbook command writes no events or snapshots")

// view is the Store that the command gives to an Engine. It ends at a fixed event, offers only the
// snapshots that it is told to, and refuses to be written to.
type view struct {
	crossbook.Store
	progress  *progress
	last      uint64
	snapshots []uint64

	live        bool  // it goes on past last
	noFallback  bool  // an unusable snapshot is an error, and no reason to replay the journal
	snapshotErr error // of the last snapshot that was read
}

func (s *source) view(x extent) *view {
	return &view{Store: s.store, progress: s.progress, last: x.last, snapshots: x.snapshots}
}

// open returns a follower, which has passed the Engine's audit.
func (v *view) open(ctx context.Context, logger *slog.Logger) (*crossbook.Engine, error) {
	engine, err := crossbook.Open(ctx, crossbook.Options{Store: v, Follow: true, Logger: logger})
	if err != nil && v.noFallback && v.snapshotErr != nil {
		return nil, v.snapshotErr
	}
	return engine, err
}

func (v *view) Last(ctx context.Context) (uint64, error) {
	if v.live {
		return v.Store.Last(ctx)
	}
	return v.last, nil
}

func (v *view) Read(ctx context.Context, from uint64) iter.Seq2[crossbook.Batch, error] {
	return func(yield func(crossbook.Batch, error) bool) {
		if v.noFallback && v.snapshotErr != nil {
			yield(crossbook.Batch{}, v.snapshotErr)
			return
		}
		if from > v.last && !v.live {
			return
		}
		for b, err := range v.Store.Read(ctx, from) {
			if err == nil && b.Last <= v.last {
				v.progress.events("reading the journal", max(from, 1), b.Last, v.last)
			}
			if !yield(b, err) || b.Last >= v.last && !v.live {
				return
			}
		}
	}
}

func (v *view) Snapshots(context.Context) ([]uint64, error) { return v.snapshots, nil }

func (v *view) ReadSnapshot(ctx context.Context, seq uint64, read func(io.Reader) error) error {
	v.snapshotErr = v.Store.ReadSnapshot(ctx, seq, func(r io.Reader) error { return read(v.progress.snapshot(seq, r)) })
	return v.snapshotErr
}

func (v *view) Append(context.Context, crossbook.Batch) error { return errReadOnly }

func (v *view) WriteSnapshot(context.Context, uint64, func(io.Writer) error) error {
	return errReadOnly
}

// Close leaves the Store to its source.
func (v *view) Close() error { return nil }
