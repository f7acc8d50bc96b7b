package records

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// sums are an asset's running totals. Deposits and Withdrawals come from transfers, Balances from the
// statements, which follow the balances that the Engine reports, and Collateral from its reports of that.
type sums struct {
	Opening     decimal.Decimal `json:"opening,omitzero"` // the supply with which the History began
	Deposits    decimal.Decimal `json:"deposits,omitzero"`
	Withdrawals decimal.Decimal `json:"withdrawals,omitzero"`
	Fees        decimal.Decimal `json:"fees,omitzero"`
	Balances    decimal.Decimal `json:"balances,omitzero"`
	Collateral  decimal.Decimal `json:"collateral,omitzero"`
}

func (s *sums) supply() decimal.Decimal { return s.Opening.Add(s.Deposits).Sub(s.Withdrawals) }

func (s *sums) post(line *history.Line) {
	s.Balances, s.Fees = s.Balances.Add(line.Amount), plus(s.Fees, line.Fee)
	switch line.Kind { //nolint:exhaustive // the other kinds leave the supply as it is
	case history.LineOpening:
		s.Opening = s.Opening.Add(line.Amount)
	case history.LineDeposit:
		s.Deposits = s.Deposits.Add(line.Amount)
	case history.LineWithdrawal:
		s.Withdrawals = s.Withdrawals.Sub(line.Amount)
	}
}

// book is an asset's sums at the end of a minute in which they changed. That of the History's opening
// has no Minute.
type book struct {
	Seq    int64     `json:"seq"` // of the first change
	Minute time.Time `json:"minute,omitzero"`
	sums
	// Command made the last change. Its events may not all be recorded yet, so Before is what it found.
	Command uint64 `json:"command,omitzero"`
	Before  sums   `json:"before,omitzero"`
}

// sums returns an asset's sums as of the event in hand. They will be saved.
func (b *batch) sums(asset string) *sums {
	k, minute := Key{asset, asset}, b.time.Truncate(time.Minute)
	if old := b.books.get(b, k); old.Seq == 0 || !old.Minute.Equal(minute) || old.Seq < b.progress.tip(Books).Run {
		if b.books.entries[k].changed {
			b.add(Row{List: Books, Key: k, ID: old.Seq}, book{Seq: old.Seq, Minute: old.Minute, sums: old.sums})
		}
		old.Seq, old.Minute = int64(b.seq), minute
	}
	now := b.books.change(b, k)
	if now.Command != b.command {
		now.Command, now.Before = b.command, now.sums
	}
	return &now.sums
}

// book adds a line to its asset's sums.
func (b *batch) book(line *history.Line) {
	s := b.sums(line.Asset)
	s.post(line)
	if b.predatesUpgrade(line.Market, line.Question) {
		s.Collateral = s.Collateral.Sub(line.Amount)
	}
}

func (b *batch) collateral(c *crossbook.CollateralChange) {
	if b.predatesUpgrade(c.Market, "") {
		return
	}
	m := b.markets.change(b, Key{Scope: c.Market})
	s := b.sums(m.Quote)
	s.Collateral, m.Collateral = s.Collateral.Add(c.Amount.Sub(m.Collateral)), c.Amount
}

// TrialBalance implements [history.BackOffice].
func (r Reader) TrialBalance(ctx context.Context, q history.TrialBalanceQuery) (history.TrialBalance, error) {
	if err := cmp.Or(required("asset", q.Asset), wholeMinute("from", q.From), wholeMinute("to", q.To), checkRange(q.From, q.To)); err != nil {
		return history.TrialBalance{}, err
	}
	return Pass(ctx, r.Gate, r.trialBalance, q)
}

func wholeMinute(field string, t time.Time) error {
	if !t.Truncate(time.Minute).Equal(t) {
		return invalid(field, "must be a whole minute")
	}
	return nil
}

func (r Reader) trialBalance(ctx context.Context, q history.TrialBalanceQuery) (t history.TrialBalance, err error) {
	p, err := r.upgraded(ctx)
	switch {
	case err != nil:
		return t, err
	case p.Uninformed && p.Skipped > 0:
		return t, errUninformed
	case !q.To.IsZero() && !q.To.After(p.Since):
		return t, invalid("to", "must be after %s, when the history begins", p.Since.Format(time.RFC3339))
	}
	a, err := latest[asset](ctx, r, Assets, Key{Scope: q.Asset})
	if err != nil {
		return t, err
	} else if a.Serial == 0 {
		return t, fmt.Errorf("%w: %s", crossbook.ErrAssetNotFound, q.Asset)
	}
	from := q.From
	if from.IsZero() {
		from = from.Add(1) // which only the History's opening is before
	}
	opening, err := r.sumsBefore(ctx, q.Asset, from, p)
	if err != nil {
		return t, err
	}
	closing, err := r.sumsBefore(ctx, q.Asset, q.To, p)
	if err != nil {
		return t, err
	}
	held := func(s sums) history.Held {
		collateral := s.Collateral.Add(a.OpeningCollateral)
		return history.Held{Balances: s.Balances, Collateral: collateral, Total: s.Balances.Add(collateral)}
	}
	t = history.TrialBalance{
		Asset: q.Asset, From: q.From.UTC(), To: q.To.UTC(), Opening: held(opening), Closing: held(closing),
		Deposits: closing.Deposits.Sub(opening.Deposits), Withdrawals: closing.Withdrawals.Sub(opening.Withdrawals), Fees: closing.Fees.Sub(opening.Fees),
	}
	t.Difference = t.Closing.Total.Sub(t.Opening.Total).Sub(t.Deposits).Add(t.Withdrawals)
	if t.From.Before(p.Since) {
		t.From = p.Since
	}
	return t, nil
}

// sumsBefore returns an asset's sums after the last command that is dated before a time, whatever the dates
// of those before it. The zero time is the present.
func (r Reader) sumsBefore(ctx context.Context, asset string, at time.Time, p Progress) (sums, error) {
	books := sourceOf(r.Tables.Range, Range{List: Books, Key: Key{Owner: asset}}, func(b book, row Row) []Item[book] {
		return []Item[book]{{row.ID, b.Minute, b}}
	})
	end := int64(math.MaxInt64)
	for !at.IsZero() && end > 0 {
		next, err := r.runBelow(ctx, Books, end)
		if err == nil {
			end, err = books.end(ctx, next, at)
		}
		if err != nil {
			return sums{}, err
		}
		if next.Start.Before(at) {
			break
		}
	}
	found, err := books(ctx, end, 1)
	if len(found) == 0 {
		return sums{}, err
	}
	last := found[0].Value
	if last.Command != 0 && last.Command >= p.Command && !last.supply().Equal(last.Balances.Add(last.Collateral)) {
		return last.Before, nil
	}
	return last.sums, nil
}
