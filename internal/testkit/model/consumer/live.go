package consumer

import (
	"cmp"
	"errors"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

type group struct{ user, name string }

// followDelay checks that an order stops waiting only at its time, by being triggered or by being cancelled, and that only open markets trade.
func (c *Consumer) followDelay(e cb.Event) error {
	if e.Fill != nil && c.markets[e.Fill.Market].Status != cb.MarketOpen {
		return errors.New("the market is not open")
	}
	if e.Order == nil {
		return nil
	}
	var was cb.Order
	if i := slices.IndexFunc(c.orders, func(o cb.Order) bool { return o.ID == e.Order.ID }); i >= 0 {
		was = c.orders[i]
	}
	now := e.Order
	stop := !now.Triggered && isStop(*now) && now.Status != cb.Cancelled
	switch {
	case now.Waiting && now.Resting || now.Waiting != (stop || !now.WaitsUntil.IsZero()):
		return errors.New("the order's Waiting does not fit its Resting, its stop or its WaitsUntil")
	case e.Kind == cb.EventOrderTriggered:
		if was.ID == 0 || was.Triggered || !now.Triggered || !was.WaitsUntil.IsZero() {
			return errors.New("the order has no stop to trigger")
		}
	case was.ID != 0 && was.Triggered != now.Triggered:
		return errors.New("no event has triggered the order")
	case e.Kind == cb.EventOrderWoken:
		c.woken = now.ID
		if was.WaitsUntil.IsZero() || now.Waiting || e.Time.Before(was.WaitsUntil) {
			return errors.New("the order is not due")
		}
	case e.Kind == cb.EventOrderRestated && was.WaitsUntil.IsZero():
		return errors.New("the order does not wait")
	case was.Waiting && !now.Waiting && now.Status != cb.Cancelled, was.Waiting && !now.Filled.Equal(was.Filled):
		return errors.New("the order has not been woken")
	}
	return nil
}

func (c *Consumer) applyProtection(p cb.ProtectionState) {
	g := group{p.User, p.Group}
	c.protections[g] = p
	if p.Quantity.IsZero() {
		delete(c.protections, g)
	}
}

// Protections lists a user's, in order of group.
func (c *Consumer) Protections(user string) (list []cb.ProtectionState) {
	for g, p := range c.protections {
		if g.user == user {
			list = append(list, p)
		}
	}
	slices.SortFunc(list, func(a, b cb.ProtectionState) int { return cmp.Compare(a.Group, b.Group) })
	return list
}
