package wire

import (
	"sync"
	"time"

	"github.com/crossbook-go/crossbook"
)

// termsLifetime is how long a TermsCache keeps a market.
const termsLifetime = time.Minute

// TermsCache holds the terms that no update changes: a market's kind, assets, payout, tick and lot.
// Retention frees the ID of a settled market, so the cache takes none that is settled, and empties
// itself every minute. The zero TermsCache is empty. It is safe for concurrent use.
type TermsCache struct {
	mu      sync.Mutex
	markets map[string]crossbook.Market
	since   time.Time
}

// Load returns a market's terms, if it has them.
func (c *TermsCache) Load(market string) (crossbook.Market, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.since) > termsLifetime {
		c.markets = nil
	}
	m, ok := c.markets[market]
	return m, ok
}

// Store keeps the terms of a market that has just been read.
func (c *TermsCache) Store(s crossbook.MarketState) {
	if s.Status == crossbook.MarketSettled {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.markets == nil {
		c.markets, c.since = map[string]crossbook.Market{}, time.Now()
	}
	c.markets[s.ID] = crossbook.Market{ID: s.ID, Kind: s.Kind, Base: s.Base, Quote: s.Quote, Payout: s.Payout, Tick: s.Tick, Lot: s.Lot}
}

// Drop forgets markets.
func (c *TermsCache) Drop(markets ...string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, id := range markets {
		delete(c.markets, id)
	}
}
