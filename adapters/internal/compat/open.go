// Package compat holds the PostgreSQL store and both Histories to the releases, with the programs and the
// exceptions of the root module's package of the same name.
package compat

import (
	"context"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
)

func inPostgres(place string) bool { return strings.HasPrefix(place, "postgres") }

// Open opens the journal in the database at a URL, or in a folder. It is built against the releases too.
func Open(place string, follow bool) (crossbook.Store, error) {
	if !inPostgres(place) {
		return driver.OpenFiles(place, follow)
	}
	// The tests kill the program and never the server, so the server need not wait for its disk.
	return postgres.OpenStore(context.Background(), postgres.Config{URL: place, AllowUnsafe: true})
}
