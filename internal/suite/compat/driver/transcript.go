package driver

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"

	cb "github.com/crossbook-go/crossbook"
)

// Line is one call and its result. A transcript has one Line, as JSON, on each line.
type Line struct {
	Step  int             `json:"step"`
	Call  string          `json:"call"` // a method's name, or one of the constants below
	With  json.RawMessage `json:"with,omitzero"`
	Type  string          `json:"type,omitzero"` // of Value, in Go
	Value json.RawMessage `json:"value,omitzero"`
	Error string          `json:"error,omitzero"`
	Is    []string        `json:"is,omitzero"` // the sentinel errors that it matches, and its field
}

// The lines that are no method's result.
const (
	ClockLine = "clock" // the clock was set
	EventLine = "event" // an event, published or read from the Store
	ShapeLine = "shape" // the Shape of a Type, before its first use
	keyLine   = "key"   // an order was given a client ID, at a time
)

// Shape is the fields that a type can have in JSON, with those that a zero value leaves out.
type Shape struct {
	Name   string           `json:",omitzero"` // of a struct
	Fields map[string]Shape `json:",omitzero"` // of a struct
	Each   *Shape           `json:",omitzero"` // of a slice or a map
}

func shapeOf(t reflect.Type) Shape {
	switch t.Kind() {
	case reflect.Pointer:
		return shapeOf(t.Elem())
	case reflect.Slice, reflect.Map:
		each := shapeOf(t.Elem())
		return Shape{Each: &each}
	case reflect.Struct:
		if t.Implements(reflect.TypeFor[json.Marshaler]()) {
			break
		}
		s := Shape{Name: t.Name(), Fields: map[string]Shape{}}
		for _, field := range reflect.VisibleFields(t) {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if name == "" {
				name = field.Name
			}
			if field.IsExported() && !field.Anonymous {
				s.Fields[name] = shapeOf(field.Type)
			}
		}
		return s
	}
	return Shape{}
}

var sentinels = []error{
	cb.ErrInvalid, cb.ErrAssetNotFound, cb.ErrMarketNotFound, cb.ErrOrderNotFound, cb.ErrConflict,
	cb.ErrInsufficientFunds, cb.ErrWouldCross, cb.ErrCannotFill, cb.ErrMarketNotOpen, cb.ErrLimit,
	cb.ErrBacklog, cb.ErrFollower, cb.ErrClosed, cb.ErrStopped, cb.ErrOutcomeUnknown,
	cb.ErrUndelivered, cb.ErrFenced, cb.ErrLocked, cb.ErrNotStored, cb.ErrCorrupt, cb.ErrNewerFormat,
}

type transcript struct {
	step   int
	buffer *bufio.Writer
	lines  *json.Encoder
	shaped map[reflect.Type]bool
}

func newTranscript(w io.Writer) *transcript {
	buffer := bufio.NewWriterSize(w, 64<<10)
	return &transcript{buffer: buffer, lines: json.NewEncoder(buffer), shaped: map[reflect.Type]bool{}}
}

func (t *transcript) flush() { must(t.buffer.Flush()) }

// call is a Line that waits for its result.
type call struct {
	out  *transcript
	line Line
}

func (t *transcript) call(name string, arguments ...any) call {
	c := call{t, Line{Step: t.step, Call: name}}
	if len(arguments) > 0 {
		c.line.With = get(json.Marshal(arguments))
	}
	return c
}

func (c call) returned(value any, err error) {
	t := reflect.TypeOf(value)
	c.line.Type, c.line.Value = t.String(), get(json.Marshal(value))
	if !c.out.shaped[t] {
		c.out.shaped[t] = true
		must(c.out.lines.Encode(Line{Call: ShapeLine, Type: c.line.Type, Value: get(json.Marshal(shapeOf(t)))}))
	}
	c.ended(err)
}

func (c call) gave(value any) { c.returned(value, nil) }

func (c call) ended(err error) {
	if err != nil {
		c.line.Error = err.Error()
	}
	for _, sentinel := range sentinels {
		if errors.Is(err, sentinel) {
			c.line.Is = append(c.line.Is, sentinel.Error())
		}
	}
	if field := new(cb.FieldError); errors.As(err, &field) {
		c.line.Is = append(c.line.Is, "field "+field.Field)
	}
	must(c.out.lines.Encode(c.line))
}

// argument returns the first argument of a call.
func argument[T any](l Line) (value T) {
	must(json.Unmarshal(l.With, &[]*T{&value}))
	return value
}
