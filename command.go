package crossbook

import (
	"context"
	"encoding/json"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
)

// Command is one step of [Engine.Execute]: an [OrderRequest], an [Amendment], a [Cancellation], a
// [Deposit], a [Withdrawal], a [Payment], a [Split], a [Merge] or a [Conversion], or a pointer to one
// of these.
type Command interface {
	execute(*Engine, *venue.Venue, *Result) error
	subject() orders.Subject
	itself() Command // rather than a pointer to it, or a caller's type that embeds it
}

// Deposit is [Engine.Deposit] as a Command.
type Deposit Transfer

// Withdrawal is [Engine.Withdraw] as a Command.
type Withdrawal Transfer

// Split is [Engine.SplitSets] as a Command.
type Split Sets

// Merge is [Engine.MergeSets] as a Command.
type Merge Sets

// Reply is the answer to one Command: what its method would have returned. Only one that
// concerns an order has a Result.
type Reply struct {
	Result
	Err error
}

// MarshalJSON gives the Result, or for a refusal {"error": its text}.
func (r Reply) MarshalJSON() ([]byte, error) {
	if r.Err != nil {
		return json.Marshal(map[string]string{"error": r.Err.Error()})
	}
	return json.Marshal(r.Result)
}

// Execute runs commands in order, with nothing in between, and makes them durable with one write.
// Each is atomic on its own and has its own Reply; one that is refused does not stop the rest. If
// Execute itself returns an error there are no replies, and unless that is [ErrOutcomeUnknown],
// none of the commands took effect.
//
// It costs what its commands do, and the stops that they set off. With Limits.Fills, once those have made 20,000
// events, a command that would have to wait for more gets [ErrBacklog], and so does the rest of the batch, but for
// cancels. All markets wait while it runs, so a host that takes batches from users should bound their size.
func (e *Engine) Execute(ctx context.Context, commands []Command) ([]Reply, error) {
	return e.execute(ctx, commands, false)
}

// ExecuteChain is [Engine.Execute] for commands that depend on those before them. It stops at the
// first refusal, and answers the rest with [ErrSkipped]. What came before the refusal stands.
func (e *Engine) ExecuteChain(ctx context.Context, commands []Command) ([]Reply, error) {
	return e.execute(ctx, commands, true)
}

func (e *Engine) execute(ctx context.Context, commands []Command, chained bool) ([]Reply, error) {
	if err := e.checkCount("commands", len(commands)); err != nil {
		return nil, err
	}
	commands, err := e.judgeAll(ctx, commands)
	if err != nil {
		return nil, err
	}
	replies := make([]Reply, len(commands))
	for i, c := range commands {
		if missing(c) {
			replies[i].Err = invalid("commands", "number %d is nil", i)
		}
	}
	subjects := func(yield func(orders.Subject) bool) {
		for i, c := range commands {
			if replies[i].Err == nil && !yield(c.subject()) {
				return
			}
		}
	}
	retried, err := call(ctx, e, runner.Batch, func(v *venue.Venue) (retriedTrades, error) {
		if err := v.Books.BeginBatch(subjects); err != nil {
			return nil, err
		}
		m, watch := meter.From(ctx), meter.Watch{}
		itemised := m != nil && m.Itemise != nil
		if itemised {
			watch = meter.Start(v.Charged())
		}
		for i, c := range commands {
			reply := &replies[i]
			if chained && i > 0 && replies[i-1].Err != nil {
				reply.Err = ErrSkipped
			} else if reply.Err == nil {
				reply.Err = exported(c.execute(e, v, &reply.Result))
			}
			if v.Count(reply.Err) {
				v.Schedule.FollowUp()
			}
			// The next command might have to finish a long job under the lock, so a batch that can end early does.
			if itemised && (!m.Itemise(watch.Lap(v.Charged())) || v.Schedule.Awaits()) {
				for rest := i + 1; rest < len(replies); rest++ {
					replies[rest].Err = ErrSkipped
				}
				break
			}
		}
		return e.takeRetried(), nil
	})
	if err != nil {
		return nil, err
	}
	if retried != nil {
		fills := retried.fills()
		for i := range replies {
			if reply := &replies[i]; reply.Err == nil && reply.Fills == nil && !commands[i].subject().NamesOrder() {
				reply.Fills = fills[reply.Order.ID]
			}
		}
	}
	return replies, nil
}

