package model

import (
	"maps"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

func (m *Model) position(user, market string) cb.Position {
	yes, no := holding{user, market, cb.Yes}, holding{user, market, cb.No}
	return cb.Position{Yes: m.balance(yes), No: m.balance(no), YesCost: m.owned[yes].cost, NoCost: m.owned[no].cost}
}

// Standing returns what the operator has set for a user.
func (m *Model) Standing(user string) cb.Standing { return m.standings[user] }

// Portfolio returns all that a user has, with no Seq.
func (m *Model) Portfolio(user string) cb.Portfolio {
	p := cb.Portfolio{
		Balances: map[string]cb.Balance{}, Positions: map[string]cb.Position{}, Orders: m.OpenOrders(user, ""), Standing: m.standings[user],
	}
	for h := range m.owned {
		switch {
		case h.user != user:
		case h.outcome == 0:
			p.Balances[h.of] = m.balance(h)
		default:
			p.Positions[h.of] = m.position(user, h.of)
		}
	}
	return p
}

// users returns in order those who have a holding of some kind.
func (m *Model) users(wanted func(holding) bool) []string {
	users := map[string]bool{}
	for h := range m.owned {
		if h.user != outside && wanted(h) {
			users[h.user] = true
		}
	}
	return slices.Sorted(maps.Keys(users))
}

// Accounts lists the users who hold anything or have a standing.
func (m *Model) Accounts() (accounts []cb.Account) {
	users := m.users(func(holding) bool { return true })
	for user, standing := range m.standings {
		if standing != (cb.Standing{}) {
			users = append(users, user)
		}
	}
	slices.Sort(users)
	for _, user := range slices.Compact(users) {
		accounts = append(accounts, cb.Account{User: user, Balances: m.Portfolio(user).Balances, Standing: m.standings[user]})
	}
	return accounts
}

// Holders lists those who hold shares in a market.
func (m *Model) Holders(market string) (holders []cb.Holder) {
	for _, user := range m.users(func(h holding) bool { return h.outcome != 0 && h.of == market }) {
		holders = append(holders, cb.Holder{User: user, Position: m.position(user, market)})
	}
	return holders
}

// Totals returns where all of an asset is, with no Seq.
func (m *Model) Totals(asset string) (t cb.Totals) {
	t.Supply = m.owned[holding{user: outside, of: asset}].amount.Neg()
	for h := range m.owned {
		if h.user != outside && h.outcome == 0 && h.of == asset {
			b := m.balance(h)
			t.Available, t.Locked = t.Available.Add(b.Available), t.Locked.Add(b.Locked)
		}
	}
	for _, in := range m.markets {
		if in.Quote == asset {
			t.Collateral = t.Collateral.Add(m.state(in).Collateral)
		}
	}
	return t
}

func (m *Model) state(in *market) cb.MarketState {
	s := cb.MarketState{Market: in.Market, Status: in.status(), Liquidity: m.liquidity(in, in.house), Auction: m.indication(in)}
	if in.settled {
		s.YesValue, s.Voided, s.Refunded = in.result.YesValue, in.result.Void, in.result.Refund
	} else if in.result != nil {
		s.Announced = *in.result
	}
	if in.question != nil {
		s.Question = in.question.ID
	}
	if !in.settled && unsettled(in.family())[0] == in {
		s.Collateral = m.collateral(in)
	}
	for i := range m.trades {
		if t := &m.trades[i]; t.market == in {
			s.Volume, s.QuoteVolume = s.Volume.Add(t.Quantity), s.QuoteVolume.Add(t.Quantity.Mul(t.Price))
		}
	}
	return s
}

// Market returns where a market stands.
func (m *Model) Market(id string) (cb.MarketState, error) {
	if in := m.market(id); in != nil {
		return m.state(in), nil
	}
	return cb.MarketState{}, cb.ErrMarketNotFound
}

// Terms returns a market's terms, status and question, which costs less than Market. It is zero if there is none.
func (m *Model) Terms(id string) (s cb.MarketState) {
	if in := m.market(id); in != nil {
		s = cb.MarketState{Market: in.Market, Status: in.status()}
		if in.question != nil {
			s.Question = in.question.ID
		}
	}
	return s
}

// Markets lists the markets that have a status, or for 0 all.
func (m *Model) Markets(status cb.MarketStatus) (states []cb.MarketState) {
	for _, in := range m.markets {
		if status == 0 || in.status() == status {
			states = append(states, m.state(in))
		}
	}
	return states
}

// Questions lists the questions.
func (m *Model) Questions() (states []cb.QuestionState) {
	for _, in := range m.markets {
		if q := in.question; q != nil && q.markets[0] == in {
			s := cb.QuestionState{ID: q.ID, Title: q.Title, Account: q.Account, Status: q.lead().status(), Collateral: m.collateral(in)}
			for _, other := range q.markets {
				s.Markets = append(s.Markets, m.state(other))
			}
			states = append(states, s)
		}
	}
	return states
}
