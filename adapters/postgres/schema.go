package postgres

import (
	"context"
	_ "embed"
	"fmt"

	"github.com/crossbook-go/crossbook"
)

var (
	//go:embed schema/journal.sql
	journalSchema string
	//go:embed schema/history.sql
	historySchema string
)

// migrations[n] takes the schema from version n to n+1. One that has been released never changes.
var migrations = []string{journalSchema + historySchema}

// migration applies the statements that follow a version, unless another process just has. It is
// one statement, so its lock is never held while the server waits for the client.
const migration = `
DO $migration$ BEGIN
	PERFORM pg_advisory_xact_lock(hashtext('crossbook'), 0);
	IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'crossbook') THEN
		CREATE SCHEMA crossbook;
	END IF;
	CREATE TABLE IF NOT EXISTS crossbook.versions (version integer PRIMARY KEY);
	IF (SELECT coalesce(max(version), 0) FROM crossbook.versions) = %[1]d THEN
		%[2]s
		INSERT INTO crossbook.versions VALUES (%[1]d + 1);
	END IF;
END $migration$`

// prepare brings the schema up to date, and adds the journal if it is new.
func (d *database) prepare(ctx context.Context) error {
	var version int
	err := d.attempt(ctx, d.Patience, statement(`SELECT coalesce(max(version), 0) FROM crossbook.versions`, nil, &version))
	switch {
	case err != nil && sqlState(err) != undefinedTable:
		return err
	case version > len(migrations):
		return fmt.Errorf("%w: the schema is version %d, and this release knows %d", crossbook.ErrNewerFormat, version, len(migrations))
	case version == len(migrations):
		return d.run(ctx, `CALL crossbook.add_journal($1)`, []any{d.Journal})
	}
	if err := d.run(ctx, fmt.Sprintf(migration, version, migrations[version]), nil); err != nil {
		return fmt.Errorf("creating version %d of the schema: %w", version+1, err)
	}
	return d.prepare(ctx)
}
