//go:build !release1

package driver

import (
	"fmt"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// crowd starts a long job of each kind, once in a program. Their commands return when they are done,
// and nothing else runs meanwhile, so their slices fall alike in every run.
func (s *second) crowd() {
	jobs := []func(cb.Question){s.payCrowd, s.clearCrowd}
	if !s.r.Crowds || s.crowds == len(jobs) {
		return
	}
	q := cb.Question{ID: s.r.name("q"), Account: residue}
	for range 3 {
		m := grids[0]
		m.ID = s.r.name("m")
		q.Markets = append(q.Markets, m)
	}
	s.create(q)
	jobs[s.crowds](q)
	s.crowds++
}

// fill runs many commands, which must all succeed. Their events and what comes of them show enough.
func (s *second) fill(commands []cb.Command) {
	for _, reply := range get(s.r.engine.Execute(ctx, commands)) {
		must(reply.Err)
	}
}

// payCrowd settles a question that has more holders than one slice pays.
func (s *second) payCrowd(q cb.Question) {
	r, m := s.r, q.Markets[0].ID
	var commands []cb.Command
	for i := range 300 {
		o := cb.OrderRequest{
			Market: m, User: fmt.Sprint("crowd", i), Side: cb.Buy, Outcome: []cb.Outcome{cb.Yes, cb.No}[i%2],
			Price: dec("0.5"), Quantity: times(grids[0].Lot, 1+i/2%7),
		}
		commands = append(commands, cb.Deposit{ID: r.name("t"), User: o.User, Asset: "EUR", Amount: o.Price.Mul(o.Quantity)}, o)
	}
	s.fill(commands)
	if r.oneIn(2) {
		r.call("Resolve", q.Markets[1].ID, cb.No).ended(r.engine.Resolve(ctx, q.Markets[1].ID, cb.No))
	}
	values := map[string]decimal.Decimal{m: dec("0.333"), q.Markets[2].ID: dec("0.667")}
	if r.oneIn(2) {
		r.call("SettleQuestion", q.ID, values).ended(r.engine.SettleQuestion(ctx, q.ID, values))
	} else {
		r.call("Void", m).ended(r.engine.Void(ctx, m))
	}
}

// clearCrowd cancels more orders than one command does at once.
func (s *second) clearCrowd(q cb.Question) {
	r, m, user := s.r, q.Markets[0].ID, s.r.name("quoter")
	commands := []cb.Command{cb.Deposit{ID: r.name("t"), User: user, Asset: "EUR", Amount: dec("100")}}
	for range 1030 {
		commands = append(commands, cb.OrderRequest{
			Market: m, User: user, Side: cb.Buy, Outcome: pick(r.dice, cb.Yes, cb.No),
			Price: times(grids[0].Tick, 1+r.IntN(9)), Quantity: grids[0].Lot,
		})
	}
	s.fill(commands)
	if r.oneIn(2) {
		r.call("CancelAll", user).returned(r.engine.CancelAll(ctx, user, ""))
	} else {
		r.call("CancelMarketOrders", m).returned(r.engine.CancelMarketOrders(ctx, m))
	}
}
