// Package calls declares each Engine call that the adapters offer, once. The queue's Client sends
// a declaration, its Worker finds it by name, and an HTTP route runs it on whichever backend it has.
//
// A declaration is also the wire format: on the queue, a request is {"type": Name, "args": A} and
// the payload of its reply is R, both in the JSON of those types.
package calls

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"reflect"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// Kind says what a call does to the Engine, and so what the queue does with it after a crash.
type Kind uint8

const (
	// Read changes nothing.
	Read Kind = iota
	// Repeatable is a write that has no second effect if it is run again at once, because it has a
	// key or sets a state. The queue runs it alone, and runs it again after a crash. A write that
	// is not safe to repeat needs a key before it can be declared.
	Repeatable
	// Command is a write whose arguments are a crossbook.Command. The queue runs many in one
	// Execute, and after a crash looks in the journal for those that took effect.
	Command
)

// ErrUnsupported means that a backend lacks the method behind a call.
var ErrUnsupported = errors.New("the backend does not offer this call")

// Backend is an Engine, the queue's Client, or a host's type with some of their methods. Each call
// asks for its own method alone, so that a new call adds nothing to an interface that hosts implement.
type Backend any

// None is the arguments or the result of a call that has none.
type None struct{}

// Call is a method of the Engine, with arguments A and result R.
type Call[A, R any] struct {
	name string
	kind Kind
	bind func(Backend) (run func(context.Context, A) (R, error), ok bool)
}

// Name returns the call's type on the queue.
func (c Call[A, R]) Name() string { return c.name }

// Kind returns what the call does to the Engine.
func (c Call[A, R]) Kind() Kind { return c.kind }

// OfferedBy reports whether b has the call's method.
func (c Call[A, R]) OfferedBy(b Backend) bool {
	_, ok := c.bind(b)
	return ok
}

// Run calls the method of b, or of the first backend that b unwraps to that has it. Without one it
// returns ErrUnsupported.
func (c Call[A, R]) Run(ctx context.Context, b Backend, args A) (result R, err error) {
	for ; b != nil; b = unwrap(b) {
		if run, ok := c.bind(b); ok {
			return run(ctx, args)
		}
	}
	return result, fmt.Errorf("%w: %s", ErrUnsupported, c.name)
}

// unwrap returns what b's method Unwrap does, or nil. The method is found by name, since its result
// is the Backend of package httpapi or the Source of package wshub, and one wrapper may serve both.
func unwrap(b Backend) Backend {
	method := reflect.ValueOf(b).MethodByName("Unwrap")
	if !method.IsValid() || method.Type().NumIn() != 0 || method.Type().NumOut() != 1 {
		return nil
	}
	return method.Call(nil)[0].Interface()
}

// Invocation is a call with its arguments, for code that knows calls only by name.
type Invocation struct {
	Args any // the call's A
	Run  func(context.Context, Backend) (any, error)
}

// Decode reads the call's arguments from JSON, or returns a [*crossbook.FieldError].
func (c Call[A, R]) Decode(text json.RawMessage) (Invocation, error) {
	var args A
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields() // a term that is misspelt, or newer than this release, must not be dropped
	if err := decoder.Decode(&args); err != nil {
		return Invocation{}, wire.Invalid("args", "%.200s", err)
	}
	run := func(ctx context.Context, b Backend) (any, error) { return c.Run(ctx, b, args) }
	return Invocation{args, run}, c.Check(args)
}

// Check returns a [*crossbook.FieldError] for arguments that JSON would not carry as they are.
func (Call[A, R]) Check(args A) error { return check("", reflect.ValueOf(args)) }

// Declared is a [Call] of any types.
type Declared interface {
	Name() string
	Kind() Kind
	OfferedBy(Backend) bool
	Decode(json.RawMessage) (Invocation, error)
}

var byName = map[string]Declared{}

// Named returns the call with the given type on the queue, or nil.
func Named(name string) Declared { return byName[name] }

// All returns every call, in no order.
func All() iter.Seq[Declared] { return maps.Values(byName) }

// declare adds a call. B is an interface with the one method that it needs. A method with one
// argument and a result is passed as it is, and any other through an adapter below or a function.
func declare[B, A, R any](name string, kind Kind, method func(B, context.Context, A) (R, error)) Call[A, R] {
	if _, isCommand := any(*new(A)).(crossbook.Command); byName[name] != nil || kind == Command && !isCommand {
		panic("calls: " + name + " is declared twice, or as a Command that it is not")
	}
	c := Call[A, R]{name, kind, func(backend Backend) (func(context.Context, A) (R, error), bool) {
		b, ok := backend.(B)
		return func(ctx context.Context, args A) (R, error) { return method(b, ctx, args) }, ok
	}}
	byName[name] = c
	return c
}

// noResult adapts a method that returns only an error.
func noResult[B, A any](method func(B, context.Context, A) error) func(B, context.Context, A) (None, error) {
	return func(b B, ctx context.Context, args A) (None, error) { return None{}, method(b, ctx, args) }
}

// noArgs adapts a method that takes only a context.
func noArgs[B, R any](method func(B, context.Context) (R, error)) func(B, context.Context, None) (R, error) {
	return func(b B, ctx context.Context, _ None) (R, error) { return method(b, ctx) }
}

// Scope selects by user, by market, or by both.
type Scope struct {
	User   string `json:"user,omitzero"`
	Market string `json:"market,omitzero"`
}

// byMarket adapts a method that takes a market's ID.
func byMarket[B, R any](method func(B, context.Context, string) (R, error)) func(B, context.Context, Scope) (R, error) {
	return func(b B, ctx context.Context, s Scope) (R, error) { return method(b, ctx, s.Market) }
}

// byUser adapts a method that takes a user.
func byUser[B, R any](method func(B, context.Context, string) (R, error)) func(B, context.Context, Scope) (R, error) {
	return func(b B, ctx context.Context, s Scope) (R, error) { return method(b, ctx, s.User) }
}
