package storetest

import (
	"bytes"
	"context"
	"math"

	"github.com/crossbook-go/crossbook"
)

func startsEmpty(s *subject) {
	for range 2 {
		s.requireJournal(s.Store, 0)
		s.requireJournal(s.Store, 1)
		s.Empty(s.listSnapshots())
		s.ErrorIs(s.compareSnapshot(s.Store, 1, nil), crossbook.ErrNotStored)
		s.requireJournal(s.Store, 2)
		s.reopen()
	}
}

func readsFromAnyNumber(s *subject) {
	for range 12 {
		s.requireJournal(s.Store, s.grow(1))
	}
	for from := range s.end() + 3 {
		s.requireJournal(s.Store, from)
	}
	s.requireJournal(s.Store, math.MaxUint64)
}

func keepsAnyBytes(s *subject) {
	for _, data := range [][]byte{
		{0}, {0xff}, make([]byte, 5000), bytes.Repeat([]byte{0xff}, 5000), []byte("'; \\x00 \"\r\n\xc3\x28 "), noise(1, 4096),
	} {
		s.NoError(s.add(crossbook.Batch{First: s.end() + 1, Last: s.end() + 1, Data: data}))
		s.reopen()
		s.requireJournal(s.Store, 1)
	}
}

func keepsLargeNumbers(s *subject) {
	const large = 1<<53 + 1 // too large for 32 bits, and for a float64
	s.NoError(s.add(crossbook.Batch{First: 1, Last: large, Data: []byte("many")}))
	s.grow(3)
	s.snapshot(large)
	s.reopen()
	s.requireJournal(s.Store, large)
	s.requireJournal(s.Store, large+1)
	s.Equal([]uint64{large}, s.listSnapshots())
}

func keepsLargeBatches(s *subject) {
	s.grow(2)
	s.NoError(s.add(crossbook.Batch{First: s.end() + 1, Last: s.end() + 500_000, Data: noise(1, 24<<20+1)}))
	s.grow(2)
	s.requireJournal(s.Store, 1)
	s.reopen()
	s.requireJournal(s.Store, 250_000)
}

// readsLongJournals is long enough to cross the pages in which a Store may fetch batches.
func readsLongJournals(s *subject) {
	end := s.grow(1100)
	for _, from := range []uint64{1, end / 3, end / 2, end - 1} {
		s.requireJournal(s.Store, from)
	}
}

func copiesTheCallersBuffer(s *subject) {
	buffer := make([]byte, 100)
	for seq := uint64(1); seq <= 5; seq++ {
		copy(buffer, noise(seq, len(buffer)))
		s.NoError(s.add(crossbook.Batch{First: seq, Last: seq, Data: buffer}))
		clear(buffer)
	}
	s.requireJournal(s.Store, 1)
}

func fencesMisplacedBatches(s *subject) {
	s.ErrorIs(s.Append(s.ctx, batchAt(2)), crossbook.ErrFenced, "the first batch must start at 1")
	end := s.grow(4)
	for _, first := range []uint64{1, s.journal[3].First, end, end + 2, end + 1000} {
		misplaced := crossbook.Batch{First: first, Last: end + 1000, Data: []byte("misplaced")}
		s.ErrorIs(s.Append(s.ctx, misplaced), crossbook.ErrFenced, "a batch at %d, after %d", first, end)
		s.requireJournal(s.Store, 1)
	}
	s.ErrorIs(s.Append(s.ctx, s.journal[3]), crossbook.ErrFenced, "the last batch again")
	s.grow(1)
	s.requireJournal(s.Store, 1)
}

// stopsReadingWhenAsked abandons more reads than a Store is likely to have connections.
func stopsReadingWhenAsked(s *subject) {
	s.grow(5)
	s.NoError(s.promptly(func() error {
		for range 100 {
			var err error
			calls := 0
			s.Read(s.ctx, 1)(func(b crossbook.Batch, readErr error) bool {
				if calls++; readErr != nil {
					err = readErr
				} else {
					err = compareBatch(s.journal[0], b)
				}
				return false
			})
			if err != nil || calls != 1 {
				return errorOr(err, "Read yielded %d times to a caller that wanted one batch", calls)
			}
		}
		return s.add(batchAt(s.end() + 1))
	}))
	s.requireJournal(s.Store, 1)
}

// survivesEndedContexts lets a Store heed an ended context or not, but not report false success.
func survivesEndedContexts(s *subject) {
	s.grow(3)
	ended, cancel := context.WithCancel(s.ctx)
	cancel()

	if batches, err := collect(ended, s.Store, 1); err == nil {
		s.Len(batches, len(s.journal), "Read stopped early without an error")
	}
	b := batchAt(s.end() + 1)
	appendErr := s.Append(ended, b)
	s.reopen()
	last, err := s.Last(s.ctx)
	s.NoError(err, "Last")
	if appendErr == nil || last == b.Last {
		s.journal = append(s.journal, b)
	}
	s.requireJournal(s.Store, 1)
}

func survivesReopening(s *subject) {
	for range 3 {
		seq := s.snapshot(s.grow(5))
		s.grow(2)
		s.reopen()
		s.requireJournal(s.Store, 1)
		s.Contains(s.listSnapshots(), seq)
		s.NoError(s.compareSnapshot(s.Store, seq, stateAt(seq)))
		s.ErrorIs(s.Append(s.ctx, batchAt(1)), crossbook.ErrFenced)
	}
}

func closesTwice(s *subject) {
	s.grow(1)
	first := s.Store
	s.reopen()
	s.grow(1)
	s.NoError(first.Close(), "the second Close")
	s.grow(1)
	s.requireJournal(s.Store, 1)
}
