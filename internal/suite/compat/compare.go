package compat

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
)

// object is a struct or a map as JSON has it.
type object = map[string]any

// line is a line of a transcript, with its value decoded.
type line struct {
	driver.Line
	value any
}

func (l line) String() string {
	l.Value = encode(l.value)
	text := string(encode(l.Line))
	if len(text) > 3000 {
		return text[:3000] + "…"
	}
	return text
}

func encode(value any) json.RawMessage {
	text, _ := json.Marshal(value) // it came from JSON
	return text
}

func decode(text json.RawMessage) (value any) {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	_ = d.Decode(&value) // it has been parsed once, and is nil if absent
	return value
}

// transcript is what one build printed.
type transcript struct {
	lines  []line
	shapes map[string]driver.Shape
}

func parse(text []byte) (transcript, error) {
	t := transcript{shapes: map[string]driver.Shape{}}
	for row := range bytes.Lines(text) {
		var l line
		if err := json.Unmarshal(row, &l.Line); err != nil {
			return t, fmt.Errorf("line %d of a transcript: %w", len(t.lines)+1, err)
		}
		if l.Call != driver.ShapeLine {
			l.value = decode(l.Value)
			t.lines = append(t.lines, l)
			continue
		}
		var shape driver.Shape
		if err := json.Unmarshal(l.Value, &shape); err != nil {
			return t, err
		}
		t.shapes[l.Type] = shape
	}
	return t, nil
}

// eachStruct visits every struct in the results, with its shape in the release.
func (t *transcript) eachStruct(visit func(driver.Shape, object)) {
	var walk func(driver.Shape, any)
	walk = func(shape driver.Shape, value any) {
		switch value := value.(type) {
		case []any:
			for _, element := range value {
				walk(*shape.Each, element)
			}
		case object:
			if shape.Each == nil {
				visit(shape, value)
			}
			for name, field := range value {
				if inner, released := shape.Fields[name]; released {
					walk(inner, field)
				} else if shape.Each != nil {
					walk(*shape.Each, field)
				}
			}
		}
	}
	for _, l := range t.lines {
		if shape, released := t.shapes[l.Type]; released {
			walk(shape, l.value)
		}
	}
}

// loosening takes out of a transcript what is not to be compared.
type loosening func(*transcript)

// withoutFields drops the field with a name in JSON from the structs with some names in Go.
func withoutFields(field string, structs ...string) loosening {
	return func(t *transcript) {
		t.eachStruct(func(shape driver.Shape, value object) {
			if slices.Contains(structs, shape.Name) {
				delete(value, field)
			}
		})
	}
}

// withoutLifetimeLoss drops MaxLoss, which is all that is left of automatic liquidity that is off.
func withoutLifetimeLoss(t *transcript) {
	withoutFields("max_loss", "LiquidityState", "LiquidityChange")(t)
	t.eachStruct(func(shape driver.Shape, value object) {
		if liquidity, _ := value["liquidity"].(object); shape.Name == "MarketState" && liquidity["account"] == "" {
			delete(value, "liquidity")
		}
	})
}

// onlyReleasedFields drops the fields that the release lacks.
func onlyReleasedFields(t *transcript) {
	t.eachStruct(func(shape driver.Shape, value object) {
		maps.DeleteFunc(value, func(name string, _ any) bool {
			_, released := shape.Fields[name]
			return !released
		})
	})
}

// onlyFirstEvents drops the events of kinds that the first release lacks, and lowers every event number
// by how many have been dropped up to it.
func onlyFirstEvents(t *transcript) {
	var dropped []uint64
	events, released := 0, kindsThrough(crossbook.EventPromoted)
	t.lines = slices.DeleteFunc(t.lines, func(l line) bool {
		event, _ := l.value.(object)
		if l.Call != driver.EventLine {
			return false
		}
		events++
		if slices.Contains(released, fmt.Sprint(event["kind"])) {
			return false
		}
		dropped = append(dropped, number(event["seq"]))
		return true
	})
	t.eachStruct(func(_ driver.Shape, value object) {
		for _, name := range []string{"seq", "previous", "durable"} {
			if n, has := value[name]; has && events == 0 {
				delete(value, name) // there are no events to count by
			} else if has {
				before, _ := slices.BinarySearch(dropped, number(n)+1)
				value[name] = number(n) - uint64(before)
			}
		}
	})
}

func kindsThrough(last crossbook.EventKind) (kinds []string) {
	for kind := crossbook.EventAssetCreated; kind <= last; kind++ {
		kinds = append(kinds, kind.String())
	}
	return kinds
}

func number(value any) uint64 {
	n, _ := strconv.ParseUint(fmt.Sprint(value), 10, 64)
	return n
}

// compare describes the first difference between two transcripts that no exception excuses.
func compare(releasedText, todayText []byte, allowed []exception) error {
	if bytes.Equal(releasedText, todayText) {
		return nil
	}
	released, err := parse(releasedText)
	if err != nil {
		return err
	}
	today, err := parse(todayText)
	if err != nil {
		return err
	}
	today.shapes = released.shapes
	for _, e := range allowed {
		if e.loosen != nil {
			e.loosen(&released)
			e.loosen(&today)
		}
	}

	end := line{Line: driver.Line{Call: "the end"}}
	released.lines, today.lines = append(released.lines, end), append(today.lines, end)
	for i := range min(len(released.lines), len(today.lines)) {
		if was, is := released.lines[i], today.lines[i]; !same(was, is) {
			var step strings.Builder
			for _, l := range released.lines[max(0, i-12):i] {
				if l.Step == was.Step && l.Call != driver.EventLine {
					fmt.Fprintf(&step, "both:     %v\n", l)
				}
			}
			return fmt.Errorf("the builds differ at step %d, in %s\n%sreleased: %v\ntoday:    %v", was.Step, divergence(was, is), &step, was, is)
		}
	}
	return nil
}

// divergence quotes two results around the place where they first differ.
func divergence(a, b line) string {
	was, is := string(encode(a.value)), string(encode(b.value))
	at := 0
	for at < min(len(was), len(is)) && was[at] == is[at] {
		at++
	}
	around := func(text string) string { return text[max(0, at-60):min(len(text), at+60)] }
	return fmt.Sprintf("%s against %s", around(was), around(is))
}

// same leaves the arguments out, since they follow from the seed and the earlier results.
func same(a, b line) bool {
	return a.Step == b.Step && a.Call == b.Call && a.Error == b.Error && slices.Equal(a.Is, b.Is) &&
		reflect.DeepEqual(a.value, b.value)
}
