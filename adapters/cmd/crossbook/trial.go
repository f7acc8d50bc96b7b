package main

import (
	"context"
	"errors"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

func (a *app) trialBalanceCommand() *cobra.Command {
	return a.reportCommand(&cobra.Command{
		Use:   "trial-balance [STORE]",
		Short: "Print each asset's trial balance",
		Long: `Print what users and markets held of each asset at the start and at the end of a range of whole
minutes, and what was deposited and withdrawn meanwhile. Without a range it covers all time. If the
figures do not add up, the exit code is 4.`,
		Example: `  crossbook trial-balance /var/lib/exchange --day 2026-03-31
  crossbook trial-balance /var/lib/exchange --asset INR --day 2026-03-31T00:00:00+05:30 --csv`,
	}, func(column int) bool { return column > 0 }, printTrialBalances)
}

func printTrialBalances(ctx context.Context, p past, r *report) error {
	rows := [][]string{{
		"asset", "since", "until", "opening_balances", "opening_collateral", "opening", "deposits", "withdrawals",
		"closing_balances", "closing_collateral", "closing", "difference", "fees",
	}}
	var faults []error
	for _, asset := range p.assets {
		if !r.wants(asset.ID) {
			continue
		}
		t, err := p.TrialBalance(ctx, history.TrialBalanceQuery{Asset: asset.ID, From: r.since.Time, To: r.until.Time})
		if refusal, ok := errors.AsType[*crossbook.FieldError](err); ok {
			return badUsage("the range's %s %s", map[string]string{"from": "start", "to": "end"}[refusal.Field], refusal.Cause)
		} else if err != nil {
			return err
		}
		cells := []string{r.text(t.Asset), r.timeCell(t.From), r.timeCell(t.To)}
		for _, amount := range []decimal.Decimal{
			t.Opening.Balances, t.Opening.Collateral, t.Opening.Total, t.Deposits, t.Withdrawals,
			t.Closing.Balances, t.Closing.Collateral, t.Closing.Total, t.Difference, t.Fees,
		} {
			cells = append(cells, r.amountCell(amount))
		}
		rows = append(rows, cells)
		if !t.Difference.IsZero() {
			faults = append(faults, fail(crossbook.ErrCorrupt, "%s is out by %v", t.Asset, t.Difference))
		}
	}
	if r.aligned {
		rows = turned(rows)
	}
	err := r.header(rows[0]...)
	for _, cells := range rows[1:] {
		err = errors.Join(err, r.write(cells...))
	}
	r.out.Flush() // so that a fault is shown with its figures
	return errors.Join(err, errors.Join(faults...))
}

// turned makes a column of each row, for a table that is too wide to read. It leaves out what no row has.
func turned(rows [][]string) (columns [][]string) {
	for i, heading := range rows[0] {
		column := []string{strings.ReplaceAll(heading, "_", " ")}
		for _, row := range rows[1:] {
			column = append(column, row[i])
		}
		if i == 0 || strings.Join(column[1:], "") != "" {
			columns = append(columns, column)
		}
	}
	return columns
}
