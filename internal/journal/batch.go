package journal

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
)

// Version is the format that this build writes, and the newest that it reads.
const Version = 3

// ErrNewer means that the data is intact, but of a format above Version, or with a kind of record
// or an optional field that was added later.
var ErrNewer = errors.New("newer format")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

const checksumSize = 4

// Batch is the records whose events are numbered First to Last. Its Data is a version byte, the
// records, and a checksum.
type Batch struct {
	First, Last uint64
	Data        []byte
}

// Seal makes a Batch of records, reusing buf for its Data.
func Seal(buf []byte, first, last uint64, records []byte) Batch {
	buf = append(append(slices.Grow(buf[:0], 1+len(records)+checksumSize), Version), records...)
	return Batch{first, last, binary.LittleEndian.AppendUint32(buf, checksum(first, last, buf))}
}

// checksum covers the numbers too, so that a Store which mixes batches up is found out.
func checksum(first, last uint64, data []byte) uint32 {
	numbers := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(make([]byte, 0, 16), first), last)
	return crc32.Update(crc32.Checksum(numbers, castagnoli), castagnoli, data)
}

// unseal returns the records of b.
func (b Batch) unseal() ([]byte, error) {
	end := len(b.Data) - checksumSize
	switch {
	case end < 1 || binary.LittleEndian.Uint32(b.Data[end:]) != checksum(b.First, b.Last, b.Data[:end]):
		return nil, errors.New("checksum mismatch")
	case b.Data[0] > Version:
		return nil, fmt.Errorf("%w: it is format %d, and this build reads up to %d", ErrNewer, b.Data[0], Version)
	}
	return b.Data[1:end], nil
}

// Writer encodes records, each as its kind and then its fields. The zero Writer is ready.
type Writer struct{ codec codec }

// Put adds a record.
func (w *Writer) Put(kind Kind, r Record) {
	w.codec.buf = append(w.codec.buf, byte(kind))
	r.fields(&w.codec)
}

// Since returns the records put since Len returned n. They are valid until the next Put.
func (w *Writer) Since(n int) []byte { return w.codec.buf[n:] }

// Len returns the size of the records that Take would return.
func (w *Writer) Len() int { return len(w.codec.buf) }

// Take returns the records put since the last Take. They are valid until the next Put.
func (w *Writer) Take() []byte {
	records := w.codec.buf
	w.codec.buf = Reuse(records)
	return records
}

// Reuse empties buf, and lets go of it if one unusual command has made it huge.
func Reuse(buf []byte) []byte {
	if cap(buf) > 32<<20 {
		return nil
	}
	return buf[:0]
}

// Entry is a decoded record in its place. It is valid until the next is decoded.
type Entry struct {
	Seq    uint64 // for a note, that of the event before it; in a snapshot, the snapshot's
	Time   int64
	Format uint8 // it lacks the fields that later formats added
	Kind   Kind
	Record Record

	// These are set for the events of a batch, from format 3 on.
	Command uint64 // the number of the first event of its command
	Direct  bool   // the command did it, and not the Engine by itself
}

// Reader decodes records into memory that it reuses. The zero Reader is ready.
type Reader struct {
	// ForEvents is for a caller that keeps little of what it reads. Receipts, clocks and marks are not
	// visited, and short strings share their memory.
	ForEvents bool

	texts   strings.Builder
	codec   codec
	entry   Entry
	records [256]Record
}

// Batch calls visit for each record of b, and stops at the first error.
func (r *Reader) Batch(b Batch, visit func(*Entry) error) error {
	records, err := r.open(b)
	if err != nil {
		return err
	}
	r.entry.Seq = b.First - 1
	if err := r.decode(records, 1, visit); err != nil {
		return err
	}
	if r.entry.Seq != b.Last {
		return fmt.Errorf("its events end at number %d", r.entry.Seq)
	}
	return nil
}

// Records calls visit for each of the records that a Writer returned.
func (r *Reader) Records(records []byte, visit func(*Entry) error) error {
	r.setFormat(Version)
	return r.decode(records, 0, visit)
}

// open returns the records of b, and readies r for their format.
func (r *Reader) open(b Batch) ([]byte, error) {
	records, err := b.unseal()
	if err == nil {
		r.setFormat(max(b.Data[0], 1))
	}
	return records, err
}

func (r *Reader) setFormat(format uint8) {
	if r.entry.Format != format {
		r.entry.Format = format
		clear(r.records[:]) // they hold fields that the other format would not overwrite
	}
}

// decode visits records, and advances the sequence number by step for each event.
func (r *Reader) decode(records []byte, step uint64, visit func(*Entry) error) error {
	c, e := &r.codec, &r.entry
	*c = codec{buf: records, decoding: true, format1: e.Format == 1, before3: e.Format < 3}
	if r.ForEvents {
		c.texts = &r.texts
	}
	e.Command = 0
	direct := false
	for c.at < len(c.buf) {
		e.Kind = Kind(c.buf[c.at])
		c.at++
		switch {
		case c.before3 && e.Kind.cameWithFormat3():
			return e.unknownKind()
		case e.Kind.IsEvent():
			e.Direct = direct && !e.Kind.sumsUp()
		case e.Kind == CommandNote, e.Kind == ByItselfNote:
			direct = e.Kind == CommandNote
			if direct {
				e.Command = e.Seq + 1
			}
			if r.ForEvents {
				continue
			}
		case e.Kind == ClockNote && r.ForEvents:
			c.time(&e.Time)
			continue
		case e.Kind == ReceiptNote && r.ForEvents && !c.format1:
			c.bytes(uint64(c.size()))
			continue
		}
		if r.records[e.Kind] == nil {
			r.records[e.Kind] = newRecord(e.Kind)
		}
		if e.Record = r.records[e.Kind]; e.Record == nil {
			return e.unknownKind()
		}
		if e.Record.fields(c); c.err != nil {
			return fmt.Errorf("record of kind %d: %w", e.Kind, c.failure())
		}
		if e.Kind.IsEvent() {
			e.Seq += step
		} else if clock, ok := e.Record.(*Clock); ok {
			e.Time = clock.Time
		}
		if err := visit(e); err != nil {
			return err
		}
	}
	return c.err
}

// unknownKind is the error for a record of no known kind. Formats 1 and 2 get no more kinds.
func (e *Entry) unknownKind() error {
	if e.Format < 3 {
		return fmt.Errorf("unknown kind of record %d", e.Kind)
	}
	return fmt.Errorf("%w: unknown kind of record %d", ErrNewer, e.Kind)
}
