package redisqueue

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook/adapters/internal/detach"
)

const (
	// The script that ends a step must always get through, so it carries the replies of up to
	// smallReplyBytes, and larger ones only up to carriedBytes in all.
	smallReplyBytes = 2 << 10
	carriedBytes    = 256 << 10

	// A Client that has maxUnreadBytes waiting in Redis, or a quarter of its maxmemory, is given
	// readerPatience to read some. After that its large reads are turned back until it does.
	maxUnreadBytes = 64 << 20
	readerPatience = time.Second
)

var errTooLarge = errors.New("is it over Redis's proto-max-bulk-len or maxmemory?")

// courier sends the replies that the end of a step does not carry, in calls that Redis is free to refuse.
// They tell of reads, or of writes that are durable, so a crash can only repeat one, or lose a read's.
type courier struct {
	redis *redis.Client
	keys  keys
	log   *workerLog

	small, large outbox
	stalled      map[string]bool // the streams that nobody seems to read; under large.sending
}

// outbox gathers replies while earlier ones are being sent, so that they share a call.
type outbox struct {
	sending sync.Mutex
	mu      sync.Mutex
	waiting []*request
}

// flush returns once requests have been given to send, here or on another goroutine.
func (o *outbox) flush(requests []*request, send func([]*request)) {
	o.mu.Lock()
	o.waiting = append(o.waiting, requests...)
	o.mu.Unlock()

	o.sending.Lock()
	defer o.sending.Unlock()
	o.mu.Lock()
	requests, o.waiting = o.waiting, nil
	o.mu.Unlock()
	send(requests)
}

// sendLate sends the replies to identical reads that have left their step.
func (c *courier) sendLate(ctx context.Context, reads []*request) {
	small := func(reads []*request) { _ = c.deliver(ctx, reads, c.send) } // nothing shorter can be sent
	if len(reads[0].reply) <= smallReplyBytes {
		c.small.flush(reads, small)
		return
	}
	c.large.flush(reads, func(reads []*request) {
		if c.deliver(ctx, reads, c.sendIfRoom) == nil {
			small(reads) // those that have been withheld
		}
	})
}

// sendAhead leaves s with no more replies than its end can carry. It fails only if ctx ends.
func (c *courier) sendAhead(ctx context.Context, s step) error {
	var large []*request
	size := 0
	for _, r := range s {
		// A refusal must wait: after a crash, its request could still succeed.
		if len(r.reply) <= smallReplyBytes || r.err != nil || r.withheld != nil {
			continue
		}
		large, size = append(large, r), size+len(r.reply)
	}
	if size <= carriedBytes {
		return nil
	}
	return c.deliver(ctx, large, c.send)
}

// deliver takes the replies off requests, or withholds those that cannot be sent. It fails only if ctx ends.
func (c *courier) deliver(ctx context.Context, requests []*request, send func(context.Context, delivery) error) error {
	var refusal error
	tooLarge := math.MaxInt // a size that Redis has refused
	for _, d := range deliveriesOf(requests, c.keys) {
		err := refusal
		if d.size < tooLarge {
			err = send(ctx, d)
		}
		if errors.Is(err, errTooLarge) {
			tooLarge, refusal = min(tooLarge, d.size), err
		}
		if err != nil && ctx.Err() != nil {
			return context.Cause(ctx)
		} else if err != nil {
			c.log.occasionally("redisqueue: a large reply was not sent", "to", d.target, "bytes", d.size, "error", err)
		}
		for _, r := range d.requests {
			if err == nil {
				r.reply = nil
			} else {
				r.withhold(fmt.Errorf("%w: a reply of %d bytes was not sent: %w", ErrUnavailable, len(r.reply), err))
			}
		}
	}
	return nil
}

// send waits out a Redis that is away, and gives up on a delivery that fails again once it answers.
func (c *courier) send(ctx context.Context, d delivery) error {
	if c.write(ctx, d) == nil {
		return nil
	}
	for !c.redisAnswers(ctx) {
		if err := pause(ctx); err != nil {
			return err
		}
	}
	err := c.write(ctx, d)
	if err != nil && d.size > maxArgumentBytes {
		err = fmt.Errorf("%w %w", errTooLarge, err)
	}
	return err
}

func (c *courier) redisAnswers(ctx context.Context) bool {
	err := detach.Do(ctx, func() error { return c.redis.Ping(ctx).Err() })
	if err != nil && ctx.Err() == nil {
		c.log.willRetry(err)
	}
	return err == nil || redis.IsPermissionError(err)
}

func (c *courier) write(ctx context.Context, d delivery) error {
	pipe := c.redis.Pipeline()
	if d.how == toStream {
		pipe.XAdd(ctx, &redis.XAddArgs{Stream: d.target, Values: []any{"replies", d.body()}})
		pipe.PExpire(ctx, d.target, clientTTL)
	} else {
		pipe.Publish(ctx, d.target, d.body())
	}
	_, err := detach.Call(ctx, func() ([]redis.Cmder, error) { return pipe.Exec(ctx) })
	return err
}

// sendIfRoom keeps the replies that one Client has not read from filling Redis.
func (c *courier) sendIfRoom(ctx context.Context, d delivery) error {
	if d.how == toStream {
		if err := c.awaitRoom(ctx, d.target); err != nil {
			return err
		}
	}
	return c.send(ctx, d)
}

func (c *courier) awaitRoom(ctx context.Context, stream string) error {
	for deadline := time.Now().Add(readerPatience); ; {
		if full, _ := detach.Call(ctx, func() (bool, error) { return c.isFull(ctx, stream), nil }); !full {
			delete(c.stalled, stream)
			return nil
		}
		if c.stalled[stream] || time.Now().After(deadline) {
			c.stalled[stream] = true
			return fmt.Errorf("too many replies are unread in %s", stream)
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

// isFull takes a figure that Redis does not give, as to a user without INFO, to be zero.
func (c *courier) isFull(ctx context.Context, stream string) bool {
	unread, limit := c.redis.MemoryUsage(ctx, stream, 0).Val(), int64(maxUnreadBytes)
	if unread <= carriedBytes {
		return false
	}
	if maxMemory, _ := strconv.ParseInt(c.redis.InfoMap(ctx, "memory").Item("Memory", "maxmemory"), 10, 64); maxMemory > 0 {
		limit = min(limit, maxMemory/4)
	}
	return unread >= limit
}
