package flow

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	sniffBytes = 64 // how much of a file decides its encoding; the header alone is longer in UTF-16
	strayZeros = 3  // how many zero bytes among them do not yet make it UTF-16
)

// decode returns the text of src as UTF-8. A byte-order mark stays, as U+FEFF.
func decode(src io.Reader) (io.Reader, error) {
	in, head, err := sniff(src)
	if err == nil && bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		var unzipped *gzip.Reader
		if unzipped, err = gzip.NewReader(in); err != nil {
			return nil, gzipError(err)
		}
		in, head, err = sniff(gzipReader{unzipped})
	}
	if err != nil {
		return nil, err
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"):
		return nil, errors.New("the file is a workbook or a zip archive: save it as CSV")
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return nil, errors.New("the file is UTF-32: save it as UTF-8 or UTF-16")
	case starts("\xff\xfe"):
		return &utf16Reader{src: in, order: binary.LittleEndian}, nil
	case starts("\xfe\xff"):
		return &utf16Reader{src: in, order: binary.BigEndian}, nil
	}
	// Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > zeros[0]+strayZeros:
		return &utf16Reader{src: in, order: binary.LittleEndian}, nil
	case zeros[0] > zeros[1]+strayZeros:
		return &utf16Reader{src: in, order: binary.BigEndian}, nil
	}
	return in, nil
}

func sniff(src io.Reader) (*bufio.Reader, []byte, error) {
	in := bufio.NewReaderSize(src, 16<<10)
	head, err := in.Peek(sniffBytes)
	if errors.Is(err, io.EOF) {
		// A terminal reports its end only once.
		return bufio.NewReader(bytes.NewReader(head)), head, nil
	}
	return in, head, err
}

// gzipReader explains the errors of a gzip stream.
type gzipReader struct{ src *gzip.Reader }

func (r gzipReader) Read(p []byte) (int, error) {
	n, err := r.src.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error {
	return fmt.Errorf("the gzip data is cut short or damaged: %w", err)
}

var errUTF16 = errors.New("the UTF-16 text is cut short or damaged")

// utf16Reader converts UTF-16 to UTF-8.
type utf16Reader struct {
	src     *bufio.Reader
	order   binary.ByteOrder
	pending bytes.Buffer
	err     error
}

func (r *utf16Reader) Read(p []byte) (int, error) {
	// Wait for the source only while there is nothing to return.
	for r.err == nil && (r.pending.Len() == 0 || r.pending.Len() < len(p) && r.src.Buffered() > 1) {
		var c rune
		if c, r.err = r.readRune(); r.err == nil {
			r.pending.WriteRune(c)
		}
	}
	if r.pending.Len() == 0 {
		return 0, r.err
	}
	return r.pending.Read(p)
}

func (r *utf16Reader) readRune() (rune, error) {
	first, err := r.readUnit()
	if err != nil || !utf16.IsSurrogate(first) {
		return first, err
	}
	second, err := r.readUnit()
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if c := utf16.DecodeRune(first, second); c != utf8.RuneError {
		return c, nil
	}
	return 0, errUTF16
}

func (r *utf16Reader) readUnit() (rune, error) {
	pair, err := r.src.Peek(2)
	if len(pair) == 1 && errors.Is(err, io.EOF) {
		return 0, errUTF16
	} else if err != nil {
		return 0, err
	}
	unit := r.order.Uint16(pair)
	_, err = r.src.Discard(2)
	return rune(unit), err
}
