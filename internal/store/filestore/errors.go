package filestore

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// Kind says which of package crossbook's errors an [Error] stands for.
type Kind int

// The kinds of [Error].
const (
	Closed Kind = iota
	Fenced
	Locked
	NotStored
	Corrupt
	NewerFormat
)

// Error is a failure that the Store contract has a name for.
type Error struct {
	Kind   Kind
	Detail string
}

func (e *Error) Error() string { return e.Detail }

func fail(kind Kind, format string, figures ...any) error {
	return &Error{kind, fmt.Sprintf(format, figures...)}
}

func is(err error, kind Kind) bool {
	var e *Error
	return errors.As(err, &e) && e.Kind == kind
}

// inFile gives an error of package segment its Kind and the path of the file. Others name the file already.
func inFile(path string, err error) error {
	var newer *segment.VersionError
	switch {
	case isDamage(err):
		return fail(Corrupt, "%s: %v", path, err)
	case errors.As(err, &newer):
		return fail(NewerFormat, "%s: %v", path, err)
	}
	return err
}

func isDamage(err error) bool {
	var damage *segment.DamageError
	return errors.As(err, &damage)
}
