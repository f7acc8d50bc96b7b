package flow_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
)

const (
	header = "action,id,side,price,quantity,tif\n"
	plain  = header + `new,a1,buy,10.5,3,gtc
new,zoë𝟚,sell,1234.25,0.125,post-only
new,007,sell,,2,
new,8,buy,9,1,fok
replace,a1,,10.75,4,
reduce,a1,,,1.5,
cancel,a1,,,,
`
)

var plainRows = []flow.Row{
	{Action: flow.New, ID: "a1", Side: crossbook.Buy, Price: 1050, Quantity: 3000},
	{Action: flow.New, ID: "zoë𝟚", Side: crossbook.Sell, Price: 123425, Quantity: 125, PostOnly: true},
	{Action: flow.New, ID: "007", Side: crossbook.Sell, Quantity: 2000, TimeInForce: crossbook.IOC, Market: true},
	{Action: flow.New, ID: "8", Side: crossbook.Buy, Price: 900, Quantity: 1000, TimeInForce: crossbook.FOK},
	{Action: flow.Replace, ID: "a1", Price: 1075, Quantity: 4000},
	{Action: flow.Reduce, ID: "a1", Quantity: 1500},
	{Action: flow.Cancel, ID: "a1"},
}

// readAll returns the rows before the first error, without their line numbers.
func readAll(t testing.TB, src io.Reader) (rows []flow.Row, err error) {
	grid, err := flow.ParseGrid("0.01", "0.001")
	require.NoError(t, err)
	reader, err := flow.NewReader(src, grid)
	for err == nil {
		var row flow.Row
		if row, err = reader.Read(); err == nil {
			row.Line = 0
			rows = append(rows, row)
		}
	}
	if errors.Is(err, io.EOF) {
		return rows, nil
	}
	return rows, err
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text) // a Buffer takes everything
	_ = w.Close()
	return out.String()
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func replaced(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }

func eachRow(change func(cells []string) []string) string {
	var out strings.Builder
	for line := range strings.Lines(plain) {
		out.WriteString(strings.Join(change(strings.Split(strings.TrimSuffix(line, "\n"), ",")), ",") + "\n")
	}
	return out.String()
}

func eachCell(before, after string) string {
	return eachRow(func(cells []string) []string {
		return []string{before + strings.Join(cells, after+","+before) + after}
	})
}

func savedForms() map[string]string {
	return map[string]string{
		"plain":              plain,
		"gzip":               zipped(plain),
		"joined gzip":        zipped(plain[:70]) + zipped(plain[70:]),
		"gzip of UTF-16":     zipped(inUTF16(plain, binary.LittleEndian)),
		"BOM":                "\ufeff" + plain,
		"BOM and quotes":     "\ufeff" + eachCell(`"`, `"`),
		"UTF-16LE":           inUTF16(plain, binary.LittleEndian),
		"UTF-16BE":           inUTF16(plain, binary.BigEndian),
		"UTF-16LE with BOM":  inUTF16("\ufeff"+plain, binary.LittleEndian),
		"UTF-16BE with BOM":  inUTF16("\ufeff"+plain, binary.BigEndian),
		"CRLF":               replaced("\n", "\r\n"),
		"CR":                 replaced("\n", "\r"),
		"no last newline":    strings.TrimSuffix(plain, "\n"),
		"semicolons":         replaced(",", ";"),
		"decimal commas":     replaced(",", ";", ".", ","),
		"tabs":               replaced(",", "\t"),
		"sep line":           "sep=:\r\n" + replaced(",", ":"),
		"spaces":             eachCell(" ", "\u00a0"),
		"spaces and quotes":  eachCell(` " `, `" `),
		"letter case":        replaced("action", "ACTION", "new", "New", "buy", "BUY", "fok", "FOK", "post-only", "Post Only"),
		"other names":        replaced("id,side", "Order ID,side", "quantity", "Qty", "tif", "time_in_force"),
		"empty rows":         "\n,,,\n" + replaced("\n", "\n\n , ,,,,\n"),
		"title":              "\"Orders; by price, side and 5\" tall\n\nNew, for May\n" + plain,
		"comments":           replaced("\nreduce", "\n# smaller, now\nreduce"),
		"header again":       replaced("\nreduce", "\n\ufeff"+header+"reduce"),
		"unused cells cut":   replaced(",,,,\n", "\n", "4,\n", "4\n"),
		"trailing separator": replaced("\n", ",\n"),
		"columns reversed":   eachRow(func(c []string) []string { slices.Reverse(c); return c }),
		"columns added": eachRow(func(c []string) []string {
			return slices.Concat([]string{"#1", "\xe9"}, c, []string{`"a, ""b"""`})
		}),
		"lines in a cell": strings.Replace(eachRow(func(c []string) []string {
			return slices.Insert(c, 1, "\"a\n\"\"\n\nb\",\"c\nd\"")
		}), "\"a\n\"\"\n\nb\",\"c\nd\"", "note,more", 1),
	}
}

func TestFilesAsPeopleSaveThemGiveTheSameRows(t *testing.T) {
	for name, text := range savedForms() {
		t.Run(name, func(t *testing.T) {
			for _, src := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
				rows, err := readAll(t, src)
				require.NoError(t, err)
				assert.Equal(t, plainRows, rows)
			}
		})
	}
}

