package model

import "maps"

// chances gives some of a question's markets a price each, or a centre.
type chances map[*market]fine

func (c chances) sum() (sum fine) {
	for _, chance := range c {
		sum += chance
	}
	return sum
}

// scaled returns each chance times part ÷ whole.
func (c chances) scaled(part, whole fine) chances {
	scaled := chances{}
	for in, chance := range c {
		scaled[in] = max(1, chance*part/whole)
	}
	return scaled
}

// summingTo returns the chances in proportion.
func (c chances) summingTo(total fine) chances { return c.scaled(total, c.sum()) }

func (c chances) with(more chances) chances {
	c = maps.Clone(c)
	maps.Copy(c, more)
	return c
}

// split returns the chances of the markets that are chosen, and those of the others.
func (c chances) split(chosen func(*market) bool) (these, others chances) {
	these, others = chances{}, chances{}
	for in, chance := range c {
		if chosen(in) {
			these[in] = chance
		} else {
			others[in] = chance
		}
	}
	return these, others
}

// sharedEqually gives the question's other markets equal shares of what the chances leave.
func (c chances) sharedEqually(in *market) chances {
	rest := chances{}
	for _, other := range unsettled(in.family()) {
		if _, has := c[other]; !has {
			rest[other] = 1
		}
	}
	return c.with(rest.summingTo(in.fine(in.Payout) - c.sum()))
}

// given returns the chances of the houses in a market's question once some of them are named. While a drop is
// announced, it works them out as they will be after it, and then makes room for it again.
func (c chances) given(in *market, named chances) chances {
	if in.question == nil {
		return named
	}
	payout := in.fine(in.Payout)
	dropped, staying := c.sharedEqually(in).split(func(other *market) bool { return other.dropped })
	if len(dropped) > 0 {
		dropped, staying = dropped.scaled(payout, dropped.sum()+staying.sum()), staying.summingTo(payout)
	}
	others, _ := staying.split(func(other *market) bool { return c[other] > 0 && named[other] == 0 })
	unhoused := fine(len(staying) - len(named) - len(others))

	after := named.with(others)
	switch left := payout - named.sum(); {
	case unhoused > 0 && others.sum() <= left: // they make up the difference
	case len(others) > 0 && left > 0:
		after = named.with(others.summingTo(left))
	default:
		after = named.summingTo(payout).with(others.scaled(0, payout))
	}
	if unhoused == 0 {
		return c.with(after.scaled(payout-dropped.sum(), payout))
	}
	held, _ := dropped.split((*market).housed)
	share := (payout - after.sum()) / unhoused // which a dropped market without a house has too
	return c.with(after.scaled(payout-held.sum(), payout+share*fine(len(dropped)-len(held))))
}
