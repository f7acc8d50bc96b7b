package venue

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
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
	for m := range v.withStatus(0) {
		if err := a.market(m); err != nil {
			return fmt.Errorf("invariant broken in market %s: %w", m.ID, err)
		}
	}
	for _, holder := range v.accounts.All() {
		if err := a.account(holder); err != nil {
			return fmt.Errorf("invariant broken for user %s: %w", holder.user, err)
		}
	}
	if a.resting != v.orders.Len() {
		return fmt.Errorf("invariant broken: %d orders are open, but %d rest", v.orders.Len(), a.resting)
	}
	for _, of := range v.assetList {
		if err := a.money.Asset(of); err != nil {
			return fmt.Errorf("invariant broken: %w", err)
		}
	}
	return nil
}

func (a *audit) market(m *Market) error {
	if err := m.book.Check(); err != nil {
		return err
	}
	orders, holders := 0, 0
	for _, st := range m.seatList {
		if err := a.seat(st); err != nil {
			return fmt.Errorf("user %s: %w", st.account.user, err)
		}
		if orders += len(st.orders); st.holdsShares() {
			holders++
		}
	}
	if a.resting += orders; orders != m.book.Len() {
		return fmt.Errorf("users have %d open orders, but the book holds %d", orders, m.book.Len())
	}
	if holders != m.holderCount() || !a.byStatus[m.status.Status].Has(m) {
		return errors.New("it is listed wrongly, or its holders are")
	}
	p := m.peers()[0].payout
	beingPaid := p != nil && p.divided
	if err := a.money.Shares(m.shares, m.positions, beingPaid); err != nil {
		return err
	}
	switch {
	case beingPaid && p.markets[0] == m:
		return p.check()
	case m.inPlay() && m == m.peers()[0]:
		return cmp.Or(m.question.check(), m.house.check())
	}
	return m.house.check()
}

// check makes sure that the collateral is just what those who are still to be paid will get.
func (p *payout) check() error {
	var owed money.Amount
	for _, m := range p.markets {
		for st := range m.holdersAfter("") {
			owed = owed.Add(p.division.amount(st))
		}
	}
	if first := p.markets[0]; owed != first.shares.Collateral() {
		return fmt.Errorf("%s is still to be paid, out of %s", first.FormatCash(owed), first.FormatCash(first.shares.Collateral()))
	}
	return nil
}

// check makes sure that the question's books are not crossed as a set.
func (q *question) check() error {
	var bids, asks book.Ticks
	first := q.inPlay[0]
	for _, m := range q.inPlay {
		bid, _ := m.book.Best(book.Bid)
		ask, _ := m.book.Best(book.Ask)
		bids, asks = bids+bid.Price, asks+cmp.Or(ask.Price, m.Payout+1)
	}
	if len(first.lane.clearings) == 0 && (bids >= first.Payout || asks <= first.Payout) {
		return fmt.Errorf("question %s is crossed: its best bids add up to %s, and its best asks to %s", q.ID, first.FormatPrice(bids), first.FormatPrice(asks))
	}
	return nil
}

func (m *Market) positions(yield func(*ledger.Position) bool) {
	for _, st := range m.seatList {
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
		if need := o.locked; o.Side == contract.Buy {
			cash, buying[i] = cash.Add(need), buying[i].Add(money.Of(o.remaining()))
		} else {
			selling[i] = selling[i].Add(need)
		}
	}
	a.openOrders[st.account] += len(st.orders)
	a.needed[st.cash] = a.needed[st.cash].Add(cash)

	m := st.market
	if st.account.standing.Frozen && len(st.orders) > 0 && len(m.lane.clearings) == 0 {
		return errors.New("they are frozen, and have open orders")
	}
	if m.HasBase {
		a.needed[st.holdings[0]] = a.needed[st.holdings[0]].Add(selling[0])
	}
	if !m.HasShares {
		return nil
	}
	for i, outcome := range bothOutcomes {
		shares, word := st.traded(outcome), contract.Outcomes.String(outcome)
		if shares.Locked() != selling[i] {
			return fmt.Errorf("%s %s are locked, but orders sell %s", m.Lot.Format(shares.Locked()), word, m.Lot.Format(selling[i]))
		}
		if buying[i] != st.buying[i] {
			return fmt.Errorf("the position in %s is miscounted", word)
		}
	}
	switch {
	case !m.terms.Netting || m.final():
	case !st.position.Pairs().IsZero():
		return errors.New("available YES and NO have not been netted")
	case m.inPlay() && st.holdsShares() && !nettingShift(st.account.user, m.question).IsZero() && !slices.ContainsFunc(m.question.markets, (*Market).paying):
		return errors.New("what its shares in the question are sure to pay has not been freed")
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
	case o.locked != o.need() && !o.missedRebate():
		_, units := o.seat.describe(o.source())
		return fmt.Errorf("it needs %s, and has locked %s", units.Format(o.need()), units.Format(o.locked))
	case !x.budget.IsZero() && x.budget.Less(o.totals.Cost().Add(o.locked)):
		return errors.New("it could cost more than its budget")
	case x.expiresAt != 0 && !x.expiry.Set():
		return errors.New("it has no timer to expire it")
	}
	return nil
}

// missedRebate reports whether o is a bid whose lock lacks the one unit of cash that a rebate would have
// added, had the taker's fee paid for it. That unit is for a taker's fee, which a resting order never pays.
func (o *order) missedRebate() bool {
	return o.Side == contract.Buy && o.fees.Maker < 0 && o.filled > 0 && o.locked.Add(money.Amount{Lo: 1}) == o.need() &&
		!o.locked.Less(o.seat.market.Value(o.price, o.remaining()))
}

// check makes sure that no order offers a better price than the curve does.
func (h *house) check() error {
	if !h.on() || len(h.seat.market.lane.clearings) > 0 { // orders that it had before it was the house may be going
		return nil
	}
	for _, o := range h.seat.orders {
		best := h.curve.Quotes(o.BookSide(), contract.Prices{Payout: h.seat.market.Payout}, 0)
		if best.Lots == 0 || o.BookSide().Better(o.bookPrice(), best.Price) {
			return fmt.Errorf("order %d of automatic liquidity is off its curve", o.id)
		}
	}
	return nil
}

func (a *audit) account(holder *account) error {
	if int(holder.openOrders) != a.openOrders[holder] {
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
