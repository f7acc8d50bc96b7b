package flow

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// maxRowBytes bounds a line, and a row that quotes spread over several.
const maxRowBytes = 256 << 10

var (
	errOpenQuote = errors.New("a quote is opened and never closed")
	errLongRow   = fmt.Errorf("the row is longer than %d KiB", maxRowBytes>>10)
)

// records splits text into rows of cells. Unlike encoding/csv it bounds a row's length, ends lines at
// a lone CR, and allows spaces around quotes.
type records struct {
	text    *bufio.Reader
	afterCR bool
	line    int // lines read so far
	start   int // the line on which the last row started
	buffer  []byte
	cells   []string
}

func newRecords(text io.Reader) *records {
	return &records{text: bufio.NewReaderSize(text, 16<<10)}
}

// nextLine returns a line without its ending, or io.EOF. A line that a failed read cut short is never
// returned, since it could pass for another order.
func (r *records) nextLine() (string, error) {
	r.buffer = r.buffer[:0]
	for {
		if _, err := r.text.Peek(1); errors.Is(err, io.EOF) {
			if len(r.buffer) == 0 {
				return "", io.EOF
			}
			break
		} else if err != nil {
			return "", &Error{Line: r.line + 1, Err: err}
		}
		ended := r.takeBuffered()
		if len(r.buffer) > maxRowBytes {
			return "", &Error{Line: r.line + 1, Err: errLongRow}
		}
		if ended {
			break
		}
	}
	r.line++
	return string(r.buffer), nil
}

// takeBuffered adds what has been read ahead to the line, and reports whether that ended it.
func (r *records) takeBuffered() (ended bool) {
	chunk, _ := r.text.Peek(r.text.Buffered())
	taken := len(chunk)
	if r.afterCR && chunk[0] == '\n' {
		taken, r.afterCR = 1, false
	} else if i := bytes.IndexAny(chunk, "\r\n"); i >= 0 {
		r.buffer = append(r.buffer, chunk[:i]...)
		taken, ended, r.afterCR = i+1, true, chunk[i] == '\r'
	} else {
		r.buffer, r.afterCR = append(r.buffer, chunk...), false
	}
	_, _ = r.text.Discard(taken) // cannot fail within what is buffered
	return ended
}

// next returns the cells of a row, at least one, which are valid until the next call.
func (r *records) next(separator byte) ([]string, error) {
	text, err := r.nextLine()
	if err != nil {
		return nil, err
	}
	r.start = r.line
	r.cells, err = split(r.cells[:0], text, separator)
	for size := len(text); errors.Is(err, errOpenQuote); {
		// The open cell is the last one, and split has left its text in place.
		last := len(r.cells) - 1
		if text, err = r.closeQuote(r.cells[last], &size); err == nil {
			r.cells, err = split(r.cells[:last], text, separator)
		} else if !errors.Is(err, errOpenQuote) {
			return nil, err
		} else {
			break
		}
	}
	if err != nil {
		return nil, &Error{Line: r.start, Column: len(r.cells), Err: err}
	}
	return r.cells, nil
}

// closeQuote appends lines to an open cell, up to the one that closes it, and counts them in size.
func (r *records) closeQuote(cell string, size *int) (string, error) {
	lines := []string{cell}
	for {
		line, err := r.nextLine()
		if *size += len(line) + 1; errors.Is(err, io.EOF) || *size > maxRowBytes {
			return "", errOpenQuote
		} else if err != nil {
			return "", err
		}
		if lines = append(lines, line); closingQuote(line) >= 0 {
			return strings.Join(lines, "\n"), nil
		}
	}
}

// split appends the trimmed cells of text. With an error, the last cell is the rest of text, from the
// start of the cell at fault.
func split(cells []string, text string, separator byte) ([]string, error) {
	for more := true; more; {
		var cell, rest string
		cell, rest, more = strings.Cut(text, string(rune(separator)))
		if cell = trim(cell); strings.HasPrefix(cell, `"`) {
			_, quoted, _ := strings.Cut(text, `"`)
			end := closingQuote(quoted)
			if end < 0 {
				return append(cells, text), errOpenQuote
			}
			var after string
			if after, rest, more = strings.Cut(quoted[end+1:], string(rune(separator))); trim(after) != "" {
				return append(cells, text), fmt.Errorf("%.40q follows the closing quote", after)
			}
			cell = trim(strings.ReplaceAll(quoted[:end], `""`, `"`))
		}
		cells, text = append(cells, cell), rest
	}
	return cells, nil
}

// closingQuote returns the index of the first quote that is not doubled, or -1.
func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// trim removes spaces and what else cannot be seen: byte-order marks, zero-width spaces, and the
// end-of-file mark of DOS.
func trim(cell string) string {
	if visible := func(b byte) bool { return ' ' < b && b <= '~' }; cell == "" || visible(cell[0]) && visible(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\x1a' || r > unicode.MaxLatin1 && unicode.Is(unicode.Cf, r)
	})
}
