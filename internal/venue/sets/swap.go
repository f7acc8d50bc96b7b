// Package sets exchanges shares for cash or for other shares without a trade: the splits, merges and
// conversions that users ask for, and the netting that follows a command.
package sets

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/keys"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Swaps carries them out.
type Swaps struct {
	*state.State
	// CutDown is set by package orders. It cuts a seat's reduce-only orders down to its position, and
	// reports whether that has freed any shares.
	CutDown func(*state.Seat) bool

	keys   *keys.Table
	toNet  []*state.Seat
	netAll func() // the method, bound once
	swap   swap   // reused
}

// New returns Swaps that remember their IDs in a Table.
func New(s *state.State, used *keys.Table) *Swaps {
	x := &Swaps{State: s, keys: used}
	x.netAll = x.NetAll
	return x
}

// Request asks for a split, a merge or a conversion.
type Request struct {
	Kind     journal.Kind
	ID       string
	Keyless  bool // it has no ID
	User     string
	Market   string // whose pairs are split or merged
	Question string // whose sets are, or in which NO is converted
	Markets  []string
	Quantity money.Steps
}

// Swap exchanges a user's shares for cash or for other shares, without a trade.
func (x *Swaps) Swap(r *Request) error {
	markets, q, err := x.marketsOf(r)
	if err != nil {
		return err
	}
	first := markets[0]
	var key journal.Key
	if !r.Keyless {
		key = keys.Of(r.User, r.ID, r.Kind, r.Quantity.N, append([]string{r.Market, r.Question}, slices.Sorted(slices.Values(r.Markets))...)...)
		switch used, same := x.keys.Used(&key); {
		case same:
			return nil
		case used && r.User != "":
			return fmt.Errorf("%w: ID %s was used for a different split, merge or conversion", fault.ErrConflict, r.ID)
		}
		if err := x.Limits.ID("id", r.ID); err != nil {
			return err
		}
	}
	a, badUser := x.Accounts.LookUp("user", r.User)
	lots, badQuantity := x.Limits.Quantity(first.Spec, r.Quantity)
	converted, badMarkets := x.convertedMarkets(q, r)
	if err := cmp.Or(badUser, badQuantity, badMarkets, first.CheckSize(first.Payout, lots), x.admit(r.Kind, markets), a.CheckNotFrozen()); err != nil {
		return err
	}

	x.swap.reset()
	for _, m := range markets {
		x.swap.add(x.Accounts.Seat(m, a), swapChange(r.Kind, money.Of(lots), q == nil, converted[m]))
	}
	if err := x.check(r.Kind, lots); err != nil {
		return err
	}
	if converted != nil && q.Limited {
		if err := checkConvertedLimits(x.swap.seats, converted, money.Of(lots)); err != nil {
			return err
		}
	}
	for _, st := range x.swap.seats {
		x.MarkForNetting(st)
	}
	x.carryOut(r.Kind, r.ID, r.Question)
	if !r.Keyless {
		x.keys.Remember(key)
		x.Records.Put(journal.KeyNote, &key)
	}
	return nil
}

func (x *Swaps) marketsOf(r *Request) ([]*state.Market, *state.Question, error) {
	switch {
	case len(r.Markets) > valid.MaxOutcomes:
		return nil, nil, valid.TooManyMarkets("markets", len(r.Markets))
	case r.Market != "" && r.Question != "":
		return nil, nil, fault.Invalid("question", "must not be set together with market")
	case r.Question == "" && r.Kind != journal.Converted:
		m, err := x.Markets.FindWithShares(r.Market)
		return []*state.Market{m}, nil, err
	}
	q, err := x.Markets.FindQuestion(r.Question)
	if err != nil {
		return nil, nil, err
	}
	return q.InPlay, q, nil
}

