package postgres_test

import (
	"testing"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/postgres/pgtest"
	"github.com/crossbook-go/crossbook/adapters/storetest"
)

// The checks share a database, so they also show that its journals are independent.
func TestConformance(t *testing.T) {
	t.Parallel()
	url := pgtest.Start(t).URL()
	storetest.Run(t, func(t *testing.T) storetest.Opener {
		return func() (crossbook.Store, error) {
			return postgres.OpenStore(t.Context(), postgres.Config{URL: url, Journal: t.Name()})
		}
	})
}
