// Package guard keeps a panic from reaching the host.
package guard

import "fmt"

// Call returns f's error, or a panic in f as an error.
func Call(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return f()
}
