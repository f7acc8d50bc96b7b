package postgres

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/crossbook-go/crossbook"
)

// schemaFiles has a folder for each version of the schema. Its files, in the order of their names,
// take the schema there from the version before. They run as the body of one PL/pgSQL block, whole
// or not at all. The folder of a version that has been released never changes.
//
//go:embed schema
var schemaFiles embed.FS

// migrations[n] takes the schema from version n to n+1.
var migrations = readMigrations()

func readMigrations() (all []string) {
	for {
		names, _ := fs.Glob(schemaFiles, fmt.Sprintf("schema/%d/*.sql", len(all)+1)) // the pattern is sound
		if len(names) == 0 {
			return all
		}
		var statements strings.Builder
		for _, name := range names {
			file, _ := schemaFiles.ReadFile(name) // it was just listed
			statements.Write(file)
		}
		all = append(all, statements.String())
	}
}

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

// migrationSettings let a migration read whole tables, for as long as that takes. It cannot be
// split, so under a timeout a large database would never open.
const migrationSettings = `
	RESET enable_seqscan;
	RESET enable_bitmapscan;
	SELECT set_config(name, '0', false) FROM pg_settings WHERE name IN ('statement_timeout', 'transaction_timeout', 'lock_timeout')`

// prepare brings the schema up to date and adds the journal if it is new, unless Existing forbids it.
func (d *database) prepare(ctx context.Context) error {
	err := d.attempt(ctx, d.Patience, statement(`SELECT coalesce(max(version), 0) FROM crossbook.versions`, nil, &d.version))
	switch {
	case err != nil && sqlState(err) != undefinedTable:
		return err
	case d.version > len(migrations):
		return fmt.Errorf("%w: the schema is version %d, and this release knows %d", crossbook.ErrNewerFormat, d.version, len(migrations))
	case d.Existing:
		return d.findJournal(ctx)
	}
	for ; d.version < len(migrations); d.version++ {
		if d.version > 0 {
			d.Logger.Info("crossbook: upgrading the schema", "to", d.version+1)
		}
		if err := d.retryBy(ctx, policy{timeout: math.MaxInt64}, d.migrate); err != nil {
			return fmt.Errorf("creating version %d of the schema: %w", d.version+1, err)
		}
	}
	return d.run(ctx, `CALL crossbook.add_journal($1)`, []any{d.Journal})
}

func (d *database) migrate(ctx context.Context, conn *pgx.Conn) error {
	defer conn.Close(ctx) // no other call may inherit the settings
	if _, err := conn.Exec(ctx, migrationSettings); err != nil {
		return err
	}
	_, err := conn.Exec(ctx, fmt.Sprintf(migration, d.version, migrations[d.version]))
	return err
}

func (d *database) findJournal(ctx context.Context) error {
	if d.version == 0 {
		return fmt.Errorf("%w: the database has no schema crossbook", crossbook.ErrNotStored)
	}
	var found bool
	err := d.run(ctx, `SELECT EXISTS (SELECT FROM crossbook.journals WHERE journal = $1)`, []any{d.Journal}, &found)
	if err == nil && !found {
		return fmt.Errorf("%w: the database has no journal of that name", crossbook.ErrNotStored)
	}
	return err
}

// needNewestSchema guards what only works once the schema is up to date. Reading the journal works
// with every version.
func (d *database) needNewestSchema() error {
	if d.version < len(migrations) {
		return fmt.Errorf("%w: it is version %d, and an Engine of this release upgrades it to %d", ErrOldSchema, d.version, len(migrations))
	}
	return nil
}
