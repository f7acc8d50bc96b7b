package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// printable writes as \uXXXX every character that a terminal would obey or hide instead of showing,
// such as an escape, or a mark that turns the rest of the line around.
func printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, hidden) {
		return text
	}
	var shown strings.Builder
	for _, r := range text {
		if !hidden(r) {
			shown.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&shown, `\u%04x`, unit)
		}
	}
	return shown.String()
}

func hidden(r rune) bool { return !unicode.IsPrint(r) }

// writeJSONLine is safe on a terminal, and loses nothing: printable's escapes are JSON's own.
func writeJSONLine[T any](w io.Writer, value T) error {
	line, err := json.Marshal(value)
	if err == nil {
		_, err = io.WriteString(w, printable(string(line))+"\n")
	}
	return err
}
