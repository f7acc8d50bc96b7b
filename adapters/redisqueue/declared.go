package redisqueue

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
)

// The types of reply to a declared call.
const (
	resultReply = "RESULT"
	errorReply  = "ERROR"
)

// readCall makes r a request for one of the calls that a Client sends.
func readCall(r *request, declared calls.Declared, args json.RawMessage) error {
	invocation, err := declared.Decode(args)
	if err != nil {
		return err
	}
	switch declared.Kind() {
	case calls.Command:
		r.setCommand(invocation.Args.(crossbook.Command))
		return nil
	case calls.Repeatable:
		r.role = operation
	case calls.Read:
		r.role = unorderedRead
	}
	r.call = func(ctx context.Context, e *cachedEngine) (any, error) { return invocation.Run(ctx, e) }
	if name := declared.Name(); name == calls.CancelAll.Name() || name == calls.CancelMarketOrders.Name() {
		r.cancels = new(invocation.Args.(calls.Scope))
	}
	return nil
}

func renderCall(r *request) *reply {
	switch {
	case r.err != nil:
		return &reply{Type: errorReply, Payload: failureOf(r.err)}
	case r.withheld != nil:
		err := fmt.Errorf("%w: the request took effect, but its result is not here: %s", crossbook.ErrOutcomeUnknown, r.withheld.Error())
		return &reply{Type: errorReply, Payload: failureOf(err)}
	case r.role != command:
		return &reply{Type: resultReply, Payload: r.value}
	case r.result.Order.ID == 0: // a transfer
		return &reply{Type: resultReply, Payload: calls.None{}}
	}
	return &reply{Type: resultReply, Payload: &r.result}
}
