// Package compat holds the PostgreSQL store to the release, with the programs and the exceptions of
// the root module's package of the same name.
package compat

import (
	"context"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// Open opens the journal in the database at a URL. It is built against the release too.
func Open(url string, _ bool) (crossbook.Store, error) {
	// The tests kill the program and never the server, so the server need not wait for its disk.
	return postgres.OpenStore(context.Background(), postgres.Config{URL: url, AllowUnsafe: true})
}
