package redisstream

import (
	"context"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// Run must be called once the Engine is open, and returns when ctx ends or the Engine is done. It
// reads the markets' terms, has the hubs resynchronise if this Publisher did not resume another,
// and sends the ticker of each market that is not settled, unless the Engine is a follower. It logs
// failures and carries on.
func (p *Publisher) Run(ctx context.Context, engine *crossbook.Engine) {
	clock := time.NewTicker(p.options.TickerInterval)
	defer clock.Stop()
	for {
		if err := p.tick(ctx, engine); err != nil && ctx.Err() == nil && engine.Err() == nil {
			p.options.Logger.Warn("redisstream: publishing tickers failed", "error", err)
		}
		select {
		case <-clock.C:
		case <-ctx.Done():
			return
		case <-engine.Done():
			return
		}
	}
}

func (p *Publisher) tick(ctx context.Context, engine *crossbook.Engine) error {
	markets, err := engine.Markets(ctx)
	if err != nil {
		return err
	}
	p.engine.fill(markets, engine.Stats().Seq)

	p.mu.Lock()
	err = p.announceGap(ctx)
	p.mu.Unlock()
	if err != nil || engine.Stats().Follower {
		return err
	}
	pipe := p.client.Pipeline()
	for _, m := range markets {
		if m.Status == crossbook.MarketSettled {
			continue
		}
		t, err := engine.Ticker(ctx, m.ID)
		if err != nil {
			return err
		}
		message := stream.NewTicker(t)
		pipe.Publish(ctx, message.Channel().String(), stream.Encode(message))
	}
	_, err = pipe.Exec(ctx)
	return err
}
