package script

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// longestRefusal is short enough to prove that a refusal does not spell out a monstrous number.
const longestRefusal = 300

type runner struct {
	t             *testing.T
	ctx           context.Context
	engine        *enginetest.Rig
	spot, swapped bool

	market    cb.Market // the one that commands are about
	transfers int
	output    []string

	words   []string          // of the current command, not yet taken
	options map[string]string // its key=value pairs
}

func (r *runner) run(line string) {
	r.words, r.options = nil, map[string]string{}
	for _, word := range strings.Fields(line) {
		if key, value, ok := strings.Cut(word, "="); ok {
			r.options[key] = value
		} else {
			r.words = append(r.words, word)
		}
	}
	command := commands[r.word()]
	require.NotNil(r.t, command, "unknown command: %s", line)
	err := command(r)
	require.Empty(r.t, r.words, "words left over: %s", line)
	require.Empty(r.t, r.options, "options left over: %s", line)
	r.printRefusal(err)
}

func (r *runner) printRefusal(err error) {
	if err == nil {
		return
	}
	require.Error(r.t, enginetest.Refusal(err), "no refusal: %v", err)
	require.Less(r.t, len(err.Error()), longestRefusal, err)
	if field := new(cb.FieldError); errors.As(err, &field) {
		r.printf("refused: invalid %s", field.Field)
	} else {
		r.printf("refused: %v", enginetest.Refusal(err))
	}
}

func (r *runner) printf(format string, args ...any) {
	r.output = append(r.output, fmt.Sprintf(format, args...))
}

func (r *runner) word() (word string) {
	require.NotEmpty(r.t, r.words, "a word is missing")
	word, r.words = r.words[0], r.words[1:]
	return word
}

// take takes the next word if it is the given one.
func (r *runner) take(word string) bool {
	return len(r.words) > 0 && r.words[0] == word && r.word() == word
}

// name takes a user or market, where "-" is none.
func (r *runner) name() string { return strings.TrimPrefix(r.word(), "-") }

func (r *runner) option(key, fallback string) string {
	value, ok := r.options[key]
	if delete(r.options, key); !ok {
		return fallback
	}
	return value
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err) // a fault in the script
	}
	return value
}

func (r *runner) number() decimal.Decimal { return number(r.word()) }

// number reads a decimal, with any exponent.
func number(text string) decimal.Decimal {
	digits, exponent, _ := strings.Cut(text, "e")
	n := must(decimal.NewFromString(digits))
	if exponent != "" {
		n = decimal.NewFromBigInt(n.Coefficient(), n.Exponent()+int32(must(strconv.Atoi(exponent))))
	}
	return n
}

func (r *runner) numberOption(key, fallback string) decimal.Decimal {
	return number(r.option(key, fallback))
}

// timeOption reads a time as a duration since the scenario began.
func (r *runner) timeOption(key string) time.Time {
	if text := r.option(key, ""); text != "" {
		return enginetest.Epoch.Add(must(time.ParseDuration(text)))
	}
	return time.Time{}
}

func (r *runner) orderID() cb.OrderID {
	return cb.OrderID(must(strconv.ParseUint(strings.TrimPrefix(r.word(), "#"), 10, 64)))
}

// clientID takes the next word if it begins with an apostrophe.
func (r *runner) clientID() string {
	if len(r.words) == 0 || r.words[0][0] != '\'' {
		return ""
	}
	return r.word()[1:]
}

// fillIn sets the fields of a struct from the remaining options, by their JSON names. A remaining
// word sets that field to true.
func fillIn[T any](r *runner, target *T) {
	fields := map[string]json.RawMessage{}
	for key := range r.options {
		fields[key] = must(json.Marshal(r.option(key, "")))
	}
	for len(r.words) > 0 {
		fields[r.word()] = json.RawMessage("true")
	}
	decoder := json.NewDecoder(bytes.NewReader(must(json.Marshal(fields))))
	decoder.DisallowUnknownFields()
	require.NoError(r.t, decoder.Decode(target))
}

// swap turns an outcome of the script into one of the Engine, or back.
func (r *runner) swap(o cb.Outcome) cb.Outcome {
	if r.swapped && o != 0 {
		return cb.Yes + cb.No - o
	}
	return o
}

// flip does the same for a price in YES terms.
func (r *runner) flip(price decimal.Decimal) decimal.Decimal {
	if r.swapped && r.market.Kind == cb.Binary {
		return r.market.Payout.Sub(price)
	}
	return price
}

// outcome takes "yes" or "no". Without either it is YES, or none in a spot market.
func (r *runner) outcome() cb.Outcome {
	switch {
	case r.take("no"):
		return r.swap(cb.No)
	case r.take("yes"), r.market.Kind == cb.Binary:
		return r.swap(cb.Yes)
	}
	return 0
}
