package main

import (
	"reflect"
	"slices"

	"github.com/crossbook-go/crossbook"
)

// filter picks events. An empty list, or a time that is not set, lets every event through.
type filter struct {
	kinds          kindsFlag
	users, markets []string
	questions      []string // whose markets are among markets
	since, until   timeFlag
}

func (f *filter) admits(e *crossbook.Event) bool {
	switch {
	case len(f.kinds) > 0 && !slices.Contains(f.kinds, e.Kind):
		return false
	case f.since.set && e.Time.Before(f.since.Time), f.until.set && !e.Time.Before(f.until.Time):
		return false
	}
	return (len(f.users) == 0 || mentions(reflect.ValueOf(e), other, user, f.users)) &&
		(len(f.markets) == 0 || mentions(reflect.ValueOf(e), other, market, f.markets) ||
			len(f.questions) > 0 && mentions(reflect.ValueOf(e), other, question, f.questions))
}

// role is what a string in an Event names.
type role uint8

const (
	other role = iota
	user
	market
	question
)

// roleOf goes by a field's name, so that the filters cover a kind of event as soon as it is added.
func roleOf(owner reflect.Type, field string) role {
	switch {
	case field == "From" && owner == reflect.TypeFor[crossbook.NewOutcome]():
		return market
	case field == "Question" || field == "ID" && owner == reflect.TypeFor[crossbook.Question]():
		return question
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
