package sqlite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

const (
	// patience is how long a connection waits for another's lock, as waitUsually says to SQLite.
	patience    = 10 * time.Second
	waitUsually = "busy_timeout(10000)"
	// syncUsually syncs the write-ahead log only before it is copied into the database.
	syncUsually = "synchronous(normal)"
	// fullSync makes a sync on macOS reach the disk itself, and not just the disk's cache.
	fullSync = "fullfsync(true)"
	// checkpointEvery is 16 MiB. More would record faster, but the journal's sync waits behind a checkpoint's.
	checkpointEvery = "wal_autocheckpoint(4096)"
	// logLimit is far more than the log holds between checkpoints.
	logLimit = 128 << 20
)

// useLog turns the write-ahead log on. SQLite does not wait by itself for the lock that this takes.
func (t *tables) useLog(ctx context.Context) error {
	for start := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		_, err := t.writer.ExecContext(ctx, `PRAGMA journal_mode = wal`)
		if e, ok := errors.AsType[*driver.Error](err); !ok || e.Code()&0xff != codes.SQLITE_BUSY || time.Since(start) > patience {
			return err
		}
	}
}

// sync makes all that is committed durable, by a commit that changes nothing and syncs the log.
func (t *tables) sync(ctx context.Context) error {
	return t.runWith(ctx, "synchronous(full)", syncUsually, fmt.Sprintf(`PRAGMA application_id = %d`, applicationID))
}

// trimLog empties a log that has overgrown, as it does beside a long read such as a backup. While that
// read lasts, trimLog waits in vain: half a second at the limit, and eight at four times that. The log
// grows with each transaction, so this slows it to a trickle.
func (t *tables) trimLog(ctx context.Context) {
	for tries := 0; tries < 16 && ctx.Err() == nil; tries++ {
		log, err := os.Stat(t.path + "-wal")
		if err != nil {
			return
		}
		if over := float64(log.Size()) / float64(t.logLimit); over*over <= float64(tries+1) {
			return
		}
		_ = t.runWith(ctx, "busy_timeout(500)", waitUsually, `PRAGMA wal_checkpoint(truncate)`) // the size tells
	}
}

// runWith runs a statement on the writer under a setting, and then restores the usual one.
func (t *tables) runWith(ctx context.Context, setting, usual, statement string) error {
	conn, err := t.writer.Conn(ctx)
	if err != nil {
		return t.explain(err)
	}
	defer conn.Close()
	_, err = conn.ExecContext(ctx, "PRAGMA "+setting+"; "+statement)
	_, restoring := conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA "+usual)
	return t.explain(errors.Join(err, restoring))
}
