package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
)

func (a *app) summaryCommand() *cobra.Command {
	var asJSON bool
	c := a.subcommand(&cobra.Command{
		Use:     "summary [STORE]",
		Short:   "Say what a journal holds",
		Long:    "Say which events and snapshots a journal holds, and count its markets, users, orders and trades.",
		Example: "  crossbook summary /var/lib/exchange\n  crossbook summary postgres://ops@db1/exchange --json",
	}, func(ctx context.Context, at location) error {
		return a.withState(ctx, at, func(now state) error {
			s, err := summarise(ctx, at, now)
			switch {
			case err != nil:
				return err
			case asJSON:
				return writeJSONLine(a.out, s)
			}
			return s.print(a.out)
		})
	})
	c.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return c
}

type summary struct {
	Store      string                         `json:"store"`
	Schema     int                            `json:"schema,omitzero"`
	First      uint64                         `json:"first_event"`
	Last       uint64                         `json:"last_event"`
	LastTime   time.Time                      `json:"last_event_time,omitzero"`
	Snapshots  []uint64                       `json:"snapshots"`
	History    uint64                         `json:"history_event,omitzero"`
	Rebuilding bool                           `json:"history_rebuilding,omitzero"`
	Assets     []string                       `json:"assets"`
	Markets    map[crossbook.MarketStatus]int `json:"markets"`
	Refunded   int                            `json:"refunded_markets,omitzero"` // among the settled ones
	Questions  int                            `json:"questions"`
	Users      int                            `json:"users"`
	OpenOrders int                            `json:"open_orders"`
	Orders     uint64                         `json:"orders"`
	Trades     uint64                         `json:"trades"`
}

func summarise(ctx context.Context, at location, now state) (summary, error) {
	stats := now.Stats()
	s := summary{
		Store: at.String(), Schema: now.schema, First: now.first, Last: now.last, History: now.recorded, Rebuilding: now.rebuilding,
		Snapshots: append([]uint64{}, now.snapshots...), Assets: []string{}, Markets: map[crossbook.MarketStatus]int{},
		Users: stats.Users, OpenOrders: stats.OpenOrders, Orders: stats.Orders, Trades: stats.Trades,
	}
	assets, err := now.Assets(ctx)
	if err != nil {
		return s, err
	}
	for _, asset := range assets {
		s.Assets = append(s.Assets, asset.ID)
	}
	markets, err := now.Markets(ctx)
	if err != nil {
		return s, err
	}
	questions := map[string]bool{}
	for _, market := range markets {
		if s.Markets[market.Status]++; market.Question != "" {
			questions[market.Question] = true
		}
		if market.Refunded {
			s.Refunded++
		}
	}
	s.Questions = len(questions)
	if now.first <= now.last {
		for event, err := range now.Events(ctx, now.last-1) {
			if err != nil {
				return s, err
			}
			s.LastTime = event.Time
		}
	}
	return s, nil
}

func (s summary) print(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(name, format string, figures ...any) {
		fmt.Fprintf(table, "%s\t%s\n", name, printable(fmt.Sprintf(format, figures...)))
	}
	row("Store", "%s", s.Store)
	if s.Schema > 0 {
		row("Schema", "version %d", s.Schema)
	}
	row("Events", "%s", describeEvents(s.First, s.Last))
	if !s.LastTime.IsZero() {
		row("Last event", "%s", s.LastTime.Format(time.RFC3339))
	}
	row("Snapshots", "%s", list(s.Snapshots, func(seq uint64) string { return fmt.Sprint("after event ", seq) }))
	if s.Rebuilding {
		row("History", "being rebuilt from the journal, through event %d", s.History)
	} else if s.History > 0 {
		row("History", "through event %d", s.History)
	}
	row("Assets", "%s", list(s.Assets, func(id string) string { return id }))
	row("Markets", "%s", list(slices.Sorted(maps.Keys(s.Markets)), func(status crossbook.MarketStatus) string {
		return fmt.Sprint(s.Markets[status], " ", status)
	}))
	if s.Refunded > 0 {
		row("Refunded", "%d of the settled markets", s.Refunded)
	}
	if s.Questions > 0 {
		row("Questions", "%d", s.Questions)
	}
	row("Users", "%d", s.Users)
	row("Orders", "%d, of which %d are open", s.Orders, s.OpenOrders)
	row("Trades", "%d", s.Trades)
	return table.Flush()
}

func describeEvents(first, last uint64) string {
	if first > last {
		return "none"
	}
	return fmt.Sprintf("%d to %d", first, last)
}

func list[T any](items []T, describe func(T) string) string {
	if len(items) == 0 {
		return "none"
	}
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = describe(item)
	}
	return strings.Join(words, ", ")
}
