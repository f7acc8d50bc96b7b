package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
)

// followPoll is how long --follow waits before it looks for more events.
const followPoll = 50 * time.Millisecond

// eventQuery is what the events command was asked for.
type eventQuery struct {
	filter
	from, to     uint64
	follow, news bool
}

func (a *app) eventsCommand() *cobra.Command {
	var q eventQuery
	c := a.subcommand(&cobra.Command{
		Use:   "events [STORE]",
		Short: "Print events as JSON lines",
		Long: `Print the journal's events in order, one JSON object to a line.

An event must pass every filter that is given. A filter that is repeated lets through any of its
values. --user and --market pick the events that name that user or market anywhere.`,
		Example: `  crossbook events /var/lib/exchange --user alice --kind deposited,withdrawn
  crossbook events /var/lib/exchange --market rain --since 2026-03-01 --until 2026-04-01
  crossbook events postgres://ops@db1/exchange --kind traded --follow --new`,
	}, func(ctx context.Context, at location) error {
		if err := q.validate(); err != nil {
			return err
		}
		return a.events(ctx, at, q)
	})
	flags := c.Flags()
	flags.SortFlags = false
	flags.Var(&q.kinds, "kind", "only these kinds, separated by commas, such as traded,paid_out")
	flags.StringArrayVar(&q.users, "user", nil, "only events that name this `user`")
	flags.StringArrayVar(&q.markets, "market", nil, "only events that name this `market`")
	flags.StringArrayVar(&q.questions, "question", nil, "only events that name this `question`, or any of its markets")
	flags.Var((*eventFlag)(&q.from), "from", "the `number` of the first event (default: the oldest that is kept)")
	flags.Var((*eventFlag)(&q.to), "to", "the `number` of the last event")
	flags.Var(&q.since, "since", "only events at or after this time, or from the start of this day in UTC")
	flags.Var(&q.until, "until", "only events before this time, or before this day in UTC")
	flags.BoolVarP(&q.follow, "follow", "f", false, "go on printing events as they are stored, until interrupted or --to")
	flags.BoolVar(&q.news, "new", false, "with --follow, start after the present end of the journal")
	return c
}

func (q *eventQuery) validate() error {
	switch {
	case q.to > 0 && q.from > q.to:
		return badUsage("--from %d is after --to %d", q.from, q.to)
	case q.since.set && q.until.set && !q.since.Before(q.until.Time):
		return badUsage("--since must be before --until, which is itself left out")
	case q.follow && q.until.set:
		return badUsage("--follow cannot end at a time: use --to")
	case q.news && (!q.follow || q.from > 0):
		return badUsage("--new needs --follow, and takes the place of --from")
	}
	return nil
}

func (a *app) events(ctx context.Context, at location, q eventQuery) error {
	s, err := a.openToRead(ctx, at)
	if err != nil {
		return err
	}
	defer s.close()
	var now state
	err = s.steadily(ctx, func(x extent) (err error) {
		v := s.view(x)
		v.live, now.extent = q.follow, x
		now.Engine, err = v.open(ctx, s.logger)
		return err
	})
	if err != nil {
		return err
	}
	defer now.Close()
	for _, id := range q.questions {
		found, err := now.Question(ctx, id)
		if err != nil {
			return err
		}
		for _, m := range found.Markets {
			q.markets = append(q.markets, m.ID)
		}
	}

	next, last := cmp.Or(q.from, now.first), cmp.Or(q.to, math.MaxUint64)
	if q.news {
		next = now.last + 1
	}
	if asked := min(next, last); asked < now.first {
		return fail(crossbook.ErrNotStored, "event %d has been pruned: the journal starts at event %d", asked, now.first)
	}
	out := bufio.NewWriter(a.out)
	for {
		next, err = printEvents(ctx, out, now.Engine, &q.filter, next, last)
		if q.follow && ctx.Err() != nil {
			return out.Flush() // an interrupt is how following ends
		}
		if err = errors.Join(err, out.Flush()); err != nil || !q.follow || next > last {
			return err
		}
		select {
		case <-ctx.Done():
		case <-time.After(followPoll):
		}
	}
}

// printEvents prints what the Engine has of the events from next to last, and returns the next after those.
func printEvents(ctx context.Context, out *bufio.Writer, engine *crossbook.Engine, f *filter, next, last uint64) (uint64, error) {
	for event, err := range engine.Events(ctx, next-1) {
		if err != nil || next > last {
			return next, err
		}
		if f.admits(&event) {
			if err := writeJSONLine(out, &event); err != nil {
				return next, err
			}
		}
		next++
	}
	return next, nil
}
