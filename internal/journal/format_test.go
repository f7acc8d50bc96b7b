package journal

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand"
	"reflect"
	"runtime"
	"testing"
	"testing/quick"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const seed = 1

// everyRecord returns one record of each kind, with every field set at random.
func everyRecord(tb testing.TB, random *rand.Rand) (entries []Entry) {
	for kind := range 256 {
		if r := newRecord(Kind(kind)); r != nil {
			randomize(tb, reflect.ValueOf(r).Elem(), random)
			switch r := r.(type) { // Fees are stored only if they are the order's own
			case *Order:
				r.OwnFees = true
			case *Receipt:
				r.Order.OwnFees = true
			}
			entries = append(entries, Entry{Kind: Kind(kind), Record: r})
		}
	}
	return entries
}

func randomize(tb testing.TB, v reflect.Value, random *rand.Rand) {
	if v.Kind() != reflect.Struct {
		value, ok := quick.Value(v.Type(), random)
		require.True(tb, ok)
		v.Set(value)
		return
	}
	for i := range v.NumField() {
		if v.Type().Field(i).Name != "_" {
			randomize(tb, v.Field(i), random)
		}
	}
}

func encode(entries []Entry) []byte {
	var w Writer
	for _, e := range entries {
		w.Put(e.Kind, e.Record)
	}
	return w.Take()
}

func snapshotOf(tb testing.TB, entries []Entry, times int) []byte {
	var out bytes.Buffer
	w := NewSnapshotWriter(&out, 7)
	for range times {
		for _, e := range entries {
			w.Put(e.Kind, e.Record)
		}
	}
	size, err := w.Close()
	require.NoError(tb, err)
	require.EqualValues(tb, out.Len(), size)
	return out.Bytes()
}

func ignore(*Entry) error { return nil }

// A field that a record's fields method forgets comes back as zero, and fails this.
func TestEveryFieldOfEveryRecordIsStored(t *testing.T) {
	random := rand.New(rand.NewSource(seed))
	var r Reader
	for range 50 {
		want, i := everyRecord(t, random), 0
		require.NoError(t, r.Batch(Seal(nil, 5, 4+uint64(OrderTriggered), encode(want)), func(e *Entry) error {
			assert.Equal(t, want[i].Kind, e.Kind, "seed %d", seed)
			assert.Equal(t, printed(want[i].Record), printed(e.Record), "seed %d", seed)
			i++
			return nil
		}))
		require.Len(t, want, i)
	}
}

func TestNumbersOfEveryLengthAreReadWhateverFollows(t *testing.T) {
	random := rand.New(rand.NewSource(seed))
	for length := range 64 {
		top := uint64(1) << length
		for _, n := range []uint64{top - 1, top, top | random.Uint64()%top} {
			encoded := binary.AppendUvarint(nil, n)
			for following := range 10 {
				c := codec{buf: append(encoded, bytes.Repeat([]byte{0xff}, following)...), decoding: true}
				require.Equal(t, n, c.get(), "seed %d", seed)
				require.Equal(t, len(encoded), c.at)
				require.NoError(t, c.err)
			}
			cut := codec{buf: encoded[:len(encoded)-1], decoding: true}
			cut.get()
			require.ErrorIs(t, cut.err, errMalformed)
		}
	}
}

func TestGroupsOfEverySizeAreReadWhateverFollows(t *testing.T) {
	random := rand.New(rand.NewSource(seed))
	for range 2000 {
		var want, got [6]uint64
		for i := range want {
			want[i] = random.Uint64() >> random.Intn(70)
		}
		var w codec
		w.putGroup(want[0], want[1], want[2], want[3], want[4], want[5])
		c := codec{buf: append(w.buf, bytes.Repeat([]byte{0xff}, random.Intn(2*groupWindow))...), decoding: true}
		got[0], got[1], got[2], got[3], got[4], got[5] = c.getGroup()
		require.NoError(t, c.err, "seed %d", seed)
		require.Equal(t, want, got, "seed %d", seed)
		require.Equal(t, len(w.buf), c.at, "seed %d", seed)

		cut := codec{buf: w.buf[:random.Intn(len(w.buf))], decoding: true}
		cut.getGroup()
		require.ErrorIs(t, cut.err, errMalformed, "seed %d", seed)
	}
}

func TestANumberOfMoreThanEightBytesIsMalformed(t *testing.T) {
	for place := range 6 {
		for size := range uint32(16) {
			c := codec{buf: append(binary.LittleEndian.AppendUint32(nil, size<<(4*place)), make([]byte, 20)...), decoding: true}
			c.getGroup()
			assert.Equal(t, size > 8, c.err != nil, "size %d in place %d", size, place)
		}
	}
}

