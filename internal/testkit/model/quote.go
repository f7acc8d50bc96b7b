package model

import (
	"cmp"
	"errors"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// Quote makes a group's orders in some markets become the ones that are given.
func (m *Model) Quote(q cb.Quotes) ([]cb.Reply, error) {
	if err := errors.Join(
		refuseIf(q.User == "" || q.Group == "" || len(q.Markets) == 0, cb.ErrInvalid),
		refuseIf(slices.ContainsFunc(q.Markets, func(id string) bool { return m.market(id) == nil }), cb.ErrMarketNotFound),
	); m.count(caseQuoteRefused, err != nil) {
		return nil, err
	}
	old := func(o order) bool { return o.group() == group{q.User, q.Group} && slices.Contains(q.Markets, o.Market) }
	replies, requests, kept := make([]cb.Reply, len(q.Orders)), make([]cb.OrderRequest, len(q.Orders)), make([]cb.OrderID, len(q.Orders))
	for i, r := range q.Orders {
		if requests[i], replies[i].Err = m.quoted(q, r); replies[i].Err == nil {
			replies[i].Order = m.askedAgain(requests[i], kept)
			kept[i] = replies[i].Order.ID
		}
	}
	gone := m.withdraw(func(o order) bool { return old(o) && !slices.Contains(kept, o.ID) }, cb.ReasonRequoted, caseRestatedByQuote)

	m.inQuote = true
	for i, r := range requests {
		if reply := &replies[i]; reply.Err == nil && kept[i] == 0 {
			reply.Result, reply.Err = m.placeQuoted(r)
			m.met(caseSuccessorRefused, gone > 0 && reply.Err != nil)
			m.met(caseRequoted, gone > 0 && reply.Err == nil)
		}
	}
	m.inQuote = false
	m.finish()
	return replies, nil
}

// placeQuoted is place, except that a retry shows the order as it is now, or that it no longer rests.
func (m *Model) placeQuoted(r cb.OrderRequest) (cb.Result, error) {
	first, retried := m.retry(r)
	if !retried {
		return m.place(r)
	}
	if i := m.index(r.User, first.result.Order.ID); i >= 0 {
		return cb.Result{Order: m.orders[i].Order}, nil
	}
	m.count(caseQuoteRetriedLate, true)
	first.result.Order.Resting = false
	return first.result, nil
}

// quoted returns the request that one of a Quote's orders stands for.
func (m *Model) quoted(q cb.Quotes, r cb.OrderRequest) (cb.OrderRequest, error) {
	r.User, r.Group, r.PostOnly = cmp.Or(r.User, q.User), cmp.Or(r.Group, q.Group), true
	valid := r.User == q.User && r.Group == q.Group && slices.Contains(q.Markets, r.Market) &&
		r.Type == cb.LimitOrder && r.TimeInForce == cb.GTC && r.Budget.IsZero() && !asksForStop(r) && r.StopLoss.IsZero()
	return r, refuseIf(m.count(caseNotAQuote, !valid), cb.ErrInvalid)
}

// askedAgain returns the order that a request leaves as it is, or the zero Order. Earlier requests have kept some.
func (m *Model) askedAgain(r cb.OrderRequest, kept []cb.OrderID) cb.Order {
	resting := slices.DeleteFunc(slices.Clone(m.orders), func(o order) bool {
		return !o.Resting || !o.of(r.User, r.Market) || o.Group != r.Group
	})
	slices.SortFunc(resting, func(a, b order) int { return cmp.Compare(a.ID, b.ID) })
	first, retried := m.retry(r)
	for _, o := range resting {
		if retried && o.ID == first.result.Order.ID {
			m.met(caseQuoteRetried, o.Filled.IsPositive())
			return o.Order
		}
	}
	for _, turned := range []bool{false, true} {
		alike := slices.DeleteFunc(slices.Clone(resting), func(o order) bool { return !o.sameAs(r, turned) || slices.Contains(kept, o.ID) })
		if len(alike) > 0 {
			m.met(caseKeptPartial, alike[0].Filled.IsPositive())
			m.met(caseKeptShort, turned && r.SellShort)
			m.met(caseKeptIceberg, alike[0].hides())
			m.met(caseKeptOldest, len(alike) > 1)
			return alike[0].Order
		}
	}
	return cb.Order{}
}

// sameAs reports whether a request without a client ID asks for just what is left of the order: as it is, or as
// SellShort or ReduceOnly would turn it.
func (o order) sameAs(r cb.OrderRequest, turned bool) bool {
	binary := o.market.Kind == cb.Binary
	turns := r.ReduceOnly && r.Side == cb.Buy || r.SellShort && !r.ReduceOnly
	if r.SellShort && (r.Side != cb.Sell || !binary) || turned && (!turns || !binary) {
		return false
	}
	if turned {
		o.turn()
	}
	return r.ClientID == "" && o.ClientID == "" && o.Side == r.Side && o.Outcome == r.Outcome &&
		o.Price.Equal(r.Price) && o.remaining().Equal(r.Quantity) &&
		o.SelfTrade == r.SelfTrade && o.ReduceOnly == r.ReduceOnly && o.ExpiresAt.Equal(r.ExpiresAt) &&
		o.Display.Equal(r.Display) && o.stopsAt().IsZero()
}
