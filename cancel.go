package crossbook

import (
	"context"
	"time"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Cancel removes a user's open order and releases its funds, whatever the market's status. It
// returns [ErrOrderNotFound] if the order is not open or is another user's.
func (e *Engine) Cancel(ctx context.Context, user string, id OrderID) (cancelled Order, err error) {
	c := Cancellation{User: user, Order: id}
	if err = e.do(ctx, writing, func(s *state) error { return s.cancelRequested(&c, &cancelled) }); err != nil {
		return Order{}, err
	}
	return cancelled, nil
}

// CancelAll cancels a user's open orders in a market, or in every market if that is empty, and
// returns how many there were. The user is required. It returns [ErrMarketNotFound].
func (e *Engine) CancelAll(ctx context.Context, user, market string) (int, error) {
	return call(ctx, e, writing, func(s *state) (int, error) {
		orders, err := s.ordersOf(user, market)
		return s.cancelEach(orders, ReasonRequested), err
	})
}

// CancelMarketOrders cancels everybody's open orders in a market, and returns how many there were.
// It is for the operator, and leaves the market's status as it is. It returns [ErrMarketNotFound].
func (e *Engine) CancelMarketOrders(ctx context.Context, market string) (int, error) {
	return call(ctx, e, writing, func(s *state) (int, error) {
		m, err := s.market(market)
		if err != nil {
			return 0, err
		}
		cancelled := s.cancelEach(m.orders(), ReasonRequested)
		if m.provider != nil {
			m.provider.stirred = false // the caller wants an empty book
		}
		return cancelled, nil
	})
}

// Heartbeat sets a dead man's switch: unless the user's next Heartbeat arrives within timeout, all
// their open orders are cancelled, once. A timeout of 0 turns it off. It survives a restart, and
// goes off at once if the deadline has passed by then. It returns [ErrBacklog].
func (e *Engine) Heartbeat(ctx context.Context, user string, timeout time.Duration) error {
	return e.do(ctx, writing, func(s *state) error { return s.heartbeat(user, timeout) })
}

func (s *state) cancelRequested(c *Cancellation, cancelled *Order) error {
	user := c.User
	if c.AnyUser {
		o := s.orders.Get(uint64(c.Order))
		if o == nil {
			return orderNotFound(c.Order)
		}
		user = o.seat.account.user
	}
	o, err := s.order(user, c.Order)
	if err != nil {
		return err
	}
	m := o.seat.market
	if c.Market != "" && c.Market != m.ID {
		return orderNotFound(c.Order)
	}
	s.cancel(o, ReasonRequested)
	m.compact()
	s.showTo(cancelled, o)
	return nil
}

func (s *state) cancel(o *order, reason CancelReason) {
	s.release(o)
	o.reason = reason
	s.recordOrder(journal.OrderCancelled, o)
}

// release takes a resting order out of the book and frees its funds.
func (s *state) release(o *order) {
	s.unlock(o.funds())
	s.unrest(o)
	s.touch(o)
	s.netLater(o.seat)
}

func (s *state) cancelEach(orders []*order, reason CancelReason) int {
	for _, o := range orders {
		s.cancel(o, reason)
		o.seat.market.compact()
	}
	return len(orders)
}

func (s *state) heartbeat(user string, timeout time.Duration) error {
	if _, err := s.lookUp(user); err != nil {
		return err
	}
	r := &journal.Heartbeat{User: user}
	switch {
	case timeout < 0:
		return invalid("timeout", "must not be negative")
	case timeout == 0 && s.heartbeats[user] == nil:
		return nil
	case timeout > 0 && s.backlog != nil:
		return s.backlog
	case timeout > 0:
		r.Deadline = s.after(timeout)
	}
	s.enact(journal.HeartbeatChanged, r)
	return nil
}

func (s *state) setHeartbeat(user string, deadline int64) {
	s.timers.Remove(s.heartbeats[user])
	if deadline == 0 {
		delete(s.heartbeats, user)
		return
	}
	s.heartbeats[user] = s.timers.Add(deadline, func() {
		if a := s.accounts[user]; a != nil {
			s.cancelEach(openOrders(a.seats...), ReasonHeartbeat)
		}
		s.enact(journal.HeartbeatChanged, &journal.Heartbeat{User: user})
	})
}