// printed treats a nil list and an empty one alike.
func printed(r Record) string { return fmt.Sprintf("%+v", r) }

func TestAnyDamageToABatchIsNoticed(t *testing.T) {
	good := Seal(nil, 1, 1, encode([]Entry{{Kind: AssetCreated, Record: &Asset{"USD", 2}}}))
	var r Reader
	require.NoError(t, r.Batch(good, ignore))
	for bit := range 8 * len(good.Data) {
		data := bytes.Clone(good.Data)
		data[bit/8] ^= 1 << (bit % 8)
		err := r.Batch(Batch{1, 1, data}, ignore)
		require.Error(t, err)
		assert.NotErrorIs(t, err, ErrNewer, "damage must not pass for a newer format")
		assert.Error(t, r.Batch(Batch{1, 1, good.Data[:bit/8]}, ignore))
	}
	assert.Error(t, r.Batch(Batch{2, 2, good.Data}, ignore), "another batch's data")
}

func TestNewerFormatIsToldFromDamage(t *testing.T) {
	read := func(data ...byte) error {
		return new(Reader).Batch(Batch{1, 1, binary.LittleEndian.AppendUint32(data, checksum(1, 1, data))}, ignore)
	}
	assert.ErrorIs(t, read(Version+1, byte(Promoted)), ErrNewer)
	assert.ErrorIs(t, read(Version, 200, byte(Promoted)), ErrNewer, "a kind that was added later")
	for _, kind := range []Kind{200, CommandNote, ByItselfNote} {
		err := read(2, byte(kind), byte(Promoted))
		require.Error(t, err)
		assert.NotErrorIs(t, err, ErrNewer, "format 2 gets no more kinds")
	}
}

func TestSnapshotMustBeWhole(t *testing.T) {
	entries := everyRecord(t, rand.New(rand.NewSource(seed)))
	data, count := snapshotOf(t, entries, 100), 0
	require.Greater(t, len(data), 2*chunkSize)
	var r Reader
	require.NoError(t, r.Snapshot(bytes.NewReader(data), 7, func(*Entry) error { count++; return nil }))
	assert.Equal(t, 100*len(entries), count)

	const emptyChunk = 4 + 1 + checksumSize
	firstChunk := 4 + int(binary.LittleEndian.Uint32(data))
	for name, damaged := range map[string][]byte{
		"empty": nil, "no end": data[:len(data)-emptyChunk], "cut": data[:len(data)/2],
		"no first chunk": data[firstChunk:], "trailing byte": append(bytes.Clone(data), 0),
	} {
		assert.Error(t, r.Snapshot(bytes.NewReader(damaged), 7, ignore), name)
	}
	assert.Error(t, r.Snapshot(bytes.NewReader(data), 8, ignore), "another snapshot's data")
}

// FuzzDecode feeds the same bytes to both decoders, as they are and under a valid checksum.
func FuzzDecode(f *testing.F) {
	entries := everyRecord(f, rand.New(rand.NewSource(seed)))
	for i := range entries {
		f.Add(encode(entries[i : i+1]))
	}
	f.Add(snapshotOf(f, entries[:3], 1))
	for _, records := range withLaterField(f) {
		f.Add(records)
	}
	f.Add(append([]byte{byte(CommandNote), byte(ByItselfNote)}, encode(entries[:1])...))
	f.Add(encode([]Entry{{Kind: Paid, Record: &later{Memo: "rent", Delay: 3}}})[1:])
	f.Add([]byte{0xff, 0xff, 0xff, 0xff, Version})
	f.Add(binary.AppendUvarint([]byte{byte(TapeNote), 0, 0, 0}, 1<<40))
	f.Add(binary.AppendUvarint([]byte{byte(AssetCreated)}, 1<<40))
	f.Fuzz(func(t *testing.T, data []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		var r Reader
		var again Writer
		_ = r.Snapshot(bytes.NewReader(data), 7, ignore)
		_ = r.Batch(Seal(nil, 1, 1, data), ignore)
		err := r.Records(data, func(e *Entry) error { again.Put(e.Kind, e.Record); return nil })
		runtime.ReadMemStats(&after)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20+200*len(data)), "allocated on the word of a length")

		var first, second later
		if decodeLater(data, &first) == nil {
			require.NoError(t, decodeLater(encode([]Entry{{Kind: Paid, Record: &first}})[1:], &second))
			require.Equal(t, first, second)
		}
		if err == nil {
			require.NoError(t, r.Records(again.Take(), ignore), "what was decoded must encode to something valid")
		}
	})
}
