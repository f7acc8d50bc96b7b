package postgres

import (
	"context"

	"github.com/crossbook-go/crossbook"
)

// Audit returns [crossbook.ErrCorrupt] unless a user's statement adds up, and came to the account's
// balances after event seq. That event must be the last of its command, and at most the Coverage's
// Accounted. Recording may go on meanwhile. Its cost follows the user's whole statement.
func (h *History) Audit(ctx context.Context, a crossbook.Account, seq uint64) error {
	return h.entries.Audit(ctx, a, seq)
}
