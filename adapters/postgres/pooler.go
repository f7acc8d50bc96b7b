package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// refuseSharedSessions finds a pooler that lends a server's session for one transaction at a time.
// Behind one, our settings and the election's locks would land in other clients' sessions, and
// Append would run without the isolation level that it relies on.
//
// Such a pooler either gives one client different sessions in turn, or two clients the same one.
func refuseSharedSessions(ctx context.Context, conn *pgx.Conn) error {
	first, err := sessionOf(ctx, conn)
	if err != nil || first == conn.PgConn().PID() { // a pooler makes up the ID that it greets a client with
		return err
	}
	other, err := pgx.ConnectConfig(ctx, conn.Config())
	if err != nil {
		return err
	}
	defer other.Close(ctx)
	for _, c := range []*pgx.Conn{conn, conn, other, conn} {
		session, err := sessionOf(ctx, c)
		if err != nil {
			return err
		}
		if (session == first) != (c == conn) {
			return invalid("URL", "leads to a pooler in transaction or statement mode: use session mode, or connect directly")
		}
	}
	return nil
}

// sessionOf returns the ID of the server's process. It prepares no statement, which would stay there.
func sessionOf(ctx context.Context, conn *pgx.Conn) (id uint32, err error) {
	err = conn.QueryRow(ctx, `SELECT pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&id)
	return id, err
}
