package state

import (
	"cmp"
	"maps"
	"slices"

	"github.com/crossbook-go/crossbook/internal/shrink"
)

// group is a seat's open orders that share the name of one, in no order.
type group struct{ orders []*Order }

// OrdersOf returns the seat's open orders in a group, or with "" all of them.
func (st *Seat) OrdersOf(name string) []*Order {
	if name == "" {
		return st.Orders
	}
	if g := st.groups[name]; g != nil {
		return g.orders
	}
	return nil
}

// SeatsOf returns the seats that may have orders in a group, in the order of their markets.
func (a *Account) SeatsOf(name string) []*Seat {
	return slices.SortedFunc(maps.Keys(a.groups[name]), func(a, b *Seat) int { return cmp.Compare(a.Market.Index, b.Market.Index) })
}

// JoinGroup puts an order that has been opened in its group.
func (o *Order) JoinGroup() {
	g := o.Seat.groups[o.Extras.Group]
	if g == nil {
		g = o.Seat.addGroup(o.Extras.Group)
	}
	o.Extras.inGroup, g.orders = len(g.orders), append(g.orders, o)
}

// LeaveGroup undoes that. A seat's only group stays when it is empty, since it is likely to be quoted again at once.
func (o *Order) LeaveGroup() {
	st, x := o.Seat, o.Extras
	g := st.groups[x.Group]
	g.orders[len(g.orders)-1].Extras.inGroup = x.inGroup
	g.orders = shrink.Remove(g.orders, x.inGroup)
	if len(g.orders) == 0 && len(st.groups) > 1 {
		st.removeGroup(x.Group)
	}
}

// InGroup reports whether its group has it, and can be found from its account.
func (o *Order) InGroup() bool {
	st, x := o.Seat, o.Extras
	orders := st.OrdersOf(x.Group)
	return x.inGroup < len(orders) && orders[x.inGroup] == o && st.Account.groups[x.Group][st]
}

func (st *Seat) addGroup(name string) *group {
	a := st.Account
	if st.groups == nil {
		st.groups = map[string]*group{}
	}
	if a.groups == nil {
		a.groups = map[string]map[*Seat]bool{}
	}
	if a.groups[name] == nil {
		a.groups[name] = map[*Seat]bool{}
	}
	st.groups[name], a.groups[name][st] = new(group), true
	return st.groups[name]
}

func (st *Seat) removeGroup(name string) {
	seats := st.Account.groups[name]
	delete(st.groups, name)
	delete(seats, st)
	if len(seats) == 0 {
		delete(st.Account.groups, name)
	}
}
