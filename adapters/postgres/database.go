package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/crossbook-go/crossbook"
)

const (
	connectTimeout = 3 * time.Second // for each host, so that a silent one does not hide the next
	leastPoolSize  = 8               // more than an Engine's tasks, so that Append never queues
	shortestPause  = 5 * time.Millisecond
	longestPause   = 250 * time.Millisecond
)

// database is a pool of connections to whichever server is the primary.
type database struct {
	Config
	pool       *pgxpool.Pool
	version    int // of the schema
	closed     atomic.Bool
	ownSession atomic.Bool               // the URL is known to lead to sessions that no other client shares
	troubledAt atomic.Pointer[time.Time] // when a connection last failed
	warnUnsafe sync.Once
}

// connect returns a database with an up-to-date schema that knows c.Journal. It does not wait for
// a server that is away, since a wrong URL looks the same.
func connect(ctx context.Context, c Config) (*database, error) {
	c, err := c.withDefaults()
	if err != nil {
		return nil, err
	}
	d := &database{Config: c}
	config, err := d.poolConfig()
	if err != nil {
		return nil, err
	}
	if d.pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err == nil {
		if err = d.prepare(ctx); err != nil {
			d.close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("opening journal %q: %w", c.Journal, err)
	}
	return d, nil
}

func (d *database) poolConfig() (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(d.URL)
	if err != nil {
		return nil, invalid("URL", "%v", err)
	}
	config.MaxConns = max(config.MaxConns, leastPoolSize)
	// Sessions show that a candidate is alive, so they must not all come of age together.
	config.MaxConnLifetimeJitter = config.MaxConnLifetime
	config.AfterConnect = d.startSession
	// A dead connection costs one retry, which is cheaper than a ping before every call.
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return false }

	conn := config.ConnConfig
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, connectTimeout)
	conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	conn.RuntimeParams["application_name"] = cmp.Or(conn.RuntimeParams["application_name"], "crossbook")
	conn.OnNotice = func(conn *pgconn.PgConn, notice *pgconn.Notice) {
		if notice.Routine == replicationWait { // unlike the message, it is the same in every language
			conn.CustomData()[replicationWait] = notice
		}
	}
	return config, nil
}

// replicationWait is the server's routine that warns when its wait for the standby is cancelled.
const replicationWait = "SyncRepWaitForLSN"

// sessionSettings override the server's defaults. Every query has an index, and a plan that was
// cached while a table was small must still use it once the table is large.
const sessionSettings = `
	SET client_encoding = 'UTF8';
	SET timezone = 'UTC';
	SET bytea_output = 'hex';
	SET standard_conforming_strings = on;
	SET default_transaction_isolation = 'read committed';
	SET enable_seqscan = off;
	SET enable_bitmapscan = off;
	SET jit = off`

// startSession runs on every connection, so a standby that takes over is checked too.
func (d *database) startSession(ctx context.Context, conn *pgx.Conn) error {
	ctx, cancel := context.WithTimeout(ctx, d.Patience/4)
	defer cancel()
	if !d.ownSession.Load() {
		if err := refuseSharedSessions(ctx, conn); err != nil {
			return err
		}
		d.ownSession.Store(true)
	}
	if _, err := conn.Exec(ctx, sessionSettings); err != nil {
		return err
	}
	var off string
	err := conn.QueryRow(ctx, `
		SELECT concat_ws(' and ', VARIADIC array_agg(name))
		FROM unnest(ARRAY['fsync', 'full_page_writes']) AS name
		WHERE current_setting(name) = 'off' HAVING count(*) > 0`).Scan(&off)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil
	case err != nil:
		return err
	case !d.AllowUnsafe:
		return fmt.Errorf("%w: turn %s on, or set AllowUnsafe", ErrUnsafe, off)
	}
	d.warnUnsafe.Do(func() { d.Logger.Warn("crossbook: a power cut can lose acknowledged commands", "off", off) })
	return nil
}

func (d *database) close() {
	d.closed.Store(true)
	d.pool.Close()
}

// step is some work on one connection. It must be safe to repeat after it has taken effect.
type step func(ctx context.Context, conn *pgx.Conn) error

// statement returns a step that runs sql, and scans its one row into results if there are any.
func statement(sql string, args []any, results ...any) step {
	return func(ctx context.Context, conn *pgx.Conn) error {
		if len(results) > 0 {
			return conn.QueryRow(ctx, sql, args...).Scan(results...)
		}
		_, err := conn.Exec(ctx, sql, args...)
		return err
	}
}

// run is retry for a single statement.
func (d *database) run(ctx context.Context, sql string, args []any, results ...any) error {
	return d.retry(ctx, statement(sql, args, results...))
}

// collect returns the rows of a query.
func collect[T any](ctx context.Context, d *database, p policy, scan pgx.RowToFunc[T], sql string, args ...any) (all []T, err error) {
	err = d.retryBy(ctx, p, func(ctx context.Context, conn *pgx.Conn) error {
		rows, err := conn.Query(ctx, sql, args...)
		if err == nil {
			all, err = pgx.CollectRows(rows, scan)
		}
		return err
	})
	return all, err
}

// policy says how a step is retried. The zero policy is the usual one.
type policy struct {
	timeout time.Duration    // of one attempt; default a quarter of the Patience
	unless  func(error) bool // which transient errors end the step all the same
}

// retry repeats s until it succeeds, fails for good, or has used up the Patience.
func (d *database) retry(ctx context.Context, s step) error { return d.retryBy(ctx, policy{}, s) }

func (d *database) retryBy(ctx context.Context, p policy, s step) error {
	start := time.Now()
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		err := d.attempt(ctx, cmp.Or(p.timeout, d.Patience/4), s)
		switch {
		case err == nil || !transient(err):
			return err
		case ctx.Err() != nil:
			return ctx.Err()
		case p.unless != nil && p.unless(err):
			return err
		case pause == shortestPause: // a process that was paused for longer still gets a second try
			d.Logger.Warn("crossbook: a database call failed, and will be retried", "error", err)
		case time.Since(start) > d.Patience:
			return fmt.Errorf("gave up on the database after %v: %w", d.Patience, err)
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

// attempt runs s once. If it returns nil, whatever s committed is durable.
func (d *database) attempt(ctx context.Context, timeout time.Duration, s step) error {
	if d.closed.Load() {
		return crossbook.ErrClosed
	}
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	conn, err := d.pool.Acquire(limited)
	if err != nil {
		if ctx.Err() == nil { // a caller that gave up says nothing of the server
			d.noteTrouble()
		}
		return err
	}
	defer conn.Release()

	warnings := conn.Conn().PgConn().CustomData()
	clear(warnings)
	err = s(limited, conn.Conn())
	switch {
	case err == nil && len(warnings) > 0:
		return errUnreplicated
	case err == nil || ctx.Err() != nil:
		return err
	}
	broken := conn.Conn().IsClosed()
	if broken || sqlState(err) == readOnly {
		d.noteTrouble()
		d.pool.Reset() // the other connections lead to the same server
	}
	switch {
	case sqlState(err) != "":
		return err
	case limited.Err() != nil:
		return fmt.Errorf("%w: %w", errNoAnswer, err)
	case broken:
		return err
	}
	return localError{err}
}

func (d *database) noteTrouble() { d.troubledAt.Store(new(time.Now())) }

// troubledWithin reports whether a connection has failed so recently.
func (d *database) troubledWithin(period time.Duration) bool {
	at := d.troubledAt.Load()
	return at != nil && time.Since(*at) < period
}

// sleep reports whether ctx is still alive afterwards.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
