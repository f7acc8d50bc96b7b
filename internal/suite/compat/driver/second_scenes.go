//go:build !release1

package driver

import (
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// Scenes are states in which the second release can leave its houses, and which chance rarely ends on.
var Scenes = map[string]func(stage){
	"after a drop": func(s stage) {
		s.question("5000", 0)
		s.buy("A", cb.Yes, "300", "0.99")
		must(s.engine.Resolve(ctx, "C", cb.No))
	},
	"in line by trading": func(s stage) {
		s.question("5000", 0)
		s.house("A", "500", "0.8")
		s.house("B", "500", "0.1")
		s.house("C", "500", "0.1")
	},
	"drop announced": func(s stage) {
		s.question("5000", time.Minute)
		s.buy("A", cb.Yes, "300", "0.99")
		must(s.engine.Resolve(ctx, "C", cb.No))
	},
	"curves crossed on a short account": func(s stage) {
		s.question("200", 0)
		s.buy("C", cb.No, "5000", "0.99")
		must(s.engine.Resolve(ctx, "C", cb.No))
	},
	"an order across a short house": func(s stage) {
		s.lone("200", "0", "A", "B")
		s.buy("B", cb.Yes, "100", "0.9")
	},
	"off": func(s stage) {
		s.question("5000", 0)
		s.buy("A", cb.Yes, "300", "0.99")
		must(s.engine.SetLiquidity(ctx, "A", cb.Liquidity{}))
		s.buy("B", cb.No, "300", "0.99")
	},
	"at its position limit": func(s stage) {
		s.lone("5000", "100", "A")
		s.buy("A", cb.Yes, "60", "0.9")
		s.buy("A", cb.Yes, "60", "0.9")
	},
}

// stage sets a scene, with one account for its houses.
type stage struct{ *run }

const bank = "bank"

func (s *second) set(scene string) { Scenes[scene](stage{s.r}) }

func (s stage) deposit(user, amount string) {
	must(s.engine.Deposit(ctx, cb.Transfer{ID: s.name("t"), User: user, Asset: "EUR", Amount: dec(amount)}))
}

func (s stage) newMarket(id string) cb.Market {
	m := grids[0]
	m.ID, m.Fees = id, cb.Fees{Taker: dec("0.02"), Account: treasury}
	s.know(m)
	return m
}

func (s stage) lone(cash, positionLimit string, ids ...string) {
	s.deposit(bank, cash)
	for _, id := range ids {
		m := s.newMarket(id)
		m.PositionLimit = dec(positionLimit)
		must(s.engine.CreateMarket(ctx, m))
		s.house(id, "100", "0")
	}
}

func (s stage) question(cash string, delay time.Duration) {
	s.deposit(bank, cash)
	q := cb.Question{ID: "Q", Account: residue}
	for _, id := range []string{"A", "B", "C"} {
		m := s.newMarket(id)
		m.SettlementDelay = delay
		q.Markets = append(q.Markets, m)
	}
	must(s.engine.CreateQuestion(ctx, q))
	for _, m := range q.Markets {
		s.house(m.ID, "500", "0")
	}
}

func (s stage) house(market, funding, start string) {
	must(s.engine.SetLiquidity(ctx, market, cb.Liquidity{Account: bank, Funding: dec(funding), StartPrice: dec(start)}))
}

// buy is by a new user. What does not fill rests.
func (s stage) buy(market string, outcome cb.Outcome, quantity, price string) {
	user := s.name("buyer")
	s.deposit(user, "10000")
	get(s.engine.Place(ctx, cb.OrderRequest{Market: market, User: user, Side: cb.Buy, Outcome: outcome, Quantity: dec(quantity), Price: dec(price)}))
}
