package format_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func fixtureBatches(tb testing.TB, fixture string) (batches []crossbook.Batch) {
	for b, err := range filetest.Open(tb, fixtureCopy(tb, fixture)).Read(tb.Context(), 1) {
		require.NoError(tb, err)
		b.Data = bytes.Clone(b.Data)
		batches = append(batches, b)
	}
	return batches
}

func visitJournal(tb testing.TB, fixture string, visit func(*journal.Entry) error) {
	var reader journal.Reader
	for _, b := range fixtureBatches(tb, fixture) {
		require.NoError(tb, reader.Batch(journal.Batch(b), visit))
	}
}

func visitNewestSnapshot(tb testing.TB, fixture string, visit func(*journal.Entry) error) {
	store := filetest.Open(tb, fixtureCopy(tb, fixture))
	seqs, err := store.Snapshots(tb.Context())
	require.NoError(tb, err)
	seq := seqs[len(seqs)-1]
	require.NoError(tb, store.ReadSnapshot(tb.Context(), seq, func(r io.Reader) error { return new(journal.Reader).Snapshot(r, seq, visit) }))
}

// kindsIn returns the kinds of record that a fixture holds in its own format.
func kindsIn(t *testing.T, fixture string, format uint8) map[journal.Kind]bool {
	kinds := map[journal.Kind]bool{}
	visit := func(e *journal.Entry) error {
		if e.Format == format {
			kinds[e.Kind] = true
		}
		return nil
	}
	visitJournal(t, fixture, visit)
	visitNewestSnapshot(t, fixture, visit)
	return kinds
}

func TestFormat1HoldsEveryKindOfRecord(t *testing.T) {
	assert.Len(t, kindsIn(t, format1, 1), int(journal.Promoted)+int(journal.TapeNote-journal.ClockNote)+1)
}

func TestFormat2HoldsEveryKindOfRecord(t *testing.T) {
	assert.Len(t, kindsIn(t, format2, 2), int(journal.ClockSetBack)+int(journal.DivisionNote-journal.ClockNote)+1)
}

// It asks the decoder which kinds there are, so that one which is added without a fixture fails it.
func TestFormat3HoldsEveryKindOfRecord(t *testing.T) {
	kinds := kindsIn(t, format3, 3)
	for kind := range 256 {
		err := new(journal.Reader).Records([]byte{byte(kind)}, func(*journal.Entry) error { return nil })
		exists := err == nil || !strings.Contains(err.Error(), "unknown kind")
		assert.Equal(t, exists, kinds[journal.Kind(kind)], "kind %d", kind)
	}
}

func TestFormat3HoldsEveryOptionalFieldOfAnOrder(t *testing.T) {
	fields, seen := reflect.VisibleFields(reflect.TypeFor[journal.OrderOptions]()), map[string]bool{}
	visitNewestSnapshot(t, format3, func(e *journal.Entry) error {
		if o, ok := e.Record.(*journal.Order); ok {
			for _, f := range fields {
				seen[f.Name] = seen[f.Name] || !reflect.ValueOf(o.OrderOptions).FieldByIndex(f.Index).IsZero()
			}
		}
		return nil
	})
	for _, f := range fields {
		assert.True(t, seen[f.Name], f.Name)
	}
}

// The places that FuzzRecovery gives to its records.
const (
	inFormat1 uint8 = iota
	inFormat3
	afterFormat1 // in format 3, following that fixture
	places
)

