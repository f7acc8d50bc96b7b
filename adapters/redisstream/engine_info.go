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
	payouts sync.Map // of decimal.Decimal, by market; events add those of new markets
	last    uint64   // the Engine's last event, once filled is closed
	filled  chan struct{}
	once    sync.Once
}

func (c *engineInfo) fill(markets []crossbook.MarketState, last uint64) {
	for _, m := range markets {
		c.learn(m.Market)
	}
	c.once.Do(func() {
		c.last = last
		close(c.filled)
	})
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

func (c *engineInfo) learn(m crossbook.Market) { c.payouts.LoadOrStore(m.ID, m.Payout) }

// payoutOf returns what turns a market's NO price into a YES price.
func (c *engineInfo) payoutOf(ctx context.Context, market string) (decimal.Decimal, error) {
	payout, known := c.payouts.Load(market)
	if !known && c.await(ctx) {
		payout, known = c.payouts.Load(market)
	}
	if !known {
		return decimal.Zero, fmt.Errorf("redisstream: the payout of market %q is not yet known: has Run been called?", market)
	}
	return payout.(decimal.Decimal), nil
}
