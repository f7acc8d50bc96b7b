package flow

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

type column uint8

const (
	actionColumn column = iota
	idColumn
	sideColumn
	priceColumn
	quantityColumn
	tifColumn
	columnCount
)

var (
	columnNames   = [columnCount]string{"action", "id", "side", "price", "quantity", "tif"}
	columnAliases = map[string]column{"orderid": idColumn, "qty": quantityColumn, "timeinforce": tifColumn}
	wantedHeader  = strings.Join(columnNames[:], ",")
)

// maxTitleLines bounds the search for the header, so that the wrong file is refused at once.
const maxTitleLines = 50

// header says how rows are laid out.
type header struct {
	separator byte
	width     int
	index     [columnCount]int // of each column's cell; -1 if there is none
}

// findHeader reads past titles and "sep=" lines to the first line that names most of the columns.
func findHeader(r *records) (header, error) {
	separators := []byte(",;\t|")
	for titles := 0; titles <= maxTitleLines; {
		line, err := r.nextLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return header{}, err
		}
		if declared, ok := strings.CutPrefix(strings.ToLower(strings.Trim(line, `" `)), "sep="); ok && declared != "" {
			separators = []byte{declared[0]}
		}
		for _, separator := range separators {
			cells, err := split(nil, line, separator)
			if err != nil {
				continue
			}
			if h, found, err := parseHeader(cells, separator, r.line); found {
				return h, err
			}
			if _, err := parseWord(actionWords, cells[0]); err == nil && len(cells) >= int(columnCount) {
				return header{}, &Error{Line: r.line, Err: fmt.Errorf("a row comes before the header %s", wantedHeader)}
			}
		}
		if trim(strings.Trim(line, string(separators))) != "" {
			titles++
		}
	}
	if r.line == 0 {
		return header{}, fmt.Errorf("the file is empty: it should start with the header %s", wantedHeader)
	}
	return header{}, fmt.Errorf("no header up to line %d: a flow is a CSV file with the columns %s", r.line, wantedHeader)
}

// parseHeader reports whether cells are meant as the header and, if so, what is wrong with it.
func parseHeader(cells []string, separator byte, line int) (h header, found bool, err error) {
	h = header{separator: separator, width: len(cells)}
	for c := range h.index {
		h.index[c] = -1
	}
	for i, cell := range cells {
		if c := slices.Index(columnNames[:], fold(cell)); c >= 0 {
			if h.index[c] >= 0 {
				err = &Error{Line: line, Column: i + 1, Name: columnNames[c], Err: fmt.Errorf("repeats column %d", h.index[c]+1)}
			}
			h.index[c] = i
		}
	}
	for i, cell := range cells {
		if c, ok := columnAliases[fold(cell)]; ok && h.index[c] < 0 {
			h.index[c] = i
		}
	}
	var missing []string
	for c, i := range h.index {
		if i < 0 {
			missing = append(missing, columnNames[c])
		}
	}
	if len(missing) > 0 {
		err = &Error{Line: line, Err: fmt.Errorf("the header lacks %s: it needs %s", strings.Join(missing, ", "), wantedHeader)}
	}
	return h, len(missing) < int(columnCount)/2, err
}

// repeatedBy reports whether cells are this header again, as where two files were joined.
func (h header) repeatedBy(cells []string) bool {
	i := h.index[actionColumn]
	if i >= len(cells) || !strings.EqualFold(cells[i], columnNames[actionColumn]) {
		return false
	}
	again, _, err := parseHeader(cells, h.separator, 0)
	return err == nil && again == h
}

// fold drops letter case and word breaks, so that "Post Only" and "post_only" are one name.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || unicode.IsSpace(r) || unicode.Is(unicode.Dash, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}
