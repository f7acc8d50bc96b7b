package redisqueue

import (
	"context"
	"fmt"
	"math"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/internal/meter"
)

const (
	// defaultWork is twice the HTTP handler's, whose refusal therefore comes first.
	defaultWork = 20_000

	// A request is dear from fair.DearEvents on, or from either of these. The rest cost a share nothing.
	dearTime  = 2 * time.Millisecond
	dearBytes = 64 << 10
)

// shares bounds the dear work that is done under each name. It is safe for concurrent use.
type shares struct {
	kind    fair.Kind
	limiter *fair.Limiter
	dear    *lru.Cache[string, charged] // so that those who have done none need no Share
}

type charged struct {
	share *fair.Share
	last  time.Time
}

func newShares(kind fair.Kind, work float64) *shares {
	dear, _ := lru.New[string, charged](4096) // fails only for a size below 1
	return &shares{kind, fair.New(access.Limits{Rate: math.Inf(1), Work: work}), dear}
}

// afford returns an error that matches ErrUnavailable and *fair.Refusal if name has had its share.
func (s *shares) afford(name string) error {
	c, _ := s.dear.Get(name)
	if err := c.share.Afford(s.kind); err != nil {
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return nil
}

func (s *shares) charge(name string, c meter.Cost, bytes int) {
	share := s.limiter.Of(access.Identity{User: name}, "")
	share.Charge(s.kind, c, bytes)
	s.dear.Add(name, charged{share, time.Now()})
}

func (s *shares) chargedLately(name string) bool {
	c, ok := s.dear.Peek(name)
	return ok && time.Since(c.last) < 5*time.Second
}

// payerOf returns the user whose funds a command can use, and whose share pays for it, or "".
func payerOf(c crossbook.Command) string {
	switch c := c.(type) {
	case crossbook.OrderRequest:
		return c.User
	case crossbook.Amendment:
		return c.User
	case crossbook.Split:
		return c.User
	case crossbook.Merge:
		return c.User
	case crossbook.Conversion:
		return c.User
	}
	return ""
}

// isDear does not go by the time of a command that succeeded: a busy machine makes ordinary ones slow.
func (r *request) isDear() bool {
	return r.cost.Events >= fair.DearEvents || r.err != nil && r.cost.Time >= dearTime
}

// refuseHeavy refuses the commands of users who have had their share. It lets through an
// order that is sent again under its key, which costs nothing, and whose sender must hear that it stands.
func (w *Worker) refuseHeavy(ctx context.Context, s step) error {
	var group errgroup.Group
	group.SetLimit(64) // questions asked together share a trip to the Store
	for _, r := range s {
		refusal := w.shares.afford(payerOf(r.command))
		if refusal == nil {
			continue
		}
		group.Go(func() error {
			if order, ok := r.command.(crossbook.OrderRequest); ok {
				if repeated, err := w.engine.keyIsUsed(ctx, order); repeated || err != nil {
					return r.refuseOrRetry(err)
				}
			}
			r.answer(crossbook.Result{}, refusal)
			return nil
		})
	}
	return group.Wait()
}
