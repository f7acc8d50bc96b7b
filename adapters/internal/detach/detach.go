// Package detach makes a call end with its context when the library behind it does not.
//
// go-redis waits for its own timeouts, and then retries, however the context ends: it ignores
// cancellation, and by default deadlines too. The host owns the client and its options.
package detach

import "context"

// Call returns what f returns, or the cause of ctx's end if that comes first. f then runs on and
// may still take effect, so it must not write to anything that the caller goes on to use.
func Call[T any](ctx context.Context, f func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := f()
		done <- result{value, err}
	}()
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
		return *new(T), context.Cause(ctx)
	}
}

// Do is Call for a function that returns only an error.
func Do(ctx context.Context, f func() error) error {
	_, err := Call(ctx, func() (struct{}, error) { return struct{}{}, f() })
	return err
}
