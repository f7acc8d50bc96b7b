package redisqueue

import (
	"context"
	"encoding/json"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/internal/meter"
)

const (
	maxMessageBytes = 64 << 10
	maxTermsBytes   = 8 << 20 // for a message with markets' descriptions
)

// role says how a request is ordered among its neighbours: see nextStep.
type role uint8

const (
	malformed     role = iota // answered from the start
	unorderedRead             // a Client's read, which may see writes pushed after it
	orderedRead               // a read that sees no write pushed after it
	command                   // a crossbook.Command
	operation                 // any other write, which it is harmless to repeat at once
)

// wishes are what a sender asks for beside a request's data. A Worker that does not know one ignores it.
type wishes struct {
	Early   bool `json:"early,omitzero"`   // an answer as soon as a long job has begun
	Metered bool `json:"metered,omitzero"` // the cost, beside the reply's payload
	Gzip    bool `json:"gzip,omitzero"`    // a large reply compressed
}

// request is one message of the queue, and then its outcome.
type request struct {
	message string
	data    string // the message without its envelope
	id      string // and the reply's channel, unless there is a client; "" if it came bare
	client  string // the Client whose stream takes the reply
	role    role
	wishes

	command crossbook.Command
	floats  wire.Floats                                       // the command's numbers that may carry noise
	call    func(context.Context, *cachedEngine) (any, error) // for any other role
	cancels *calls.Scope                                      // for a cancel-all
	scope   *calls.Scope                                      // for any operation that may cancel many orders
	paysOut bool
	subject subject // of a read

	// render returns the reply, or nil for none.
	render func(*request) *reply
	// keepIfRefused is for a request whose sender does not wait to hear of a refusal.
	keepIfRefused bool

	answered bool
	result   crossbook.Result // of a command
	value    any              // of a call
	err      error
	cost     meter.Cost
	pending  bool // it has left a job running

	reply    []byte // in JSON, until it is sent; identical reads share it
	size     int    // of the reply before it was compressed
	withheld error  // why the whole reply could not be sent
}

func parseRequests(messages []string) []*request {
	requests := make([]*request, len(messages))
	for i, message := range messages {
		requests[i] = parseRequest(message)
	}
	return requests
}

// parseRequest never fails: a faulty message is a request that is already answered.
func parseRequest(message string) *request {
	r := &request{message: message, render: renderCall, keepIfRefused: true}
	if err := r.parse(); err != nil {
		r.role, r.command, r.call, r.cancels = malformed, nil, nil, nil
		r.answered, r.err = true, err
	}
	return r
}

func (r *request) parse() error {
	if len(r.message) > maxMessageBytes {
		var long struct{ Data struct{ Type string } }
		limit := maxTermsBytes // one that is longer still has been cut short, and cannot be read
		if len(r.message) <= limit {
			_ = json.Unmarshal([]byte(r.message), &long) // one without a type has the ordinary limit
			limit = sizeLimit(long.Data.Type)
		}
		if len(r.message) > limit {
			return wire.Invalid("message", "is longer than %d bytes", limit)
		}
	}
	envelope := wire.Parse("message", []byte(r.message))
	if r.id, r.client = envelope.Text("type"), envelope.Text("client"); r.id == "" {
		envelope.Fail("type", "is required, and is the request's ID")
	}
	if floats := envelope.Raw("floats"); floats != nil && json.Unmarshal(floats, &r.floats) != nil {
		envelope.Fail("floats", "must be a JSON object of true and false")
	}
	r.wishes = wishes{Early: envelope.Bool("early"), Metered: envelope.Bool("metered"), Gzip: envelope.Bool("gzip")}
	envelope.Require("data")
	if err := envelope.Err(); err != nil {
		return err
	}
	text := envelope.Raw("data")
	r.data = string(text)
	data := wire.Parse("data", text)
	kind := data.Text("type")
	if opinixRequests[kind] == nil && calls.Named(kind) == nil && opinixRequests[r.id] != nil {
		// It came bare. A type in its data is the sender's, and may contradict the order.
		kind, r.id, data = r.id, "", wire.Parse("data", text)
	}

	if read := opinixRequests[kind]; read != nil {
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

// lacksKey reports whether r is an order that came bare, and that its step has yet to give a key.
func (r *request) lacksKey() bool {
	order, ok := r.command.(crossbook.OrderRequest)
	return ok && order.ClientID == ""
}

func (r *request) answer(result crossbook.Result, err error) {
	r.answered, r.result, r.err = true, result, err
}

func (r *request) isRead() bool { return r.role == unorderedRead || r.role == orderedRead }

// isRejected reports whether r goes on the list of messages set aside.
func (r *request) isRejected() bool { return r.err != nil && r.keepIfRefused }

// isRefusedWrite reports whether r's sender may believe in an effect that it did not have.
func (r *request) isRefusedWrite() bool { return r.err != nil && !r.isRead() && !r.isRejected() }
