//go:build !release1

package driver

import (
	"encoding/json"

	cb "github.com/crossbook-go/crossbook"
)

// rates mostly has a rebate, which the taker's fee covers or does not.
func (s *second) rates() cb.FeeRates {
	return cb.FeeRates{
		Maker: dec(pick(s.r.dice, "-0.002", "-0.01", "-0.03", "-0.123456789", "0", "0.01")),
		Taker: dec(pick(s.r.dice, "0", "0.002", "0.02", "0.02", "0.07")),
	}
}

func (s *second) setRates() {
	r, own := s.r, s.rates()
	user := pick(r.dice, r.user(), r.user(), r.user(), houses[0])
	rates := pick(r.dice, &own, &own, &own, &own, nil, nil, &cb.FeeRates{Taker: dec("-0.01")})
	r.call("SetFeeRates", user, rates).ended(r.engine.SetFeeRates(ctx, user, rates))
}

// freeze mostly thaws, so that few users are frozen at a time.
func (s *second) freeze() {
	r := s.r
	user := pick(r.dice, r.user(), r.user(), houses[0])
	if r.oneIn(4) && s.mayFreeze(user) {
		r.call("Freeze", user).ended(r.engine.Freeze(ctx, user))
		return
	}
	for _, a := range get(r.engine.ListAccounts(ctx, cb.PageRequest{Limit: 1000})).Items {
		if a.Standing.Frozen {
			user = a.User
		}
	}
	r.call("Unfreeze", user).ended(r.engine.Unfreeze(ctx, user))
}

// nibble trades a lot or two at a time with what rests, so that fees and rebates are mostly rounding.
func (s *second) nibble() {
	r, m := s.r, s.r.market()
	o := cb.OrderRequest{Market: m.ID, User: r.user(), Side: cb.Buy, Type: cb.MarketOrder}
	if m.Kind == cb.Binary {
		o.Outcome = pick(r.dice, cb.Yes, cb.No)
	} else {
		o.Side = cb.Sell
	}
	for range 5 {
		o.Quantity = times(m.Lot, 1+r.IntN(2))
		if r.mayPlace(o) {
			r.send(o)
		}
	}
}

// swap has a user split, and then merge or convert some of that. Chance alone rarely finds the shares.
func (s *second) swap() {
	r, q := s.r, s.question()
	m, user := pick(r.dice, outcomes(q)...), r.user()
	sets := cb.Sets{ID: r.name("k"), User: user, Market: m.ID, Quantity: times(m.Lot, 2+r.IntN(6))}
	if r.oneIn(3) {
		sets.Market, sets.Question = "", q.ID
	}
	s.send(cb.Split(sets))
	if r.oneIn(2) {
		s.send(cb.Conversion{ID: r.name("k"), User: user, Question: q.ID, Markets: []string{m.ID}, Quantity: m.Lot})
	}
	sets.ID, sets.Quantity = r.name("k"), m.Lot
	s.send(cb.Merge(sets))
}

// keyedCommand returns a payment, a split, a merge or a conversion, and sometimes an earlier one again.
func (s *second) keyedCommand() cb.Command {
	r := s.r
	if len(s.keyed) > 0 && r.oneIn(8) {
		return pick(r.dice, s.keyed...)
	}
	id := r.name("k")
	if r.oneIn(10) {
		id = pick(r.dice, "used", "used", "")
	}
	c := s.newKeyedCommand(id, r.user())
	s.keyed = append(s.keyed, c)
	return c
}

func (s *second) newKeyedCommand(id, user string) cb.Command {
	r, q := s.r, s.question()
	sets := cb.Sets{ID: id, User: user, Question: q.ID, Quantity: r.multiple(q.Markets[0].Lot, pick(r.dice, 2, 2, 12))}
	switch n := r.IntN(5); {
	case n == 0:
		return cb.Payment{ID: id, From: user, To: r.user(), Asset: pick(r.dice, assets...).ID, Amount: r.multiple(dec("0.7"), 100)}
	case n == 1:
		c := cb.Conversion{ID: id, User: user, Question: q.ID, Quantity: sets.Quantity}
		positions, _ := r.engine.Positions(ctx, user)
		for _, m := range q.Markets {
			if positions[m.ID].No.Available.IsPositive() != r.oneIn(10) {
				c.Markets = append(c.Markets, m.ID)
			}
		}
		return c
	case r.oneIn(3):
		sets.Market, sets.Question = r.market().ID, pick(r.dice, "", "", "", "", q.ID)
	}
	return pick[cb.Command](r.dice, cb.Split(sets), cb.Merge(sets))
}

func (s *second) command() cb.Command {
	if !s.r.oneIn(5) {
		return nil
	}
	return s.keyedCommand()
}

// send calls the method that a keyed command stands for.
func (s *second) send(command cb.Command) {
	r := s.r
	switch c := command.(type) {
	case cb.Payment:
		r.call("Pay", c).ended(r.engine.Pay(ctx, c))
	case cb.Split:
		r.call("SplitSets", c).ended(r.engine.SplitSets(ctx, cb.Sets(c)))
	case cb.Merge:
		r.call("MergeSets", c).ended(r.engine.MergeSets(ctx, cb.Sets(c)))
	case cb.Conversion:
		r.call("Convert", c).ended(r.engine.Convert(ctx, c))
	}
}

func (s *second) recall(l Line) {
	switch l.Call {
	case "UpdateMarket":
		var market string
		var u cb.MarketUpdate
		must(json.Unmarshal(l.With, &[]any{&market, &u}))
		s.noteUpdate(market, u)
	case "Pay":
		s.keyed = append(s.keyed, argument[cb.Payment](l))
	case "SplitSets":
		s.keyed = append(s.keyed, argument[cb.Split](l))
	case "MergeSets":
		s.keyed = append(s.keyed, argument[cb.Merge](l))
	case "Convert":
		s.keyed = append(s.keyed, argument[cb.Conversion](l))
	}
}

func (s *second) retry() {
	for _, c := range s.keyed {
		s.send(c)
	}
}
