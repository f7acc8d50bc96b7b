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
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// audit adds up what the markets account for.
type audit struct {
	*Venue
	money      ledger.Audit
	needed     map[*ledger.Holding]money.Amount // by open orders and holds, of wallets
	openOrders map[*state.Account]int
	open       int
}

// Check audits the Venue from first principles, and describes the first thing that is wrong. State
// that is badly damaged can make it panic.
func (v *Venue) Check() error {
	a := audit{Venue: v, needed: map[*ledger.Holding]money.Amount{}, openOrders: map[*state.Account]int{}}
	for m := range v.Markets.ByStatus[0].All {
		if err := a.market(m); err != nil {
			return fmt.Errorf("invariant broken in market %s: %w", m.ID, err)
		}
	}
	for _, holder := range v.Accounts.ByUser.All() {
		if err := a.account(holder); err != nil {
			return fmt.Errorf("invariant broken for user %s: %w", holder.User, err)
		}
	}
	if a.open != v.Books.Len() {
		return fmt.Errorf("invariant broken: %d orders are indexed, but users have %d", v.Books.Len(), a.open)
	}
	for _, of := range v.Assets.List {
		if err := a.money.Asset(of); err != nil {
			return fmt.Errorf("invariant broken: %w", err)
		}
	}
	return nil
}

func (a *audit) market(m *state.Market) error {
	if err := a.Books.CheckMarket(m); err != nil {
		return err
	}
	orders, holders := 0, 0
	var positions []*ledger.Position
	for _, st := range m.SeatList {
		if err := a.seat(st); err != nil {
			return fmt.Errorf("user %s: %w", st.Account.User, err)
		}
		orders += len(st.Orders)
		if st.HoldsShares() {
			holders++
		}
		if st.Position != nil {
			positions = append(positions, st.Position)
		}
	}
	a.open += orders
	if orders != m.OpenOrders() {
		return fmt.Errorf("users have %d open orders, but %d rest and %d wait", orders, m.Book.Len(), m.Waiting.Len())
	}
	if holders != m.Holders.Len() || !a.Markets.ByStatus[m.Status.Status].Has(m) {
		return errors.New("it is listed wrongly, or its holders are")
	}
	beingPaid, unpayable := a.Results.Check(m)
	return cmp.Or(a.money.Shares(m.Shares, slices.Values(positions), beingPaid), unpayable, a.stakes(m), checkQuestion(m), a.Houses.Check(m))
}

// checkQuestion makes sure that the books of the question that a market leads are not crossed as a set.
func checkQuestion(first *state.Market) error {
	q := first.Question
	if !first.HasImplied() || first != q.InPlay[0] || first.Lane.Held() {
		return nil
	}
	var bids, asks book.Ticks
	for _, m := range q.InPlay {
		bid, _ := m.Book.Best(book.Bid)
		ask, _ := m.Book.Best(book.Ask)
		bids, asks = bids+bid.Price, asks+cmp.Or(ask.Price, m.Payout+1)
	}
	if bids >= first.Payout || asks <= first.Payout {
		return fmt.Errorf("question %s is crossed: its best bids add up to %s, and its best asks to %s", q.ID, first.FormatPrice(bids), first.FormatPrice(asks))
	}
	return nil
}

func (a *audit) seat(st *state.Seat) error {
	var cash money.Amount
	var selling, buying [2]money.Amount
	for _, o := range st.Orders {
		if err := a.order(o); err != nil {
			return fmt.Errorf("order %d: %w", o.ID, err)
		}
		i := o.Outcome.Index()
		if need := o.Locked; o.Side == contract.Buy {
			cash, buying[i] = cash.Add(need), buying[i].Add(money.Of(o.Remaining()))
		} else {
			selling[i] = selling[i].Add(need)
		}
	}
	a.openOrders[st.Account] += len(st.Orders)
	a.needed[st.Cash] = a.needed[st.Cash].Add(cash)

	m := st.Market
	if st.Account.Standing.Frozen && len(st.Orders) > 0 && !m.Lane.Held() {
		return errors.New("they are frozen, and have open orders")
	}
	if m.HasBase {
		a.needed[st.Holdings[0]] = a.needed[st.Holdings[0]].Add(selling[0])
	}
	if !m.HasShares {
		return nil
	}
	for i, outcome := range state.BothOutcomes {
		shares, word := st.Traded(outcome), contract.Outcomes.String(outcome)
		if shares.Locked() != selling[i] {
			return fmt.Errorf("%s %s are locked, but orders sell %s", m.Lot.Format(shares.Locked()), word, m.Lot.Format(selling[i]))
		}
		if buying[i] != st.Buying[i] {
			return fmt.Errorf("the position in %s is miscounted", word)
		}
	}
	switch {
	case !m.Rules.Netting || m.Final():
	case a.Schedule.Leading && (passesFlat(st, contract.Yes) || passesFlat(st, contract.No)): // a follower may replay an earlier release
		return errors.New("a reduce-only order could take them past flat")
	case !st.Position.Pairs().IsZero():
		return errors.New("available YES and NO have not been netted")
	case m.InPlay() && st.HoldsShares() && !sets.NettingShift(st.Account.User, m.Question).IsZero() && !slices.ContainsFunc(m.Question.Markets, (*state.Market).Paying):
		return errors.New("what its shares in the question are sure to pay has not been freed")
	}
	return nil
}

