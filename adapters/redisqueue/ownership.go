package redisqueue

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook/adapters/internal/detach"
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
	redis  *redis.Client
	keys   keys
	owner  string
	turn   uint64
	stepID string // of the step in hand: no other step has it, and the next Worker finds the same
}

// take returns a new ownership, the requests that the last one left, and the mark: the Engine's last
// event before any of them was begun.
func take(ctx context.Context, rdb *redis.Client, k keys) (o *ownership, left []string, mark uint64, err error) {
	o = &ownership{redis: rdb, keys: k, owner: rand.Text()[:16]}
	taken, err := o.run(ctx, takeScript, []string{k.processing(), k.worker()}, o.owner)
	if err != nil {
		return nil, nil, 0, err
	}
	if mark, err = strconv.ParseUint(taken[0], 10, 64); err != nil {
		return nil, nil, 0, fmt.Errorf("the mark in %s: %w", k.worker(), err)
	}
	o.stepID = taken[1]
	return o, taken[2:], mark, nil
}

func (o *ownership) run(ctx context.Context, script *redis.Script, keys []string, args ...any) ([]string, error) {
	return detach.Call(ctx, func() ([]string, error) { return script.Run(ctx, o.redis, keys, args...).StringSlice() })
}

// receipt is what came of ending a step.
type receipt struct {
	claimed []string
	unheard []*request // refusals that were published to nobody
	failure string     // why Redis refused a delivery, if it did
}

// advance removes the first done requests from processing, makes the deliveries, records mark and
// claims up to claim more requests, all at once. After an error, call it again with the same arguments.
func (o *ownership) advance(ctx context.Context, done int, deliveries []delivery, mark uint64, claim int) (receipt, error) {
	k, nextStepID := o.keys, o.owner+strconv.FormatUint(o.turn, 36)
	args := []any{o.owner, o.turn, done, mark, nextStepID, claim, maxTermsBytes, clientTTL.Milliseconds(), maxRejected}
	for _, d := range deliveries {
		args = append(args, string(d.how), d.target, d.body())
	}
	answer, err := o.run(ctx, advanceScript, []string{k.queue(), k.processing(), k.worker(), k.rejected()}, args...)
	if errors.Is(err, redis.Nil) {
		return receipt{}, errQueueLost
	} else if err != nil {
		return receipt{}, err
	}
	o.turn, o.stepID = o.turn+1, nextStepID

	r := receipt{failure: answer[1], claimed: answer[2:]}
	for number := range strings.FieldsSeq(answer[0]) {
		if i, err := strconv.Atoi(number); err == nil && i < len(deliveries) {
			r.unheard = append(r.unheard, deliveries[i].requests...)
		}
	}
	return r, nil
}

// await returns when there may be a request to claim. It moves the oldest onto its own place, so a
// deposed Worker that is still waiting takes nothing from its successor.
func (o *ownership) await(ctx context.Context) {
	err := error(redis.Nil)
	for errors.Is(err, redis.Nil) && ctx.Err() == nil {
		err = detach.Do(ctx, func() error {
			return o.redis.BLMove(ctx, o.keys.queue(), o.keys.queue(), "RIGHT", "RIGHT", time.Second).Err()
		})
	}
	if err != nil {
		_ = pause(ctx) // the claim that follows reports what is wrong
	}
}
