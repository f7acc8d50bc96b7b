// Package trial gives the same commands to an Engine and to the naive model, and fails a test as
// soon as they differ, or a consumer of the Engine's events differs from either.
package trial

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/model"
	"github.com/crossbook-go/crossbook/internal/testkit/model/consumer"
)

// Tally counts what trials have met with, by name: refusals, events, reasons, kinds of fill and Cases.
type Tally map[string]int

type trial struct {
	t   *testing.T
	ctx context.Context
	*dice
	funds    Funds
	live     bool
	stops    bool
	thorough bool
	options  cb.Options
	engine   *enginetest.Rig
	follower *cb.Engine // nil unless thorough, and with a Store
	model    *model.Model
	consumer *consumer.Consumer // nil for an Engine without a Store
	tally    Tally

	// A trial leaves some features out, so that the others meet more often.
	withQuestions, withHouse, withTerms, withLimits, withResults bool

	markets   []cb.Market             // in play
	houses    map[string]cb.Liquidity // by market
	questions map[string]cb.Question  // as they were created
	added     cb.NewOutcome           // the latest
	moved     map[string]cb.Command   // transfers and payments as their events show them, by ID
	created   int
	funded    []string // assets
	requests  []cb.OrderRequest
	history   []entry
}

// entry is a command or an event, kept to explain a failure.
type entry struct {
	what   string
	values []any
}

// Setting is the kind of a trial.
type Setting struct {
	Funds Funds
	// Live spends a third of the commands on live events and market makers.
	Live bool
	// Stops spends a quarter of the commands on stops, icebergs and auctions, and draws them in other orders too.
	Stops bool
}

// Run draws markets and then commands from data, until it is used up. It audits the Engine after
// each command, compares often, and has a follower.
func Run(t *testing.T, data []byte, s Setting, tally Tally) { run(t, data, s, tally, true) }

// RunQuickly is Run for a fuzzer, whose inputs are short. It compares each answer, but audits and
// compares the state only at the end, and has no follower.
func RunQuickly(t *testing.T, data []byte, s Setting) { run(t, data, s, Tally{}, false) }

// windUpBytes is how much of the data is kept for the markets' results.
const windUpBytes = 20

func run(t *testing.T, data []byte, s Setting, tally Tally, thorough bool) {
	d := &dice{data}
	r := &trial{t: t, ctx: t.Context(), dice: d, funds: s.Funds, live: s.Live, stops: s.Stops, tally: tally, thorough: thorough}
	r.houses, r.questions, r.moved = map[string]cb.Liquidity{}, map[string]cb.Question{}, map[string]cb.Command{}
	r.options = cb.Options{
		Logger:    slog.New(slog.DiscardHandler),
		Limits:    cb.Limits{OpenOrders: pick(d, 1000, 1000, 6), ClientIDWindow: time.Hour, ClientIDs: pick(d, 1000, 4), RecentTrades: 5},
		Retention: cb.Retention{Markets: pick(d, 0, time.Hour), Transfers: pick(d, 0, time.Hour)},
	}
	r.options.Limits.Fills = pick(d, 0, 0, 0, 1, 2, 4)
	r.withQuestions, r.withTerms, r.withLimits, r.withResults = d.oneIn(2), d.oneIn(2), d.oneIn(2), d.oneIn(2)
	if !d.oneIn(4) {
		r.options.Store, r.consumer, r.withHouse = cb.NewMemoryStore(), consumer.New(), d.oneIn(2)
	}
	r.engine = enginetest.NewRig(t, r.options)
	r.model = model.New(enginetest.Epoch, r.options, assets, tally)
	r.model.ByEvents = r.withHouse
	r.note("limits", r.options.Limits)
	r.openFollower()
	defer r.explain()

	r.setUp()
	if s.Stops && thorough && r.options.Limits.Fills == 0 && r.options.Limits.OpenOrders > 100 && d.oneIn(8) {
		r.crowd()
	}
	for len(d.data) > windUpBytes {
		r.drain()
		r.command()
		r.followEvents()
		if thorough {
			r.audit()
			if n := d.roll(24); n == 0 {
				r.compareAll(r.engine.Engine)
			} else if n < 6 {
				r.compareBooks(r.engine.Engine)
			}
		}
	}
	if thorough {
		r.compareAll(r.engine.Engine)
	}
	r.windUp()
	r.readEvents()
	r.audit()
	if !thorough {
		r.compareBooks(r.engine.Engine)
		return
	}
	r.compareAll(r.engine.Engine)
	r.compareFollower()
}

func (r *trial) note(what string, values ...any) { r.history = append(r.history, entry{what, values}) }

// explain logs the latest commands of a failed trial, or under -v all of them with their events.
func (r *trial) explain() {
	if !r.t.Failed() {
		return
	}
	var lines []string
	for _, e := range r.history {
		lines = append(lines, e.what+" "+encode(e.values))
	}
	if !testing.Verbose() {
		lines = lines[max(0, len(lines)-6):]
	}
	r.t.Logf("the last commands:\n%s", strings.Join(lines, "\n"))
}

func (r *trial) audit() {
	r.must(r.engine.Check(r.ctx))
	r.must(r.model.Audit())
	if r.consumer != nil {
		r.must(r.consumer.Audit())
	}
}

// followEvents is for the end of a command. A quick trial puts its events off, unless they tell the model of a house's quotes.
func (r *trial) followEvents() {
	if r.thorough || r.withHouse {
		r.readEvents()
	}
}

// awaitHouses waits for what houses do as a long job, past the limit of fills.
func (r *trial) awaitHouses() {
	for id := range r.houses {
		if r.options.Limits.Fills > 0 && r.model.Terms(id).Status != 0 {
			of(r.engine.Depth(r.ctx, id, 1)).must(r)
		}
	}
}

func (r *trial) readEvents() {
	r.awaitHouses()
	if r.consumer == nil || r.consumer.Seq == r.engine.Stats().Seq {
		return
	}
	var events []cb.Event
	for e, err := range r.engine.Events(r.ctx, r.consumer.Seq) {
		r.must(err)
		if testing.Verbose() {
			r.note("event", e)
		}
		if r.thorough {
			e = r.throughJSON(e)
		}
		r.must(r.consumer.Apply(e))
		events = append(events, e)

		r.tally[e.Kind.String()]++
		switch e.Kind {
		case cb.EventOrderCancelled:
			r.tally[e.Order.Reason.String()]++
		case cb.EventTraded:
			r.tally[e.Fill.Kind.String()]++
		case cb.EventDeposited:
			r.moved[e.Transfer.ID] = cb.Deposit(*e.Transfer)
		case cb.EventWithdrawn:
			r.moved[e.Transfer.ID] = cb.Withdrawal(*e.Transfer)
		case cb.EventPaid:
			r.moved[e.Payment.ID] = *e.Payment
		}
	}
	if err := r.model.Follow(events); errors.Is(err, model.ErrUndecided) {
		r.t.Skip(err)
	} else if err != nil {
		r.t.Fatalf("the engine broke a rule %v", err)
	}
}

func (r *trial) throughJSON(e cb.Event) (decoded cb.Event) {
	r.must(json.Unmarshal(of(json.Marshal(e)).must(r), &decoded))
	return decoded
}
