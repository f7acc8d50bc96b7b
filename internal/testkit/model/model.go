// Package model is a naive exchange for tests to compare the Engine with.
//
// It takes the Engine's types and errors, and none of its logic: its rules are those of the docs. All
// open orders are in one slice, locks and collateral are worked out on demand, and a command that
// turns out to be wrong is undone by going back to a copy. Where several refusals apply it returns
// them all, joined, since the Engine does not promise which comes first.
package model

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Model is an exchange. Its methods mean what the Engine's do.
type Model struct {
	// ByEvents leaves it to Follow to hold auctions, run stops and wake waiting orders, since houses may act between those.
	ByEvents bool

	books
	protections map[group]cb.ProtectionState
	limits      cb.Limits
	retention   cb.Retention
	now         time.Time
	latest      time.Time        // that the clock has ever said
	decimals    map[string]int32 // by asset
	markets     []*market        // in order of creation
	standings   map[string]cb.Standing
	keys        map[key]use
	receipts    []receipt
	lingers     map[key]time.Time    // until when the Engine may remember each key, at the most
	deadlines   map[string]time.Time // by user
	quoting     bool                 // whether automatic liquidity is the one that places orders
	postedOnly  bool                 // whether the houses offer only what is in the book
	inQuote     bool                 // whether the order in hand is one of a Quote's
	blind       bool                 // whether icebergs have only what they show
	amending    []order              // the order that is being amended or triggered, as it was
	clearing    []cb.OrderID         // the orders that have been in the way of the next to be woken
	tally       map[string]int
}

// books is all that an order can change.
type books struct {
	owned     map[holding]stock
	stakes    map[staker]decimal.Decimal
	orders    []order    // in order of arrival in the book, or among those that wait
	ended     []cb.Order // that have ended without an answer to show it, until an event does
	made      []made     // the fills that count towards protections
	filled    []filled   // by the command in hand
	trades    []trade
	records   map[*market]record // of each house
	lastOrder cb.OrderID
	lastTrade cb.TradeID
	cases     []Case // that the command in hand has met with
}

// holding is a user's asset, or with an outcome their shares in a market.
type holding struct {
	user, of string
	outcome  cb.Outcome
}

// stock is how much there is of a holding, locked or not, and for shares what they cost.
type stock struct{ amount, cost decimal.Decimal }

// New returns a Model of the given assets, which must be valid. No field of o.Limits takes a default.
// It counts in tally the Cases that it meets with.
func New(now time.Time, o cb.Options, assets []cb.Asset, tally map[string]int) *Model {
	m := &Model{
		books:  books{owned: map[holding]stock{}, stakes: map[staker]decimal.Decimal{}, records: map[*market]record{}},
		limits: o.Limits, retention: o.Retention, now: now, latest: now, tally: tally,
		decimals: map[string]int32{}, standings: map[string]cb.Standing{}, protections: map[group]cb.ProtectionState{},
		keys: map[key]use{}, lingers: map[key]time.Time{}, deadlines: map[string]time.Time{},
	}
	for _, a := range assets {
		m.decimals[a.ID] = int32(a.Decimals)
	}
	return m
}

func (b books) clone() books {
	b.owned, b.stakes, b.records = maps.Clone(b.owned), maps.Clone(b.stakes), maps.Clone(b.records)
	b.orders, b.trades, b.cases = slices.Clone(b.orders), slices.Clip(b.trades), slices.Clip(b.cases)
	b.ended, b.made, b.filled = slices.Clip(b.ended), slices.Clip(b.made), slices.Clip(b.filled)
	return b
}

// atomically undoes a command that fails, and finishes one that does not.
func (m *Model) atomically(command func() error) error {
	err := m.attempt(command)
	if err == nil {
		m.finish()
	}
	return err
}

// attempt undoes a step that fails.
func (m *Model) attempt(step func() error) error {
	before := m.clone()
	err := step()
	if err != nil {
		m.books = before
	}
	return err
}

// finish does what follows every command.
func (m *Model) finish() {
	m.tidy()
	for !m.ByEvents && m.runNext() {
		m.tidy()
	}
}

// runNext holds the next auction that is due, or else runs the next stop, and reports whether there was either.
func (m *Model) runNext() bool {
	if i := slices.IndexFunc(m.markets, m.auctionDue); i >= 0 {
		m.met(caseSeveralAuctions, slices.ContainsFunc(m.markets[i+1:], m.auctionDue))
		m.auction(m.markets[i])
		return true
	}
	due := m.reachedIn(m.markets)
	if len(due) > 0 {
		m.triggerFirst(due)
	}
	return len(due) > 0
}

// tidy does what has its turn before any other order.
func (m *Model) tidy() {
	m.trip()
	m.turnAway()
	if !m.quoting {
		m.net("")
	}
	m.noteEndedOrders()
	for _, c := range m.cases {
		m.tally[string(c)]++
	}
	m.cases = nil
}

func refuseIf(condition bool, refusal error) error {
	if condition {
		return refusal
	}
	return nil
}

func onGrid(value, step decimal.Decimal) bool { return value.IsPositive() && value.Mod(step).IsZero() }

