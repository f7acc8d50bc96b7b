package model

import (
	"cmp"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

type group struct{ user, name string }

func (o order) group() group { return group{o.User, o.Group} }

// made is the part of an order in a fill.
type made struct {
	group
	market   *market
	quantity decimal.Decimal
	time     time.Time
}

// Protect sets a group's protection, or removes it.
func (m *Model) Protect(p cb.Protection) error {
	badWindow := p.Window <= 0 && p.Quantity.IsPositive()
	if p.User == "" || p.Group == "" || badWindow || !noneOrOnGrid(p.Quantity, decimal.New(1, -18)) {
		return cb.ErrInvalid
	}
	g := group{p.User, p.Group}
	was := m.protections[g]
	counted := slices.ContainsFunc(m.made, func(fill made) bool { return fill.group == g })
	if !was.Tripped && was.Quantity.Equal(p.Quantity) && was.Window == p.Window {
		m.count(caseSameProtection, counted)
		return nil
	}
	m.count(caseTripEnded, was.Tripped)
	m.count(caseCountedAfresh, counted && !was.Tripped)
	m.made = slices.DeleteFunc(slices.Clone(m.made), func(fill made) bool { return fill.group == g })
	m.protections[g] = cb.ProtectionState{Protection: p}
	if m.count(caseUnprotected, p.Quantity.IsZero()) {
		delete(m.protections, g)
	}
	return nil
}

// Protections lists a user's, in order of group.
func (m *Model) Protections(user string) (list []cb.ProtectionState) {
	for g, p := range m.protections {
		if g.user == user {
			list = append(list, p)
		}
	}
	slices.SortFunc(list, func(a, b cb.ProtectionState) int { return cmp.Compare(a.Group, b.Group) })
	return list
}

// countFill counts a resting order's fill, if its group is protected.
func (m *Model) countFill(maker order, fill cb.Fill) {
	if _, protected := m.protections[maker.group()]; protected {
		m.met(caseLegCounted, fill.Implied != 0)
		m.made = append(m.made, made{maker.group(), maker.market, fill.Quantity, m.now})
	}
}

// trip trips the groups that have filled their Quantity within their Window.
func (m *Model) trip() {
	for g, p := range m.protections {
		var total decimal.Decimal
		markets := map[*market]bool{}
		for _, fill := range m.made {
			if fill.group == g {
				total, markets[fill.market] = total.Add(fill.quantity), true
			}
		}
		if p.Tripped || total.LessThan(p.Quantity) {
			continue
		}
		p.Tripped = true
		m.protections[g] = p
		cancelled := m.withdraw(func(o order) bool { return o.group() == g }, cb.ReasonTripped, caseRestatedByTrip)
		m.met(caseTrippedExactly, cancelled > 0 && total.Equal(p.Quantity))
		m.met(caseTrippedAcross, len(markets) > 1)
		m.met(caseTrippedByHouse, m.quoting)
	}
}

// ageFills stops counting the fills that are as old as their Window.
func (m *Model) ageFills() {
	m.made = slices.DeleteFunc(slices.Clone(m.made), func(fill made) bool {
		p := m.protections[fill.group]
		return p.Tripped || m.count(caseFillAged, m.outlived(fill.time, p.Window))
	})
}
