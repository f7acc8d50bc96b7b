package redisstream

// KnownMarkets returns the markets whose payouts the Publisher keeps.
func (p *Publisher) KnownMarkets() (markets []string) {
	for market := range p.engine.payouts.Range {
		markets = append(markets, market.(string))
	}
	return markets
}
