// Package pgtest runs a real PostgreSQL server for a test, in a temporary folder and on a loopback
// port of its own. It never touches a cluster that is already on the machine.
package pgtest

import (
	"testing"

	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
)

// Server is a PostgreSQL server that ends with its test.
type Server struct{ server *pgserver.Server }

// Start returns a running server with an empty database.
//
// It needs initdb, on PATH or under /usr/lib/postgresql. Without it the test is skipped, or fails
// if CROSSBOOK_REQUIRE_ALL is 1. On Linux, a test that runs as root starts the server as "nobody".
func Start(t testing.TB) *Server {
	t.Helper()
	return &Server{pgserver.Start(t)}
}

// URL returns the superuser's connection string.
func (s *Server) URL() string { return s.server.URL() }
