package crossbook

import (
	"context"
	"encoding/json"

	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Command is one step of [Engine.Execute]: an [OrderRequest], an [Amendment], a [Cancellation], a
// [Deposit] or a [Withdrawal], or a pointer to one of these.
type Command interface {
	execute(*Engine, *venue.Venue, *Result) error
	reach() // does nothing, unless there is a nil on the way to it
}

// Deposit is [Engine.Deposit] as a Command.
type Deposit Transfer

// Withdrawal is [Engine.Withdraw] as a Command.
type Withdrawal Transfer

// Reply is the answer to one Command: what its method would have returned. A transfer has an
// empty Result.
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
func (e *Engine) Execute(ctx context.Context, commands []Command) ([]Reply, error) {
	if limit := e.limits.Commands; len(commands) > limit {
		return nil, invalid("commands", "there are %d, and the limit is %d", len(commands), limit)
	}
	replies := make([]Reply, len(commands))
	return call(ctx, e, runner.Batch, func(v *venue.Venue) ([]Reply, error) {
		for i, c := range commands {
			reply := &replies[i]
			if missing(c) {
				reply.Err = invalid("commands", "number %d is nil", i)
			} else {
				reply.Err = exported(c.execute(e, v, &reply.Result))
			}
			v.Finish(reply.Err)
		}
		return replies, nil
	})
}

// missing reports whether c is nil, a nil pointer, or a caller's type that embeds one of those.
func missing(c Command) (found bool) {
	defer func() { found = recover() != nil }()
	c.reach()
	return false
}

func (OrderRequest) reach() {}
func (Amendment) reach()    {}
func (Cancellation) reach() {}
func (Deposit) reach()      {}
func (Withdrawal) reach()   {}

func (r OrderRequest) execute(e *Engine, v *venue.Venue, to *Result) error { return e.place(v, &r, to) }
func (a Amendment) execute(e *Engine, v *venue.Venue, to *Result) error    { return e.amend(v, &a, to) }
func (c Cancellation) execute(e *Engine, v *venue.Venue, to *Result) error {
	return e.cancel(v, &c, &to.Order)
}
func (d Deposit) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	return v.Deposit(Transfer(d).request(v))
}
func (w Withdrawal) execute(_ *Engine, v *venue.Venue, _ *Result) error {
	return v.Withdraw(Transfer(w).request(v))
}
