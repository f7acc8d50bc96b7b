package postgres

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"

	"github.com/crossbook-go/crossbook"
)

const (
	// longestInlineID lets one row of an index hold a journal's name and two IDs.
	longestInlineID = 1024
	// keyMark is a control character, so no ID contains it.
	keyMark = "\x1a"
	// pieceSize is about the most of long IDs that one statement carries.
	pieceSize = 1 << 20
)

// keyOf returns what the history's tables hold for an ID, as the SQL function key_of does.
func keyOf(id string) string {
	if len(id) <= longestInlineID {
		return id
	}
	return fmt.Sprintf("%.40s%s%x", id, keyMark, sha256.Sum256([]byte(id)))
}

// longIDs holds, by their keys, the IDs that are too long for a row. Every ID passes through
// shorten on its way into a table, so that no row is too large to index or to send.
type longIDs map[string]string

// shorten replaces each of ids with its key.
func (l longIDs) shorten(ids ...*string) {
	for _, id := range ids {
		if len(*id) > longestInlineID {
			key := keyOf(*id)
			l[key], *id = *id, key
		}
	}
}

// store must come before the rows that hold the keys.
func (l longIDs) store(ctx context.Context, db *database) error {
	var (
		keys, pieces []string
		starts       []int64
		size         int
	)
	flush := func() error {
		if size == 0 {
			return nil
		}
		args := []any{db.Journal, keys, starts, pieces}
		keys, starts, pieces, size = nil, nil, nil, 0
		return db.run(ctx, `CALL crossbook.add_long_ids($1, $2, $3, $4)`, args)
	}
	for _, key := range slices.Sorted(maps.Keys(l)) { // so that two publishers cannot deadlock
		for id, start := l[key], 0; start < len(id); {
			piece := firstPiece(id[start:])
			keys, starts, pieces = append(keys, key), append(starts, int64(start)), append(pieces, piece)
			if start, size = start+len(piece), size+len(piece); size >= pieceSize {
				if err := flush(); err != nil {
					return err
				}
			}
		}
	}
	return flush()
}

// firstPiece ends with a whole character.
func firstPiece(text string) string {
	end := min(pieceSize, len(text))
	for end < len(text) && !utf8.RuneStart(text[end]) {
		end++
	}
	return text[:end]
}

// restore undoes shorten, and fetches the IDs that l does not hold.
func (l longIDs) restore(ctx context.Context, db *database, ids ...*string) (err error) {
	for _, id := range ids {
		if !strings.Contains(*id, keyMark) {
			continue
		}
		if l[*id] == "" {
			if l[*id], err = fetchLongID(ctx, db, *id); err != nil {
				return err
			}
		}
		*id = l[*id]
	}
	return nil
}

func fetchLongID(ctx context.Context, db *database, key string) (string, error) {
	var id strings.Builder
	for {
		var piece string
		err := db.run(ctx, `SELECT piece FROM crossbook.long_ids WHERE journal = $1 AND key = $2 AND start = $3`,
			[]any{db.Journal, key, id.Len()}, &piece)
		if err != nil && !errors.Is(err, pgx.ErrNoRows) {
			return "", err
		}
		if piece == "" {
			break
		}
		id.WriteString(piece)
	}
	if keyOf(id.String()) != key {
		return "", fmt.Errorf("%w: crossbook.long_ids lacks the ID of key %q", crossbook.ErrCorrupt, key)
	}
	return id.String(), nil
}
