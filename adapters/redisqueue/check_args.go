package redisqueue

import (
	"encoding"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// checkArgs refuses, by the name of its field, what JSON would not carry as it is: text that it
// would mend into another user's ID, a number too long to write out, or a value without a word.
// v is addressable.
func checkArgs(field string, v reflect.Value) error {
	switch p := v.Addr().Interface().(type) {
	case *string:
		if !utf8.ValidString(*p) {
			return wire.Invalid(field, "is not valid UTF-8")
		}
	case *decimal.Decimal:
		if !wire.InRange(*p) {
			return wire.Invalid(field, "is out of range")
		}
	case encoding.TextMarshaler:
		if _, err := p.MarshalText(); err != nil {
			return wire.Invalid(field, "%v", err)
		}
	default:
		if v.Kind() == reflect.Struct {
			return checkFields(field, v)
		}
	}
	return nil
}

func checkFields(parent string, v reflect.Value) error {
	for i := range v.NumField() {
		if v.Field(i).IsZero() {
			continue
		}
		name, _, _ := strings.Cut(v.Type().Field(i).Tag.Get("json"), ",")
		if parent != "" {
			name = parent + "." + name
		}
		if err := checkArgs(name, v.Field(i)); err != nil {
			return err
		}
	}
	return nil
}
