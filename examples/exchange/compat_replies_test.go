package main_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

// exceptions is every released value that today's exchange may give otherwise. The value must still
// be there, with the same type. Beyond these, today's replies may only have more fields.
var exceptions = []struct {
	name, reason string
	until        release.Release // the last that it concerns; 0 for all
	// Regular expressions for a line of a script, a place in its reply, and the released JSON there.
	line, path, value string
}{
	{
		name: "made-up keys", path: `\.client_id$`, value: `^"[A-Z2-7]{16}-\w+"$`,
		reason: "An api process gives a random key to an order that has none.",
	},
	{
		name: "merged changes", line: `: read `, path: `\.(first|last)$`, value: `^\d+$`,
		reason: "How a stream merges changes depends on when they reach it.",
	},
	{
		name: "event numbers", until: release.First, path: `\.(seq|first|last)$`, value: `^\d+$`,
		reason: "Event numbers move with every new kind of event, and with how changes are merged.",
	},
	{
		name: "a house's events", until: release.Second, line: `^(questions|results|statements)\.txt:.* GET `,
		path: `\.(seq|last|accounted)$`, value: `^\d+$`,
		reason: "An order along a house's curve makes fewer collateral_changed and depth_changed events.",
	},
	{
		name: "offers", until: release.First, line: `read book `, path: `^\.orderBook\.(yes|no|topPriceYes|topPriceNo)$`,
		reason: "Opinix's order book lists the prices at which each outcome can be bought, and not its bids.",
	},
	{
		name: "the list of channels", until: release.Second, line: `"unknown_channel"`, path: `^\.data\.message$`,
		reason: "The advice for an unknown channel names the channels that have been added.",
	},
	{
		name: "the demo's order IDs", until: release.First, line: `^demo\.txt:`, path: `\.(order|orders\[\d+\])\.id$`, value: `^\d+$`,
		reason: "The house's quotes in the demo's election take order IDs before the first user's.",
	},
}

// reply is what a line of a script received.
type reply struct {
	line  string
	value any
}

type object = map[string]any

// decode keeps a number's text, and returns what is not JSON as it is.
func decode(text string) (value any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return text
	}
	return value
}

// requireKept fails the test unless today's replies hold all that the released ones do.
func (a against) requireKept(t *testing.T, released, today []reply) {
	t.Helper()
	require.Len(t, today, len(released))
	for i, was := range released {
		for _, difference := range a.differences(was.line, "", was.value, today[i].value) {
			t.Errorf("%s\n%s", was.line, difference)
		}
	}
}

func (a against) differences(line, path string, was, is any) (found []string) {
	differ := []string{fmt.Sprintf("%s was %#v, and is %#v", path, was, is)}
	if reflect.TypeOf(was) != reflect.TypeOf(is) {
		return differ
	}
	if reflect.DeepEqual(was, is) || a.excepted(line, path, was) || recent(was) && recent(is) {
		return nil
	}
	switch was := was.(type) {
	case object:
		for _, name := range slices.Sorted(maps.Keys(was)) {
			found = append(found, a.differences(line, path+"."+name, was[name], is.(object)[name])...)
		}
	case []any:
		if len(was) != len(is.([]any)) {
			return differ
		}
		for i := range was {
			found = append(found, a.differences(line, fmt.Sprintf("%s[%d]", path, i), was[i], is.([]any)[i])...)
		}
	default:
		return differ
	}
	return found
}

func (a against) excepted(line, path string, was any) bool {
	matches := func(pattern, text string) bool { return regexp.MustCompile(pattern).MatchString(text) }
	for _, e := range exceptions {
		if (e.until == 0 || a.release <= e.until) && matches(e.path, path) && matches(e.line, line) {
			value, _ := json.Marshal(was) // it came from JSON
			if matches(e.value, string(value)) {
				return true
			}
		}
	}
	return false
}

// recent reports whether a value is a time during this test, in RFC 3339 or in milliseconds.
func recent(value any) bool {
	var when time.Time
	switch value := value.(type) {
	case string:
		when, _ = time.Parse(time.RFC3339, value)
	case json.Number:
		milliseconds, _ := value.Int64()
		when = time.UnixMilli(milliseconds)
	}
	return time.Since(when).Abs() < time.Hour
}