// passesFlat reports whether a seat would have sold more than its net position in an outcome, once all its
// reduce-only sells of that had filled.
func passesFlat(st *state.Seat, outcome contract.Outcome) bool {
	var last state.Rank
	for _, o := range st.Orders {
		if o.ReduceOnly && o.Outcome == outcome && !o.Waiting && last.Compare(o.Rank()) < 0 {
			last = o.Rank()
		}
	}
	if last == (state.Rank{}) && st.Market.Question != nil { // a conversion does not cut delayed ones
		return false
	}
	var sold money.Amount
	for _, o := range st.Orders {
		if o.BookSide() == contract.BookSide(contract.Sell, outcome) && (o.ReduceOnly || !o.Waiting && o.Rank().Compare(last) < 0) {
			sold = sold.Add(money.Of(o.Remaining()))
		}
	}
	return st.Net(outcome).Less(sold)
}

func (a *audit) order(o *state.Order) error {
	m := o.Seat.Market
	want := book.Order{ID: o.ID, Owner: o.Seat.Account.Number, Side: o.BookSide(), Price: o.BookPrice(), Quantity: o.Shown()}
	switch x := o.Extras; {
	case a.Books.Get(o.ID) != o || o.ID > a.Last.Order:
		return errors.New("it is not indexed under its ID")
	case o.Waiting && !m.Waiting.Has(o), !o.Waiting && m.Resting[o.Ref] != o:
		return errors.New("it neither rests nor waits")
	case !o.Waiting && m.Book.Order(o.Ref) != want:
		return fmt.Errorf("the book has %+v, not %+v", m.Book.Order(o.Ref), want)
	case o.Price <= 0 && o.Type == contract.LimitOrder || m.HasShares && o.Price >= m.Payout:
		return errors.New("its price is out of range")
	case o.Locked != o.Need() && !missedRebate(o):
		_, units := o.Seat.Describe(o.Source())
		return fmt.Errorf("it needs %s, and has locked %s", units.Format(o.Need()), units.Format(o.Locked))
	case !x.Budget.IsZero() && x.Budget.Less(o.Totals.Cost().Add(o.Locked)):
		return errors.New("it could cost more than its budget")
	}
	return a.Books.CheckExtras(o)
}

// missedRebate reports whether o is a bid whose lock lacks the one unit of cash that a rebate would have
// added, had the taker's fee paid for it. That unit is for a taker's fee, which a resting order never pays.
func missedRebate(o *state.Order) bool {
	return o.Side == contract.Buy && o.Fees.Maker < 0 && o.Filled > 0 && o.Locked.Add(money.Amount{Lo: 1}) == o.Need() &&
		!o.Locked.Less(o.Seat.Market.Value(o.Price, o.Remaining()))
}

func (a *audit) account(holder *state.Account) error {
	if int(holder.OpenOrders) != a.openOrders[holder] {
		return fmt.Errorf("%d open orders are counted, but there are %d", holder.OpenOrders, a.openOrders[holder])
	}
	for h := range holder.Wallets() {
		if asset := h.Asset().Spec(); h.Locked() != a.needed[h] {
			return fmt.Errorf("%s %s is locked, but orders and holds need %s", asset.Grid.Format(h.Locked()), asset.ID, asset.Grid.Format(a.needed[h]))
		}
	}
	a.money.Account(holder.Account)
	return nil
}