// recoverySeeds returns, for each place, records that make sense there.
func recoverySeeds(tb testing.TB) (seeds [places][]byte) {
	const versionBytes, checksumBytes = 1, 4
	for _, b := range fixtureBatches(tb, format1) {
		seeds[inFormat1] = append(seeds[inFormat1], b.Data[versionBytes:len(b.Data)-checksumBytes]...)
	}
	var w journal.Writer
	put := func(e *journal.Entry) error {
		if e.Format > 1 && !isTheCrowds(e.Record) {
			w.Put(e.Kind, e.Record)
		}
		return nil
	}
	visitNewestSnapshot(tb, format3, func(e *journal.Entry) error {
		if b, ok := e.Record.(*journal.Balance); ok && b.User == crowd { // whose stops are left out
			b.Available, b.Locked = b.Available.Add(b.Locked), money.Amount{}
		}
		return put(e)
	})
	seeds[inFormat3] = bytes.Clone(w.Take())
	var previous journal.Depth
	visitJournal(tb, format3, func(e *journal.Entry) error {
		if depth, ok := e.Record.(*journal.Depth); ok {
			repeated := depth.Market == previous.Market
			if previous = *depth; repeated {
				return nil
			}
		}
		return put(e)
	})
	seeds[afterFormat1] = w.Take()
	return seeds
}

// isTheCrowds finds the records that only make a seed long.
func isTheCrowds(record journal.Record) bool {
	switch r := record.(type) {
	case *journal.Order:
		return r.User == crowd
	case *journal.Balance:
		return r.User == crowd && !r.Locked.IsZero()
	}
	return false
}

// sealInFormat1 is journal.Seal as it was when the version byte was 1.
func sealInFormat1(first, last uint64, records []byte) journal.Batch {
	order, data := binary.LittleEndian, append([]byte{1}, records...)
	covered := append(order.AppendUint64(order.AppendUint64(nil, first), last), data...)
	return journal.Batch{First: first, Last: last, Data: order.AppendUint32(data, crc32.Checksum(covered, crc32.MakeTable(crc32.Castagnoli)))}
}

// follow stores records in a place, under the right checksum and numbers, and opens them.
func follow(t *testing.T, format1Batches []crossbook.Batch, records []byte, place uint8) (*crossbook.Engine, error) {
	store, after := crossbook.NewMemoryStore(), uint64(0)
	if place == afterFormat1 {
		for _, b := range format1Batches {
			require.NoError(t, store.Append(t.Context(), b))
			after = b.Last
		}
	}
	seal := func(last uint64) journal.Batch {
		if place == inFormat1 {
			return sealInFormat1(after+1, last, records)
		}
		return journal.Seal(nil, after+1, last, records)
	}
	last := after + 1
	_ = new(journal.Reader).Batch(seal(last), func(e *journal.Entry) error { // only to count the events
		last = max(last, e.Seq)
		return nil
	})
	require.NoError(t, store.Append(t.Context(), crossbook.Batch(seal(last))))
	return crossbook.Open(t.Context(), crossbook.Options{Store: store, Follow: true})
}

func TestRecoverySeedsMakeSense(t *testing.T) {
	for place, records := range recoverySeeds(t) {
		e, err := follow(t, fixtureBatches(t, format1), records, uint8(place))
		require.NoError(t, err, "place %d", place)
		assert.Positive(t, e.Stats().OpenOrders)
		require.NoError(t, e.Close())
	}
}

// FuzzRecovery opens journals whose checksums are right and whose records may be anything.
func FuzzRecovery(f *testing.F) {
	for place, records := range recoverySeeds(f) {
		f.Add(records, uint8(place))
		f.Add(records[:len(records)/8], uint8(place))
	}
	format1Batches := fixtureBatches(f, format1)
	f.Fuzz(func(t *testing.T, records []byte, place uint8) {
		requireRefusal := func(err error) {
			if place%places == inFormat1 || !errors.Is(err, crossbook.ErrNewerFormat) {
				require.ErrorIs(t, err, crossbook.ErrCorrupt)
			}
		}
		e, err := follow(t, format1Batches, records, place%places)
		if err != nil {
			requireRefusal(err)
			return
		}
		for _, err := range e.Events(t.Context(), 0) {
			if err != nil {
				requireRefusal(err)
			}
		}
		require.NoError(t, e.Check(t.Context()))
		require.NoError(t, e.Close())
	})
}
