package venue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/keys"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

var bothOutcomes = [...]contract.Outcome{contract.Yes, contract.No}

// SwapRequest asks for a split, a merge or a conversion.
type SwapRequest struct {
	Kind     journal.Kind
	ID       string
	Keyless  bool // it has no ID
	User     string
	Market   string // whose pairs are split or merged
	Question string // whose sets are, or in which NO is converted
	Markets  []string
	Quantity money.Steps
}

// Lot returns the grid on which to count a swap's quantity. If it names nothing that exists any grid
// will do, since it is refused.
func (v *Venue) Lot(market, question string) money.Grid {
	if m := v.markets.Get(market); m != nil {
		return m.Lot
	}
	if q := v.questions.Get(question); q != nil {
		return q.markets[0].Lot
	}
	return money.Finest
}

// Swap exchanges a user's shares for cash or for other shares, without a trade.
func (v *Venue) Swap(r *SwapRequest) error {
	markets, q, err := v.marketsOfSwap(r)
	if err != nil {
		return err
	}
	first := markets[0]
	var key journal.Key
	if !r.Keyless {
		key = keys.Of(r.User, r.ID, r.Kind, r.Quantity.N, append([]string{r.Market, r.Question}, slices.Sorted(slices.Values(r.Markets))...)...)
		switch used, same := v.used(&key); {
		case same:
			return nil
		case used && r.User != "":
			return fmt.Errorf("%w: ID %s was used for a different split, merge or conversion", fault.ErrConflict, r.ID)
		}
		if err := v.config.checkID("id", r.ID); err != nil {
			return err
		}
	}
	a, err := v.lookUp("user", r.User)
	if err != nil {
		return err
	}
	lots, err := v.config.quantity(first, r.Quantity)
	if err != nil {
		return err
	}
	converted, err := v.convertedMarkets(q, r)
	if err := cmp.Or(err, first.CheckSize(first.Payout, lots), v.admitSwap(r.Kind, markets), a.checkNotFrozen()); err != nil {
		return err
	}

	v.swap.reset()
	for _, m := range markets {
		v.swap.add(v.seat(m, a), swapChange(r.Kind, money.Of(lots), q == nil, converted[m]))
	}
	if err := v.checkSwap(r.Kind, lots); err != nil {
		return err
	}
	if converted != nil && q.limited {
		if err := checkConvertedLimits(v.swap.seats, converted, money.Of(lots)); err != nil {
			return err
		}
	}
	for _, st := range v.swap.seats {
		v.markForNetting(st)
	}
	if v.carryOutSwap(r.Kind, r.ID, r.Question); !r.Keyless {
		v.applyAndRecord(journal.KeyNote, &key)
	}
	return nil
}

func (v *Venue) marketsOfSwap(r *SwapRequest) ([]*Market, *question, error) {
	switch {
	case len(r.Markets) > maxOutcomes:
		return nil, nil, tooManyMarkets("markets", len(r.Markets))
	case r.Market != "" && r.Question != "":
		return nil, nil, fault.Invalid("question", "must not be set together with market")
	case r.Question == "" && r.Kind != journal.Converted:
		m, err := v.MarketWithShares(r.Market)
		return []*Market{m}, nil, err
	}
	q, err := v.question(r.Question)
	if err != nil {
		return nil, nil, err
	}
	return q.inPlay, q, nil
}

// convertedMarkets returns the markets whose NO a conversion gives up.
func (v *Venue) convertedMarkets(q *question, r *SwapRequest) (map[*Market]bool, error) {
	if r.Kind != journal.Converted {
		return nil, nil
	}
	if len(r.Markets) == 0 {
		return nil, fault.Invalid("markets", "is required")
	}
	converted := map[*Market]bool{}
	for _, id := range r.Markets {
		switch m, err := v.member(q, "markets", id); {
		case err != nil:
			return nil, err
		case converted[m]:
			return nil, fault.Invalid("markets", "names %s twice", id)
		case !m.inPlay():
			return nil, m.notOpen()
		default:
			converted[m] = true
		}
	}
	return converted, nil
}

// admitSwap takes a split for as long as there is trading. The others only free cash, and carry no
// risk, so they go on until payment begins.
func (v *Venue) admitSwap(kind journal.Kind, markets []*Market) error {
	switch {
	case markets[0].final():
		return markets[0].notOpen()
	case kind == journal.Split && !slices.ContainsFunc(markets, (*Market).open):
		return markets[0].notOpen()
	}
	return v.backlog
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

// checkSwap refuses the pending swap if the user cannot afford it, or it would pass a position limit.
func (v *Venue) checkSwap(kind journal.Kind, lots book.Lots) error {
	if first := v.swap.seats[0]; kind == journal.Split {
		m := first.market
		if slices.ContainsFunc(v.swap.seats, (*seat).nets) {
			field, what := "market", m.ID+" merges this user's pairs"
			if len(v.swap.seats) > 1 {
				field, what = "question", m.question.ID+" merges this user's sets"
			}
			return fault.Invalid(field, "%s back to cash at once", what)
		}
		if err := first.require(first.cash, m.Value(m.Payout, lots), money.Amount{}); err != nil {
			return v.unlessBusy(first.account, err)
		}
	}
	for n, st := range v.swap.seats {
		for i, change := range v.swap.legs[n].Change {
			err := st.require(st.holdings[i], change.Loss(), money.Amount{})
			if err != nil && len(v.swap.seats) > 1 {
				return fmt.Errorf("%w in %s", err, st.market.ID)
			}
			if err := cmp.Or(err, st.checkPositionLimit(bothOutcomes[i], book.Lots(change.Gain().Int64()))); err != nil {
				return err
			}
		}
	}
	return nil
}

// swap is a Swap that is being put together.
type swap struct {
	seats  []*seat
	legs   []ledger.Leg
	record journal.Swap
}

func (s *swap) reset() {
	shrink.Empty(&s.seats)
	shrink.Empty(&s.legs)
}

func (s *swap) add(st *seat, change [2]money.Signed) {
	if change != [2]money.Signed{} {
		s.seats, s.legs = append(s.seats, st), append(s.legs, ledger.Leg{Position: st.position, Change: change})
	}
}

func (v *Venue) carryOutSwap(kind journal.Kind, id, question string) {
	s, r := &v.swap, &v.swap.record
	r.ID, r.User, r.Question, r.Legs = id, s.seats[0].account.user, question, r.Legs[:0]
	r.Cash = v.ledger.Swap(s.legs)
	for i, st := range s.seats {
		leg := &s.legs[i]
		r.Legs = append(r.Legs, journal.SwapLeg{Market: st.market.Index, Yes: leg.Change[0], No: leg.Change[1], Profit: leg.Profit})
		st.relist()
		if v.mention(st.market); question != "" && st.isHouse() {
			v.markForUncrossing(st.market) // it may have been short of these shares
		}
	}
	v.record(kind, r)
	v.recordCollateral(s.seats[0].market)
	s.reset()
}
