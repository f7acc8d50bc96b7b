package venue

import (
	"cmp"
	"iter"
	"slices"
	"strconv"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Position returns the shares of a seat, which may be nil.
func (v *Venue) Position(st *state.Seat) (r journal.Position) {
	if st != nil {
		r = st.Position.Record()
	}
	if st != nil && v.format1 {
		r.Cost = assumedCost(st)
	}
	return r
}

// MarketState is a market's terms and where it stands.
type MarketState struct {
	Spec                    *contract.Spec
	Terms                   journal.Market
	Status                  journal.Status
	Question                string
	Collateral, Lots, Value money.Amount
	Liquidity               journal.Liquidity
	Auction                 matching.Auction
}

// MarketState returns a copy of a market's terms and where it stands.
func (v *Venue) MarketState(m *state.Market) MarketState {
	s := MarketState{Spec: m.Spec, Terms: m.Rules, Status: m.Status, Question: m.QuestionID(), Lots: m.Tape.Lots, Value: m.Tape.Value, Liquidity: v.Houses.Of(m)}
	s.Auction = v.Markets.Outlook(m)
	if m == m.Peers()[0] {
		s.Collateral = m.Shares.Collateral()
	}
	return s
}

// QuestionState is a question and where it stands.
type QuestionState struct {
	ID, Title, Account string
	Status             contract.Status
	Collateral         money.Amount
	Markets            []MarketState
}

// QuestionState returns a copy of a question's state.
func (v *Venue) QuestionState(q *state.Question) QuestionState {
	s := QuestionState{ID: q.ID, Title: q.Title, Account: q.Account, Status: contract.Settled}
	for _, m := range q.Markets {
		market := v.MarketState(m)
		s.Markets, s.Collateral = append(s.Markets, market), s.Collateral.Add(market.Collateral)
		if s.Status == contract.Settled || !m.Status.Status.Over() {
			s.Status = m.Status.Status
		}
	}
	return s
}

// MaxPage is the most items in a page.
const MaxPage = 1000

// PageRequest asks for the items after a cursor, less so many.
type PageRequest struct {
	After       string
	Skip, Limit int
}

// Page is part of a list, and the cursor for the rest if there is more.
type Page[T any] struct {
	Items []T
	Next  string
}

// limit returns how many items a page holds.
func (r PageRequest) limit() int {
	const defaultPage = 100
	return cmp.Or(r.Limit, defaultPage)
}

// pageOf takes a page from items.
func pageOf[S, T any](r PageRequest, items iter.Seq[S], show func(S) (item T, cursor string)) (p Page[T], err error) {
	switch {
	case r.Limit < 0 || r.Limit > MaxPage:
		return p, fault.Invalid("limit", "must be from 1 to %d", MaxPage)
	case r.Skip < 0:
		return p, fault.Invalid("skip", "must not be negative")
	}
	var last string
	for source := range items {
		if r.Skip > 0 {
			r.Skip--
			continue
		}
		if len(p.Items) == r.limit() {
			p.Next = last
			break
		}
		var item T
		item, last = show(source)
		p.Items = append(p.Items, item)
	}
	return p, nil
}

// firstIndex reads the cursor of a list that is in order of creation.
func firstIndex(after string) (uint32, error) {
	index, err := strconv.ParseUint(cmp.Or(after, "0"), 10, 32)
	if err != nil {
		return 0, badCursor()
	}
	return uint32(index), nil
}

func badCursor() error { return fault.Invalid("after", "is not the cursor of an earlier page") }

func cursorAfter(index uint32) string { return strconv.FormatUint(uint64(index)+1, 10) }

// ListMarkets lists the markets that have a status, or with 0 all, in order of creation.
func (v *Venue) ListMarkets(status contract.Status, r PageRequest) (Page[MarketState], error) {
	if status != 0 && !contract.Statuses.Valid(status) {
		return Page[MarketState]{}, fault.Invalid("status", "must be one of %s", contract.Statuses.Choices())
	}
	from, err := firstIndex(r.After)
	if err := cmp.Or(err, v.Schedule.ReadyForAll()); err != nil {
		return Page[MarketState]{}, err
	}
	return pageOf(r, v.Markets.ByStatus[status].From(&state.Market{Spec: &contract.Spec{Index: from}}),
		func(m *state.Market) (MarketState, string) { return v.MarketState(m), cursorAfter(m.Index) })
}

// ListQuestions lists the questions in order of creation. A page ends early once it holds MaxPage markets.
func (v *Venue) ListQuestions(r PageRequest) (Page[QuestionState], error) {
	from, err := firstIndex(r.After)
	if err := cmp.Or(err, v.Schedule.ReadyForAll()); err != nil {
		return Page[QuestionState]{}, err
	}
	markets, full := 0, ""
	p, err := pageOf(r, func(yield func(*state.Question) bool) {
		for q := range v.Markets.Questions.From(&state.Question{Index: from}) {
			if markets >= MaxPage {
				full = cursorAfter(q.Index - 1)
			}
			if full != "" || !yield(q) {
				return
			}
		}
	}, func(q *state.Question) (QuestionState, string) {
		markets += len(q.Markets)
		return v.QuestionState(q), cursorAfter(q.Index)
	})
	p.Next = cmp.Or(p.Next, full)
	return p, err
}

// AccountState is a user's standing, and their balances that are not zero.
type AccountState struct {
	journal.Standing
	Balances []journal.Balance
}

// ListAccounts lists the accounts in order of user.
func (v *Venue) ListAccounts(r PageRequest) (Page[AccountState], error) {
	if err := v.Schedule.ReadyForAll(); err != nil {
		return Page[AccountState]{}, err
	}
	return pageOf(r, v.Accounts.Sorted.From(&state.Account{User: r.After + "\x00"}),
		func(a *state.Account) (AccountState, string) { return AccountState{a.Standing, a.Balances()}, a.User })
}

// ListHolders lists the positions in a market that are not zero, in order of user.
func (v *Venue) ListHolders(m *state.Market, r PageRequest) (Page[journal.Position], error) {
	return pageOf(r, m.HoldersAfter(r.After), func(st *state.Seat) (journal.Position, string) { return v.Position(st), st.Account.User })
}

// ListOrders lists a user's open orders, oldest first. It may return orders.ErrMore.
func (v *Venue) ListOrders(paging *orders.Paging, r PageRequest) (Page[state.In[journal.Order]], error) {
	after, err := strconv.ParseUint(cmp.Or(r.After, "0"), 10, 64)
	if err != nil {
		return Page[state.In[journal.Order]]{}, badCursor()
	}
	var failure error
	p, err := pageOf(r, func(yield func(*state.Order) bool) {
		var found []*state.Order
		found, failure = v.Books.After(paging, after, r.Skip+r.limit()+1)
		slices.Values(found)(yield)
	}, func(o *state.Order) (in state.In[journal.Order], cursor string) {
		in.Spec = o.Seat.Market.Spec
		o.Record(&in.Record)
		return in, strconv.FormatUint(o.ID, 10)
	})
	return p, cmp.Or(err, failure)
}
