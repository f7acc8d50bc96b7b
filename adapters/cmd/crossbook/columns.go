package main

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

// columns lines up rows for a person, so many at a time. A column of numbers is set to the right.
type columns struct {
	out     io.Writer
	waiting [][]string
	widths  []int
	numbers map[int]bool // the columns whose last cell that is not empty is a number
	err     error
}

var number = regexp.MustCompile(`^-?[\d.]+$`)

func (c *columns) Write(cells []string) error {
	const atOnce = 1000
	if c.widths == nil {
		c.widths, c.numbers = make([]int, len(cells)), map[int]bool{}
	}
	for i, cell := range cells {
		c.widths[i] = max(c.widths[i], utf8.RuneCountInString(cell))
		if cell != "" {
			c.numbers[i] = number.MatchString(cell)
		}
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
			if !c.numbers[i] {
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
