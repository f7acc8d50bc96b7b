// Package enum prints and parses small enumerations as words.
package enum

import (
	"fmt"
	"slices"
	"strings"
)

// Words holds the word for each value of T, indexed by that value. A zero value that means "not
// set" has the empty word.
type Words[T ~uint8] []string

// Valid reports whether v has a word of its own.
func (w Words[T]) Valid(v T) bool { return int(v) < len(w) && w[v] != "" }

// String returns the word for v, or its number if it is out of range.
func (w Words[T]) String(v T) string {
	if int(v) >= len(w) {
		return fmt.Sprintf("invalid(%d)", uint8(v))
	}
	return w[v]
}

// Marshal returns the word for v.
func (w Words[T]) Marshal(v T) ([]byte, error) {
	if int(v) >= len(w) {
		return nil, fmt.Errorf("%T %d is not one of %s", v, uint8(v), w.Choices())
	}
	return []byte(w[v]), nil
}

// Unmarshal sets *v to the value that text names, in any letter case.
func (w Words[T]) Unmarshal(v *T, text []byte) error {
	i := slices.IndexFunc(w, func(word string) bool { return strings.EqualFold(word, string(text)) })
	if i < 0 {
		return fmt.Errorf("%T %.40q is not one of %s", *v, text, w.Choices())
	}
	*v = T(i)
	return nil
}

// UnmarshalOpen is Unmarshal for an enumeration that later releases may add to. A word that it
// does not know becomes the zero value, so that an older reader can skip it.
func (w Words[T]) UnmarshalOpen(v *T, text []byte) error {
	if w.Unmarshal(v, text) != nil {
		*v = 0
	}
	return nil
}

// Choices lists the words, for an error message.
func (w Words[T]) Choices() string {
	return strings.Join(slices.DeleteFunc(slices.Clone(w), func(word string) bool { return word == "" }), ", ")
}
