package main

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/crossbook-go/crossbook"
)

// eventFlag is an event's number. It is decimal even with zeros in front, as in the names of a store's files.
type eventFlag uint64

func (e *eventFlag) Set(text string) error {
	seq, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return badUsage("write an event's number in decimal digits alone, such as 5000000")
	}
	*e = eventFlag(seq)
	return nil
}

func (e *eventFlag) String() string { return strconv.FormatUint(uint64(*e), 10) }

func (*eventFlag) Type() string { return "number" }

// kindsFlag is a repeatable flag of event kinds, separated by commas.
type kindsFlag []crossbook.EventKind

func (k *kindsFlag) Set(words string) error {
	for word := range strings.SplitSeq(words, ",") {
		var kind crossbook.EventKind
		if err := kind.UnmarshalText([]byte(strings.TrimSpace(word))); err != nil || kind == 0 {
			return badUsage("%q is not one of %v", word, new(everyKind()))
		}
		*k = append(*k, kind)
	}
	return nil
}

func (k *kindsFlag) String() string {
	if len(*k) == 0 {
		return ""
	}
	return list(*k, crossbook.EventKind.String)
}

func (*kindsFlag) Type() string { return "kinds" }

func everyKind() (all kindsFlag) {
	for kind := range crossbook.EventKind(math.MaxUint8) {
		if word, err := kind.MarshalText(); err == nil && len(word) > 0 {
			all = append(all, kind)
		}
	}
	return all
}

// timeFlag is a moment with its time zone, or the start of a day in UTC.
type timeFlag struct {
	time.Time
	set bool // the zero Time is a moment like any other
}

func (t *timeFlag) Set(text string) (err error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t.Time, err = time.Parse(layout, text); err == nil {
			t.set = true
			return nil
		}
	}
	return badUsage("write a time as 2026-03-31T14:00:00Z or 2026-03-31T16:00:00+02:00, or a day in UTC as 2026-03-31")
}

func (t *timeFlag) String() string {
	if !t.set {
		return ""
	}
	return t.Format(time.RFC3339Nano)
}

func (*timeFlag) Type() string { return "time" }
