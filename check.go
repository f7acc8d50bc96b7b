package crossbook

import (
	"context"
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Check audits the books from first principles, and describes the first thing that is wrong:
//
//   - For each asset, deposits − withdrawals = available + locked + collateral, over everyone.
//   - For each binary market, YES outstanding = NO outstanding = collateral ÷ Payout.
//   - Each user's locked funds are exactly what their open orders need.
//   - No book is crossed, and depth is the sum of what remains of the resting orders.
//   - Budgets, position limits, netting, expiry and the curve of automatic liquidity are kept to.
//
// It holds up trading for a time in proportion to the whole state. Open runs it too.
func (e *Engine) Check(ctx context.Context) error {
	return e.do(ctx, reading, func(s *state) error { return guard.Call(s.check) })
}

// audit adds up what the markets account for.
type audit struct {
	*state
	needed     map[*holding]money.Amount // by open orders
	held       map[*asset]money.Amount
	openOrders map[*account]int
	resting    int
}

func (s *state) check() error {
	a := audit{state: s, needed: map[*holding]money.Amount{}, held: map[*asset]money.Amount{}, openOrders: map[*account]int{}}
	for _, m := range s.marketList {
		if err := a.market(m); err != nil {
			return fmt.Errorf("invariant broken in market %s: %w", m.ID, err)
		}
	}
	for _, holder := range s.accounts {
		if err := a.account(holder); err != nil {
			return fmt.Errorf("invariant broken for user %s: %w", holder.user, err)
		}
	}
	if a.resting != s.orders.Len() {
		return fmt.Errorf("invariant broken: %d orders are open, but %d rest", s.orders.Len(), a.resting)
	}
	return a.supplies()
}

func (a *audit) market(m *market) error {
	if err := m.book.Check(); err != nil {
		return err
	}
	var yes, no money.Amount
	orders := 0
	for _, st := range m.seats {
		if err := a.seat(st); err != nil {
			return fmt.Errorf("user %s: %w", st.account.user, err)
		}
		if orders += len(st.orders); m.binary() {
			yes, no = yes.Add(st.yes.total()), no.Add(st.no.total())
		}
	}
	a.resting += orders
	a.held[m.quote] = a.held[m.quote].Add(m.collateral)

	v := a.view(m)
	switch {
	case orders != m.book.Len():
		return fmt.Errorf("users have %d open orders, but the book holds %d", orders, m.book.Len())
	case yes != no || m.backing(yes) != m.collateral:
		return fmt.Errorf("%s YES and %s NO are backed by %s", v.shares(yes), v.shares(no), v.cash(m.collateral))
	case m.provider != nil && m.seats[m.provider.Account] != nil:
		return m.provider.check(m.seats[m.provider.Account])
	}
	return nil
}

func (a *audit) seat(st *seat) error {
	var cash money.Amount
	var selling, buying [No + 1]money.Amount
	for _, o := range st.orders {
		if err := a.order(o); err != nil {
			return fmt.Errorf("order %d: %w", o.id, err)
		}
		if _, need := o.funds(); o.side == Buy {
			cash, buying[o.outcome] = cash.Add(need), buying[o.outcome].Add(money.Of(o.remaining()))
		} else {
			selling[o.outcome] = selling[o.outcome].Add(need)
		}
	}
	a.openOrders[st.account] += len(st.orders)
	a.needed[st.cash] = a.needed[st.cash].Add(cash)

	m := st.market
	if !m.binary() {
		a.needed[st.yes] = a.needed[st.yes].Add(selling[0])
		return nil
	}
	for _, outcome := range [...]Outcome{Yes, No} {
		shares, limit := st.goods(outcome), m.PositionLimitInLots
		if shares.Locked != selling[outcome] {
			return fmt.Errorf("%s %s are locked, but orders sell %s", m.Lot.Decimal(shares.Locked), outcome, m.Lot.Decimal(selling[outcome]))
		}
		if !limit.IsZero() && (buying[outcome] != *st.buying(outcome) || limit.Less(shares.total().Add(buying[outcome]))) {
			return fmt.Errorf("the position in %s is miscounted or past the limit", outcome)
		}
	}
	if m.Netting && !st.yes.Available.IsZero() && !st.no.Available.IsZero() {
		return errors.New("available YES and NO have not been netted")
	}
	return nil
}

func (a *audit) order(o *order) error {
	m := o.seat.market
	want := book.Order{ID: uint64(o.id), Owner: o.seat.account.number, Side: o.bookSide(), Price: o.bookPrice(), Quantity: o.remaining()}
	_, need := o.funds()
	switch x := o.extras; {
	case a.orders.Get(uint64(o.id)) != o || m.resting[o.ref] != o || uint64(o.id) > a.last.Order:
		return errors.New("it is not indexed under its ID")
	case m.book.Order(o.ref) != want:
		return fmt.Errorf("the book has %+v, not %+v", m.book.Order(o.ref), want)
	case o.price <= 0 || m.binary() && o.price >= m.Payout:
		return errors.New("its price is out of range")
	case !x.budget.IsZero() && x.budget.Less(o.cost().Add(need)):
		return errors.New("it could cost more than its budget")
	case x.expiresAt != 0 && (x.expiry == nil || !x.expiry.Set()):
		return errors.New("it has no timer to expire it")
	}
	return nil
}

// check makes sure that no order offers a better price than the curve does.
func (p *provider) check(st *seat) error {
	for _, o := range st.orders {
		best := book.Ticks(-1)
		for price := range p.curve.Quotes(o.bookSide(), p.Sold) {
			best = price
			break
		}
		if best < 0 || o.bookSide() == book.Bid && o.bookPrice() > best || o.bookSide() == book.Ask && o.bookPrice() < best {
			return fmt.Errorf("order %d of automatic liquidity is off its curve", o.id)
		}
	}
	return nil
}

func (a *audit) account(holder *account) error {
	if holder.openOrders != a.openOrders[holder] {
		return fmt.Errorf("%d open orders are counted, but %d rest", holder.openOrders, a.openOrders[holder])
	}
	for _, h := range holder.wallets {
		if g := h.asset.grid; h.Locked != a.needed[h] {
			return fmt.Errorf("%s %s is locked, but orders need %s", g.Decimal(h.Locked), h.asset.ID, g.Decimal(a.needed[h]))
		}
		a.held[h.asset] = a.held[h.asset].Add(h.total())
	}
	return nil
}

func (a *audit) supplies() error {
	assets := a.catalog.Load().assets
	net := make([]money.Tally, len(assets))
	for _, t := range a.transfers {
		if t.kind == journal.Deposited {
			net[t.asset.index].Add(t.amount)
		} else {
			net[t.asset.index].Sub(t.amount)
		}
	}
	for i, of := range assets {
		if held := a.held[of]; !net[i].Equal(held) || of.supply != held {
			return fmt.Errorf("invariant broken: %s %s is held, which is not what transfers brought in", of.grid.Decimal(held), of.ID)
		}
	}
	return nil
}
