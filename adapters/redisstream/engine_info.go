package redisstream

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// engineInfo is what events alone do not tell a Publisher of its Engine. Publisher.Run fills it in.
type engineInfo struct {
	payouts sync.Map // of decimal.Decimal, by market, as of the last event delivered
	last    uint64   // the Engine's last event, once filled is closed
	filled  chan struct{}
	once    sync.Once
}

// fill does its work the first time that it succeeds.
func (c *engineInfo) fill(ctx context.Context, engine *crossbook.Engine, withPayouts bool) error {
	select {
	case <-c.filled:
		return nil
	default:
	}
	if withPayouts {
		err := eachPage(ctx, engine, 0, func(markets []crossbook.MarketState) error {
			for _, m := range markets {
				c.payouts.LoadOrStore(m.ID, m.Payout)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	c.once.Do(func() {
		c.last = engine.Stats().Seq
		close(c.filled)
	})
	return nil
}

// await reports whether Run has filled it in, or does before long.
func (c *engineInfo) await(ctx context.Context) bool {
	const patience = 5 * time.Second // for the host to get from Open to Run
	select {
	case <-c.filled:
		return true
	case <-time.After(patience):
	case <-ctx.Done():
	}
	return false
}

// learn takes in events that have been delivered, and so will not be needed again.
func (c *engineInfo) learn(events []crossbook.Event) {
	for i := range events {
		switch e := &events[i]; e.Kind {
		case crossbook.EventMarketCreated:
			c.payouts.Store(e.Market.ID, e.Market.Payout)
		case crossbook.EventMarketForgotten:
			c.payouts.Delete(e.Forgotten.Market)
		}
	}
}

// payoutOf returns what turns a market's NO price into a YES price, or zero if the Engine had
// forgotten the market before this Publisher heard of it.
func (c *engineInfo) payoutOf(ctx context.Context, market string) (decimal.Decimal, error) {
	payout, known := c.payouts.Load(market)
	if !known {
		if !c.await(ctx) {
			return decimal.Zero, fmt.Errorf("redisstream: the payout of market %q is not yet known: has Run been called?", market)
		}
		payout, _ = c.payouts.LoadOrStore(market, decimal.Zero)
	}
	return payout.(decimal.Decimal), nil
}
