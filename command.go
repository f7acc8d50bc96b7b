package crossbook

import (
	"context"
	"encoding/json"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Command is one step of [Engine.Execute]: an [OrderRequest], an [Amendment], a [Cancellation], a
// [Deposit] or a [Withdrawal], or a pointer to one of these.
type Command interface {
	execute(*state, *Result) error
	reach() // does nothing, unless there is a nil on the way to it
}

// Cancellation is [Engine.Cancel] as a Command.
type Cancellation struct {
	User  string  `json:"user"`
	Order OrderID `json:"order"`
	// Market, if set, makes an order in any other market ErrOrderNotFound.
	Market string `json:"market,omitzero"`
	// AnyUser cancels the order whoever owns it, and ignores User. It is for operators, and so is
	// never read from JSON.
	AnyUser bool `json:"-"`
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
	if limit := e.options.Limits.Commands; len(commands) > limit {
		return nil, invalid("commands", "there are %d, and the limit is %d", len(commands), limit)
	}
	replies := make([]Reply, len(commands))
	return call(ctx, e, batching, func(s *state) ([]Reply, error) {
		for i, c := range commands {
			reply := &replies[i]
			if missing(c) {
				reply.Err = invalid("commands", "number %d is nil", i)
			} else {
				reply.Err = c.execute(s, &reply.Result)
			}
			s.finish(reply.Err)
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

func (r OrderRequest) execute(s *state, to *Result) error { return s.place(&r, to) }
func (a Amendment) execute(s *state, to *Result) error    { return s.amend(&a, to) }
func (c Cancellation) execute(s *state, to *Result) error { return s.cancelRequested(&c, &to.Order) }
func (d Deposit) execute(s *state, _ *Result) error {
	return s.transfer(journal.Deposited, Transfer(d))
}
func (w Withdrawal) execute(s *state, _ *Result) error {
	return s.transfer(journal.Withdrawn, Transfer(w))
}
