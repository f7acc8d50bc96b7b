package main

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"
)

// table writes CSV rows of two names and some amounts.
type table struct {
	out      *csv.Writer
	progress *progress
	raw      bool
	excel    bool
	rows     int
}

func (t *table) header(columns ...string) error {
	if t.excel {
		columns[0] = "\ufeff" + columns[0] // without this mark, Excel does not read UTF-8
	}
	return t.out.Write(columns)
}

func (t *table) row(first, second string, amounts ...decimal.Decimal) error {
	cells := []string{first, second}
	if !t.raw {
		cells = []string{textCell(first), textCell(second)}
	}
	for _, amount := range amounts {
		cells = append(cells, t.amountCell(amount))
	}
	t.rows++
	t.progress.show(func() string { return fmt.Sprintf("writing row %d", t.rows) })
	return t.out.Write(cells)
}

// excelDigits is how many significant digits Excel keeps of a number.
const excelDigits = 15

func (t *table) amountCell(amount decimal.Decimal) string {
	if t.excel && len(strings.Trim(amount.Coefficient().String(), "-0")) > excelDigits {
		return "'" + amount.String()
	}
	return amount.String()
}

const months = `jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?`

// wordValue matches what starts with a letter, and is still read by a spreadsheet as a truth value or a date.
var wordValue = regexp.MustCompile(`(?i)^((true|false) *$|(` + months + `)[ ./-]*\d[\d ,./:-]*$)`)

// A semicolon would start a new cell wherever spreadsheets take it for the separator.
var cellEscapes = strings.NewReplacer(`\`, `\\`, `;`, `\u003b`)

// textCell returns a CSV cell that a spreadsheet takes for text, never for a formula or a number,
// and that a terminal shows as it is. Different texts give different cells.
func textCell(text string) string {
	cell := printable(cellEscapes.Replace(text))
	if first, _ := utf8.DecodeRuneInString(cell); !unicode.IsLetter(first) || wordValue.MatchString(cell) {
		return "'" + cell
	}
	return cell
}
