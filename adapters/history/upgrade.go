package history

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
)

// inform catches up, and then tells an older release's History what only the Engine knows.
func (f *Follower) inform(ctx context.Context, h History) error {
	j := journal{f.engine, f.store}
	if err := j.holds(ctx, f.Status().Recorded); err != nil {
		return err
	}
	markets, err := f.engine.Markets(ctx)
	if err != nil {
		return journalError{err}
	}
	if err := f.catchUp(ctx, h); err != nil {
		return err
	}
	if err := recordingOf(h).Inform(ctx, opening.Facts{Markets: markets, Supplies: j.supplies}); err != nil {
		return err
	}
	f.update(func() { f.uninformed = false })
	return nil
}

// supplies returns each asset's supply after event seq: the present one, without the transfers since.
func (j journal) supplies(ctx context.Context, seq uint64) (map[string]decimal.Decimal, error) {
	if err := j.holds(ctx, seq); err != nil {
		return nil, err
	}
	assets, err := j.engine.Assets(ctx)
	if err != nil {
		return nil, journalError{err}
	}
	supplies, asOf := map[string]decimal.Decimal{}, map[string]uint64{}
	for _, a := range assets {
		totals, err := j.engine.Totals(ctx, a.ID)
		if err != nil {
			return nil, journalError{err}
		}
		supplies[a.ID], asOf[a.ID] = totals.Supply, totals.Seq
	}
	for e, err := range j.engine.Events(ctx, seq) {
		switch t := e.Transfer; {
		case err != nil:
			return nil, journalError{err}
		case t == nil || e.Seq > asOf[t.Asset]:
		case e.Kind == crossbook.EventDeposited:
			supplies[t.Asset] = supplies[t.Asset].Sub(t.Amount)
		default:
			supplies[t.Asset] = supplies[t.Asset].Add(t.Amount)
		}
	}
	return supplies, nil
}
