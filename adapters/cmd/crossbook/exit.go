package main

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

type exitCode int

const (
	exitOK exitCode = iota
	exitFailed
	exitUsage
	exitNotFound
	exitDamaged
	exitLocked
	exitVersion
	exitRecordsLost
	exitStateLost
	exitInterrupted exitCode = 130
)

const exitCodesHelp = `Exit codes:
  0    success
  1    another failure, such as a database that cannot be reached
  2    a bad command line
  3    no such store, journal, event, user, asset, market or question
  4    the store is damaged
  5    a running Engine holds the directory's lock
  6    the store needs a newer release, or prune found a schema that is not yet upgraded
  7    salvage saved the whole state, but not every event or file
  8    salvage saved a state that lacks commands, or may
  130  interrupted`

func exitCodeOf(err error) exitCode {
	for _, kind := range []struct {
		err  error
		code exitCode
	}{
		{errStateLost, exitStateLost},
		{errRecordsLost, exitRecordsLost},
		{crossbook.ErrNewerFormat, exitVersion},
		{postgres.ErrOldSchema, exitVersion},
		{crossbook.ErrCorrupt, exitDamaged},
		{crossbook.ErrLocked, exitLocked},
		{crossbook.ErrNotStored, exitNotFound},
		{crossbook.ErrAssetNotFound, exitNotFound},
		{crossbook.ErrMarketNotFound, exitNotFound},
		{crossbook.ErrQuestionNotFound, exitNotFound},
		{crossbook.ErrInvalid, exitUsage},
	} {
		if errors.Is(err, kind.err) {
			return kind.code
		}
	}
	return exitFailed
}

// failure is an error in the command's own words, with the exit code of one of crossbook's.
type failure struct {
	kind error
	text string
}

func (f failure) Error() string { return f.text }
func (f failure) Unwrap() error { return f.kind }

func fail(kind error, format string, figures ...any) error {
	return failure{kind, fmt.Sprintf(format, figures...)}
}

func badUsage(format string, figures ...any) error {
	return fail(crossbook.ErrInvalid, format, figures...)
}
