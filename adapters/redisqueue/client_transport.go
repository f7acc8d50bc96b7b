package redisqueue

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
)

// readBlock is how long one read of the replies blocks, and so how long Close can take.
const readBlock = 250 * time.Millisecond

var (
	//go:embed push.lua
	pushSource string
	pushScript = redis.NewScript(pushSource)
)

// pushRequests pushes the calls that have gathered, one numbered batch at a time.
func (c *Client) pushRequests() {
	for number := uint64(1); c.life.Err() == nil; number++ {
		if batch := c.nextBatch(); len(batch) > 0 {
			c.push(number, batch)
			continue
		}
		select {
		case <-c.wake:
		case <-c.life.Done():
		}
	}
}

func (c *Client) nextBatch() []*call {
	c.mu.Lock()
	defer c.mu.Unlock()
	batch := slices.Clone(c.unsent[:min(len(c.unsent), maxBatch)])
	c.unsent = slices.Delete(c.unsent, 0, len(batch))
	for _, k := range batch {
		k.progress = pushing
	}
	return batch
}

// push tries until Redis answers. A call whose caller has given up is left out of later attempts,
// so that an outage does not end with a flood of stale orders.
func (c *Client) push(number uint64, batch []*call) {
	keys := []string{c.keys.queue(), c.keys.pushes(c.id), c.keys.replies(c.id)}
	for len(batch) > 0 {
		args := []any{number, c.options.MaxQueued, clientTTL.Milliseconds(), *c.read.Load()}
		for _, k := range batch {
			args = append(args, k.message)
		}
		pushed, err := pushScript.Run(c.life, c.redis, keys, args...).Bool()
		if err == nil {
			c.recordPush(batch, pushed)
			return
		}
		if !c.awaitRedis(err) {
			return
		}
		c.mu.Lock()
		batch = slices.DeleteFunc(batch, func(k *call) bool { return c.waiting[k.id] == nil })
		c.mu.Unlock()
	}
}

func (c *Client) recordPush(batch []*call, pushed bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.outage = nil
	for _, k := range batch {
		if k.progress = queued; !pushed {
			c.complete(k.id, outcome{err: fmt.Errorf("%w: at least %d requests are queued", crossbook.ErrBacklog, c.options.MaxQueued)})
		}
	}
}

// awaitRedis reports whether Redis came back before Close. Meanwhile new calls stay unsent, so
// their callers can be told for certain that nothing happened.
func (c *Client) awaitRedis(outage error) bool {
	c.mu.Lock()
	c.outage = outage
	c.mu.Unlock()
	for pause(c.life) == nil {
		if c.redis.Ping(c.life).Err() == nil {
			return true
		}
	}
	return false
}

// readReplies follows the Client's stream. Reading removes nothing, so it is safe to repeat.
func (c *Client) readReplies() {
	for c.life.Err() == nil {
		streams, err := c.redis.XRead(c.life, &redis.XReadArgs{
			Streams: []string{c.keys.replies(c.id), *c.read.Load()}, Block: readBlock,
		}).Result()
		if err != nil && !errors.Is(err, redis.Nil) {
			_ = pause(c.life) // the loop ends with the Client
		}
		for _, stream := range streams {
			for _, entry := range stream.Messages {
				text, _ := entry.Values["replies"].(string)
				c.dispatch(text)
				c.read.Store(&entry.ID)
			}
		}
	}
}

// dispatch hands out the replies of one entry. The callers of any that it cannot read time out.
func (c *Client) dispatch(text string) {
	var replies []struct {
		ID      string          `json:"id"`
		Type    string          `json:"type"`
		Payload json.RawMessage `json:"payload"`
	}
	if json.Unmarshal([]byte(text), &replies) != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, r := range replies {
		o := outcome{payload: r.Payload}
		if r.Type != resultReply {
			o = outcome{err: readFailure(r.Payload)}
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
