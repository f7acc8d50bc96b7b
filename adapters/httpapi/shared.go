package httpapi

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/internal/meter"
)

// sharedFor bounds the memory of shared replies, and the age of what changes without an event: the
// last 24 hours of a ticker.
const sharedFor = time.Second

// version returns a number that grows with each change of what a route reads, or 0 if it cannot tell.
type version func(context.Context) (uint64, error)

// lastEvent is the version of the Engine.
func (h *Handler) lastEvent(ctx context.Context) (uint64, error) {
	if !h.options.ShareReads {
		return 0, nil
	}
	var m meter.Meter
	_, err := h.backend.Assets(meter.With(ctx, &m)) // unlike Stats, a read first carries out what the clock has made due
	return m.Total().Seq, err
}

// lastRecorded is the version of the History.
func (h *Handler) lastRecorded(ctx context.Context) (uint64, error) {
	c, err := h.options.History.Coverage(ctx)
	return c.Accounted, err
}

// sharedReplies works out the answer to a public read once for each change, however many ask for it.
type sharedReplies struct {
	byURL sync.Map // of *sharedReply
}

type sharedReply struct {
	asked atomic.Uint64 // the version that the latest request has seen

	turn    fair.Gate // guards the rest
	answer  encoded
	version uint64 // it is no older than this
}

// get returns what work would, or did at a moment when r had arrived or nothing has changed since.
func (s *sharedReplies) get(r *http.Request, current version, work func() (encoded, error)) (encoded, error) {
	seen, err := current(r.Context())
	if err != nil {
		return encoded{}, err
	} else if seen == 0 {
		return work()
	}
	shared := s.at(r.URL.RequestURI())
	shared.asked.Store(seen)
	if err := shared.turn.Enter(r.Context()); err != nil {
		return encoded{}, err
	}
	defer shared.turn.Leave()
	if shared.answer.body == nil || shared.version < seen {
		seen = max(seen, shared.asked.Load()) // so that it also serves those who are waiting
		answer, err := work()
		if err != nil {
			return encoded{}, err
		}
		shared.answer, shared.version = answer, seen
	}
	return shared.answer, nil
}

func (s *sharedReplies) at(url string) *sharedReply {
	shared, known := s.byURL.LoadOrStore(url, &sharedReply{turn: make(fair.Gate, 1)})
	if !known {
		time.AfterFunc(sharedFor, func() { s.byURL.Delete(url) })
	}
	return shared.(*sharedReply)
}
