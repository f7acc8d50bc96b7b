package crash_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/crossbook-go/crossbook"
)

// storeSystem drives a bare Store, with batches that cross sectors and hold runs of zeros.
type storeSystem struct {
	crossbook.Store
	ctx  context.Context
	data [][]byte // of each step's batch, and snapshot if it has one
}

const (
	snapshotEvery = 7
	pruneEvery    = 11
)

func storeSimulator(t *testing.T, seed uint64) *simulator {
	random := rand.New(rand.NewPCG(seed, 0))
	data := make([][]byte, 45)
	for i := range data {
		data[i] = make([]byte, 1+random.IntN(1<<random.IntN(13)))
		for j := random.IntN(len(data[i])); j < len(data[i]); j++ {
			data[i][j] = byte(random.Uint32())
		}
	}
	files := []crossbook.FileOption{crossbook.SegmentSize(2000)}
	return &simulator{seed: seed, steps: len(data), files: files, open: func(s crossbook.Store, _ int) (system, error) {
		return storeSystem{s, t.Context(), data}, nil
	}}
}

// step does its upkeep first, so that a step which is done is done wholly.
func (s storeSystem) step(i int) error {
	seq := uint64(i)
	if i > 0 && i%snapshotEvery == 0 {
		err := s.WriteSnapshot(s.ctx, seq, func(w io.Writer) error {
			_, err := w.Write(s.data[i])
			return err
		})
		if err != nil {
			return err
		}
	}
	if i%pruneEvery == 0 {
		if err := s.Prune(s.ctx, seq); err != nil {
			return err
		}
	}
	return s.Append(s.ctx, crossbook.Batch{First: seq + 1, Last: seq + 1, Data: s.data[i]})
}

func (s storeSystem) stepsDone(low, high int) (int, error) {
	last, err := s.Last(s.ctx)
	done := int(last)
	if err != nil || done < low || done > high {
		return 0, fmt.Errorf("the journal ends at %d, not %d to %d (%w)", last, low, high, err)
	}
	if err := s.checkSnapshots(done); err != nil {
		return 0, err
	}
	prunedAt := done - done%pruneEvery
	next := prunedAt - prunedAt%snapshotEvery
	for b, err := range s.Read(s.ctx, uint64(next+1)) {
		if err != nil {
			return 0, err
		}
		if b.First != uint64(next+1) || !bytes.Equal(b.Data, s.data[next]) {
			return 0, fmt.Errorf("batch %d is not what was appended", next+1)
		}
		next++
	}
	if next != done {
		return 0, fmt.Errorf("reading ends at %d, not %d", next, done)
	}
	return done, nil
}

func (s storeSystem) checkSnapshots(done int) error {
	seqs, err := s.Snapshots(s.ctx)
	if err != nil {
		return err
	}
	acknowledged := (done - 1) / snapshotEvery * snapshotEvery
	if acknowledged > 0 && !slices.Contains(seqs, uint64(acknowledged)) {
		return fmt.Errorf("snapshot %d is not among %v", acknowledged, seqs)
	}
	for _, seq := range seqs {
		err := s.ReadSnapshot(s.ctx, seq, func(r io.Reader) error {
			contents, err := io.ReadAll(r)
			if err == nil && !bytes.Equal(contents, s.data[seq]) {
				return fmt.Errorf("snapshot %d is not what was written", seq)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
