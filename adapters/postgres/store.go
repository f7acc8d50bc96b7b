package postgres

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"sync"

	"github.com/jackc/pgx/v5"

	"github.com/crossbook-go/crossbook"
)

// Store is a [crossbook.Store] in PostgreSQL. Any number of them, in any processes, may share a
// journal. While the database is away its methods go on trying, for Config.Patience. After Close
// they return [crossbook.ErrClosed].
type Store struct {
	db *database

	// These two are set by Join.
	candidate int64
	electing  sync.WaitGroup

	mu      sync.Mutex
	durable uint64 // the highest number that is known to be on disk and replicated
}

var _ crossbook.Store = (*Store)(nil)

// OpenStore opens a journal, and creates it and the schema if need be. ctx bounds the opening only.
//
// It returns a [*crossbook.FieldError] for a bad Config, [ErrUnsafe], [crossbook.ErrNewerFormat]
// if a newer release has changed the schema, or the driver's error if no primary can be reached.
func OpenStore(ctx context.Context, c Config) (*Store, error) {
	db, err := connect(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Store{db: db}, nil
}

// verdict is what the procedure append makes of a batch.
type verdict string

const (
	stored  verdict = "stored"  // by this attempt or an earlier one
	pruned  verdict = "pruned"  // its place was taken, and it is too late to tell by whom
	deposed verdict = "deposed" // another candidate holds the lease
)

// Append implements [crossbook.Store], in one round trip for a batch of up to 4 MiB. If the
// connection drops or the wait for a standby is cancelled, it finds out whether the batch arrived,
// and sends it again or makes sure that it is replicated.
func (s *Store) Append(ctx context.Context, b crossbook.Batch) error {
	if b.First == 0 || b.Last < b.First || b.Last > math.MaxInt64 || len(b.Data) == 0 {
		return invalid("batch", "has %d bytes and is numbered %d to %d", len(b.Data), b.First, b.Last)
	}
	if err := s.db.needNewestSchema(); err != nil {
		return err
	}
	if err := s.append(ctx, b); err != nil {
		return inBatch(b, err)
	}
	s.noteDurable(b.Last)
	return nil
}

func inBatch(b crossbook.Batch, err error) error {
	return fmt.Errorf("batch of events %d to %d: %w", b.First, b.Last, err)
}

func (s *Store) append(ctx context.Context, b crossbook.Batch) error {
	blob, rest := s.newUpload(ctx), b.Data
	defer blob.discardUnclaimed()
	for ; len(rest) > chunkSize; rest = rest[chunkSize:] {
		if err := blob.put(rest[:chunkSize]); err != nil {
			return err
		}
	}

	var (
		outcome  verdict
		end      uint64
		attempts int
	)
	call := statement(`CALL crossbook.append($1, $2, $3, $4, $5, $6, $7, NULL, NULL)`,
		[]any{s.db.Journal, b.First, b.Last, blob.id, blob.chunks, rest, s.candidate}, &outcome, &end)
	err := s.db.retry(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		attempts++
		return call(ctx, conn)
	})
	switch {
	case err != nil:
		return err
	case outcome == stored:
		blob.claimed = true
		return nil
	case outcome == deposed:
		return fmt.Errorf("%w: another engine has been elected", crossbook.ErrFenced)
	case outcome == pruned && attempts > 1:
		return errors.New("the journal was pruned past it before its fate was known")
	}
	return fmt.Errorf("%w: the journal ends at event %d", crossbook.ErrFenced, end)
}

// noteDurable returns the highest number that it has been given.
func (s *Store) noteDurable(seq uint64) uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.durable = max(s.durable, seq)
	return s.durable
}

// Last implements [crossbook.Store], in one round trip. It only reads, unless it finds another
// writer's batches: then it commits once, to be sure that they have reached the standby. It returns
// [crossbook.ErrCorrupt] if the database has lost batches that this Store knew to be durable.
func (s *Store) Last(ctx context.Context) (uint64, error) {
	var last uint64
	known := s.noteDurable(0)
	if err := s.db.run(ctx, `CALL crossbook.durable_seq($1, $2, NULL)`, []any{s.db.Journal, known}, &last); err != nil {
		return 0, err
	}
	if last < known {
		return 0, fmt.Errorf("%w: journal %q ends at event %d, but held %d: was it restored, or an asynchronous standby promoted?",
			crossbook.ErrCorrupt, s.db.Journal, last, known)
	}
	s.noteDurable(last)
	return last, nil
}

