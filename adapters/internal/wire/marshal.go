package wire

import (
	"bytes"
	"cmp"
	"encoding/json"
	"reflect"
	"strings"

	"github.com/shopspring/decimal"
)

// Digits writes d in plain digits without trailing zeros, whatever a host has set the global
// variables of package decimal to.
func Digits(d decimal.Decimal) string {
	if decimalsAreDefault() {
		return d.String()
	}
	if d.Exponent() >= 0 {
		return d.StringFixed(0)
	}
	return strings.TrimSuffix(strings.TrimRight(d.StringFixed(-d.Exponent()), "0"), ".")
}

func decimalsAreDefault() bool {
	return decimal.TrimTrailingZeros && !decimal.UseScientificNotation && !decimal.MarshalJSONWithoutQuotes
}

// Marshal is json.Marshal, but always writes a decimal as its [Digits] in quotes.
func Marshal(v any) ([]byte, error) {
	text, err := json.Marshal(v)
	if err != nil || decimalsAreDefault() {
		return text, err
	}
	// encoding/json cannot be told how to write another package's type, so its output is corrected.
	var tree any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&tree); err != nil {
		return nil, err
	}
	return json.Marshal(withDigits(tree, reflect.ValueOf(v)))
}

// withDigits rewrites the decimals in node, which is the decoded JSON of v.
func withDigits(node any, v reflect.Value) any {
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() {
		return node
	}
	if v.Type() == reflect.TypeFor[decimal.Decimal]() {
		return Digits(v.Interface().(decimal.Decimal))
	}
	if v.Type().Implements(reflect.TypeFor[json.Marshaler]()) {
		return node
	}
	items, _ := node.([]any)
	object, _ := node.(map[string]any)
	member := func(name string, value reflect.Value) {
		if child, written := object[name]; written {
			object[name] = withDigits(child, value)
		}
	}
	switch v.Kind() {
	case reflect.Slice, reflect.Array:
		for i := range min(len(items), v.Len()) {
			items[i] = withDigits(items[i], v.Index(i))
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			member(key.String(), value)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); field.Anonymous && name == "" {
				withDigits(node, value)
			} else if field.IsExported() {
				member(cmp.Or(name, field.Name), value)
			}
		}
	}
	return node
}
