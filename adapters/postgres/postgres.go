// Package postgres keeps an Engine's journal in PostgreSQL, elects a leader among the Engines that
// share it, and keeps their history in tables.
//
// [OpenStore] returns a [crossbook.Store] for a single Engine. [Join] opens an Engine that follows
// the journal until it is elected to lead. [OpenHistory] returns a [crossbook.Publisher] that also
// answers queries. Each has its own connections, and rides out a restart or a failover of the
// database. Everything is kept in the schema "crossbook", which the first of them creates
// or upgrades.
//
// Every write is one call of a procedure that commits by itself, so a process that is paused or
// cut off never leaves a transaction open. docs/operations.md lists the server settings that
// durability depends on.
package postgres

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

var (
	// ErrUnsafe means that the server's settings let a power cut lose or damage what is committed.
	ErrUnsafe = errors.New("the database is not crash-safe")
	// ErrOldSchema means that a call needs the schema upgraded, which Config.Existing has forbidden.
	ErrOldSchema = errors.New("the schema is out of date")
	// ErrGap means that a [History] was given events without those that come before them.
	ErrGap = history.ErrGap
)

// Config says which journal to use, and how. Only URL is required.
type Config struct {
	// URL is a connection string. To ride out a failover, name every server:
	// "postgres://user@db1,db2/name". Only a primary is used, whatever target_session_attrs says.
	// Each server has 3 seconds to accept a connection, unless connect_timeout says otherwise.
	// Connect directly, or through a pooler in session mode: one in another mode is refused.
	URL string
	// Journal tells the journals of one database apart: up to 128 bytes. Default: "main".
	Journal string
	// Patience is how long a call goes on trying while the database is away: at least a second. An
	// attempt with no answer after a quarter of it is repeated on a new connection. Default: 1 minute.
	Patience time.Duration
	// Lease is how long a leader that is paused or cut off keeps its place: at least a second.
	// One whose process has died is replaced without that wait. Default: 5 seconds.
	Lease time.Duration
	// AllowUnsafe turns [ErrUnsafe] into a warning: for tests, or for a file system that never
	// tears a page and so needs no full_page_writes.
	AllowUnsafe bool
	// Existing is for tools: nothing is created or upgraded. Opening returns
	// [crossbook.ErrNotStored] unless the journal is there. With the schema of an older release a
	// Store can be read, and all else returns [ErrOldSchema].
	Existing bool
	// Logger hears of retries and elections, and defaults to slog.Default().
	Logger *slog.Logger
}

const maxJournalName = 128

func (c Config) withDefaults() (Config, error) {
	c.Journal = cmp.Or(c.Journal, "main")
	c.Patience = cmp.Or(c.Patience, time.Minute)
	c.Lease = cmp.Or(c.Lease, 5*time.Second)
	c.Logger = cmp.Or(c.Logger, slog.Default()).With("journal", c.Journal)
	switch {
	case strings.TrimSpace(c.URL) == "":
		return c, invalid("URL", "is required")
	case len(c.Journal) > maxJournalName:
		return c, invalid("Journal", "is %d bytes long, and the limit is %d", len(c.Journal), maxJournalName)
	case c.Patience < time.Second:
		return c, invalid("Patience", "is %v, and must be at least a second", c.Patience)
	case c.Lease < time.Second:
		return c, invalid("Lease", "is %v, and must be at least a second", c.Lease)
	}
	return c, checkText("Journal", c.Journal)
}

func checkText(field, text string) error {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return invalid(field, "must be UTF-8 without control characters")
	}
	return nil
}

func invalid(field, format string, figures ...any) error {
	return &crossbook.FieldError{Field: field, Cause: fmt.Sprintf(format, figures...)}
}
