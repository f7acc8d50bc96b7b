package main

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"
)

const aboutReports = `

It reads the store's History. If there is none, or it is out of date, the command makes one in a
temporary directory, which takes as long as reading the journal does.

In CSV, names and memos are kept as text in the way that balances --help describes.`

// report is what the statement and the trial balance are asked for alike.
type report struct {
	table
	assets            []string
	day, since, until timeFlag
}

// reportCommand completes c as a command that prints a table of a range of time.
func (a *app) reportCommand(c *cobra.Command, numeric func(column int) bool, fill func(context.Context, past, *report) error) *cobra.Command {
	var (
		r                  report
		csv, ignoreHistory bool
	)
	c.Long += aboutReports
	flags := c.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&r.assets, "asset", nil, "only this `asset`; may be repeated")
	flags.Var(&r.day, "day", "only this day in UTC, or the 24 hours from this time")
	flags.Var(&r.since, "since", "from this time, or from the start of this day in UTC")
	flags.Var(&r.until, "until", "up to this time, or up to the start of this day in UTC")
	flags.BoolVar(&csv, "csv", false, "print CSV, as --raw and --excel do too")
	r.addFlags(c)
	flags.BoolVar(&ignoreHistory, "ignore-history", false, "work from the journal alone")
	c.MarkFlagsMutuallyExclusive("day", "since")
	c.MarkFlagsMutuallyExclusive("day", "until")
	return a.subcommand(c, func(ctx context.Context, at location) error {
		if r.day.set {
			r.since, r.until = r.day, timeFlag{r.day.Add(24 * time.Hour), true}
		}
		if r.until.set && !r.since.Before(r.until.Time) {
			return badUsage("--since must be before --until, which is itself left out: for one day, use --day")
		}
		r.aligned, r.numeric = !csv && !r.raw && !r.excel, numeric
		return a.withPast(ctx, at, ignoreHistory, func(p past) error {
			covered, err := p.Coverage(ctx)
			if err = cmp.Or(err, among(p.assets, r.assets...)); err != nil {
				return err
			}
			if r.since.Before(covered.Since) {
				a.logger().Warn("the History began from a pruned journal, and lacks what is earlier", "since", covered.Since)
			}
			return a.print(&r.table, func() error { return fill(ctx, p, &r) })
		})
	})
}

func (r *report) wants(asset string) bool {
	return len(r.assets) == 0 || slices.Contains(r.assets, asset)
}

// timeCell is empty for the zero time.
func (r *report) timeCell(t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case r.aligned:
		return t.Format(time.RFC3339)
	}
	return t.Format(time.RFC3339Nano)
}
