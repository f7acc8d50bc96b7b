package redisqueue

import (
	"context"
	"fmt"
	"math"
	"strconv"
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

// largeReplies sends a step's large replies ahead of its end, in calls that Redis is free to refuse.
// They tell of reads, or of writes that are durable, so a crash in between can only repeat one.
type largeReplies struct {
	redis   *redis.Client
	keys    keys
	log     *workerLog
	stalled map[string]bool // the streams that nobody seems to read; it outlasts the step

	tooLarge int // a size that Redis has refused during this step
	refusal  error
}

func (w *Worker) newLargeReplies() *largeReplies {
	return &largeReplies{redis: w.redis, keys: keysOf(w.options.Queue), log: w.log, stalled: w.stalled, tooLarge: math.MaxInt}
}

// sendAhead leaves s with no more replies than its end can carry. It fails only if ctx ends.
func (l *largeReplies) sendAhead(ctx context.Context, s step) error {
	var reads, writes []*request
	size := 0
	for _, r := range s {
		// A refusal must wait: after a crash, its request could still succeed.
		if len(r.reply) <= smallReplyBytes || r.err != nil || r.withheld != nil {
			continue
		}
		if size += len(r.reply); r.isRead() {
			reads = append(reads, r)
		} else {
			writes = append(writes, r)
		}
	}
	if size <= carriedBytes {
		return nil
	}
	for _, d := range append(deliveriesOf(writes, l.keys), deliveriesOf(reads, l.keys)...) {
		err := l.send(ctx, d)
		if err != nil && ctx.Err() != nil {
			return context.Cause(ctx)
		} else if err != nil {
			l.log.occasionally("redisqueue: a large reply was not sent", "to", d.target, "bytes", d.size, "error", err)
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
func (l *largeReplies) send(ctx context.Context, d delivery) error {
	if d.size >= l.tooLarge {
		return l.refusal
	}
	if d.how == toStream && d.requests[0].isRead() {
		if err := l.awaitRoom(ctx, d.target); err != nil {
			return err
		}
	}
	if l.write(ctx, d) == nil {
		return nil
	}
	for !l.redisAnswers(ctx) {
		if err := pause(ctx); err != nil {
			return err
		}
	}
	err := l.write(ctx, d)
	if err != nil && d.size > maxArgumentBytes {
		err = fmt.Errorf("is it over Redis's proto-max-bulk-len or maxmemory? %w", err)
		l.tooLarge, l.refusal = d.size, err
	}
	return err
}

func (l *largeReplies) redisAnswers(ctx context.Context) bool {
	err := detach.Do(ctx, func() error { return l.redis.Ping(ctx).Err() })
	if err != nil && ctx.Err() == nil {
		l.log.willRetry(err)
	}
	return err == nil || redis.IsPermissionError(err)
}

func (l *largeReplies) write(ctx context.Context, d delivery) error {
	pipe := l.redis.Pipeline()
	if d.how == toStream {
		pipe.XAdd(ctx, &redis.XAddArgs{Stream: d.target, Values: []any{"replies", d.body()}})
		pipe.PExpire(ctx, d.target, clientTTL)
	} else {
		pipe.Publish(ctx, d.target, d.body())
	}
	_, err := detach.Call(ctx, func() ([]redis.Cmder, error) { return pipe.Exec(ctx) })
	return err
}

// awaitRoom keeps the replies that one Client has not read from filling Redis.
func (l *largeReplies) awaitRoom(ctx context.Context, stream string) error {
	for deadline := time.Now().Add(readerPatience); ; {
		if full, _ := detach.Call(ctx, func() (bool, error) { return l.isFull(ctx, stream), nil }); !full {
			delete(l.stalled, stream)
			return nil
		}
		if l.stalled[stream] || time.Now().After(deadline) {
			l.stalled[stream] = true
			return fmt.Errorf("too many replies are unread in %s", stream)
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

// isFull takes a figure that Redis does not give, as to a user without INFO, to be zero.
func (l *largeReplies) isFull(ctx context.Context, stream string) bool {
	unread, limit := l.redis.MemoryUsage(ctx, stream, 0).Val(), int64(maxUnreadBytes)
	if unread <= carriedBytes {
		return false
	}
	if maxMemory, _ := strconv.ParseInt(l.redis.InfoMap(ctx, "memory").Item("Memory", "maxmemory"), 10, 64); maxMemory > 0 {
		limit = min(limit, maxMemory/4)
	}
	return unread >= limit
}
