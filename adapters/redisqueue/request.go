package redisqueue

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const (
	maxMessageBytes = 64 << 10
	// maxRejectedBytes is how much of a message is kept when it is set aside.
	maxRejectedBytes = 4 << 10
)

// role says how a request is ordered among its neighbours: see nextStep.
type role uint8

const (
	unordered   role = iota // malformed, or a Client's read, which may see the writes pushed with it
	orderedRead             // a read that sees no write pushed after it
	command                 // a crossbook.Command
	operation               // any other write, which it is harmless to repeat at once
)

// request is one message of the queue, and then its outcome.
type request struct {
	message string
	id      string // and the reply's channel, unless there is a client
	client  string // the Client whose stream takes the reply
	role    role

	command crossbook.Command
	call    func(context.Context, *cachedEngine) (any, error) // for any other role
	cancels *calls.Scope                                      // for a cancel-all

	// render returns the reply, or nil for none.
	render func(*request) *reply
	// keepIfRefused is for a request whose sender does not wait to hear of a refusal.
	keepIfRefused bool

	answered bool
	result   crossbook.Result // of a command
	value    any              // of a call
	err      error
}

type reply struct {
	ID      string `json:"id,omitzero"` // in a Client's stream
	Type    string `json:"type"`
	Payload any    `json:"payload"`
	Error   string `json:"error,omitzero"`
}

// parseRequest never fails: a faulty message is a request that is already answered.
func parseRequest(message string) *request {
	r := &request{message: message, render: renderCall, keepIfRefused: true}
	if err := r.parse(); err != nil {
		r.role, r.command, r.call, r.cancels = unordered, nil, nil, nil
		r.answered, r.err = true, err
	}
	return r
}

func (r *request) parse() error {
	if len(r.message) > maxMessageBytes {
		return wire.Invalid("message", "is longer than %d bytes", maxMessageBytes)
	}
	envelope := wire.Parse("message", []byte(r.message))
	if r.id, r.client = envelope.Text("type"), envelope.Text("client"); r.id == "" {
		envelope.Fail("type", "is required, and is the request's ID")
	}
	envelope.Require("data")
	if err := envelope.Err(); err != nil {
		return err
	}
	data := wire.Parse("data", envelope.Raw("data"))
	kind := data.Text("type")
	if read, ok := opinixRequests[kind]; ok {
		r.keepIfRefused = false
		read(r, data)
	} else if declared := calls.Named(kind); declared != nil {
		r.keepIfRefused = false
		return readCall(r, declared, data.Raw("args"))
	} else {
		data.Fail("data.type", "%.40q is not a type of request", kind)
	}
	return data.Err()
}

// setCommand gives an order without a key the request's ID, by which the journal will know it.
func (r *request) setCommand(c crossbook.Command) {
	if order, ok := c.(crossbook.OrderRequest); ok && order.ClientID == "" {
		order.ClientID = r.id
		c = order
	}
	r.role, r.command = command, c
}

func (r *request) answer(result crossbook.Result, err error) {
	r.answered, r.result, r.err = true, result, err
}

// encodeReply returns nil if there is no reply, or nowhere to send it.
func (r *request) encodeReply() []byte {
	answer := r.render(r)
	if answer == nil || r.id == "" {
		return nil
	}
	if r.client != "" {
		answer.ID = r.id
	}
	body, err := json.Marshal(answer)
	if err != nil { // it must not block the queue
		body, _ = json.Marshal(reply{ID: answer.ID, Type: errorReply, Payload: failureOf(unreadable(err))})
	}
	return body
}

func (r *request) isRejected() bool { return r.err != nil && r.keepIfRefused }

// rejection returns the entry for the list of rejected messages.
func (r *request) rejection() []byte {
	entry, _ := json.Marshal(map[string]string{ // strings always marshal
		"error": r.err.Error(), "message": r.message[:min(len(r.message), maxRejectedBytes)],
	})
	return entry
}

// failure is an error on its way to a Client.
type failure struct {
	Code    string `json:"code"`
	Message string `json:"error"`
	Field   string `json:"field,omitzero"`
	Cause   string `json:"cause,omitzero"`
}

func failureOf(err error) *failure {
	f := &failure{Code: wire.KindOf(err).Code, Message: err.Error()}
	if invalid, ok := errors.AsType[*crossbook.FieldError](err); ok {
		f.Field, f.Cause = invalid.Field, invalid.Cause
	}
	return f
}

func (f *failure) Error() string { return f.Message }

func (f *failure) Unwrap() error {
	if f.Field != "" {
		return &crossbook.FieldError{Field: f.Field, Cause: f.Cause}
	}
	for _, kind := range wire.Kinds {
		if kind.Code == f.Code {
			return kind.Err
		}
	}
	return nil
}
