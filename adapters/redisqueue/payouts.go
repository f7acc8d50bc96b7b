package redisqueue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// A payout can take many seconds, and the queue serves every market. So a Worker may answer once the
// payout has begun, and leave it to the sender to wait for its end.

// settlement is the reply to a call that gives a result.
type settlement struct {
	Paying bool `json:"paying,omitzero"` // the result is durable and final, but not everybody has been paid
}

// marketPaidBy returns a market that a call with these arguments would pay out, or "".
func marketPaidBy(name string, args any) string {
	switch a := args.(type) {
	case calls.ResolveArgs:
		return a.Market
	case calls.SettleArgs:
		return a.Market
	case calls.WinnerArgs:
		return a.Winner
	case calls.YesValuesArgs:
		for market := range a.YesValues {
			return market
		}
	case calls.Scope:
		if name == calls.Void.Name() {
			return a.Market
		}
	}
	return ""
}

// isPaying reports whether a call's payout is under way in a market or its question. After a
// SettlementDelay a timer starts the payout, and no call waits for it. A refund is the host's own, and
// begins only when the question's other payouts have ended.
func isPaying(ctx context.Context, b calls.Backend, market string) (bool, error) {
	m, err := calls.Market.Run(ctx, b, calls.Scope{Market: market})
	q := crossbook.QuestionState{Markets: []crossbook.MarketState{m}}
	if err == nil && m.Question != "" {
		q, err = calls.Question.Run(ctx, b, calls.QuestionArgs{Question: m.Question})
	}
	if errors.Is(err, crossbook.ErrMarketNotFound) || errors.Is(err, crossbook.ErrQuestionNotFound) {
		return false, nil
	}
	return slices.ContainsFunc(q.Markets, func(m crossbook.MarketState) bool {
		return m.SettlementDelay == 0 && !m.Announced.PaysAt.IsZero() && !m.Announced.Refund
	}), err
}

// settle is do for a call that gives a result, and waits for its payout as the Engine's method does.
func settle[A any](ctx context.Context, c *Client, declared calls.Call[A, calls.None], args A) error {
	deadline := time.Now().Add(c.options.Wait)
	var s settlement
	if err := sendInto(ctx, c, declared, args, &s); err != nil {
		return err
	}
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	for s.Paying {
		paying, err := isPaying(ctx, c, marketPaidBy(declared.Name(), args))
		if err == nil && !paying {
			break
		} else if err == nil || errors.As(err, new(*fair.Refusal)) {
			err = pause(ctx)
		}
		if err != nil {
			return fmt.Errorf("%w: the result is final, and its payout has yet to end: %s", ErrQueued, err.Error())
		}
	}
	return nil
}
