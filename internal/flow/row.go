package flow

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/enum"
)

// Action is what a row does.
type Action uint8

// The actions, written "new", "cancel", "replace" and "reduce".
const (
	New     Action = iota + 1 // places an order
	Cancel                    // removes a resting order
	Replace                   // cancels one and places it again, with this price and open quantity
	Reduce                    // takes Quantity off one, which keeps its place
)

var actionWords = enum.Words[Action]{New: "new", Cancel: "cancel", Replace: "replace", Reduce: "reduce"}

// String returns the action's word.
func (a Action) String() string { return actionWords.String(a) }

// Row is one message of a flow. Fields that its Action does not use are zero.
type Row struct {
	Line            int // where the row starts, from 1
	Action          Action
	ID              string
	Side            crossbook.Side        // New; Replace, if the file gives it
	Price, Quantity int64                 // ticks and lots
	TimeInForce     crossbook.TimeInForce // never GTC for a market order
	PostOnly        bool
	Market          bool // a New without a price
}

// Error says where a flow is malformed, and why.
type Error struct {
	Line   int    // from 1
	Column int    // from 1; 0 if the fault is the whole line's
	Name   string // of the column, if it is one of the flow's own
	Err    error
}

// Error returns "line 3, column 4 (price): cause".
func (e *Error) Error() string {
	where := fmt.Sprintf("line %d", e.Line)
	if e.Column > 0 {
		where += fmt.Sprintf(", column %d", e.Column)
	}
	if e.Name != "" {
		where += " (" + e.Name + ")"
	}
	return where + ": " + e.Err.Error()
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

const maxIDBytes = 256

var errEmpty = errors.New("is empty")

// uses lists the cells that each action reads after the action itself, in the order it reads them.
var uses = [...][]column{
	New:     {idColumn, sideColumn, priceColumn, quantityColumn, tifColumn},
	Cancel:  {idColumn},
	Replace: {idColumn, sideColumn, priceColumn, quantityColumn, tifColumn},
	Reduce:  {idColumn, quantityColumn},
}

// optional reports whether a row may end before column c. A new order may not, even where its cell
// may be empty: a row cut short would become a market order, or one that rests.
func (a Action) optional(c column) bool {
	return a == Replace && (c == sideColumn || c == tifColumn)
}

// set parses the text of column c into row.
func (r *Reader) set(row *Row, c column, text string) (err error) {
	if text == "" && row.Action.optional(c) {
		return nil
	}
	switch c {
	case actionColumn:
		row.Action, err = parseWord(actionWords, text)
	case idColumn:
		row.ID, err = text, checkID(text)
	case sideColumn:
		if row.Side.UnmarshalText([]byte(text)) != nil || row.Side == 0 {
			err = fmt.Errorf("%.40q is not one of buy, sell", text)
		}
	case priceColumn:
		if row.Market = text == "" && row.Action == New; !row.Market {
			row.Price, err = r.count(text, r.grid.tick)
		}
	case quantityColumn:
		row.Quantity, err = r.count(text, r.grid.lot)
	case tifColumn:
		err = row.setTimeInForce(text)
	}
	return err
}

func (r *Reader) count(text string, s step) (int64, error) {
	if text == "" {
		return 0, errEmpty
	}
	value, err := r.notation.parse(text)
	if err != nil {
		return 0, fmt.Errorf("%.40q %w", text, err)
	}
	return s.countWritten(value)
}

func parseWord[T ~uint8](words enum.Words[T], text string) (v T, err error) {
	if words.Unmarshal(&v, []byte(text)) != nil || !words.Valid(v) {
		return 0, fmt.Errorf("%.40q is not one of %s", text, words.Choices())
	}
	return v, nil
}

func (row *Row) setTimeInForce(text string) error {
	if text != "" && row.TimeInForce.UnmarshalText([]byte(text)) != nil {
		if row.PostOnly = fold(text) == "postonly"; !row.PostOnly {
			return fmt.Errorf("%.40q is not one of gtc, ioc, fok, post-only", text)
		}
	}
	switch {
	case row.Action == Replace && (row.PostOnly || row.TimeInForce != crossbook.GTC):
		return fmt.Errorf("a replace is always gtc, not %.40q: write a cancel and a new", text)
	case row.Market && row.PostOnly:
		return errors.New("a post-only order needs a price")
	case row.Market && row.TimeInForce == crossbook.GTC:
		row.TimeInForce = crossbook.IOC
	}
	return nil
}

// A spreadsheet rewrites a long ID as 2.00235E+15, and many orders then share it.
var roundedID = regexp.MustCompile(`^\d([.,]\d+)?[Ee]\+\d+$`)

func checkID(id string) error {
	switch {
	case id == "":
		return errEmpty
	case len(id) > maxIDBytes:
		return fmt.Errorf("is longer than %d bytes", maxIDBytes)
	case !utf8.ValidString(id):
		return fmt.Errorf("%.40q is not UTF-8: save the file as UTF-8 or UTF-16", id)
	case strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("%.40q contains a control character", id)
	case strings.Contains(id, "+") && roundedID.MatchString(id):
		return fmt.Errorf("%.40q looks rounded by a spreadsheet: export the column as text", id)
	}
	return nil
}
