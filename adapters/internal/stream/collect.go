package stream

import "github.com/crossbook-go/crossbook"

// Numbered is a message, and the number of the last event that went into it.
type Numbered struct {
	Seq     uint64
	Message Message
}

// Collect turns the events of whole commands into messages for the channels that are wanted: one
// for each trade and each piece of news of a market or a question, one for each book and one for each user.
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
	created  map[string]*Notice // by market, for the event of a question that follows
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
		c.addWanted(e.Seq, NewStatus(*e.Status))
	case e.Kind == crossbook.EventMarketUpdated:
		c.addWanted(e.Seq, NewTerms(e.Market))
	case e.Kind == crossbook.EventMarketCreated:
		n := &Notice{Of: Created, Market: e.Market.ID}
		set(&c.created, n.Market, n)
		c.addWanted(e.Seq, n)
	case e.Kind == crossbook.EventQuestionCreated:
		for _, m := range e.Question.Markets {
			c.join(m.ID, e.Question.ID, "")
		}
	case e.Kind == crossbook.EventQuestionUpdated:
		c.addWanted(e.Seq, &Question{ID: e.Question.ID, Title: new(e.Question.Title)})
	case e.Outcome != nil:
		c.join(e.Outcome.Market.ID, e.Outcome.Question, e.Outcome.From)
		c.addWanted(e.Seq, &Question{ID: e.Outcome.Question, Added: e.Outcome.Market.ID})
	case e.Forgotten != nil:
		c.addWanted(e.Seq, &Notice{Of: Forgotten, Market: e.Forgotten.Market, Question: e.Forgotten.Question})
	default:
		c.addPrivate(e)
	}
}

// join completes the notice of a market that has just been created.
func (c *collector) join(market, question, from string) {
	if n := c.created[market]; n != nil {
		n.Question, n.From = question, from
	}
}

// addPrivate takes in an event that only its own user may hear of.
func (c *collector) addPrivate(e *crossbook.Event) {
	switch {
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
			a.Payouts = append(a.Payouts, Payout{e.Seq, *e.Payout})
		}
	case e.Transfer != nil:
		c.addTransfer(e)
	case e.Payment != nil:
		c.addPayment(e.Seq, e.Payment)
	case e.Swap != nil:
		if a := c.account(e.Seq, e.Swap.User); a != nil {
			a.Swaps = append(a.Swaps, Swap{e.Seq, e.Kind, *e.Swap})
		}
	case e.Kind == crossbook.EventRefunded:
		if a := c.account(e.Seq, e.Stake.User); a != nil {
			a.Refunds = append(a.Refunds, Stake{e.Seq, *e.Stake})
		}
	case e.Kind == crossbook.EventHoldChanged:
		if a := c.account(e.Seq, e.Stake.User); a != nil {
			a.Holds = append(a.Holds, Stake{e.Seq, *e.Stake})
		}
	case e.Standing != nil:
		if a := c.account(e.Seq, e.Standing.User); a != nil {
			a.Standing = &e.Standing.Standing
		}
	}
}

func (c *collector) addWanted(seq uint64, m Message) {
	if c.wanted(m.Channel()) {
		c.messages = append(c.messages, Numbered{seq, m})
	}
}

func (c *collector) addTransfer(e *crossbook.Event) {
	if a := c.account(e.Seq, e.Transfer.User); a != nil {
		moved := Movement{e.Seq, e.Transfer.ID, e.Transfer.Asset, e.Transfer.Amount, e.Transfer.Memo, false}
		if e.Kind == crossbook.EventWithdrawn {
			moved.Amount = moved.Amount.Neg()
		}
		a.Transfers = append(a.Transfers, moved)
	}
}

func (c *collector) addPayment(seq uint64, p *crossbook.Payment) {
	if a := c.account(seq, p.From); a != nil {
		a.Payments = append(a.Payments, Movement{seq, p.ID, p.Asset, p.Amount.Neg(), p.Memo, p.Forced})
	}
	if a := c.account(seq, p.To); a != nil {
		a.Payments = append(a.Payments, Movement{seq, p.ID, p.Asset, p.Amount, p.Memo, false})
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
	if IsPublic(f) && c.wanted(Channel{KindTrade, f.Market}) {
		c.messages = append(c.messages, Numbered{seq, NewTrade(f)})
	}
	for i, party := range [...]crossbook.Party{f.Maker, f.Taker} {
		if a := c.account(seq, party.User); a != nil {
			a.Fills = append(a.Fills, Fill{f.ID, f.Market, f.Time, f.Quantity, i == 0, f.Implied, f.Auction, party})
		}
	}
}

// account returns the user's message, brought up to event seq, or nil if it is not wanted.
func (c *collector) account(seq uint64, user string) *accountChanges {
	a := c.accounts[user]
	if a == nil {
		if user == "" || !c.wanted(Channel{KindAccount, user}) { // a leg of an implied trade lacks a party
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
