package segment

import (
	"fmt"
	"io"
)

const readAhead = 256 << 10

// Scanner reads a segment's records in order. It never holds more bytes than the file does,
// whatever a length field claims.
type Scanner struct {
	file     io.ReaderAt
	at       Position
	end      int64
	buffer   []byte
	buffered []byte // the part of buffer that has been read from at.Offset on
	head     []byte
}

// NewScanner returns a Scanner of the records between from and end, which is at most the file's size.
func NewScanner(file io.ReaderAt, from Position, end int64) *Scanner {
	return &Scanner{file: file, at: from, end: end}
}

// Position returns the place after the last record that Next returned.
func (s *Scanner) Position() Position { return s.at }

// Head returns the bytes before the data of the record that Next has just returned.
func (s *Scanner) Head() []byte { return s.head }

// Next returns the next record, whose Data is valid until the next call. It returns io.EOF at the
// end, and a [*DamageError] for anything but a sound record that follows on from the one before.
func (s *Scanner) Next() (Record, error) {
	if s.at.Offset == s.end {
		return Record{}, io.EOF
	}
	b, err := s.peek(headSize)
	if err != nil {
		return Record{}, err
	}
	h, ok := decodeHead(b, s.at.Offset)
	if !ok {
		return Record{}, s.damage("the head of batch %d fails its checksum", s.at.Next)
	}
	if h.first != s.at.Next {
		return Record{}, s.damage("found batch %d in place of batch %d", h.first, s.at.Next)
	}
	if b, err = s.peek(h.size); err != nil {
		return Record{}, err
	}
	data, ok := h.data(b)
	if !ok {
		return Record{}, s.damage("batch %d fails its checksum", h.first)
	}
	s.head = b[:headSize]
	s.advance(h.size, h.last+1)
	return Record{h.first, h.last, data}, nil
}

// Skip moves past the damage that Next has just reported, to where a later event's record starts or
// would start. It returns false if the rest of the file shows no such place.
func (s *Scanner) Skip() (found bool, err error) {
	rest, err := s.peek(s.end - s.at.Offset)
	if err != nil {
		return false, err
	}
	for i := range int64(len(rest)) {
		switch h, ok := decodeHead(rest[i:], s.at.Offset+i); {
		case !ok:
		case h.first > s.at.Next:
			s.advance(i, h.first)
			return true, nil
		case i == 0 && h.first == s.at.Next && h.size <= int64(len(rest)):
			s.advance(h.size, h.last+1)
			return true, nil
		}
	}
	return false, nil
}

func (s *Scanner) advance(size int64, next uint64) {
	s.buffered, s.at = s.buffered[size:], Position{s.at.Offset + size, next}
}

// peek returns the next n bytes.
func (s *Scanner) peek(n int64) ([]byte, error) {
	left := s.end - s.at.Offset
	if n > left {
		return nil, s.damage("batch %d is cut short", s.at.Next)
	}
	if n > int64(len(s.buffered)) {
		want := min(max(n, readAhead), left)
		if want > int64(len(s.buffer)) {
			s.buffer = make([]byte, min(want+want/4, left))
		}
		kept := copy(s.buffer, s.buffered)
		s.buffered = s.buffer[:kept]
		if err := readAt(s.file, s.buffer[kept:want], s.at.Offset+int64(kept)); err != nil {
			return nil, err
		}
		s.buffered = s.buffer[:want]
	}
	return s.buffered[:n], nil
}

func (s *Scanner) damage(format string, figures ...any) error {
	return &DamageError{s.at.Offset, fmt.Sprintf(format, figures...)}
}
