package postgres

import (
	"context"
	"crypto/rand"
	"io"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgtype"
)

const (
	// chunkSize is the most of a snapshot or a batch that one statement carries.
	chunkSize = 4 << 20
	// tidyTimeout bounds a call that only spares others some waiting or some space.
	tidyTimeout = 2 * time.Second
)

// blobID has a type that the driver can send without asking the server, as some of its modes must.
type blobID = pgtype.UUID

// upload writes a blob, a chunk to a transaction. No reader finds it until a row claims it.
type upload struct {
	ctx     context.Context
	db      *database
	id      blobID
	chunks  int
	claimed bool
}

func (s *Store) newUpload(ctx context.Context) *upload {
	u := &upload{ctx: ctx, db: s.db, id: blobID{Valid: true}}
	_, _ = rand.Read(u.id.Bytes[:]) // it never fails
	return u
}

func (u *upload) Write(p []byte) (n int, err error) {
	for chunk := range slices.Chunk(p, chunkSize) {
		if err := u.put(chunk); err != nil {
			return n, err
		}
		n += len(chunk)
	}
	return n, nil
}

func (u *upload) put(chunk []byte) error {
	u.chunks++
	return u.db.run(u.ctx, `CALL crossbook.put_chunk($1, $2, $3, $4)`, []any{u.db.Journal, u.id, u.chunks - 1, chunk})
}

// discardUnclaimed tries once. What it leaves goes with a later sweep.
func (u *upload) discardUnclaimed() {
	if u.chunks > 0 && !u.claimed {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(u.ctx), tidyTimeout)
		defer cancel()
		if u.db.attempt(ctx, tidyTimeout, statement(`CALL crossbook.discard_blob($1)`, []any{u.id})) == nil {
			_ = u.db.sweep(ctx)
		}
	}
}

// sweep deletes the blobs that nothing needs, a few chunks to a statement.
func (d *database) sweep(ctx context.Context) (err error) {
	for found := true; found && err == nil; {
		err = d.run(ctx, `CALL crossbook.sweep($1, NULL)`, []any{d.Journal}, &found)
	}
	return err
}

// download reads a blob.
type download struct {
	ctx          context.Context
	db           *database
	id           blobID
	next, chunks int
	unread       []byte
}

func (d *download) Read(p []byte) (int, error) {
	for len(d.unread) == 0 {
		if d.next == d.chunks {
			return 0, io.EOF
		}
		var chunk []byte
		err := d.db.run(d.ctx, `SELECT data FROM crossbook.chunks WHERE blob = $1 AND number = $2`, []any{d.id, d.next}, &chunk)
		if err != nil {
			return 0, notStored(err)
		}
		d.unread, d.next = chunk, d.next+1
	}
	n := copy(p, d.unread)
	d.unread = d.unread[n:]
	return n, nil
}
