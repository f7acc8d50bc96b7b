package main

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/paging"
)

const aboutCSV = `

All rows are as of one event, even while an Engine trades. So that a spreadsheet keeps names as text,
one that it might take for a formula, a number or a date gets an apostrophe in front, and semicolons,
backslashes and invisible characters are escaped. For a program, --raw leaves names as they are.

For Excel, add --excel. The file then starts with a byte order mark, and an amount of more than 15
significant digits, which Excel would round, gets an apostrophe too.`

// listCommand completes c as a command that prints a table of the present state.
func (a *app) listCommand(c *cobra.Command, fill func(context.Context, state, *table) error) *cobra.Command {
	var t table
	c.Long += aboutCSV
	t.addFlags(c)
	return a.subcommand(c, func(ctx context.Context, at location) error {
		return a.withState(ctx, at, func(now state) error {
			return a.print(&t, func() error { return fill(ctx, now, &t) })
		})
	})
}

func (a *app) balancesCommand() *cobra.Command {
	var assets []string
	c := a.listCommand(&cobra.Command{
		Use:     "balances [STORE]",
		Short:   "Print every user's balances as CSV",
		Long:    "Print a row of CSV for each asset that a user holds, in order of user. Locked is what open orders have\nset aside, and profit that is held.",
		Example: "  crossbook balances /var/lib/exchange --asset USD > balances.csv",
	}, func(ctx context.Context, now state, t *table) error { return listBalances(ctx, now, assets, t) })
	c.Flags().StringArrayVar(&assets, "asset", nil, "only this `asset`; may be repeated")
	return c
}

func listBalances(ctx context.Context, now state, only []string, t *table) error {
	assets, err := now.Assets(ctx)
	if err != nil {
		return err
	}
	if err := among(assets, only...); err != nil {
		return err
	}
	if err := t.header("user", "asset", "available", "locked", "total"); err != nil {
		return err
	}
	accounts := func(r crossbook.PageRequest) (crossbook.Page[crossbook.Account], error) {
		return now.ListAccounts(ctx, r)
	}
	return paging.Each(accounts, func(account crossbook.Account) (err error) {
		for _, asset := range slices.Sorted(maps.Keys(account.Balances)) {
			b := account.Balances[asset]
			if total := b.Available.Add(b.Locked); !total.IsZero() && (len(only) == 0 || slices.Contains(only, asset)) {
				err = errors.Join(err, t.row(account.User, asset, b.Available, b.Locked, total))
			}
		}
		return err
	})
}

func among(assets []crossbook.Asset, ids ...string) error {
	for _, id := range ids {
		if !slices.ContainsFunc(assets, func(a crossbook.Asset) bool { return a.ID == id }) {
			return fail(crossbook.ErrAssetNotFound, "there is no asset %q", id)
		}
	}
	return nil
}

func (a *app) holdersCommand() *cobra.Command {
	var markets []string
	c := a.listCommand(&cobra.Command{
		Use:   "holders [STORE]",
		Short: "Print who holds each market's shares as CSV",
		Long: "Print a row of CSV for each user who holds shares in a binary market, market by market. Yes and no count\n" +
			"all the user's shares, those that sell orders have locked included. Cost is what they cost, without fees.",
		Example: "  crossbook holders /var/lib/exchange --market rain > holders.csv",
	}, func(ctx context.Context, now state, t *table) error { return listHolders(ctx, now, markets, t) })
	c.Flags().StringArrayVar(&markets, "market", nil, "only this `market`; may be repeated")
	return c
}

func listHolders(ctx context.Context, now state, only []string, t *table) error {
	for _, id := range only {
		if market, err := now.Market(ctx, id); err != nil {
			return err
		} else if market.Kind != crossbook.Binary {
			return badUsage("%q is a spot market, which has no shares: use balances --asset %q", id, market.Base)
		}
	}
	if err := t.header("market", "user", "yes", "no", "yes_locked", "no_locked", "yes_cost", "no_cost"); err != nil {
		return err
	}
	markets := func(r crossbook.PageRequest) (crossbook.Page[crossbook.MarketState], error) {
		return now.ListMarkets(ctx, 0, r)
	}
	return paging.Each(markets, func(m crossbook.MarketState) error {
		if m.Kind != crossbook.Binary || len(only) > 0 && !slices.Contains(only, m.ID) {
			return nil
		}
		holders := func(r crossbook.PageRequest) (crossbook.Page[crossbook.Holder], error) {
			return now.ListHolders(ctx, m.ID, r)
		}
		return paging.Each(holders, func(h crossbook.Holder) error {
			yes, no := h.Yes.Available.Add(h.Yes.Locked), h.No.Available.Add(h.No.Locked)
			return t.row(m.ID, h.User, yes, no, h.Yes.Locked, h.No.Locked, h.YesCost, h.NoCost)
		})
	})
}
