package postgres

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"
)

// WriteSnapshot implements [crossbook.Store]. It sends the snapshot 4 MiB at a time, and keeps the
// two newest.
func (s *Store) WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error {
	if err := s.db.needNewestSchema(); err != nil {
		return err
	}
	blob := s.newUpload(ctx)
	defer blob.discardUnclaimed()
	buffered := bufio.NewWriterSize(blob, chunkSize)
	if err := write(buffered); err != nil {
		return err
	}
	err := buffered.Flush()
	if err == nil && blob.chunks == 0 {
		err = blob.put([]byte{}) // a blob begins with its first chunk
	}
	if err == nil {
		err = s.db.run(ctx, `CALL crossbook.add_snapshot($1, $2, $3, $4)`, []any{s.db.Journal, seq, blob.id, blob.chunks})
	}
	if err != nil {
		return s.inSnapshot(seq, err)
	}
	blob.claimed = true
	if err := s.db.sweep(ctx); err != nil && ctx.Err() == nil {
		s.db.Logger.Warn("crossbook: old snapshots keep their space until the next snapshot", "error", err)
	}
	return nil
}

// Snapshots implements [crossbook.Store].
func (s *Store) Snapshots(ctx context.Context) ([]uint64, error) {
	return collect(ctx, s.db, policy{}, pgx.RowTo[uint64], `SELECT seq FROM crossbook.snapshots WHERE journal = $1 ORDER BY seq`, s.db.Journal)
}

// ReadSnapshot implements [crossbook.Store]. If the snapshot is discarded meanwhile, read's reader
// fails with [crossbook.ErrNotStored].
func (s *Store) ReadSnapshot(ctx context.Context, seq uint64, read func(io.Reader) error) error {
	blob := &download{ctx: ctx, db: s.db}
	err := s.db.run(ctx, `SELECT blob, chunks FROM crossbook.snapshots WHERE journal = $1 AND seq = $2`,
		[]any{s.db.Journal, bigint(seq)}, &blob.id, &blob.chunks)
	if err != nil {
		return s.inSnapshot(seq, notStored(err))
	}
	return s.inSnapshot(seq, read(blob))
}

func (s *Store) inSnapshot(seq uint64, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("snapshot %d of journal %q in PostgreSQL: %w", seq, s.db.Journal, err)
}
