package trial

import (
	"fmt"
	"slices"
	"strings"

	cb "github.com/crossbook-go/crossbook"
)

func (r *trial) deposit(t cb.Transfer) {
	r.note("deposit", t)
	r.agree(r.model.Deposit(t), r.engine.Deposit(r.ctx, t))
}

// key draws one of a few IDs, so that they clash, or a fresh one where the docs allow two answers.
func (r *trial) key(user, prefix string) string {
	if id := fmt.Sprint(prefix, r.roll(40)); !r.model.MayLinger(user, id) {
		return id
	}
	return r.newID("fresh")
}

// movement draws a deposit, a withdrawal or a payment.
func (r *trial) movement() cb.Command {
	t := cb.Transfer{
		ID: r.key("", "t"), User: pick(r.dice, r.user(), r.user(), provider),
		Asset: pick(r.dice, "USD", "USD", "USD", "ETH", "ETH", "GEM", "unknown"), Amount: r.steps(dec("2.5"), 30),
	}
	if r.oneIn(3) {
		t.Memo = pick(r.dice, "Prize", "Prize", "Für Ann", strings.Repeat("é", 512), strings.Repeat("é", 512)+".", "Two\nlines")
	}
	payment := cb.Payment{ID: t.ID, From: t.User, To: pick(r.dice, everybody...), Asset: t.Asset, Amount: t.Amount, Memo: t.Memo, Forced: r.oneIn(2)}
	if i := slices.IndexFunc(users, func(u string) bool { return r.model.Standing(u).Frozen }); i >= 0 {
		payment.From = users[i]
	}
	return pick[cb.Command](r.dice, cb.Deposit(t), cb.Deposit(t), cb.Withdrawal(t), payment)
}

// exchange draws a split, a merge or a conversion.
func (r *trial) exchange() cb.Command {
	m := r.market()
	user := r.user()
	s := cb.Sets{ID: r.key(user, "s"), User: user, Market: m.ID, Quantity: r.steps(m.Lot, pick(r.dice, 3, 25))}
	state := r.model.Terms(m.ID)
	if r.oneIn(40) {
		s.Question = pick(r.dice, "unknown", state.Question)
		s.Market = pick(r.dice, "", "", m.ID)
	} else if state.Question != "" && !r.oneIn(3) {
		s.Market, s.Question = "", state.Question
	}
	if s.Question == "" || r.oneIn(3) {
		return pick[cb.Command](r.dice, cb.Split(s), cb.Split(s), cb.Merge(s))
	}
	c := cb.Conversion{ID: s.ID, User: s.User, Question: s.Question, Quantity: r.steps(m.Lot, 3)}
	positions := r.model.Portfolio(c.User).Positions
	for _, other := range r.markets {
		holds := positions[other.ID].No.Available.IsPositive()
		if holds && !r.oneIn(4) || r.oneIn(20) {
			c.Markets = append(c.Markets, other.ID)
		}
	}
	return c
}

func (r *trial) transfer() { r.send(r.movement()) }

func (r *trial) swap() {
	if !r.oneIn(4) {
		r.send(r.exchange())
		return
	}
	user, m := r.user(), r.market()
	if quantity := r.steps(m.Lot, 25); r.oneIn(3) {
		r.note("merge", user, m.ID, quantity)
		r.agree(r.model.Merge(user, m.ID, quantity), r.engine.Merge(r.ctx, user, m.ID, quantity))
	} else {
		r.note("split", user, m.ID, quantity)
		r.agree(r.model.Split(user, m.ID, quantity), r.engine.Split(r.ctx, user, m.ID, quantity))
	}
}

// send gives a keyed command to the method that takes it, and now and then retries it.
func (r *trial) send(command cb.Command) {
	for range 1 + r.roll(4)/3 {
		r.provideFor(func() error { return r.sendOnce(command) })
	}
}

func (r *trial) sendOnce(command cb.Command) (refusal error) {
	r.note(fmt.Sprintf("%T", command), command)
	var got error
	var transfer string
	switch c := command.(type) {
	case cb.Deposit:
		transfer, got = c.ID, r.engine.Deposit(r.ctx, cb.Transfer(c))
	case cb.Withdrawal:
		transfer, got = c.ID, r.engine.Withdraw(r.ctx, cb.Transfer(c))
	case cb.Payment:
		transfer, got = c.ID, r.engine.Pay(r.ctx, c)
	case cb.Split:
		got = r.engine.SplitSets(r.ctx, cb.Sets(c))
	case cb.Merge:
		got = r.engine.MergeSets(r.ctx, cb.Sets(c))
	case cb.Conversion:
		got = r.engine.Convert(r.ctx, c)
	}
	refusal = r.model.Execute([]cb.Command{command}, false)[0].Err
	r.agree(refusal, got)
	r.followEvents()
	if transfer != "" && got == nil && r.thorough && r.consumer != nil {
		same(r, "the event of the transfer", fmt.Sprintf("%T%v", command, command), fmt.Sprintf("%T%v", r.moved[transfer], r.moved[transfer]))
	}
	return refusal
}
