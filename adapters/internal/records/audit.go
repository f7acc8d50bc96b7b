package records

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// Audit returns [crossbook.ErrCorrupt] unless a user's statement adds up, and came to the account's
// balances after event seq. That event must have been recorded, and be the last of its command.
// Recording may go on meanwhile.
func (r Reader) Audit(ctx context.Context, a crossbook.Account, seq uint64) error {
	r.Gate = NewGate(1, func(context.Context) (bool, error) { return false, nil }) // a rebuild is audited as far as it has got

	// The accounts are read first, so that every line that they reflect is in the statement.
	trails := map[string]*trail{}
	for asset, balance := range a.Balances {
		stored, err := latest[account](ctx, r, Accounts, Key{a.User, asset})
		if err != nil {
			return err
		}
		trails[asset] = &trail{want: total(balance), carried: stored.Balance, explained: stored.Balance.Equal(total(balance))}
	}
	for q := (history.Query{User: a.User, Limit: maxLimit}); ; {
		p, err := r.Statement(ctx, q)
		if err != nil {
			return err
		}
		for _, line := range p.Items {
			if trails[line.Asset] == nil {
				trails[line.Asset] = &trail{explained: true}
			}
			if !trails[line.Asset].stepBack(line, seq) {
				return fmt.Errorf("%w: the statement of %s does not add up after line %d", crossbook.ErrCorrupt, a.User, line.ID)
			}
		}
		if q.Before = p.Next; p.Next == 0 {
			break
		}
	}
	for _, asset := range slices.Sorted(maps.Keys(trails)) {
		if fault := trails[asset].fault(seq); fault != "" {
			return fmt.Errorf("%w: the %s statement of %s %s", crossbook.ErrCorrupt, asset, a.User, fault)
		}
	}
	return nil
}

// trail follows a statement in one asset, from its newest line back to its first.
type trail struct {
	want      decimal.Decimal  // the Engine's balance
	shown     decimal.Decimal  // the statement's, after the same event
	reached   bool             // that event, so shown is final
	before    *decimal.Decimal // the balance before the lines so far, if there have been any
	carried   decimal.Decimal  // the balance that the next line will be added to
	explained bool             // carried is want, or the balance of a later line
}

// stepBack reports whether line leads to the one after it.
func (t *trail) stepBack(line history.Line, seq uint64) bool {
	if t.before != nil && !t.before.Equal(line.Balance) {
		return false
	}
	t.before = new(line.Balance.Sub(line.Amount))
	switch {
	case line.Seq > seq:
		t.explained = t.explained || t.carried.Equal(line.Balance)
	case !t.reached:
		t.shown, t.reached = line.Balance, true
	}
	return true
}

func (t *trail) fault(seq uint64) string {
	switch {
	case !t.shown.Equal(t.want):
		return fmt.Sprintf("shows %v after event %d, where the journal has %v", t.shown, seq, t.want)
	case t.before != nil && !t.before.IsZero():
		return fmt.Sprintf("starts from %v, so its first lines are missing", t.before)
	case !t.explained:
		return fmt.Sprintf("would go on from %v, where the journal has %v after event %d", t.carried, t.want, seq)
	}
	return ""
}
