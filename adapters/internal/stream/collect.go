package stream

import "github.com/crossbook-go/crossbook"

// Numbered is a message, and the number of the last event that went into it.
type Numbered struct {
	Seq     uint64
	Message Message
}

// Collect turns the events of whole commands into messages for the channels that are wanted: one
// for each trade and change of status, one for each book and one for each user.
func Collect(events []crossbook.Event, wanted func(Channel) bool) []Numbered {
	c := collector{wanted: wanted, books: map[string]*bookChanges{}, accounts: map[string]*accountChanges{}}
	for i := range events {
		c.add(&events[i])
	}
	for market, b := range c.books {
		c.messages = append(c.messages, Numbered{b.span.Last, b.levels.Depth(market, b.span)})
	}
	for _, a := range c.accounts {
		c.messages = append(c.messages, Numbered{a.Last, &a.Account})
	}
	return c.messages
}

type collector struct {
	wanted   func(Channel) bool
	messages []Numbered
	books    map[string]*bookChanges
	accounts map[string]*accountChanges
}

type bookChanges struct {
	levels Levels
	span   Span
}

type accountChanges struct {
	Account
	orderIndex map[crossbook.OrderID]int
}

func (c *collector) add(e *crossbook.Event) {
	switch {
	case e.Depth != nil:
		c.addDepth(e.Seq, e.Depth)
	case e.Fill != nil:
		c.addFill(e.Seq, e.Fill)
	case e.Status != nil:
		if c.wanted(Channel{KindStatus, e.Status.Market}) {
			c.messages = append(c.messages, Numbered{e.Seq, NewStatus(*e.Status)})
		}
	case e.Order != nil:
		if a := c.account(e.Seq, e.Order.User); a != nil {
			a.setOrder(e.Order)
		}
	case e.Balance != nil:
		if a := c.account(e.Seq, e.Balance.User); a != nil {
			set(&a.Balances, e.Balance.Asset, e.Balance.Balance)
		}
	case e.Position != nil:
		if a := c.account(e.Seq, e.Position.User); a != nil {
			set(&a.Positions, e.Position.Market, e.Position.Position)
		}
	case e.Payout != nil:
		if a := c.account(e.Seq, e.Payout.User); a != nil {
			a.Payouts = append(a.Payouts, *e.Payout)
		}
	}
}

func (c *collector) addDepth(seq uint64, d *crossbook.DepthChange) {
	b := c.books[d.Market]
	if b == nil {
		if !c.wanted(Channel{KindDepth, d.Market}) {
			return
		}
		b = &bookChanges{span: Span{First: d.Previous + 1}}
		c.books[d.Market] = b
	}
	b.levels.Set(d.Side, Level{d.Price, d.Quantity})
	b.span.Last = seq
}

func (c *collector) addFill(seq uint64, f *crossbook.Fill) {
	if c.wanted(Channel{KindTrade, f.Market}) {
		c.messages = append(c.messages, Numbered{seq, NewTrade(f)})
	}
	for i, party := range [...]crossbook.Party{f.Maker, f.Taker} {
		if a := c.account(seq, party.User); a != nil {
			a.Fills = append(a.Fills, Fill{f.ID, f.Market, f.Time, f.Quantity, i == 0, party})
		}
	}
}

// account returns the user's message, brought up to event seq, or nil if it is not wanted.
func (c *collector) account(seq uint64, user string) *accountChanges {
	a := c.accounts[user]
	if a == nil {
		if !c.wanted(Channel{KindAccount, user}) {
			return nil
		}
		a = &accountChanges{Account: Account{User: user}}
		c.accounts[user] = a
	}
	a.Last = seq
	return a
}

func (a *accountChanges) setOrder(o *crossbook.Order) {
	if i, known := a.orderIndex[o.ID]; known {
		a.Orders[i] = *o
		return
	}
	set(&a.orderIndex, o.ID, len(a.Orders))
	a.Orders = append(a.Orders, *o)
}

// set stores a value in a map that it makes if need be.
func set[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}