// batchRow is a row of the table batches.
type batchRow struct {
	crossbook.Batch
	Token  blobID
	Chunks int
}

// pageQuery selects the batches that end from $2 to $3, until they come to about $4 bytes.
const pageQuery = `
	SELECT first_seq, last_seq, data, token, chunks FROM (
		SELECT *, sum(length(data)) OVER (ORDER BY last_seq ROWS UNBOUNDED PRECEDING) - length(data) AS before
		FROM crossbook.batches WHERE journal = $1 AND last_seq BETWEEN $2 AND $3
		ORDER BY last_seq LIMIT 500
	) AS page WHERE before < $4 ORDER BY last_seq`

// Read implements [crossbook.Store]. It fetches a few megabytes at a time, and holds no connection
// while the loop's body runs.
func (s *Store) Read(ctx context.Context, from uint64) iter.Seq2[crossbook.Batch, error] {
	return func(yield func(crossbook.Batch, error) bool) {
		if err := s.read(ctx, max(from, 1), yield); err != nil {
			yield(crossbook.Batch{}, err)
		}
	}
}

func (s *Store) read(ctx context.Context, from uint64, yield func(crossbook.Batch, error) bool) error {
	last, err := s.Last(ctx)
	if err != nil {
		return err
	}
	for from <= last {
		page, err := collect(ctx, s.db, policy{}, pgx.RowToStructByPos[batchRow], pageQuery, s.db.Journal, from, last, chunkSize)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			return s.explainAbsence(ctx, from, crossbook.ErrNotStored)
		}
		for _, row := range page {
			if row.First > from {
				return s.explainAbsence(ctx, from, crossbook.ErrNotStored)
			}
			b, err := s.whole(ctx, row)
			if err != nil || !yield(b, nil) {
				return err
			}
			from = b.Last + 1
		}
	}
	return nil
}

// explainAbsence says of an ErrNotStored whether the event was pruned or has been lost.
func (s *Store) explainAbsence(ctx context.Context, seq uint64, err error) error {
	if !errors.Is(err, crossbook.ErrNotStored) {
		return err
	}
	inventory, err := s.Inventory(ctx)
	switch {
	case err != nil:
		return err
	case seq < inventory.First:
		return fmt.Errorf("%w: event %d of journal %q has been pruned", crossbook.ErrNotStored, seq, s.db.Journal)
	}
	return fmt.Errorf("%w: event %d of journal %q is missing", crossbook.ErrCorrupt, seq, s.db.Journal)
}

func (s *Store) whole(ctx context.Context, row batchRow) (crossbook.Batch, error) {
	if row.Chunks == 0 {
		return row.Batch, nil
	}
	data := bytes.NewBuffer(make([]byte, 0, row.Chunks*chunkSize+len(row.Data)+bytes.MinRead))
	if _, err := data.ReadFrom(&download{ctx: ctx, db: s.db, id: row.Token, chunks: row.Chunks}); err != nil {
		return crossbook.Batch{}, inBatch(row.Batch, s.explainAbsence(ctx, row.First, err))
	}
	row.Data = append(data.Bytes(), row.Data...)
	return row.Batch, nil
}

// Prune implements [crossbook.Store]. It removes all that it may but the newest batch, in short
// transactions that Append does not wait for. After an upgrade it keeps the events from which a
// [History] in this database has yet to work out statements.
func (s *Store) Prune(ctx context.Context, through uint64) error {
	if err := s.db.needNewestSchema(); err != nil {
		return err
	}
	for removed := 1; removed > 0; {
		if err := s.db.run(ctx, `CALL crossbook.prune($1, $2, NULL)`, []any{s.db.Journal, bigint(through)}, &removed); err != nil {
			return fmt.Errorf("pruning through event %d: %w", through, err)
		}
	}
	return s.db.sweep(ctx)
}

// Close implements [crossbook.Store]. It closes the Store's connections.
func (s *Store) Close() error {
	s.electing.Wait()
	s.db.close()
	return nil
}

// bigint returns the nearest number that PostgreSQL can hold.
func bigint(n uint64) int64 { return int64(min(n, math.MaxInt64)) }

// notStored says that a query found no row in the words of a Store.
func notStored(err error) error {
	if errors.Is(err, pgx.ErrNoRows) {
		return crossbook.ErrNotStored
	}
	return err
}
