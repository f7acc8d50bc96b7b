package redisqueue

import (
	"bytes"
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"
)

// maxRejected bounds the list of messages set aside. The oldest go first.
const maxRejected = 1000

var (
	//go:embed take.lua
	takeSource string
	takeScript = redis.NewScript(takeSource)
	//go:embed advance.lua
	advanceSource string
	advanceScript = redis.NewScript(advanceSource)

	errQueueLost = errors.New("another worker has taken the queue, or Redis has lost data")
)

// ownership is one Worker's hold on the queue, until another takes it. Every command that it sends is
// safe to repeat, so go-redis may retry as it likes.
type ownership struct {
	redis *redis.Client
	keys  keys
	owner string
	turn  uint64
}

// take returns a new ownership, the requests that the last one left, and the mark: the Engine's last
// event before any of them was begun.
func take(ctx context.Context, rdb *redis.Client, k keys) (t *ownership, left []string, mark uint64, err error) {
	t = &ownership{redis: rdb, keys: k, owner: rand.Text()}
	taken, err := takeScript.Run(ctx, rdb, []string{k.processing(), k.worker()}, t.owner).StringSlice()
	if err != nil {
		return nil, nil, 0, err
	}
	mark, err = strconv.ParseUint(taken[0], 10, 64)
	return t, taken[1:], mark, err
}

// advance removes the first done requests from processing, makes the deliveries, records mark and
// claims up to claim more requests, all at once. After an error, call it again with the same arguments.
func (t *ownership) advance(ctx context.Context, done int, deliveries []any, mark uint64, claim int) ([]string, error) {
	k := t.keys
	args := append([]any{t.owner, t.turn, done, mark, claim, clientTTL.Milliseconds(), maxRejected}, deliveries...)
	claimed, err := advanceScript.Run(ctx, t.redis, []string{k.queue(), k.processing(), k.worker(), k.rejected()}, args...).StringSlice()
	switch {
	case errors.Is(err, redis.Nil):
		return nil, errQueueLost
	case err == nil:
		t.turn++
	}
	return claimed, err
}

// await returns when there may be a request to claim. It moves the oldest onto its own place, so a
// deposed Worker that is still waiting takes nothing from its successor.
func (t *ownership) await(ctx context.Context) {
	woken := make(chan struct{})
	go func() { // go-redis does not end a blocking command with its context
		defer close(woken)
		err := error(redis.Nil)
		for errors.Is(err, redis.Nil) && ctx.Err() == nil {
			err = t.redis.BLMove(ctx, t.keys.queue(), t.keys.queue(), "RIGHT", "RIGHT", time.Second).Err()
		}
		if err != nil {
			_ = pause(ctx) // the claim that follows reports what is wrong
		}
	}()
	select {
	case <-woken:
	case <-ctx.Done():
	}
}

// deliveries returns the outcomes of a step as arguments of advance.lua. The replies to one Client
// go together, as a JSON array.
func (t *ownership) deliveries(s step) []any {
	var args []any
	streams := map[string][][]byte{}
	for _, r := range s {
		if r.isRejected() {
			args = append(args, "reject", "", r.rejection())
		}
		switch body := r.encodeReply(); {
		case body == nil:
		case r.client != "":
			streams[r.client] = append(streams[r.client], body)
		default:
			args = append(args, "publish", r.id, body)
		}
	}
	for client, replies := range streams {
		args = append(args, "stream", t.keys.replies(client), fmt.Appendf(nil, "[%s]", bytes.Join(replies, []byte(","))))
	}
	return args
}
