package postgres

import "context"

// Inventory is what an operator needs to know of a journal, beyond what any Store tells.
type Inventory struct {
	Schema   int    // the version of the schema
	First    uint64 // the first event that has not been pruned, or 0 if there has been none
	Recorded uint64 // the last event that a [History] in this database has recorded, or 0
	// Rebuilding says that the History is working out statements from the journal. Recorded is how far
	// it has got, and no later event can be pruned.
	Rebuilding bool
}

// Inventory describes the journal. It changes nothing.
func (s *Store) Inventory(ctx context.Context) (Inventory, error) {
	i := Inventory{Schema: s.db.version}
	err := s.db.run(ctx, `
		SELECT coalesce((SELECT first_seq FROM crossbook.batches WHERE journal = $1 ORDER BY last_seq LIMIT 1), 0), seq
		FROM crossbook.cursors WHERE journal = $1`, []any{s.db.Journal}, &i.First, &i.Recorded)
	if err != nil || i.Schema < 2 {
		return i, err
	}
	// Entries that have begun need the journal from where they are, though they may be further behind.
	err = s.db.run(ctx, `
		SELECT least($2::bigint, rebuilt, (SELECT seq FROM crossbook.progress WHERE journal = $1 AND seq > 0)), rebuilt IS NOT NULL
		FROM crossbook.rebuilt_through($1) AS rebuilt`, []any{s.db.Journal, i.Recorded}, &i.Recorded, &i.Rebuilding)
	return i, err
}
