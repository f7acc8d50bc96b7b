package postgres

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"

	"github.com/jackc/pgx/v5"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
)

// entries implements [records.Tables] on crossbook.entries. A long ID is a key in the columns that
// are searched, and whole in the body.
type entries struct{ db *database }

// reading keeps a query that the server finds too slow from being repeated, which would keep
// connections from Publish.
var reading = policy{unless: overLimit}

func (e entries) Progress(ctx context.Context) (records.Progress, error) {
	var body string
	if err := e.db.run(ctx, `SELECT coalesce((SELECT body FROM crossbook.progress WHERE journal = $1), '{}')`, []any{e.db.Journal}, &body); err != nil {
		return records.Progress{}, err
	}
	return decodeProgress(body)
}

func decodeProgress(body string) (p records.Progress, err error) {
	if err := json.Unmarshal([]byte(body), &p); err != nil {
		return p, fmt.Errorf("%w: crossbook.progress: %w", crossbook.ErrCorrupt, err)
	}
	return p, nil
}

func (e entries) Save(ctx context.Context, from, to records.Progress, rows iter.Seq2[*records.Row, error]) (saved bool, err error) {
	progress, err := json.Marshal(to)
	if err != nil {
		return false, localError{err}
	}
	var added, replacing entryColumns
	for r, err := range rows {
		switch {
		case err != nil:
			return false, localError{err}
		case r.List.Final():
			added.add(r)
		default:
			replacing.add(r)
		}
	}
	var p policy
	if to.Last > from.Last+1 {
		p.unless = tooMuch // Publish sends fewer instead
	}
	err = e.db.retryBy(ctx, p, statement(`CALL crossbook.save_entries($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, NULL)`, []any{
		e.db.Journal, from.Last, from.Stamp(), string(progress), len(added.ids), append(added.ids, replacing.ids...),
		append(added.lists, replacing.lists...), append(added.owners, replacing.owners...), append(added.scopes, replacing.scopes...),
		append(added.ranks, replacing.ranks...), append(added.bodies, replacing.bodies...),
	}, &saved))
	return saved, err
}

// entryColumns is rows of crossbook.entries, column by column.
type entryColumns struct {
	ids                                  []int64
	lists, owners, scopes, ranks, bodies []string
}

func (c *entryColumns) add(r *records.Row) {
	c.ids, c.lists, c.ranks = append(c.ids, r.ID), append(c.lists, string(r.List)), append(c.ranks, r.Rank)
	c.owners, c.scopes, c.bodies = append(c.owners, keyOf(r.Owner)), append(c.scopes, keyOf(r.Scope)), append(c.bodies, string(r.Body))
}

// The scope is matched as a range and sorted by, which only the index on scopes can serve.

func (e entries) Latest(ctx context.Context, list records.List, keys []records.Key) ([][]byte, error) {
	owners, scopes := make([]string, len(keys)), make([]string, len(keys))
	for i, k := range keys {
		owners[i], scopes[i] = keyOf(k.Owner), keyOf(k.Scope)
	}
	return collect(ctx, e.db, reading, pgx.RowTo[[]byte], `
		SELECT (
			SELECT body FROM crossbook.entries
			WHERE journal = $1 AND list = $2 AND owner = wanted.owner AND scope <> '' AND scope BETWEEN wanted.scope AND wanted.scope
			ORDER BY scope DESC, id DESC LIMIT 1
		) FROM unnest($3::text[], $4::text[]) WITH ORDINALITY AS wanted (owner, scope, place) ORDER BY place`,
		e.db.Journal, string(list), owners, scopes)
}

func (e entries) Range(ctx context.Context, r records.Range) ([]records.Row, error) {
	scoped := `scope <> '' AND scope >= $4 AND (scope, id) < ($4, $6) ORDER BY scope DESC,`
	if r.Scope == "" {
		scoped = `$4 = '' AND id < $6 ORDER BY`
	}
	return collect(ctx, e.db, reading, func(found pgx.CollectableRow) (row records.Row, err error) {
		err = found.Scan(&row.ID, &row.Body)
		return row, err
	}, `SELECT id, body FROM crossbook.entries WHERE journal = $1 AND list = $2 AND owner = $3 AND id >= $5 AND `+scoped+` id DESC LIMIT $7`,
		e.db.Journal, string(r.List), keyOf(r.Owner), keyOf(r.Scope), r.From, r.Before, r.Limit)
}

// Across takes a long name from its user's account, since crossbook.long_ids may not have it.
func (e entries) Across(ctx context.Context, r records.Range) ([]records.Row, error) {
	return collect(ctx, e.db, reading, func(found pgx.CollectableRow) (row records.Row, err error) {
		err = found.Scan(&row.ID, &row.Owner, &row.Body)
		return row, err
	}, `
		SELECT id, coalesce((
			SELECT body::json ->> 'user' FROM crossbook.account_entries
			WHERE strpos(found.owner, chr(26)) > 0 AND owner = found.owner AND list = 'accounts' AND journal = $1 LIMIT 1
		), owner), body
		FROM crossbook.entries AS found WHERE journal = $1 AND list = '`+string(r.List)+`' AND rank = '' AND id >= $2 AND (id, owner) < ($3, $4)
		ORDER BY id DESC, owner DESC LIMIT $5`, e.db.Journal, r.From, r.Before, keyOf(r.Owner), r.Limit)
}

func ranked(list records.List) string {
	partition := "account_entries"
	if list == records.Standings {
		partition = "standing_entries"
	}
	return `crossbook.` + partition + ` WHERE journal = $1 AND scope = $2 AND rank <> ''`
}

func (e entries) Top(ctx context.Context, list records.List, asset string, limit int) ([][]byte, error) {
	return collect(ctx, e.db, reading, pgx.RowTo[[]byte], `SELECT body FROM `+ranked(list)+` ORDER BY rank, owner LIMIT $3`, e.db.Journal, keyOf(asset), limit)
}

func (e entries) Ahead(ctx context.Context, list records.List, asset, rank string, most int) (n int, err error) {
	err = e.db.retryBy(ctx, reading, statement(`SELECT count(*) FROM (SELECT FROM `+ranked(list)+` AND rank < $3 ORDER BY rank LIMIT $4) AS ahead`,
		[]any{e.db.Journal, keyOf(asset), rank, most}, &n))
	return n, err
}