var malformed = map[string]string{
	"":                                        "the file is empty",
	"a,b\n1,2\n":                              "no header up to line 2",
	"PK\x03\x04":                              "workbook",
	"\xff\xfe\x00\x00":                        "UTF-32",
	"new,1,buy,1,1,gtc\n" + header:            "line 1: a row comes before the header",
	"action,id,side,price,size\n":             "line 1: the header lacks quantity, tif",
	"Price," + header:                         "line 1, column 5 (price): repeats column 1",
	header + "amend,1,,,,":                    `line 2, column 1 (action): "amend" is not one of new, cancel, replace, reduce`,
	header + ",1,buy,1,1,":                    "line 2, column 1 (action)",
	header + "\r\n\r\rcancel,":                "line 5, column 2 (id): is empty",
	header + "cancel,a\x00":                   `line 2, column 2 (id): "a\x00" contains a control character`,
	header + "cancel,\xe9":                    "(id): \"\\xe9\" is not UTF-8",
	header + "cancel,a\x1b[2Jb":               `(id): "a\x1b[2Jb" contains a control character`,
	header + "cancel,2.00235E+15":             "rounded by a spreadsheet",
	header + "new,1,,1,1,":                    "line 2, column 3 (side)",
	header + "new,1,bid,1,1,":                 `(side): "bid" is not one of buy, sell`,
	header + "new,1,buy,x,1,":                 `line 2, column 4 (price): "x" is not a number`,
	header + "new,1,buy,0,1,":                 "(price): 0 is not positive",
	header + "new,1,buy,0.005,1,":             "(price): 0.005 is not a multiple of the tick, 0.01: set -tick",
	header + "new,1,buy,1e17,1,":              "(price): 100000000000000000 is too large",
	header + "new,1,buy,1,-2,":                "line 2, column 5 (quantity): -2 is not positive",
	header + "new,1,buy,1,,":                  "(quantity): is empty",
	header + "new,1,buy,1,1":                  "line 2, column 6 (tif): is missing",
	header + "new,1,buy,1,1,day":              `(tif): "day" is not one of gtc, ioc, fok, post-only`,
	header + "new,1,buy,,1,post-only":         "(tif): a post-only order needs a price",
	header + "replace,1,,,1,":                 "(price): is empty",
	header + "replace,1,,1,1,ioc":             "(tif): a replace is always gtc",
	header + "new,1,buy,1,5,1,gtc":            `line 2, column 7: "gtc" is beyond the header's 6 columns`,
	header + "new,\"1,buy\ncancel,1\n":        "line 2, column 2: a quote is opened and never closed",
	header + "new,\"1\"2,buy,1,1,":            `line 2, column 2: "2" follows the closing quote`,
	header + "cancel,1,\"a\nb\"\nreduce,1,,,": "line 4, column 5 (quantity)",
}

func TestMalformedInputNamesItsPlaceAndCause(t *testing.T) {
	for text, want := range malformed {
		_, err := readAll(t, strings.NewReader(text))
		assert.ErrorContains(t, err, want, "%q", text)
	}
}

func TestAFileCutShortNeverYieldsAPartOfARow(t *testing.T) {
	whole := zipped(plain)
	for size := 2; size < len(whole); size++ {
		rows, err := readAll(t, strings.NewReader(whole[:size]))
		require.ErrorContains(t, err, "gzip data is cut short", "at %d bytes", size)
		require.True(t, slices.Equal(plainRows[:len(rows)], rows), "at %d bytes: %v", size, rows)
	}
	wide := inUTF16(plain, binary.LittleEndian)
	for _, text := range []string{wide[:len(wide)-1], wide + "\x00\xd8"} {
		_, err := readAll(t, strings.NewReader(text))
		assert.ErrorContains(t, err, "UTF-16 text is cut short")
	}
}

// endless repeats a byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestEndlessRowsAreRefused(t *testing.T) {
	_, err := readAll(t, io.MultiReader(strings.NewReader(header), endless('x')))
	assert.EqualError(t, err, "line 2: the row is longer than 256 KiB")
	_, err = readAll(t, io.MultiReader(strings.NewReader(header+`new,"`), endless('\n')))
	assert.EqualError(t, err, "line 2, column 2: a quote is opened and never closed")
}

func FuzzReader(f *testing.F) {
	for _, text := range savedForms() {
		f.Add(text)
	}
	for text := range malformed {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rows, err := readAll(t, strings.NewReader(text))
		for _, row := range rows {
			require.NotEmpty(t, row.ID)
			require.Equal(t, row.Action == flow.Replace || row.Action == flow.New && !row.Market, row.Price > 0)
			require.Equal(t, row.Action != flow.Cancel, row.Quantity > 0)
			require.True(t, row.Action != flow.New || row.Side == crossbook.Buy || row.Side == crossbook.Sell)
		}
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			require.Less(t, len(err.Error()), 1000)
		}
		// How the bytes arrive makes no difference.
		again, errAgain := readAll(t, iotest.OneByteReader(strings.NewReader(text)))
		require.Equal(t, rows, again)
		require.Equal(t, err == nil, errAgain == nil)
	})
}
