package redisstream

import (
	"context"
	"errors"
	"fmt"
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
	if err := p.engine.fill(ctx, engine, p.options.Database); err != nil {
		return err
	}
	if err := p.announceGap(ctx); err != nil || engine.Stats().Follower {
		return err
	}
	publish := func(markets []crossbook.MarketState) error { return p.publishTickers(ctx, engine, markets) }
	for _, status := range [...]crossbook.MarketStatus{crossbook.MarketPreopen, crossbook.MarketOpen, crossbook.MarketHalted, crossbook.MarketClosed} {
		if err := eachPage(ctx, engine, status, publish); err != nil {
			return err
		}
	}
	return nil
}

// eachPage visits the markets that have a status, or with 0 all of them.
func eachPage(ctx context.Context, engine *crossbook.Engine, status crossbook.MarketStatus, visit func([]crossbook.MarketState) error) error {
	for after := ""; ; {
		page, err := engine.ListMarkets(ctx, status, crossbook.PageRequest{After: after, Limit: tickersPerCall})
		if err == nil {
			err = visit(page.Items)
		}
		if after = page.Next; err != nil || after == "" {
			return err
		}
	}
}

func (p *Publisher) publishTickers(ctx context.Context, engine *crossbook.Engine, markets []crossbook.MarketState) error {
	pipe := p.client.Pipeline()
	for _, m := range markets {
		t, err := engine.Ticker(ctx, m.ID)
		if errors.Is(err, crossbook.ErrMarketNotFound) { // forgotten since it was listed
			continue
		} else if err != nil {
			return fmt.Errorf("market %q: %w", m.ID, err)
		}
		ticker := stream.NewTicker(t)
		pipe.Publish(ctx, ticker.Channel().String(), stream.Encode(ticker))
	}
	_, err := detach.Call(ctx, func() ([]redis.Cmder, error) { return pipe.Exec(ctx) })
	return err
}
