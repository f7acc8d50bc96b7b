package redisqueue

import (
	"cmp"
	"context"
	"time"
)

// DefaultQueue is the key of the list of requests, unless options name another.
const DefaultQueue = "ORDER_QUEUE"

const (
	// retryPause separates attempts on a Redis or an Engine that is not ready.
	retryPause = 50 * time.Millisecond
	// clientTTL is how long Redis keeps the keys of a Client that has fallen silent.
	clientTTL = time.Hour
)

// keys names a queue's keys in Redis.
type keys string

func keysOf(queue string) keys { return keys(cmp.Or(queue, DefaultQueue)) }

func (k keys) queue() string                { return string(k) }
func (k keys) processing() string           { return string(k) + ":processing" }
func (k keys) worker() string               { return string(k) + ":worker" }
func (k keys) rejected() string             { return string(k) + ":rejected" }
func (k keys) pushes(client string) string  { return string(k) + ":pushes:" + client }
func (k keys) replies(client string) string { return string(k) + ":replies:" + client }

// pause waits for retryPause, or returns the reason why ctx ended.
func pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(retryPause):
		return nil
	}
}
