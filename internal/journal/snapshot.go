package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"runtime"
)

// A snapshot is a run of chunks, each a 4-byte length and then records, sealed like a batch whose
// First is the snapshot's number and whose Last is the chunk's index. An empty chunk ends it.
const chunkSize = 256 << 10

// SnapshotWriter streams the records of a snapshot.
type SnapshotWriter struct {
	to          io.Writer
	seq, chunks uint64
	records     Writer
	buf         []byte
	size        int64
	err         error
}

// NewSnapshotWriter starts the snapshot taken after number seq.
func NewSnapshotWriter(to io.Writer, seq uint64) *SnapshotWriter {
	return &SnapshotWriter{to: to, seq: seq}
}

// Put adds a record. Close reports any failure.
func (w *SnapshotWriter) Put(kind Kind, r Record) {
	if w.err != nil {
		return
	}
	if w.records.Put(kind, r); w.records.Len() >= chunkSize {
		w.flush()
	}
}

// Close ends the snapshot, and returns its size.
func (w *SnapshotWriter) Close() (int64, error) {
	if w.records.Len() > 0 {
		w.flush()
	}
	w.flush()
	return w.size, w.err
}

func (w *SnapshotWriter) flush() {
	w.buf = Seal(w.buf, w.seq, w.chunks, w.records.Take()).Data
	w.chunks++
	runtime.Gosched()
	for _, part := range [][]byte{binary.LittleEndian.AppendUint32(nil, uint32(len(w.buf))), w.buf} {
		if w.err == nil {
			_, w.err = w.to.Write(part)
			w.size += int64(len(part))
		}
	}
}

// Snapshot calls visit for each record of the snapshot taken after number seq.
func (r *Reader) Snapshot(from io.Reader, seq uint64, visit func(*Entry) error) error {
	r.entry.Seq = seq
	var chunk bytes.Buffer
	for index := uint64(0); ; index++ {
		records, err := r.readChunk(from, &chunk, seq, index)
		if err == nil {
			err = r.decode(records, 0, visit)
		}
		if err != nil {
			return fmt.Errorf("chunk %d: %w", index, err)
		}
		if len(records) == 0 {
			return expectEnd(from)
		}
	}
}

// readChunk lets buf grow with the bytes that arrive, not by the length that they claim.
func (r *Reader) readChunk(from io.Reader, buf *bytes.Buffer, seq, index uint64) ([]byte, error) {
	var size uint32
	err := binary.Read(from, binary.LittleEndian, &size)
	if buf.Reset(); err == nil {
		_, err = io.CopyN(buf, from, int64(size))
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, err
	}
	return r.open(Batch{seq, index, buf.Bytes()})
}

func expectEnd(from io.Reader) error {
	switch _, err := io.ReadFull(from, make([]byte, 1)); {
	case err == nil:
		return errors.New("data follows the last chunk")
	case errors.Is(err, io.EOF):
		return nil
	default:
		return err
	}
}

// PruningBase returns the snapshot that pruning up to number through relies on, out of seqs in
// ascending order: the newest at or before through, or else the oldest, or 0 if there is none.
func PruningBase(seqs []uint64, through uint64) (base uint64) {
	for _, seq := range seqs {
		if base == 0 || seq <= through {
			base = seq
		}
	}
	return base
}
