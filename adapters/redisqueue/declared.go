package redisqueue

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// The types of reply to a declared call.
const (
	resultReply = "RESULT"
	errorReply  = "ERROR"
	gzipReply   = "GZIP" // a RESULT, compressed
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
		return refuseByClientID(r.command)
	case calls.Repeatable:
		r.role, r.paysOut = operation, marketPaidBy(declared.Name(), invocation.Args) != ""
		r.scope = scopeCleared(declared.Name(), invocation.Args)
	case calls.Read:
		r.role, r.subject = unorderedRead, subjectOf(declared.Name(), invocation.Args)
	}
	r.call = func(ctx context.Context, e *cachedEngine) (any, error) { return invocation.Run(ctx, e) }
	switch declared.Name() {
	case calls.CancelAll.Name(), calls.CancelMarketOrders.Name():
		r.cancels = r.scope
	case calls.CreateMarket.Name(), calls.CreateQuestion.Name():
		r.call = func(ctx context.Context, e *cachedEngine) (any, error) {
			e.markets.Drop(marketsOf(invocation.Args)...) // their IDs may have been those of forgotten markets
			return invocation.Run(ctx, e)
		}
	}
	return nil
}

// refuseByClientID refuses a command that has no trace: after a crash, nobody could tell whether it had run.
func refuseByClientID(c crossbook.Command) error {
	amendment, _ := c.(crossbook.Amendment)
	cancellation, _ := c.(crossbook.Cancellation)
	if amendment.ClientID != "" || cancellation.ClientID != "" {
		return wire.Invalid("client_id", "cannot name an order on the queue: give the order's ID")
	}
	return nil
}

func marketsOf(created any) (ids []string) {
	switch created := created.(type) {
	case crossbook.Market:
		ids = append(ids, created.ID)
	case crossbook.Question:
		for _, m := range created.Markets {
			ids = append(ids, m.ID)
		}
	}
	return ids
}

// sizeLimit returns how long a message of the given type may be.
func sizeLimit(kind string) int {
	switch kind {
	case calls.CreateMarket.Name(), calls.CreateQuestion.Name(), calls.UpdateMarket.Name():
		return maxTermsBytes
	}
	return maxMessageBytes
}

func renderCall(r *request) *reply {
	switch {
	case r.err != nil:
		return &reply{Type: errorReply, Payload: failureOf(r.err)}
	case r.withheld != nil:
		err := fmt.Errorf("%w: the request took effect, but its result is not here: %s", crossbook.ErrOutcomeUnknown, r.withheld.Error())
		return &reply{Type: errorReply, Payload: failureOf(err)}
	case r.paysOut:
		return &reply{Type: resultReply, Payload: settlement{Paying: r.pending}}
	case r.role != command:
		return &reply{Type: resultReply, Payload: r.value, Pending: r.pending}
	case r.result.Order.ID == 0: // it concerns no order
		return &reply{Type: resultReply, Payload: calls.None{}}
	}
	for i := range r.result.Fills {
		r.result.Fills[i].Maker.ClientID = "" // it is another user's
	}
	return &reply{Type: resultReply, Payload: &r.result}
}
