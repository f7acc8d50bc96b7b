package redisqueue

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook/internal/meter"
)

const (
	// readBlock is how long one read of the replies blocks, and how long Close waits for Redis.
	readBlock = 200 * time.Millisecond
	// entriesPerRead bounds one read, which has to arrive within go-redis's timeout.
	entriesPerRead = 16
	// Replies that have been read are dropped when no more come, or they reach this size. Dropping
	// each at once would add a sync of Redis's file to every call.
	keptBytes = 64 << 10
)

// outcome is a reply as it came. Its caller decodes it, so that a long one holds up no other.
type outcome struct {
	payload    json.RawMessage
	compressed bool
	pending    bool
	cost       meter.Cost
	err        error
}

func (o outcome) decode(result any) error {
	if o.err != nil {
		return o.err
	}
	decode := json.Unmarshal
	if o.compressed {
		decode = decodeCompressed
	}
	if err := decode(o.payload, result); err != nil {
		return unreadable(err)
	}
	return nil
}

// readReplies follows the Client's stream. Reading removes nothing, so it is safe to repeat.
func (c *Client) readReplies() {
	stream, last, kept := c.keys.replies(c.id), "0-0", 0
	for c.life.Err() == nil {
		streams, err := c.redis.XRead(c.life, &redis.XReadArgs{Streams: []string{stream, last}, Count: entriesPerRead, Block: readBlock}).Result()
		if err != nil && !errors.Is(err, redis.Nil) {
			c.setOutage(&c.readOutage, fmt.Errorf("reading %s: %w", stream, err))
			c.dropOverdue(stream)
			_ = pause(c.life) // the loop ends with the Client
			continue
		}
		c.setOutage(&c.readOutage, nil)
		for _, s := range streams {
			for _, entry := range s.Messages {
				text, _ := entry.Values["replies"].(string)
				c.dispatch(text)
				last, kept = entry.ID, kept+len(text)
			}
		}
		if kept >= keptBytes || kept > 0 && len(streams) == 0 {
			if c.redis.XTrimMinID(c.life, stream, entryAfter(last)).Err() == nil {
				kept = 0
			}
		}
	}
}

func entryAfter(id string) string {
	millis, count, _ := strings.Cut(id, "-")
	n, _ := strconv.ParseUint(count, 10, 64) // Redis wrote it
	return millis + "-" + strconv.FormatUint(n+1, 10)
}

// dropOverdue gets the reader past a reply that never arrives whole, as over a slow link. An entry's
// ID is its time, and no call still waits for one that is older than Wait.
func (c *Client) dropOverdue(stream string) {
	if now, err := c.redis.Time(c.life).Result(); err == nil {
		oldest := strconv.FormatInt(now.Add(-c.options.Wait).UnixMilli(), 10)
		if dropped := c.redis.XTrimMinID(c.life, stream, oldest).Val(); dropped > 0 {
			c.options.Logger.Warn("redisqueue: replies could not be read in time, and were dropped", "stream", stream, "entries", dropped)
		}
	}
}

// dispatch hands out the replies of one entry. The callers of any that it cannot read time out.
func (c *Client) dispatch(text string) {
	var replies []struct {
		ID      string          `json:"id"`
		Type    string          `json:"type"`
		Payload json.RawMessage `json:"payload"`
		Cost    meter.Cost      `json:"cost"`
		Pending bool            `json:"pending"`
	}
	if json.Unmarshal([]byte(text), &replies) != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, r := range replies {
		o := outcome{payload: r.Payload, compressed: r.Type == gzipReply, pending: r.Pending, cost: r.Cost}
		if r.Type != resultReply && !o.compressed {
			o.err = readFailure(r.Payload)
		}
		c.complete(r.ID, o)
	}
}

func readFailure(payload json.RawMessage) error {
	f := new(failure)
	if err := json.Unmarshal(payload, f); err != nil {
		return unreadable(err)
	}
	return f
}
