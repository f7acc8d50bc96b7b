package redisqueue

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/internal/meter"
)

const (
	maxReplyBytes = 64 << 20
	// maxRejectedBytes is how much of a message is kept when it is set aside or logged.
	maxRejectedBytes = 4 << 10
)

type reply struct {
	Type    string     `json:"type"`
	Payload any        `json:"payload"`
	Error   string     `json:"error,omitzero"`
	Cost    meter.Cost `json:"cost,omitzero"`
	Pending bool       `json:"pending,omitzero"` // the request's orders are still being cancelled
}

// encodeReply sets r.reply, unless there is no reply or nowhere to send it.
func (r *request) encodeReply() {
	if r.id == "" {
		return
	}
	answer := r.render(r)
	if answer == nil {
		return
	}
	if r.Metered {
		answer.Cost = r.cost
	}
	var err error
	r.reply, err = wire.Marshal(answer)
	r.size = len(r.reply)
	switch {
	case err != nil: // it must not block the queue
		r.reply, _ = json.Marshal(reply{Type: errorReply, Payload: failureOf(unreadable(err))})
	case r.size > maxReplyBytes && r.withheld == nil:
		r.withhold(wire.Invalid("request", "has a reply of %d bytes, and the limit is %d", r.size, maxReplyBytes))
	case r.Gzip && r.size >= dearBytes && answer.Type == resultReply:
		r.reply, _ = json.Marshal(reply{Type: gzipReply, Payload: compress(r.reply), Cost: answer.Cost}) // bytes always marshal
	}
}

// compress keeps a long list from holding up Redis, which syncs it to disk, and the replies behind it.
func compress(text []byte) []byte {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // a valid level, and a writer that cannot fail
	_, _ = w.Write(text)
	_ = w.Close()
	return packed.Bytes()
}

// decodeCompressed reads the payload of a GZIP reply into result.
func decodeCompressed(payload []byte, result any) error {
	var packed []byte
	if err := json.Unmarshal(payload, &packed); err != nil {
		return err
	}
	text, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return err
	}
	return json.NewDecoder(io.LimitReader(text, maxReplyBytes)).Decode(&reply{Payload: result})
}

// withhold replaces a reply that cannot be sent with a short one that says why. A read fails. A
// write has taken effect, and must not look refused.
func (r *request) withhold(why error) {
	if r.withheld = why; r.isRead() {
		r.value, r.err = nil, why
	}
	r.encodeReply()
}

// rejection returns the entry for the list of rejected messages.
func (r *request) rejection() []byte {
	entry, _ := json.Marshal(map[string]string{"error": r.err.Error(), "message": excerpt(r.message)}) // strings always marshal
	return entry
}

func excerpt(message string) string { return message[:min(len(message), maxRejectedBytes)] }

// failure is an error on its way to a Client.
type failure struct {
	Code    string        `json:"code"`
	Message string        `json:"error"`
	Field   string        `json:"field,omitzero"`
	Cause   string        `json:"cause,omitzero"`
	Share   *fair.Refusal `json:"share,omitzero"`
}

func failureOf(err error) *failure {
	f := &failure{Code: cmp.Or(wire.KindOf(err).Code, "internal"), Message: err.Error()}
	if invalid, ok := errors.AsType[*crossbook.FieldError](err); ok {
		f.Field, f.Cause = invalid.Field, invalid.Cause
	}
	f.Share, _ = errors.AsType[*fair.Refusal](err)
	return f
}

func (f *failure) Error() string { return f.Message }

func (f *failure) Unwrap() error {
	var causes []error
	for _, kind := range wire.Kinds {
		if kind.Code == f.Code {
			causes = append(causes, kind.Err)
		}
	}
	if f.Share != nil {
		causes = append(causes, f.Share)
	}
	if f.Field != "" {
		causes = append(causes, &crossbook.FieldError{Field: f.Field, Cause: f.Cause})
	}
	return errors.Join(causes...)
}
