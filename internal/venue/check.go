package venue

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// audit adds up what the markets account for.
type audit struct {
	*Venue
	money      ledger.Audit
	needed     map[*ledger.Holding]money.Amount // by open orders, of wallets
	openOrders map[*account]int
	resting    int
}

// Check audits the Venue from first principles, and describes the first thing that is wrong. State
// that is badly damaged can make it panic.
func (v *Venue) Check() error {
	a := audit{Venue: v, needed: map[*ledger.Holding]money.Amount{}, openOrders: map[*account]int{}}
	for _, m := range v.marketList {
		if err := a.market(m); err != nil {
			return fmt.Errorf("invariant broken in market %s: %w", m.ID, err)
		}
	}
	for _, holder := range v.accounts {
		if err := a.account(holder); err != nil {
			return fmt.Errorf("invariant broken for user %s: %w", holder.user, err)
		}
	}
	if a.resting != v.orders.Len() {
		return fmt.Errorf("invariant broken: %d orders are open, but %d rest", v.orders.Len(), a.resting)
	}
	if err := a.supplies(); err != nil {
		return fmt.Errorf("invariant broken: %w", err)
	}
	return nil
}

func (a *audit) market(m *Market) error {
	if err := m.book.Check(); err != nil {
		return err
	}
	orders := 0
	for _, st := range m.seats {
		if err := a.seat(st); err != nil {
			return fmt.Errorf("user %s: %w", st.account.user, err)
		}
		orders += len(st.orders)
	}
	if a.resting += orders; orders != m.book.Len() {
		return fmt.Errorf("users have %d open orders, but the book holds %d", orders, m.book.Len())
	}
	if err := a.money.Shares(m.shares, m.positions); err != nil {
		return err
	}
	if m.house != nil && m.seats[m.house.Account] != nil {
		return m.house.check(m.seats[m.house.Account])
	}
	return nil
}

func (m *Market) positions(yield func(*ledger.Position) bool) {
	for _, st := range m.seats {
		if st.position != nil && !yield(st.position) {
			return
		}
	}
}

func (a *audit) seat(st *seat) error {
	var cash money.Amount
	var selling, buying [2]money.Amount
	for _, o := range st.orders {
		if err := a.order(o); err != nil {
			return fmt.Errorf("order %d: %w", o.id, err)
		}
		i := o.Outcome.Index()
		if _, need := o.funds(); o.Side == contract.Buy {
			cash, buying[i] = cash.Add(need), buying[i].Add(money.Of(o.remaining()))
		} else {
			selling[i] = selling[i].Add(need)
		}
	}
	a.openOrders[st.account] += len(st.orders)
	a.needed[st.cash] = a.needed[st.cash].Add(cash)

	m := st.market
	if m.HasBase {
		a.needed[st.holdings[0]] = a.needed[st.holdings[0]].Add(selling[0])
	}
	if !m.HasShares {
		return nil
	}
	for i, outcome := range bothOutcomes {
		shares, limit, word := st.traded(outcome), m.terms.PositionLimit, contract.Outcomes.String(outcome)
		if shares.Locked() != selling[i] {
			return fmt.Errorf("%s %s are locked, but orders sell %s", m.Lot.Format(shares.Locked()), word, m.Lot.Format(selling[i]))
		}
		if buying[i] != st.buying[i] || !limit.IsZero() && limit.Less(shares.Total().Add(buying[i])) {
			return fmt.Errorf("the position in %s is miscounted or past the limit", word)
		}
	}
	if m.terms.Netting && !st.position.Pairs().IsZero() {
		return errors.New("available YES and NO have not been netted")
	}
	return nil
}

func (a *audit) order(o *order) error {
	m := o.seat.market
	want := book.Order{ID: o.id, Owner: o.seat.account.number, Side: o.BookSide(), Price: o.bookPrice(), Quantity: o.remaining()}
	switch x := o.extras; {
	case a.orders.Get(o.id) != o || m.resting[o.ref] != o || o.id > a.last.Order:
		return errors.New("it is not indexed under its ID")
	case m.book.Order(o.ref) != want:
		return fmt.Errorf("the book has %+v, not %+v", m.book.Order(o.ref), want)
	case o.price <= 0 || m.HasShares && o.price >= m.Payout:
		return errors.New("its price is out of range")
	case o.checkBudget() != nil:
		return errors.New("it could cost more than its budget")
	case x.expiresAt != 0 && (x.expiry == nil || !x.expiry.Set()):
		return errors.New("it has no timer to expire it")
	}
	return nil
}

// check makes sure that no order offers a better price than the curve does.
func (h *house) check(st *seat) error {
	for _, o := range st.orders {
		best := book.Ticks(-1)
		for price := range h.curve.Quotes(o.BookSide(), h.Sold) {
			best = price
			break
		}
		if best < 0 || o.BookSide().Better(o.bookPrice(), best) {
			return fmt.Errorf("order %d of automatic liquidity is off its curve", o.id)
		}
	}
	return nil
}

func (a *audit) account(holder *account) error {
	if holder.openOrders != a.openOrders[holder] {
		return fmt.Errorf("%d open orders are counted, but %d rest", holder.openOrders, a.openOrders[holder])
	}
	for h := range holder.Wallets() {
		if asset := h.Asset().Spec(); h.Locked() != a.needed[h] {
			return fmt.Errorf("%s %s is locked, but orders need %s", asset.Grid.Format(h.Locked()), asset.ID, asset.Grid.Format(a.needed[h]))
		}
	}
	a.money.Account(holder.Account)
	return nil
}

func (a *audit) supplies() error {
	net := make([]money.Tally, len(a.assetList))
	for _, t := range a.transfers {
		if tally := &net[t.asset.Spec().Index]; t.kind == journal.Deposited {
			tally.Add(t.amount)
		} else {
			tally.Sub(t.amount)
		}
	}
	for i, of := range a.assetList {
		if !net[i].Equal(of.Supply()) {
			return fmt.Errorf("the supply of %s is not what transfers brought in", of.Spec().ID)
		}
		if err := a.money.Asset(of); err != nil {
			return err
		}
	}
	return nil
}
