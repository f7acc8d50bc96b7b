package redisqueue

import (
	"log/slog"
	"sync"
	"time"
)

// warnInterval keeps an outage from filling the log.
const warnInterval = 5 * time.Second

// unheardRefusal is what the Worker and the Client both log.
const unheardRefusal = "redisqueue: a request was refused, and nobody heard"

// workerLog is safe for concurrent use.
type workerLog struct {
	*slog.Logger
	mu     sync.Mutex
	warned map[string]time.Time // by message
}

// occasionally warns of something that may go on happening.
func (l *workerLog) occasionally(message string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.warned[message]) >= warnInterval {
		l.warned[message] = time.Now()
		l.Warn(message, args...)
	}
}

func (l *workerLog) willRetry(err error) {
	l.occasionally("redisqueue: the worker will try again", "error", err)
}

// ended reports what went wrong in a step that has left the queue.
func (l *workerLog) ended(s step, outcome receipt, k keys) {
	rejected, last := 0, error(nil)
	for _, r := range s {
		if r.isRejected() {
			rejected, last = rejected+1, r.err
		} else if r.id == "" && r.isRefusedWrite() {
			outcome.unheard = append(outcome.unheard, r)
		}
	}
	if rejected > 0 {
		l.Warn("redisqueue: messages set aside", "count", rejected, "list", k.rejected(), "error", last)
	}
	for _, r := range outcome.unheard {
		l.Warn(unheardRefusal, "request", excerpt(r.message), "error", r.err)
	}
	if outcome.failure != "" {
		l.occasionally("redisqueue: Redis refused a reply, which is lost: may its user write to that channel or key?", "error", outcome.failure)
	}
}
