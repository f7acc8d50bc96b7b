// Package flow reads order-flow CSV files as people save them, one row at a time and in bounded
// memory. docs/replay.md describes the format.
package flow

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// Reader reads the rows of one flow.
type Reader struct {
	records  *records
	header   header
	grid     Grid
	notation notation
}

// NewReader reads src, gzip or plain, up to the end of its header. Prices and quantities are counted
// on grid.
func NewReader(src io.Reader, grid Grid) (*Reader, error) {
	text, err := decode(src)
	if err != nil {
		return nil, err
	}
	r := &Reader{records: newRecords(text), grid: grid}
	if r.header, err = findHeader(r.records); err != nil {
		return nil, err
	}
	r.notation.usual = usualMark(r.header.separator)
	return r, nil
}

// Read returns the next row, or io.EOF after the last. Any other error is an [*Error], and ends the
// flow.
func (r *Reader) Read() (Row, error) {
	for {
		cells, err := r.records.next(r.header.separator)
		if err != nil {
			return Row{}, err
		}
		if !r.skips(cells) {
			return r.parse(cells)
		}
	}
}

// SideError returns an error that blames the side of row.
func (r *Reader) SideError(row Row, cause error) error { return r.fault(row, sideColumn, cause) }

// skips reports whether cells are an empty row, a comment, or the header again.
func (r *Reader) skips(cells []string) bool {
	// Under any other first column, a # may begin a value.
	comment := strings.HasPrefix(cells[0], "#") && (r.header.index[actionColumn] == 0 || blank(cells[1:]))
	return comment || blank(cells) || r.header.repeatedBy(cells)
}

func (r *Reader) parse(cells []string) (Row, error) {
	row := Row{Line: r.records.start}
	for i := r.header.width; i < len(cells); i++ {
		if cells[i] != "" {
			return Row{}, &Error{Line: row.Line, Column: i + 1, Err: fmt.Errorf(
				"%.40q is beyond the header's %d columns: quote a value that contains %q",
				cells[i], r.header.width, r.header.separator)}
		}
	}
	if err := r.parseCell(&row, actionColumn, cells); err != nil {
		return Row{}, err
	}
	for _, c := range uses[row.Action] {
		if err := r.parseCell(&row, c, cells); err != nil {
			return Row{}, err
		}
	}
	return row, nil
}

func (r *Reader) parseCell(row *Row, c column, cells []string) error {
	var err error
	if i := r.header.index[c]; i < len(cells) {
		err = r.set(row, c, cells[i])
	} else if !row.Action.optional(c) {
		err = errors.New("is missing: the row ends before it")
	}
	if err != nil {
		return r.fault(*row, c, err)
	}
	return nil
}

func (r *Reader) fault(row Row, c column, cause error) error {
	return &Error{Line: row.Line, Column: r.header.index[c] + 1, Name: columnNames[c], Err: cause}
}

func blank(cells []string) bool {
	for _, cell := range cells {
		if cell != "" {
			return false
		}
	}
	return true
}