// convertedMarkets returns the markets whose NO a conversion gives up.
func (x *Swaps) convertedMarkets(q *state.Question, r *Request) (map[*state.Market]bool, error) {
	if r.Kind != journal.Converted {
		return nil, nil
	}
	if len(r.Markets) == 0 {
		return nil, fault.Invalid("markets", "is required")
	}
	converted := map[*state.Market]bool{}
	for _, id := range r.Markets {
		switch m, err := x.Markets.Member(q, "markets", id); {
		case err != nil:
			return nil, err
		case converted[m]:
			return nil, fault.Invalid("markets", "names %s twice", id)
		case !m.InPlay():
			return nil, m.NotOpen()
		default:
			converted[m] = true
		}
	}
	return converted, nil
}

// admit takes a split for as long as orders are taken. The others only free cash, and carry no
// risk, so they go on until payment begins. They would change how a void divides the collateral.
func (x *Swaps) admit(kind journal.Kind, markets []*state.Market) error {
	if markets[0].Final() || markets[0].BeingVoided() || kind == journal.Split && !slices.ContainsFunc(markets, (*state.Market).TakesOrders) {
		return markets[0].NotOpen()
	}
	return x.Backlog
}

// swapChange returns what a swap does to the YES and the NO of one market.
func swapChange(kind journal.Kind, lots money.Amount, pairs, converted bool) (change [2]money.Signed) {
	switch {
	case converted:
		change[1] = lots.Minus()
	case kind == journal.Merged:
		change[0] = lots.Minus()
	default:
		change[0] = lots.Plus()
	}
	if pairs {
		change[1] = change[0]
	}
	return change
}

// check refuses the pending swap if the user cannot afford it, or it would pass a position limit.
func (x *Swaps) check(kind journal.Kind, lots book.Lots) error {
	if first := x.swap.seats[0]; kind == journal.Split {
		m := first.Market
		if slices.ContainsFunc(x.swap.seats, nets) {
			field, what := "market", m.ID+" merges this user's pairs"
			if len(x.swap.seats) > 1 {
				field, what = "question", m.Question.ID+" merges this user's sets"
			}
			return fault.Invalid(field, "%s back to cash at once", what)
		}
		if err := first.Require(first.Cash, m.Value(m.Payout, lots), m.Stakes().Record(first.Account.User).Held); err != nil {
			return x.UnlessBusy(first.Account, err)
		}
	}
	for n, st := range x.swap.seats {
		for i, change := range x.swap.legs[n].Change {
			err := st.Require(st.Holdings[i], change.Loss(), money.Amount{})
			if err != nil && len(x.swap.seats) > 1 {
				return fmt.Errorf("%w in %s", err, st.Market.ID)
			}
			if err := cmp.Or(err, st.CheckPositionLimit(state.BothOutcomes[i], book.Lots(change.Gain().Int64()))); err != nil {
				return err
			}
		}
	}
	return nil
}

// swap is a Swap that is being put together.
type swap struct {
	seats  []*state.Seat
	legs   []ledger.Leg
	record journal.Swap
}

func (s *swap) reset() {
	shrink.Empty(&s.seats)
	shrink.Empty(&s.legs)
}

func (s *swap) add(st *state.Seat, change [2]money.Signed) {
	if change != [2]money.Signed{} {
		s.seats, s.legs = append(s.seats, st), append(s.legs, ledger.Leg{Position: st.Position, Change: change})
	}
}

func (x *Swaps) carryOut(kind journal.Kind, id, question string) {
	m := x.swap.seats[0].Market
	x.record(kind, id, question, x.Ledger.Swap(x.swap.legs))
	x.Records.Collateral(m)
}

// record ends the pending swap, which the ledger has carried out.
func (x *Swaps) record(kind journal.Kind, id, question string, cash money.Signed) {
	s, r := &x.swap, &x.swap.record
	r.ID, r.User, r.Question, r.Cash, r.Legs = id, s.seats[0].Account.User, question, cash, r.Legs[:0]
	for i, st := range s.seats {
		leg := &s.legs[i]
		r.Legs = append(r.Legs, journal.SwapLeg{Market: st.Market.Index, Yes: leg.Change[0], No: leg.Change[1], Profit: leg.Profit})
		st.Relist()
		x.Records.Mention(st.Market)
		if question != "" && st.IsHouse {
			st.Market.House.Uncross() // it may have been short of these shares
		}
	}
	x.Records.Put(kind, r)
	s.reset()
}
