package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Balance returns what a user holds of an asset.
func (v *Venue) Balance(user, asset string) (journal.Holding, error) {
	of, err := v.Assets.Find("asset", asset)
	if err != nil {
		return journal.Holding{}, err
	}
	a, err := v.Books.UpToDate("user", user)
	return a.Balance(of), err
}

// Balances returns a user's balances that are not zero.
func (v *Venue) Balances(user string) ([]journal.Balance, error) {
	a, err := v.Books.UpToDate("user", user)
	return a.Balances(), err
}

// Position returns a user's shares in a market that has shares.
func (v *Venue) Position(m *state.Market, user string) (journal.Position, error) {
	if st := m.Seats.Get(user); st != nil {
		return v.position(st), nil
	}
	_, err := v.Accounts.LookUp("user", user)
	return journal.Position{}, err
}

// Positions returns a user's positions that are not zero.
func (v *Venue) Positions(user string) (positions []state.In[journal.Position], err error) {
	a, err := v.Books.UpToDate("user", user)
	for _, st := range a.Seats {
		if st.HoldsShares() {
			positions = append(positions, state.In[journal.Position]{Spec: st.Market.Spec, Record: v.position(st)})
		}
	}
	return positions, err
}

func (v *Venue) position(st *state.Seat) journal.Position {
	r := st.Position.Record()
	if v.format1 {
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
}

// MarketState returns a copy of a market's terms and where it stands.
func (v *Venue) MarketState(m *state.Market) MarketState {
	s := MarketState{Spec: m.Spec, Terms: m.Rules, Status: m.Status, Question: m.QuestionID(), Lots: m.Tape.Lots, Value: m.Tape.Value}
	if m == m.Peers()[0] {
		s.Collateral = m.Shares.Collateral()
	}
	s.Liquidity = v.Houses.Of(m)
	return s
}

// QuestionState is a question and where it stands.
type QuestionState struct {
	ID, Title, Account string
	Status             contract.Status
	Collateral         money.Amount
	Markets            []MarketState
}

// Question returns a copy of a question's state.
func (v *Venue) Question(id string) (QuestionState, error) {
	q, err := v.Markets.FindQuestion(id)
	if err != nil {
		return QuestionState{}, err
	}
	return v.questionState(q), nil
}

func (v *Venue) questionState(q *state.Question) QuestionState {
	s := QuestionState{ID: q.ID, Title: q.Title, Account: q.Account, Status: contract.Settled}
	for _, m := range q.Markets {
		market := v.MarketState(m)
		s.Markets, s.Collateral = append(s.Markets, market), s.Collateral.Add(market.Collateral)
		s.Status = min(s.Status, m.Status.Status)
	}
	return s
}
