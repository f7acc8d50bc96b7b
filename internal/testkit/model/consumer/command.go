package consumer

import (
	"errors"

	cb "github.com/crossbook-go/crossbook"
)

// command is the one that the latest event belongs to.
type command struct {
	first    uint64
	byItself bool       // the Engine has begun to act by itself
	woken    cb.OrderID // the latest to have met the book after a delay
	public   bool       // it has changed what some order shows, or where
}

func (c *Consumer) followCommand(e cb.Event) error {
	switch {
	case e.Command == e.Seq:
		if err := c.explainLocks(); err != nil {
			return err
		}
		c.command = command{first: e.Seq}
	case e.Command != c.first || e.Command == 0:
		return errors.New("it neither begins a command nor continues the last")
	case !e.Time.Equal(c.time):
		return errors.New("its command began at another time")
	}
	if e.Depth != nil && !c.public {
		return errors.New("it tells of a stop or of hidden quantity")
	}
	total := e.Depth != nil || e.Balance != nil || e.Position != nil || e.Kind == cb.EventHoldChanged
	if e.Direct && (c.byItself || total || c.enginesOwn(e)) {
		return errors.New("it cannot be direct")
	}
	c.byItself = c.byItself || !e.Direct && !total
	return nil
}

// enginesOwn reports whether an event is one that no command can ask for.
func (c *Consumer) enginesOwn(e cb.Event) bool {
	switch {
	case e.Kind == cb.EventOrderWoken, e.Kind == cb.EventOrderTriggered:
		return true
	case e.Order != nil:
		return e.Order.Reason == cb.ReasonExpired || e.Order.Reason == cb.ReasonHeartbeat || e.Order.Reason == cb.ReasonReduceOnly
	case e.Fill != nil:
		return e.Fill.Auction || e.Fill.Taker.User != "" && e.Fill.Taker.User == c.markets[e.Fill.Market].Liquidity.Account
	}
	return e.SetBack != nil || e.Forgotten != nil
}
