package redisstream

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/detach"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// tickersPerCall bounds a call to Redis, however many markets are open.
const tickersPerCall = 1000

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

	if err := p.announceGap(ctx); err != nil || engine.Stats().Follower {
		return err
	}
	markets = slices.DeleteFunc(markets, func(m crossbook.MarketState) bool { return m.Status == crossbook.MarketSettled })
	for some := range slices.Chunk(markets, tickersPerCall) {
		if err := p.publishTickers(ctx, engine, some); err != nil {
			return err
		}
	}
	return nil
}

func (p *Publisher) publishTickers(ctx context.Context, engine *crossbook.Engine, markets []crossbook.MarketState) error {
	pipe := p.client.Pipeline()
	for _, m := range markets {
		t, err := engine.Ticker(ctx, m.ID)
		if err != nil {
			return fmt.Errorf("market %q: %w", m.ID, err)
		}
		ticker := stream.NewTicker(t)
		pipe.Publish(ctx, ticker.Channel().String(), stream.Encode(ticker))
	}
	_, err := detach.Call(ctx, func() ([]redis.Cmder, error) { return pipe.Exec(ctx) })
	return err
}
