package replay

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/crossbook-go/crossbook/internal/flow"
)

const progressInterval = 200 * time.Millisecond

// printer writes trades as CSV, and keeps the line of progress from mixing with them.
type printer struct {
	trades   *csv.Writer // remembers its first error
	dst      io.Writer
	grid     flow.Grid
	terminal io.Writer
	shown    int // width of the progress on the terminal now
	shownAt  time.Time
}

func newPrinter(dst io.Writer, grid flow.Grid, terminal io.Writer) *printer {
	p := &printer{dst: dst, grid: grid, terminal: terminal}
	p.trades = csv.NewWriter(bufio.NewWriterSize(p, 64<<10))
	return p
}

// Write passes buffered trades on. The progress goes first, since dst may be the same terminal.
func (p *printer) Write(text []byte) (int, error) {
	p.clearProgress()
	return p.dst.Write(text)
}

func (p *printer) header() { p.write("taker", "maker", "price", "quantity") }

func (p *printer) trade(t trade) {
	p.write(asText(t.taker), asText(t.maker), p.grid.Price(t.price).String(), p.grid.Quantity(t.quantity).String())
}

func (p *printer) write(cells ...string) {
	_ = p.trades.Write(cells) // see failed
}

func (p *printer) failed() bool { return p.trades.Error() != nil }

// catchUp writes out the trades so far, and then the progress.
func (p *printer) catchUp(s Summary) {
	p.trades.Flush()
	if p.terminal == nil || s.Rows == 0 || p.shown > 0 && time.Since(p.shownAt) < progressInterval {
		return
	}
	p.shown, _ = fmt.Fprintf(p.terminal, "\rrows %d, trades %d", s.Rows, s.Trades)
	p.shownAt = time.Now()
}

func (p *printer) clearProgress() {
	if p.shown > 0 {
		fmt.Fprintf(p.terminal, "\r%*s\r", p.shown, "")
		p.shown = 0
	}
}

func (p *printer) finish() error {
	p.clearProgress()
	p.trades.Flush()
	if err := p.trades.Error(); err != nil {
		return fmt.Errorf("writing trades: %w", err)
	}
	return nil
}

// asText keeps a spreadsheet from running an ID as a formula.
func asText(id string) string {
	if strings.IndexByte("=+-@", id[0]) < 0 {
		return id
	}
	if _, err := strconv.ParseInt(id, 10, 64); err == nil {
		return id
	}
	return "'" + id
}
