package trial

import (
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// at returns an order to bid or ask at a price in YES terms.
func (r *trial) at(m cb.Market, user string, bids bool, price decimal.Decimal) cb.OrderRequest {
	o := cb.OrderRequest{Market: m.ID, User: user, Side: cb.Buy, Price: price, Quantity: times(m.Lot, 1+r.roll(8))}
	switch {
	case m.Kind == cb.Spot && !bids:
		o.Side = cb.Sell
	case m.Kind == cb.Spot:
	case bids:
		o.Outcome = cb.Yes
	case r.oneIn(3):
		o.Side, o.Outcome, o.SellShort = cb.Sell, cb.Yes, true
	default:
		o.Outcome, o.Price = cb.No, m.Payout.Sub(price)
	}
	return o
}

// position returns whether a limit order bids, and its price, both in YES terms.
func position(m cb.Market, o cb.OrderRequest) (bids bool, price decimal.Decimal) {
	if o.Outcome == cb.No {
		return o.Side == cb.Sell, m.Payout.Sub(o.Price)
	}
	return o.Side == cb.Buy, o.Price
}

// further moves a price by some ticks, up for a bid and down for an ask, as far as it stays valid.
func further(m cb.Market, bids bool, price decimal.Decimal, by int) decimal.Decimal {
	if !bids {
		by = -by
	}
	return decimal.Max(m.Tick, decimal.Min(price.Add(times(m.Tick, by)), times(m.Tick, ticks(m)-1)))
}

// offer returns an order near the top of its side, which would not trade with what the book shows.
func (r *trial) offer(m cb.Market, user string, bids bool) cb.OrderRequest {
	price := times(m.Tick, ticks(m)/r.model.Outcomes(m.ID))
	if r.model.Terms(m.ID).Status != 0 {
		depth := r.model.ImpliedDepth(m.ID)
		if across := map[bool][]cb.Level{true: depth.Asks, false: depth.Bids}[bids]; len(across) > 0 {
			price = across[0].Price
		}
	}
	o := r.at(m, user, bids, further(m, bids, price, -1-r.roll(3)/2))
	if r.stops && r.model.Terms(m.ID).Question == "" && r.oneIn(4) {
		o.Quantity, o.Display = times(o.Quantity, 3), o.Quantity
	}
	return o
}

// taker returns an order of any kind that would trade with an offer.
func (r *trial) taker(m cb.Market, user string, offer cb.OrderRequest) cb.OrderRequest {
	bids, price := position(m, offer)
	o := r.at(m, user, !bids, further(m, !bids, price, pick(r.dice, 0, 1, 3)))
	o.Quantity = pick(r.dice, m.Lot, o.Quantity, o.Quantity, times(o.Quantity, 4))
	o.SelfTrade = pick(r.dice, cb.CancelTaker, cb.CancelMaker, cb.CancelBoth)
	if o.Side == cb.Buy && r.oneIn(4) {
		o.Quantity, o.Budget = decimal.Zero, o.Price.Mul(o.Quantity).RoundUp(2)
	}
	switch r.roll(10) {
	case 0, 1, 2:
		o.Type, o.Price, o.TimeInForce = cb.MarketOrder, decimal.Zero, pick(r.dice, cb.GTC, cb.IOC, cb.FOK)
	case 3, 4:
		o.TimeInForce = pick(r.dice, cb.IOC, cb.FOK, cb.FOK)
	case 5:
		o.ExpiresAt = r.model.Now().Add(pick(r.dice, time.Nanosecond, time.Second, time.Hour))
	}
	o.Group = groups[0]
	if r.oneIn(4) {
		o.ClientID = r.newID("t")
		r.requests = append(r.requests, o)
	}
	return r.recallable(o, 0)
}
