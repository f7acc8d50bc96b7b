package main

import (
	"context"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

var statementColumns = []string{"time", "kind", "asset", "amount", "fee", "balance", "market", "question", "trade", "reference", "forced", "memo"}

func (a *app) statementCommand() *cobra.Command {
	var users []string
	c := &cobra.Command{
		Use:   "statement [STORE] --user USER",
		Short: "Print one user's statement",
		Long:  "Print every change of a user's balances with its cause, oldest first. Times are in UTC.",
		Example: `  crossbook statement /var/lib/exchange --user alice --day 2026-03-31
  crossbook statement /var/lib/exchange --user alice --since 2026-03-01 --until 2026-04-01 --excel > alice.csv`,
		PreRunE: func(*cobra.Command, []string) error {
			if len(users) != 1 || users[0] == "" {
				return badUsage("name one --user")
			}
			return nil
		},
	}
	c.Flags().StringArrayVar(&users, "user", nil, "the `user` whose statement it is")
	numeric := func(column int) bool {
		return slices.Contains([]string{"amount", "fee", "balance", "trade"}, statementColumns[column])
	}
	return a.reportCommand(c, numeric, func(ctx context.Context, p past, r *report) error { return printStatement(ctx, p, r, users[0]) })
}

// printStatement reads the pages twice, since they come newest first and may not all fit in memory.
func printStatement(ctx context.Context, p past, r *report, user string) error {
	newest, err := p.Statement(ctx, history.Query{User: user, Limit: 1})
	if err != nil {
		return err
	} else if len(newest.Items) == 0 {
		return fail(crossbook.ErrNotStored, "user %q has no statement", user)
	}
	q := history.Query{User: user, From: r.since.Time, To: r.until.Time, Before: newest.Items[0].ID + 1, Limit: 1000}
	if len(r.assets) == 1 {
		q.Asset = r.assets[0]
	}
	var pages []history.Query
	for q.Before > 0 {
		page, err := p.Statement(ctx, q)
		if err != nil {
			return err
		}
		pages, q.Before = append(pages, q), page.Next
	}
	err = r.header(slices.Clone(statementColumns)...)
	for i := len(pages) - 1; i >= 0 && err == nil; i-- {
		err = printLines(ctx, p, r, pages[i])
	}
	return err
}

func printLines(ctx context.Context, p past, r *report, q history.Query) error {
	page, err := p.Statement(ctx, q)
	if err != nil {
		return err
	}
	for _, l := range slices.Backward(page.Items) {
		if !r.wants(l.Asset) {
			continue
		}
		var fee, trade, forced string
		if l.Trade != 0 {
			fee, trade = r.amountCell(l.Fee), strconv.FormatUint(uint64(l.Trade), 10)
		}
		if l.Forced {
			forced = "yes"
		}
		if err := r.write(r.timeCell(l.Time), string(l.Kind), r.text(l.Asset), r.amountCell(l.Amount), fee, r.amountCell(l.Balance),
			r.text(l.Market), r.text(l.Question), trade, r.text(l.Reference), forced, r.text(l.Memo)); err != nil {
			return err
		}
	}
	return nil
}
