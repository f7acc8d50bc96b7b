package main

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/crossbook-go/crossbook"
)

// filter picks events. An empty list or a zero bound lets every event through.
type filter struct {
	kinds          kindsFlag
	users, markets []string
	since, until   timeFlag
}

func (f *filter) admits(e *crossbook.Event) bool {
	switch {
	case len(f.kinds) > 0 && !slices.Contains(f.kinds, e.Kind):
		return false
	case e.Time.Before(f.since.Time), !f.until.IsZero() && !e.Time.Before(f.until.Time):
		return false
	}
	return (len(f.users) == 0 || mentions(reflect.ValueOf(e), other, user, f.users)) &&
		(len(f.markets) == 0 || mentions(reflect.ValueOf(e), other, market, f.markets))
}

// role is what a string in an Event names.
type role uint8

const (
	other role = iota
	user
	market
)

// roleOf goes by a field's name, so that the filters cover a kind of event as soon as it is added.
func roleOf(owner reflect.Type, field string) role {
	switch {
	case field == "User" || field == "Account" || field == "From" || field == "To" || owner == reflect.TypeFor[crossbook.FeeAccounts]():
		return user
	case field == "Market" || field == "Markets" || field == "ID" && owner == reflect.TypeFor[crossbook.Market]():
		return market
	}
	return other
}

// mentions reports whether v, whose own role is has, holds one of ids in the role wanted.
func mentions(v reflect.Value, has, wanted role, ids []string) bool {
	switch v.Kind() {
	case reflect.String:
		return has == wanted && v.Len() > 0 && slices.Contains(ids, v.String())
	case reflect.Pointer:
		return mentions(v.Elem(), has, wanted, ids)
	case reflect.Slice:
		for i := range v.Len() {
			if mentions(v.Index(i), has, wanted, ids) {
				return true
			}
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.CanInterface() && !field.IsZero() &&
				mentions(field, roleOf(v.Type(), v.Type().Field(i).Name), wanted, ids) {
				return true
			}
		}
	}
	return false
}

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
type timeFlag struct{ time.Time }

func (t *timeFlag) Set(text string) (err error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t.Time, err = time.Parse(layout, text); err == nil {
			return nil
		}
	}
	return badUsage("write a time as 2026-03-31T14:00:00Z or 2026-03-31T16:00:00+02:00, or a day in UTC as 2026-03-31")
}

func (t *timeFlag) String() string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339Nano)
}

func (*timeFlag) Type() string { return "time" }
