package main

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// columns lines up rows for a person, so many at a time.
type columns struct {
	out     io.Writer
	waiting [][]string
	widths  []int
	numeric func(column int) bool // such a column is set to the right
	err     error
}

func (c *columns) Write(cells []string) error {
	const atOnce = 1000
	if c.widths == nil {
		c.widths = make([]int, len(cells))
	}
	for i, cell := range cells {
		c.widths[i] = max(c.widths[i], utf8.RuneCountInString(cell))
	}
	c.waiting = append(c.waiting, cells)
	if len(c.waiting) == atOnce {
		c.Flush()
	}
	return c.err
}

func (c *columns) Flush() {
	var text strings.Builder
	for _, cells := range c.waiting {
		for i, cell := range cells {
			width := c.widths[i]
			if !c.numeric(i) {
				width = -width
			}
			cells[i] = fmt.Sprintf("%*s", width, cell)
		}
		text.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	c.waiting = c.waiting[:0]
	_, c.err = io.WriteString(c.out, text.String())
}

func (c *columns) Error() error { return c.err }
