package flow

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Both bounds keep the arithmetic on a number short, whatever the file says.
const (
	maxNumberBytes = 80
	maxExponent    = 80
)

var (
	errNotNumber = errors.New("is not a number")
	errExtreme   = errors.New("is too long, or its exponent is out of range")

	// Spaces and apostrophes can only group digits.
	groupMarks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ")
)

// notation is what a file has shown of the way it writes numbers. A file has one decimal mark.
type notation struct {
	usual   byte // the decimal mark that the file's separator implies, or 0
	mark    byte // the decimal mark that its numbers have used, or 0
	grouped bool // whether they have grouped digits with the other mark
}

func usualMark(separator byte) byte {
	switch separator {
	case ',':
		return '.'
	case ';':
		return ','
	}
	return 0
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// parse reads a number. Its errors continue a sentence that starts with the text.
func (n *notation) parse(text string) (decimal.Decimal, error) {
	if len(text) > maxNumberBytes {
		return decimal.Decimal{}, errExtreme
	}
	var exponent int64
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		var err error
		if exponent, err = strconv.ParseInt(text[i+1:], 10, 32); errors.Is(err, strconv.ErrSyntax) {
			return decimal.Decimal{}, errNotNumber
		} else if err != nil || exponent < -maxExponent || exponent > maxExponent {
			return decimal.Decimal{}, errExtreme
		}
		return n.parseDigits(text[:i], int32(exponent), true)
	}
	return n.parseDigits(text, 0, false)
}

func (n *notation) parseDigits(text string, exponent int32, scientific bool) (decimal.Decimal, error) {
	sign := ""
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
		sign, text = text[:1], text[1:]
	}
	whole, fraction := text, ""
	if !allDigits(text) {
		var err error
		if whole, fraction, err = n.cut(text, scientific); err != nil {
			return decimal.Decimal{}, err
		}
	}
	value, err := decimal.NewFromString(sign + whole + fraction)
	if err != nil {
		return decimal.Decimal{}, errNotNumber
	}
	if exponent -= int32(len(fraction)); exponent != 0 {
		value = value.Shift(exponent)
	}
	return value, nil
}

// cut returns the digits on each side of the decimal mark, and learns from the marks it meets.
func (n *notation) cut(text string, scientific bool) (whole, fraction string, err error) {
	text = groupMarks.Replace(text)
	mark, err := n.markOf(text, scientific)
	if err != nil {
		return "", "", err
	}
	whole, group := text, " "
	if mark != 0 {
		whole, fraction, _ = strings.Cut(text, string(rune(mark)))
		if strings.IndexByte(whole, otherMark(mark)) >= 0 {
			group, n.grouped = string(rune(otherMark(mark))), true
		}
	}
	if !allDigits(fraction) || !allDigits(whole) && !inGroups(whole, group) {
		return "", "", errNotNumber
	}
	if mark != 0 {
		if n.mark == otherMark(mark) {
			return "", "", fmt.Errorf("takes %q as the decimal mark, but earlier numbers take %q", mark, n.mark)
		}
		n.mark = mark
	}
	return strings.ReplaceAll(whole, group, ""), fraction, nil
}

// markOf returns the decimal mark that text uses or implies, or 0 if it has no point or comma.
func (n *notation) markOf(text string, scientific bool) (byte, error) {
	i := strings.LastIndexAny(text, ".,")
	if i < 0 {
		return 0, nil
	}
	last := text[i]
	switch {
	case strings.IndexByte(text, last) < i: // only a group mark repeats
		return otherMark(last), nil
	case scientific || !inGroups(text, text[i:i+1]):
		return last, nil
	case n.mark == last, n.mark == 0 && n.usual == last:
		return last, nil
	case n.grouped:
		return n.mark, nil
	}
	return 0, fmt.Errorf("is ambiguous: write %s%s or %s0", text[:i], text[i+1:], text)
}

// inGroups reports whether text is digits grouped by mark: in thousands, or in lakhs as 12,34,567.
func inGroups(text, mark string) bool {
	first, rest, found := strings.Cut(text, mark)
	if !found || first == "" || len(first) > 3 || first[0] == '0' || !allDigits(first) {
		return false
	}
	groups := strings.Split(rest, mark)
	size, last := len(groups[0]), len(groups)-1
	for _, group := range groups[:last] {
		if len(group) != size || !allDigits(group) {
			return false
		}
	}
	return (size == 2 || size == 3) && len(first) <= size && len(groups[last]) == 3 && allDigits(groups[last])
}

func allDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}
