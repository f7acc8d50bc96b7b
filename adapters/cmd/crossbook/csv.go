package main

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"
)

// table writes rows as CSV, or in columns for a person.
type table struct {
	out      rowWriter
	progress *progress
	raw      bool
	excel    bool
	aligned  bool
	numeric  func(column int) bool // if aligned
	rows     int
}

type rowWriter interface {
	Write(cells []string) error
	Flush()
	Error() error
}

func (t *table) addFlags(c *cobra.Command) {
	c.Flags().BoolVar(&t.raw, "raw", false, "print names exactly, which is not safe in a spreadsheet")
	c.Flags().BoolVar(&t.excel, "excel", false, "mark the file as UTF-8, and write as text the amounts that Excel would round")
	c.MarkFlagsMutuallyExclusive("raw", "excel")
}

// print writes what fill adds to t.
func (a *app) print(t *table, fill func() error) error {
	t.out, t.progress = csv.NewWriter(a.out), a.progress
	if t.aligned {
		t.out = &columns{out: a.out, numeric: t.numeric}
	}
	if err := fill(); err != nil {
		return err
	}
	t.out.Flush()
	return t.out.Error()
}

func (t *table) header(columns ...string) error {
	if t.excel {
		columns[0] = "\ufeff" + columns[0] // without this mark, Excel does not read UTF-8
	}
	return t.out.Write(columns)
}

// row writes two names and some amounts.
func (t *table) row(first, second string, amounts ...decimal.Decimal) error {
	cells := []string{t.text(first), t.text(second)}
	for _, amount := range amounts {
		cells = append(cells, t.amountCell(amount))
	}
	return t.write(cells...)
}

func (t *table) write(cells ...string) error {
	t.rows++
	t.progress.show(func() string { return fmt.Sprintf("writing row %d", t.rows) })
	return t.out.Write(cells)
}

// text returns the cell of a name or a memo, which a user may have chosen.
func (t *table) text(text string) string {
	switch {
	case t.aligned:
		return printable(text)
	case t.raw || text == "":
		return text
	}
	return textCell(text)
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
