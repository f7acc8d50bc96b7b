package calls

import (
	"encoding"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// check refuses, by the name of its field, what JSON would not carry as it is: text that it would
// mend into another user's ID, a number too long to write out, or a value without a word.
func check(field string, v reflect.Value) error {
	if v.IsZero() {
		return nil
	} else if v.Kind() == reflect.Pointer {
		return check(field, v.Elem())
	}
	switch value := v.Interface().(type) {
	case decimal.Decimal:
		if !wire.InRange(value) {
			return wire.Invalid(field, "is out of range")
		}
	case encoding.TextMarshaler:
		if _, err := value.MarshalText(); err != nil {
			return wire.Invalid(field, "%v", err)
		}
	default:
		return checkParts(field, v)
	}
	return nil
}

func checkParts(field string, v reflect.Value) error {
	switch v.Kind() {
	case reflect.String:
		if !utf8.ValidString(v.String()) {
			return wire.Invalid(field, "is not valid UTF-8")
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		for key, element := range v.Seq2() {
			if err := check(field, key); err != nil {
				return err
			} else if err := check(field, element); err != nil {
				return err
			}
		}
	case reflect.Struct:
		for f, value := range v.Fields() {
			if !f.IsExported() {
				continue
			}
			name, _, _ := strings.Cut(f.Tag.Get("json"), ",") // "" if it is embedded
			if err := check(strings.Trim(field+"."+name, "."), value); err != nil {
				return err
			}
		}
	}
	return nil
}
