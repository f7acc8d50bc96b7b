// Package wire reads the requests that HTTP and the Redis queue have in common, and names the
// errors that answer them.
package wire

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// No grid reaches these, and arithmetic on a number far beyond them would take very long.
const (
	maxNumberBytes = 100
	maxExponent    = 100
)

// ByteOrderMark starts the UTF-8 that some Windows programs write.
const ByteOrderMark = "\uFEFF"

var numeral = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// Invalid returns a [*crossbook.FieldError].
func Invalid(field, format string, args ...any) error {
	return &crossbook.FieldError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

// Fields reads the fields of a JSON object, each once. A field that is absent, null or faulty
// reads as zero, and Err returns the first fault.
type Fields struct {
	unread map[string]json.RawMessage
	prefix string
	err    *error   // shared with nested objects
	floats []string // the fields read that may carry a float's noise
}

// Parse returns the fields of text. name is what an error calls the whole.
func Parse(name string, text []byte) *Fields {
	f := &Fields{err: new(error)}
	if !utf8.Valid(text) {
		f.Fail(name, "is not valid UTF-8")
		return f
	}
	object := bytes.TrimPrefix(text, []byte(ByteOrderMark))
	err := json.Unmarshal(object, &f.unread)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok && len(object) > 0 {
		f.Fail(name, "is not valid JSON at byte %d: %v", int(syntax.Offset)+len(text)-len(object), syntax)
	} else if err != nil || f.unread == nil {
		f.Fail(name, "must be a JSON object")
	}
	return f
}

// Err returns the first fault, as a [*crossbook.FieldError].
func (f *Fields) Err() error { return *f.err }

// Finish is Err, but also refuses a field that was not read: a misspelt term must not be ignored.
func (f *Fields) Finish() error {
	if len(f.unread) > 0 {
		f.Fail(fmt.Sprintf("%.40s", slices.Min(slices.Collect(maps.Keys(f.unread)))), "is not a known field")
	}
	return f.Err()
}

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

// bare returns a name in lower case and without separators.
func bare(name string) string { return separators.Replace(strings.ToLower(name)) }

// RefuseNearMisses is Finish for senders who may add fields of their own. It refuses only the unread
// fields that have advice, under their names in bare lower case.
func (f *Fields) RefuseNearMisses(advice map[string]string) {
	for _, name := range slices.Sorted(maps.Keys(f.unread)) {
		if text, ok := advice[bare(name)]; ok && f.Has(name) {
			f.Fail(fmt.Sprintf("%.40s", name), "is not a known field: %s", text)
		}
	}
}

// Fail records a fault, unless there is one already.
func (f *Fields) Fail(name, format string, args ...any) {
	if *f.err == nil {
		*f.err = Invalid(f.prefix+name, format, args...)
	}
}

// Has reports whether a field is present, not null and not yet read.
func (f *Fields) Has(name string) bool {
	raw, ok := f.unread[name]
	return ok && string(raw) != "null"
}

// Require records a fault for a field that is missing.
func (f *Fields) Require(names ...string) {
	for _, name := range names {
		if !f.Has(name) {
			f.Fail(name, "is required")
		}
	}
}

// Raw returns a field's JSON text, or nil.
func (f *Fields) Raw(name string) json.RawMessage {
	defer delete(f.unread, name)
	if !f.Has(name) {
		return nil
	}
	return f.unread[name]
}

// Object returns the fields of a nested object.
func (f *Fields) Object(name string) *Fields {
	nested := &Fields{prefix: f.prefix + name + ".", err: f.err}
	if raw := f.Raw(name); raw != nil && json.Unmarshal(raw, &nested.unread) != nil {
		f.Fail(name, "must be a JSON object")
	}
	return nested
}

// Sent reports whether a field is present and not yet read, even if it is null.
func (f *Fields) Sent(name string) bool {
	_, ok := f.unread[name]
	return ok
}

// Unread returns the names of the fields not yet read, in order.
func (f *Fields) Unread() []string { return slices.Sorted(maps.Keys(f.unread)) }

// List reads an array. read is given each item as a field of items, named as "markets[2]" is.
func List[T any](f *Fields, name string, read func(items *Fields, item string) T) []T {
	var texts []json.RawMessage
	if raw := f.Raw(name); raw != nil && json.Unmarshal(raw, &texts) != nil {
		f.Fail(name, "must be a JSON array")
	}
	list := make([]T, 0, len(texts))
	for i := 0; i < len(texts) && f.Err() == nil; i++ {
		item := fmt.Sprintf("%s[%d]", name, i)
		items := &Fields{unread: map[string]json.RawMessage{item: texts[i]}, prefix: f.prefix, err: f.err}
		items.Require(item)
		list = append(list, read(items, item))
	}
	return list
}

// scalar returns the contents of a string, or else the field's JSON text.
func (f *Fields) scalar(name string) (text string, quoted bool) {
	raw := f.Raw(name)
	switch {
	case raw == nil || raw[0] != '"':
		return string(raw), false
	case !slices.Contains(raw, '\\'):
		return string(raw[1 : len(raw)-1]), true
	}
	// The decoder turns every lone surrogate into U+FFFD, which would make different IDs one.
	if json.Unmarshal(raw, &text) != nil || strings.ContainsRune(text, utf8.RuneError) {
		f.Fail(name, "is not valid Unicode")
		return "", true
	}
	return text, true
}

// Text reads a string, or a whole number as it is written, which is how some clients send IDs.
func (f *Fields) Text(name string) string {
	text, quoted := f.scalar(name)
	if !quoted && strings.Trim(text, "0123456789") != "" {
		f.Fail(name, "must be a string or a whole number")
		return ""
	}
	return text
}

// Number reads a number or a numeric string, exactly.
func (f *Fields) Number(name string) decimal.Decimal {
	text, quoted := f.scalar(name)
	switch {
	case text == "" && !quoted:
	case len(text) > maxNumberBytes:
		f.Fail(name, "is longer than %d characters", maxNumberBytes)
	case !numeral.MatchString(text):
		f.Fail(name, "must be a number")
	default:
		if d, err := decimal.NewFromString(text); err == nil && InRange(d) {
			if !quoted && d.NumDigits() >= noiseDigits {
				f.floats = append(f.floats, name)
			}
			return d
		}
		f.Fail(name, "is out of range")
	}
	return decimal.Decimal{}
}

// InRange reports whether d can be written out in full at little cost.
func InRange(d decimal.Decimal) bool {
	return -maxExponent <= d.Exponent() && d.Exponent() <= maxExponent
}

// Positive is Number for a field in which the Engine would take zero to mean absent.
func (f *Fields) Positive(name string) decimal.Decimal {
	present := f.Has(name)
	d := f.Number(name)
	if present && !d.IsPositive() {
		f.Fail(name, "must be above 0")
	}
	return d
}

// Count reads a whole number from 0 to limit.
func (f *Fields) Count(name string, limit int) int {
	d := f.Number(name)
	if !d.IsInteger() || d.IsNegative() || d.GreaterThan(decimal.NewFromInt(int64(limit))) {
		f.Fail(name, "must be a whole number from 0 to %d", limit)
		return 0
	}
	return int(d.IntPart())
}

// Bool reads true or false.
func (f *Fields) Bool(name string) bool {
	text, _ := f.scalar(name)
	if text != "" && text != "true" && text != "false" {
		f.Fail(name, "must be true or false")
	}
	return text == "true"
}

// Time reads an RFC 3339 time.
func (f *Fields) Time(name string) (t time.Time) {
	f.Word(name, &t, "a time such as 2030-01-31T18:00:00Z")
	return t
}

// Word reads a string into a value that parses itself. choices tells the sender what is valid.
func (f *Fields) Word(name string, into encoding.TextUnmarshaler, choices string) {
	if text, _ := f.scalar(name); text != "" && into.UnmarshalText([]byte(text)) != nil {
		f.Fail(name, "must be %s", choices)
	}
}

// OrderID parses the ID of an order.
func OrderID(field, text string) (crossbook.OrderID, error) {
	id, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, Invalid(field, "must be the number of an order")
	}
	return crossbook.OrderID(id), nil
}
