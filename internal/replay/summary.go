package replay

import (
	"fmt"
	"strings"
)

// Summary counts what a replay did.
type Summary struct {
	Rows, Trades int64
	Resting      int // orders left in the book
	Refused      Refusals
}

// Refusals counts the rows that changed nothing, by cause.
type Refusals struct {
	NotResting  int64 // a cancel, replace or reduce of an order that is not in the book
	DuplicateID int64 // a new order under the ID of one that is
	WouldCross  int64 // post-only
	CannotFill  int64 // fill-or-kill
}

// String returns the counts on one line.
func (s Summary) String() string {
	var total int64
	var causes []string
	add := func(count int64, cause string) {
		if total += count; count > 0 {
			causes = append(causes, fmt.Sprintf("%s %d", cause, count))
		}
	}
	add(s.Refused.NotResting, "not resting")
	add(s.Refused.DuplicateID, "duplicate ID")
	add(s.Refused.WouldCross, "post-only would cross")
	add(s.Refused.CannotFill, "FOK cannot fill")
	line := fmt.Sprintf("rows %d, trades %d, resting %d, refused %d", s.Rows, s.Trades, s.Resting, total)
	if total > 0 {
		line += " (" + strings.Join(causes, ", ") + ")"
	}
	return line
}