func noneOrOnGrid(value, step decimal.Decimal) bool { return value.IsZero() || onGrid(value, step) }

// Unit returns the smallest amount of an asset.
func (m *Model) Unit(asset string) decimal.Decimal { return decimal.New(1, -m.decimals[asset]) }

// part returns amount × weight ÷ total, rounded down to the asset's unit.
func (m *Model) part(asset string, amount, weight, total decimal.Decimal) decimal.Decimal {
	quotient, _ := amount.Mul(weight).QuoRem(total, m.decimals[asset])
	return quotient
}

func (m *Model) add(h holding, amount decimal.Decimal) { m.acquire(h, amount, decimal.Zero) }

func (m *Model) acquire(h holding, amount, cost decimal.Decimal) {
	s := m.owned[h]
	if s.amount = s.amount.Add(amount); !cost.IsZero() {
		s.cost = s.cost.Add(cost)
	}
	if m.owned[h] = s; s.amount.IsZero() {
		delete(m.owned, h)
	}
}

// giveUp takes shares away, and returns their average cost.
func (m *Model) giveUp(h holding, quantity decimal.Decimal) (cost decimal.Decimal) {
	if s := m.owned[h]; s.amount.IsPositive() {
		cost = m.part(m.market(h.of).Quote, s.cost, quantity, s.amount)
	}
	m.acquire(h, quantity.Neg(), cost.Neg())
	return cost
}

func (m *Model) balance(h holding) cb.Balance {
	b := cb.Balance{Available: m.owned[h].amount}
	for i := range m.orders {
		if o := &m.orders[i]; o.User == h.user && o.source() == h {
			lock := o.lock()
			b.Available, b.Locked = b.Available.Sub(lock), b.Locked.Add(lock)
		}
	}
	for s, stake := range m.stakes {
		if h == (holding{user: s.user, of: s.in.Quote}) {
			held := s.in.hold(stake)
			b.Available, b.Locked = b.Available.Sub(held), b.Locked.Add(held)
		}
	}
	return b
}

func (m *Model) available(h holding) decimal.Decimal { return m.balance(h).Available }

// Lack is the refusal of a command whose user needs so much more of an asset.
type Lack struct {
	User, Asset string
	Amount      decimal.Decimal
}

func (l Lack) Error() string { return fmt.Sprintf("%s lacks %s %s", l.User, l.Amount, l.Asset) }
func (Lack) Unwrap() error   { return cb.ErrInsufficientFunds }

func (m *Model) afford(h holding, amount decimal.Decimal) error {
	missing := amount.Sub(m.available(h))
	if h.outcome != 0 {
		return refuseIf(missing.IsPositive(), cb.ErrInsufficientFunds)
	}
	return refuseIf(missing.IsPositive(), Lack{h.user, h.of, missing})
}

func (m *Model) frozen(user string) error { return refuseIf(m.standings[user].Frozen, cb.ErrFrozen) }

// exposure is what counts towards the position limit: shares held, and open buys.
func (m *Model) exposure(h holding) decimal.Decimal {
	total := m.owned[h].amount
	for i := range m.orders {
		if o := &m.orders[i]; o.Side == cb.Buy && o.goods() == h {
			total = total.Add(o.remaining())
		}
	}
	return total
}

// room refuses more shares than the position limit leaves room for.
func (m *Model) room(h holding, more decimal.Decimal) error {
	in := m.market(h.of)
	over := in.PositionLimit.IsPositive() && more.IsPositive() && m.exposure(h).Add(more).GreaterThan(in.PositionLimit)
	return refuseIf(over && !in.provides(h.user), cb.ErrLimit)
}

// Execute runs commands in order. As a chain, it skips all that follow a refusal.
func (m *Model) Execute(commands []cb.Command, chain bool) []cb.Reply {
	replies := make([]cb.Reply, len(commands))
	for i, command := range commands {
		if r := &replies[i]; chain && i > 0 && replies[i-1].Err != nil {
			r.Err = cb.ErrSkipped
		} else {
			r.Result, r.Err = m.execute(command)
		}
	}
	return replies
}

func (m *Model) execute(command cb.Command) (result cb.Result, err error) {
	switch c := command.(type) {
	case cb.OrderRequest:
		return m.Place(c)
	case cb.Amendment:
		return m.Amend(c)
	case cb.Cancellation:
		result.Order, err = m.cancellation(c)
	case cb.Deposit:
		err = m.Deposit(cb.Transfer(c))
	case cb.Withdrawal:
		err = m.move(command, cb.Payment{ID: c.ID, From: c.User, To: outside, Asset: c.Asset, Amount: c.Amount, Memo: c.Memo})
	case cb.Payment:
		err = m.move(command, c)
	case cb.Split:
		err = m.keyed(key{user: c.User, id: c.ID}, command, func() error { return m.split(cb.Sets(c)) })
	case cb.Merge:
		err = m.keyed(key{user: c.User, id: c.ID}, command, func() error { return m.merge(cb.Sets(c)) })
	case cb.Conversion:
		err = m.keyed(key{user: c.User, id: c.ID}, command, func() error { return m.convert(c) })
	}
	return result, err
}
