package records

import (
	"context"

	"github.com/crossbook-go/crossbook/adapters/history"
)

// AllTransfers implements [history.BackOffice].
func (r Reader) AllTransfers(ctx context.Context, q history.RangeQuery) (history.Page[history.Transfer], error) {
	read := func(ctx context.Context, wanted Range) ([]Row, error) {
		wanted.Limit *= 2 // a payment has a row for each of its users
		return r.Tables.Across(ctx, wanted)
	}
	return Page(ctx, r, Transfers, q, sourceOf(read, Range{List: Transfers}, func(t history.Transfer, row Row) []Item[history.Transfer] {
		if t.User == t.To {
			return nil
		}
		return one(row, t.Time, t)
	}))
}

// AllPayouts implements [history.BackOffice].
func (r Reader) AllPayouts(ctx context.Context, q history.RangeQuery) (history.Page[history.Payout], error) {
	return Page(ctx, r, Payouts, q, sourceOf(r.Tables.Across, Range{List: Payouts}, func(p history.Payout, row Row) []Item[history.Payout] {
		p.User = row.Owner
		return one(row, p.Time, p)
	}))
}
