package redisqueue

import (
	_ "embed"
	"fmt"
	"math"
	"slices"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
)

var (
	//go:embed push.lua
	pushSource string
	pushScript = redis.NewScript(pushSource)
)

// pushRequests pushes the calls that have gathered, one numbered batch at a time.
func (c *Client) pushRequests() {
	for number := uint64(1); c.life.Err() == nil; number += 2 {
		if batch := c.nextBatch(); len(batch) > 0 {
			limit := c.options.MaxQueued
			if turnedBack := c.push(number, limit, batch); len(turnedBack) > 0 {
				light := c.refuse(turnedBack, max(limit/100, 1))
				c.refuse(c.push(number+1, limit+min(limit/10, math.MaxInt-limit), light), 0)
			}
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
	n := 0
	for size := 0; n < min(len(c.unsent), maxBatch) && size < maxArgumentBytes; n++ {
		size += len(c.unsent[n].message)
	}
	batch := slices.Clone(c.unsent[:n])
	c.unsent = slices.Delete(c.unsent, 0, len(batch))
	for _, k := range batch {
		k.progress = pushing
	}
	return batch
}

// push tries until Redis answers. A call whose caller has given up is left out of later attempts,
// so that an outage does not end with a flood of stale orders. It returns the calls that found
// limit requests in the queue.
func (c *Client) push(number uint64, limit int, batch []*call) (turnedBack []*call) {
	keys := []string{c.keys.queue(), c.keys.pushes(c.id)}
	for len(batch) > 0 {
		args := []any{number, limit, clientTTL.Milliseconds()}
		for _, k := range batch {
			args = append(args, k.message)
		}
		pushed, err := pushScript.Run(c.life, c.redis, keys, args...).Bool()
		if err == nil {
			return c.recordPush(batch, pushed)
		}
		if !c.awaitRedis(err) {
			return nil
		}
		c.mu.Lock()
		batch = slices.DeleteFunc(batch, func(k *call) bool { return c.waiting[k.id] == nil })
		c.mu.Unlock()
	}
	return nil
}

func (c *Client) recordPush(batch []*call, pushed bool) (turnedBack []*call) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pushOutage = nil
	if !pushed {
		return batch
	}
	for _, k := range batch {
		k.progress = queued
	}
	return nil
}

// refuse ends with ErrBacklog the calls of users who have more than few unanswered, and returns the others.
func (c *Client) refuse(batch []*call, few int) (light []*call) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, k := range batch {
		if c.waiting[k.id] != nil && c.unanswered[k.user] <= few {
			light = append(light, k)
		} else {
			c.complete(k.id, outcome{err: fmt.Errorf("%w: at least %d requests are queued", crossbook.ErrBacklog, c.options.MaxQueued)})
		}
	}
	return light
}

// awaitRedis reports whether Redis came back before Close. Meanwhile new calls stay unsent, so
// their callers can be told for certain that nothing happened.
func (c *Client) awaitRedis(outage error) bool {
	c.setOutage(&c.pushOutage, outage)
	for pause(c.life) == nil {
		if err := c.redis.Ping(c.life).Err(); err == nil || redis.IsPermissionError(err) {
			return true
		}
	}
	return false
}
