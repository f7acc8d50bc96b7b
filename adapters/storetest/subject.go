package storetest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// reporter is the part of testing.T that checks use, so that a test can watch them fail.
type reporter interface {
	require.TestingT
	Helper()
	Cleanup(func())
	Skip(...any)
}

// subject is a Store under test, with the batches that it should hold.
type subject struct {
	crossbook.Store
	*require.Assertions
	t        reporter
	ctx      context.Context
	opener   Opener
	patience time.Duration // how long a call may take before it counts as stuck
	journal  []crossbook.Batch
}

func newSubject(t reporter, opener Opener, patience time.Duration) *subject {
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	s := &subject{Assertions: require.New(t), t: t, ctx: ctx, opener: opener, patience: patience}
	s.openFirst()
	return s
}

func (s *subject) open() (crossbook.Store, error) {
	store, err := s.opener()
	if err == nil {
		s.t.Cleanup(func() {
			if err := s.promptly(store.Close); err != nil {
				s.t.Errorf("Close: %v", err)
			}
		})
	}
	return store, err
}

func (s *subject) openFirst() {
	var err error
	s.Store, err = s.open()
	s.NoError(err, "opening the store")
}

func (s *subject) reopen() {
	s.NoError(s.Close(), "Close")
	s.openFirst()
}

// openSecond skips the check if the Store allows only one handle.
func (s *subject) openSecond() crossbook.Store {
	second, err := s.open()
	if errors.Is(err, crossbook.ErrLocked) {
		s.t.Skip("the store allows one handle at a time")
	}
	s.NoError(err, "opening a second handle")
	return second
}

// promptly runs the calls at once and returns their errors, or an error if any is stuck.
func (s *subject) promptly(calls ...func() error) error {
	results := make(chan error, len(calls))
	for _, call := range calls {
		go func() { results <- call() }()
	}
	var all error
	timeout := time.After(s.patience)
	for range calls {
		select {
		case err := <-results:
			all = errors.Join(all, err)
		case <-timeout:
			return errors.Join(all, fmt.Errorf("a call is still blocked after %v", s.patience))
		}
	}
	return all
}

// noise returns size bytes that depend on seed and do not compress.
func noise(seed uint64, size int) []byte {
	b := make([]byte, size)
	random := rand.NewPCG(seed, 0)
	for i := range b {
		b[i] = byte(random.Uint64())
	}
	return b
}

// batchAt returns a batch of one to three events.
func batchAt(first uint64) crossbook.Batch {
	return crossbook.Batch{First: first, Last: first + first/2%3, Data: noise(first, 20+int(first*37%300))}
}

// end returns the last number that the Store should hold.
func (s *subject) end() uint64 {
	if len(s.journal) == 0 {
		return 0
	}
	return s.journal[len(s.journal)-1].Last
}

// add appends b, and remembers it if that succeeds.
func (s *subject) add(b crossbook.Batch) error {
	kept := crossbook.Batch{First: b.First, Last: b.Last, Data: bytes.Clone(b.Data)}
	if err := s.Append(s.ctx, b); err != nil {
		return fmt.Errorf("Append of %d to %d: %w", b.First, b.Last, err)
	}
	s.journal = append(s.journal, kept)
	return nil
}

// grow appends n batches, and returns the number that ends the last.
func (s *subject) grow(n int) uint64 {
	s.t.Helper()
	for range n {
		s.NoError(s.add(batchAt(s.end() + 1)))
	}
	return s.end()
}

// collect returns copies of what Read yields, and its error.
func collect(ctx context.Context, store crossbook.Store, from uint64) (batches []crossbook.Batch, failure error) {
	for b, err := range store.Read(ctx, from) {
		if failure != nil {
			return nil, fmt.Errorf("Read from %d went on after the error %q", from, failure.Error())
		}
		if failure = err; err == nil {
			b.Data = bytes.Clone(b.Data)
			batches = append(batches, b)
		}
	}
	return batches, failure
}

// compareRead returns an error unless store yields exactly the journal from number from on.
func (s *subject) compareRead(store crossbook.Store, from uint64) error {
	got, err := collect(s.ctx, store, from)
	if err != nil {
		return fmt.Errorf("Read from %d: %w", from, err)
	}
	want := s.journal
	for len(want) > 0 && want[0].Last < from {
		want = want[1:]
	}
	if len(got) != len(want) {
		return fmt.Errorf("Read from %d yielded %d batches, not %d", from, len(got), len(want))
	}
	for i := range want {
		if err := compareBatch(want[i], got[i]); err != nil {
			return fmt.Errorf("Read from %d: %w", from, err)
		}
	}
	return nil
}

func compareBatch(want, got crossbook.Batch) error {
	switch {
	case got.First != want.First || got.Last != want.Last:
		return fmt.Errorf("got batch %d to %d in place of %d to %d", got.First, got.Last, want.First, want.Last)
	case !bytes.Equal(got.Data, want.Data):
		return fmt.Errorf("the data of batch %d to %d is not what was appended", got.First, got.Last)
	}
	return nil
}

// requireJournal checks Last, and everything from number from on.
func (s *subject) requireJournal(store crossbook.Store, from uint64) {
	s.t.Helper()
	last, err := store.Last(s.ctx)
	s.NoError(err, "Last")
	s.Equal(s.end(), last, "Last")
	s.NoError(s.compareRead(store, from))
}

// writing returns a callback for WriteSnapshot.
func writing(contents []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	}
}

// stateAt returns the usual contents of the snapshot at seq.
func stateAt(seq uint64) []byte { return noise(^seq, 1000) }

// snapshot writes the usual snapshot at seq, and returns seq.
func (s *subject) snapshot(seq uint64) uint64 {
	s.t.Helper()
	s.NoError(s.WriteSnapshot(s.ctx, seq, writing(stateAt(seq))), "WriteSnapshot at %d", seq)
	return seq
}

// compareSnapshot returns an error unless the snapshot at seq holds want.
func (s *subject) compareSnapshot(store crossbook.Store, seq uint64, want []byte) error {
	var got bytes.Buffer
	err := store.ReadSnapshot(s.ctx, seq, func(r io.Reader) error {
		_, err := got.ReadFrom(r)
		return err
	})
	if err != nil {
		return fmt.Errorf("ReadSnapshot at %d: %w", seq, err)
	}
	if !bytes.Equal(got.Bytes(), want) {
		return fmt.Errorf("the %d bytes of snapshot %d are not the %d that were written", got.Len(), seq, len(want))
	}
	return nil
}

func (s *subject) listSnapshots() []uint64 {
	s.t.Helper()
	seqs, err := s.Snapshots(s.ctx)
	s.NoError(err, "Snapshots")
	s.IsIncreasing(seqs, "Snapshots")
	return seqs
}

// errorOr returns err, or if that is nil, a new error.
func errorOr(err error, format string, figures ...any) error {
	if err != nil {
		return err
	}
	return fmt.Errorf(format, figures...)
}
