package segment

import (
	"errors"
	"hash/crc32"
	"io"
)

// A snapshot file is a header and a run of chunks, of which only the last is empty. A chunk is a
// length, that much data, and the checksum of the header and of every length and all data so far.
const (
	maxChunk     = 256 << 10
	lengthSize   = 4
	checksumSize = 4
)

// SnapshotWriter encodes a snapshot file. After an error, every call returns that error.
type SnapshotWriter struct {
	out   io.Writer
	chunk []byte // room for the length, then the data that is waiting
	sum   uint32
	err   error
}

// NewSnapshotWriter starts, on out, the file of the snapshot taken after event seq.
func NewSnapshotWriter(out io.Writer, seq uint64) *SnapshotWriter {
	header := Header(Snapshot, seq)
	_, err := out.Write(header)
	return &SnapshotWriter{out: out, chunk: make([]byte, lengthSize), sum: seed(header), err: err}
}

// seed leaves out the header's own checksum, with which every header would sum to the same value.
func seed(header []byte) uint32 { return checksum(header[:HeaderSize-checksumSize]) }

func (w *SnapshotWriter) Write(p []byte) (written int, err error) {
	for written < len(p) && w.err == nil {
		n := min(len(p)-written, lengthSize+maxChunk-len(w.chunk))
		w.chunk = append(w.chunk, p[written:written+n]...)
		written += n
		if len(w.chunk) == lengthSize+maxChunk {
			w.flush()
		}
	}
	return written, w.err
}

// Finish ends the file.
func (w *SnapshotWriter) Finish() error {
	if len(w.chunk) > lengthSize {
		w.flush()
	}
	w.flush()
	return w.err
}

func (w *SnapshotWriter) flush() {
	if w.err != nil {
		return
	}
	le.PutUint32(w.chunk, uint32(len(w.chunk)-lengthSize))
	w.sum = crc32.Update(w.sum, castagnoli, w.chunk)
	w.chunk = le.AppendUint32(w.chunk, w.sum)
	_, w.err = w.out.Write(w.chunk)
	w.chunk = w.chunk[:lengthSize]
}

// SnapshotReader decodes a snapshot file. It hands over no byte before checking it, and returns
// io.EOF only at the end of a whole file. After an error, every call returns that error.
type SnapshotReader struct {
	file         io.ReaderAt
	offset, size int64
	buffer       []byte
	checked      []byte // the part of buffer that has yet to be handed over
	sum          uint32
	err          error
}

// NewSnapshotReader checks that file, of the given size, is the snapshot taken after event seq.
func NewSnapshotReader(file io.ReaderAt, size int64, seq uint64) (*SnapshotReader, error) {
	if err := CheckHeader(file, Snapshot, seq); err != nil {
		return nil, err
	}
	return &SnapshotReader{
		file: file, offset: HeaderSize, size: size, sum: seed(Header(Snapshot, seq)),
		buffer: make([]byte, min(max(size, HeaderSize), lengthSize+maxChunk+checksumSize)),
	}, nil
}

func (r *SnapshotReader) Read(p []byte) (int, error) {
	if len(r.checked) == 0 && r.err == nil {
		r.checked, r.err = r.nextChunk()
	}
	n := copy(p, r.checked)
	r.checked = r.checked[n:]
	return n, r.err
}

// Err returns the error, other than io.EOF, that Read has met.
func (r *SnapshotReader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

func (r *SnapshotReader) nextChunk() ([]byte, error) {
	if err := readAt(r.file, r.buffer[:lengthSize], r.offset); err != nil {
		return nil, err
	}
	end := lengthSize + int64(le.Uint32(r.buffer))
	if end+checksumSize > int64(len(r.buffer)) {
		return nil, &DamageError{r.offset, "a chunk is longer than the file allows"}
	}
	if err := readAt(r.file, r.buffer[lengthSize:end+checksumSize], r.offset+lengthSize); err != nil {
		return nil, err
	}
	r.sum = crc32.Update(r.sum, castagnoli, r.buffer[:end])
	if r.sum != le.Uint32(r.buffer[end:]) {
		return nil, &DamageError{r.offset, "a chunk fails its checksum"}
	}
	r.offset += end + checksumSize
	switch {
	case end > lengthSize:
		return r.buffer[lengthSize:end], nil
	case r.offset != r.size:
		return nil, &DamageError{r.offset, "the file goes on after the snapshot's end"}
	}
	return nil, io.EOF
}