// checkCount refuses a list that is too long for one call.
func (e *Engine) checkCount(field string, n int) error {
	if limit := e.limits.Commands; n > limit {
		return invalid(field, "there are %d, and the limit is %d", n, limit)
	}
	return nil
}

// missing reports whether c is nil, a nil pointer, or a caller's type that embeds one of those.
func missing(c Command) (found bool) {
	defer func() { found = recover() != nil }()
	c.subject()
	return false
}

func (r OrderRequest) subject() orders.Subject { return orders.Subject{User: r.User, Market: r.Market} }
func (a Amendment) subject() orders.Subject {
	return orders.Subject{User: a.User, Order: uint64(a.Order), ClientID: a.ClientID}
}
func (c Cancellation) subject() orders.Subject {
	return orders.Subject{User: c.User, Order: uint64(c.Order), ClientID: c.ClientID}
}
func (Deposit) subject() orders.Subject      { return orders.Subject{} }
func (w Withdrawal) subject() orders.Subject { return orders.Subject{User: w.User} }
func (p Payment) subject() orders.Subject    { return orders.Subject{User: p.From} }
func (s Split) subject() orders.Subject {
	return orders.Subject{Market: s.Market, Question: s.Question}
}
func (m Merge) subject() orders.Subject      { return Split(m).subject() }
func (c Conversion) subject() orders.Subject { return orders.Subject{Question: c.Question} }

func (r OrderRequest) itself() Command { return r }
func (a Amendment) itself() Command    { return a }
func (c Cancellation) itself() Command { return c }
func (d Deposit) itself() Command      { return d }
func (w Withdrawal) itself() Command   { return w }
func (p Payment) itself() Command      { return p }
func (s Split) itself() Command        { return s }
func (m Merge) itself() Command        { return m }
func (c Conversion) itself() Command   { return c }

func (r OrderRequest) execute(e *Engine, v *venue.Venue, to *Result) error {
	var request orders.Request
	r.convert(&request)
	return e.place(v, &r, &request, to)
}

func (a Amendment) execute(e *Engine, v *venue.Venue, to *Result) error {
	return e.amend(v, &a, nil, to)
}

func (c Cancellation) execute(e *Engine, v *venue.Venue, to *Result) error {
	return e.cancel(v, &orders.Cancellation{User: c.User, Order: uint64(c.Order), ClientID: c.ClientID, Market: c.Market, AnyUser: c.AnyUser}, &to.Order)
}

func (d Deposit) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	return v.Transfer(&venue.Transfer{
		Kind: journal.Deposited, ID: d.ID, To: d.User, Asset: d.Asset, Amount: v.Assets.Units(d.Asset).Steps(d.Amount), Memo: d.Memo,
	})
}

func (w Withdrawal) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	return v.Transfer(&venue.Transfer{
		Kind: journal.Withdrawn, ID: w.ID, From: w.User, Asset: w.Asset, Amount: v.Assets.Units(w.Asset).Steps(w.Amount), Memo: w.Memo,
	})
}

func (p Payment) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	return v.Transfer(&venue.Transfer{
		Kind: journal.Paid, ID: p.ID, From: p.From, To: p.To, Asset: p.Asset, Amount: v.Assets.Units(p.Asset).Steps(p.Amount), Memo: p.Memo, Forced: p.Forced,
	})
}

func (s Split) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	return v.Swaps.Swap(Sets(s).request(v, journal.Split))
}

func (m Merge) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	return v.Swaps.Swap(Sets(m).request(v, journal.Merged))
}

func (c Conversion) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	r := Sets{ID: c.ID, User: c.User, Question: c.Question, Quantity: c.Quantity}.request(v, journal.Converted)
	r.Markets = c.Markets
	return v.Swaps.Swap(r)
}
