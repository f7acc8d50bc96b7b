package redisqueue

import (
	"cmp"
	"reflect"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
)

// longList is the most items in a value whose reply the queue waits for.
const longList = 2000

// subject is what a read is about. Those of one subject have one share of work.
type subject struct {
	name  string
	short bool // its reply is, so that many may run at once
}

func subjectOf(call string, args any) subject {
	s := subject{name: call + " " + cmp.Or(textField(args, "User"), textField(args, "Market"), textField(args, "Question"))}
	switch args := args.(type) {
	case crossbook.OrderRequest, calls.OrderArgs, calls.BalanceArgs:
		s.short = true
	case calls.DepthArgs:
		s.short = args.Levels > 0 && args.Levels <= longList/2
	}
	return s
}

// share returns the name under which the subject's reads are charged.
func (s subject) share() string {
	if s.short {
		return "short " + s.name
	}
	return s.name
}

// textField returns a field of a call's arguments, or "" if they have no such text.
func textField(args any, name string) string {
	if field := reflect.ValueOf(args).FieldByName(name); field.Kind() == reflect.String {
		return field.String()
	}
	return ""
}

// itemsIn returns the length of a list, or of a struct's lists.
func itemsIn(v reflect.Value) (items int) {
	switch v.Kind() {
	case reflect.Slice, reflect.Map:
		return v.Len()
	case reflect.Struct:
		for i := range v.NumField() {
			items += itemsIn(v.Field(i))
		}
	}
	return items
}
