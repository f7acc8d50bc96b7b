package storetest

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook"
)

// flaw is a mistake that the author of a Store might make.
type flaw int

const (
	none flaw = iota
	keepsTheBuffer
	acceptsRepeats
	truncatesLargeBatches
	narrowsNumbers
	cachesLast
	skipsPartBatches
	readsOnePage
	readsPastPruning
	ignoresStop
	locksWhileReading
	locksWhileSnapshotting
	keepsFailedSnapshots
	keepsFirstSnapshot
	listsNewestFirst
	swallowsReadErrors
	prunesWithoutSnapshot
	forgetsOnClose
	failsSecondClose
)

// broken is a handle on a MemoryStore, with a flaw.
type broken struct {
	crossbook.Store
	flaw    flaw
	mu      sync.Mutex
	buffers sync.Map
	last    uint64
	closed  bool
}

func (s *broken) Append(ctx context.Context, b crossbook.Batch) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.buffers.Store(b.First, b.Data)
	if s.flaw == truncatesLargeBatches {
		b.Data = b.Data[:min(len(b.Data), 1<<24)]
	}
	err := s.Store.Append(ctx, b)
	if err == nil {
		s.last = b.Last
	}
	if s.flaw == acceptsRepeats && b.First <= s.last {
		return nil
	}
	return err
}

func (s *broken) Last(ctx context.Context) (uint64, error) {
	last, err := s.Store.Last(ctx)
	switch s.flaw {
	case cachesLast:
		return s.last, nil
	case narrowsNumbers:
		return last & math.MaxUint32, err
	}
	return last, err
}

func (s *broken) Read(ctx context.Context, from uint64) iter.Seq2[crossbook.Batch, error] {
	return func(yield func(crossbook.Batch, error) bool) {
		if s.flaw == locksWhileReading {
			s.mu.Lock()
			defer s.mu.Unlock()
		}
		count := 0
		for b, err := range s.Store.Read(ctx, from) {
			count++
			switch {
			case s.flaw == skipsPartBatches && b.First < from,
				s.flaw == readsOnePage && count > 1000,
				s.flaw == readsPastPruning && err != nil:
				continue
			case s.flaw == keepsTheBuffer:
				data, _ := s.buffers.Load(b.First)
				b.Data = data.([]byte)
			}
			if !yield(b, err) && s.flaw != ignoresStop {
				return
			}
		}
	}
}

func (s *broken) WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error {
	switch s.flaw {
	case locksWhileSnapshotting:
		s.mu.Lock()
		defer s.mu.Unlock()
	case keepsFailedSnapshots:
		var contents bytes.Buffer
		return errors.Join(write(&contents), s.Store.WriteSnapshot(ctx, seq, writing(contents.Bytes())))
	case keepsFirstSnapshot:
		if seqs, _ := s.Snapshots(ctx); slices.Contains(seqs, seq) {
			return nil
		}
	}
	return s.Store.WriteSnapshot(ctx, seq, write)
}

func (s *broken) Snapshots(ctx context.Context) ([]uint64, error) {
	seqs, err := s.Store.Snapshots(ctx)
	if s.flaw == listsNewestFirst {
		slices.Reverse(seqs)
	}
	return seqs, err
}

func (s *broken) ReadSnapshot(ctx context.Context, seq uint64, read func(io.Reader) error) error {
	err := s.Store.ReadSnapshot(ctx, seq, read)
	if s.flaw == swallowsReadErrors && !errors.Is(err, crossbook.ErrNotStored) {
		return nil
	}
	return err
}

func (s *broken) Prune(ctx context.Context, through uint64) error {
	if s.flaw == prunesWithoutSnapshot {
		_ = s.Store.WriteSnapshot(ctx, min(through, s.last), writing(nil))
	}
	return s.Store.Prune(ctx, through)
}

func (s *broken) Close() error {
	if s.closed && s.flaw == failsSecondClose {
		return crossbook.ErrClosed
	}
	s.closed = true
	return nil
}

// verdict is a reporter that only notes whether the check failed.
type verdict struct {
	failed   bool
	cleanups []func()
}

func (v *verdict) Errorf(string, ...any) { v.failed = true }
func (v *verdict) FailNow()              { runtime.Goexit() }
func (v *verdict) Skip(...any)           { runtime.Goexit() }
func (v *verdict) Helper()               {}
func (v *verdict) Cleanup(f func())      { v.cleanups = append(v.cleanups, f) }

func fails(check func(*subject), f flaw, patience time.Duration) bool {
	storage := crossbook.NewMemoryStore()
	open := func() (crossbook.Store, error) {
		if f == forgetsOnClose {
			storage = crossbook.NewMemoryStore()
		}
		return &broken{Store: storage, flaw: f}, nil
	}
	var v verdict
	done := make(chan struct{})
	go func() {
		defer close(done)
		check(newSubject(&v, open, patience))
	}()
	<-done
	for _, cleanup := range v.cleanups {
		cleanup()
	}
	return v.failed
}

func TestCatchesBrokenStores(t *testing.T) {
	byName := map[string]func(*subject){}
	for _, c := range checks {
		byName[c.name] = c.run
	}
	for f, name := range map[flaw]string{
		keepsTheBuffer:         "CopiesTheCallersBuffer",
		acceptsRepeats:         "LetsOneOfManyWritersWin",
		truncatesLargeBatches:  "KeepsLargeBatches",
		narrowsNumbers:         "KeepsLargeNumbers",
		cachesLast:             "SharesWithASecondHandle",
		skipsPartBatches:       "ReadsFromAnyNumber",
		readsOnePage:           "ReadsLongJournals",
		readsPastPruning:       "PrunesOnlyWhatASnapshotCovers",
		ignoresStop:            "StopsReadingWhenAsked",
		locksWhileReading:      "AllowsCallsInsideRead",
		locksWhileSnapshotting: "AllowsCallsInsideSnapshots",
		keepsFailedSnapshots:   "ForgetsFailedSnapshots",
		keepsFirstSnapshot:     "ReplacesSnapshots",
		listsNewestFirst:       "KeepsTheNewestSnapshots",
		swallowsReadErrors:     "ReturnsTheReadersError",
		prunesWithoutSnapshot:  "PrunesNothingWithoutASnapshot",
		forgetsOnClose:         "SurvivesReopening",
		failsSecondClose:       "ClosesTwice",
	} {
		t.Run(name, func(t *testing.T) {
			patience := time.Minute
			if f == locksWhileReading || f == locksWhileSnapshotting {
				patience = 100 * time.Millisecond // these never finish
			}
			assert.False(t, fails(byName[name], none, time.Minute), "the check fails without the flaw")
			assert.True(t, fails(byName[name], f, patience), "the check misses the flaw")
		})
	}
}
