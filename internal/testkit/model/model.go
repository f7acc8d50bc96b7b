// Package model is a naive exchange for tests to compare the Engine with.
//
// It takes the Engine's types and errors, and none of its logic. All open orders are in one slice,
// locks are worked out from them on demand, and a command that turns out to be wrong is undone by
// going back to a copy. Where several refusals apply it returns them all, joined, since the Engine
// does not promise which comes first.
package model

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Model is an exchange. Its methods mean what the Engine's do.
type Model struct {
	books
	limits    cb.Limits
	now       time.Time
	decimals  map[string]int32 // by asset
	markets   map[string]*cb.MarketState
	transfers map[string]cb.Transfer // a withdrawal has a negative amount
	receipts  []receipt
	deadlines map[string]time.Time // by user
	quoting   bool                 // whether automatic liquidity is the one that places orders
}

// books is all that an order can change.
type books struct {
	owned     map[holding]decimal.Decimal // locked or not
	orders    []order                     // in order of arrival in the book
	trades    []cb.Fill
	lastOrder cb.OrderID
}

// holding is a user's asset, or with an outcome their shares in a market.
type holding struct {
	user, of string
	outcome  cb.Outcome
}

// New returns a Model of the given assets, which must be valid. No field of limits takes a default.
func New(now time.Time, limits cb.Limits, assets []cb.Asset) *Model {
	m := &Model{
		books: books{owned: map[holding]decimal.Decimal{}}, limits: limits, now: now,
		decimals: map[string]int32{}, markets: map[string]*cb.MarketState{},
		transfers: map[string]cb.Transfer{}, deadlines: map[string]time.Time{},
	}
	for _, a := range assets {
		m.decimals[a.ID] = int32(a.Decimals)
	}
	return m
}

// CreateMarket opens a valid market under a new ID.
func (m *Model) CreateMarket(market cb.Market) {
	m.markets[market.ID] = &cb.MarketState{Market: market, Status: cb.MarketOpen}
}

func (b books) clone() books {
	b.owned, b.orders, b.trades = maps.Clone(b.owned), slices.Clone(b.orders), slices.Clip(b.trades)
	return b
}

// atomically undoes a command that fails, and nets after one that does not.
func (m *Model) atomically(command func() error) error {
	before := m.clone()
	if err := command(); err != nil {
		m.books = before
		return err
	}
	m.net()
	return nil
}

func refuseIf(condition bool, refusal error) error {
	if condition {
		return refusal
	}
	return nil
}

func onGrid(value, step decimal.Decimal) bool { return value.IsPositive() && value.Mod(step).IsZero() }

func (m *Model) unit(asset string) decimal.Decimal { return decimal.New(1, -m.decimals[asset]) }

func (m *Model) add(h holding, amount decimal.Decimal) { m.owned[h] = m.owned[h].Add(amount) }

func (m *Model) balance(h holding) cb.Balance {
	var locked decimal.Decimal
	for _, o := range m.orders {
		if o.User == h.user && o.source() == h {
			locked = locked.Add(o.lock())
		}
	}
	return cb.Balance{Available: m.owned[h].Sub(locked), Locked: locked}
}

func (m *Model) afford(h holding, amount decimal.Decimal) error {
	return refuseIf(m.balance(h).Available.LessThan(amount), cb.ErrInsufficientFunds)
}

// Deposit credits a user.
func (m *Model) Deposit(t cb.Transfer) error { return m.transfer(t, t.Amount) }

// Withdraw debits a user.
func (m *Model) Withdraw(t cb.Transfer) error { return m.transfer(t, t.Amount.Neg()) }

func (m *Model) transfer(t cb.Transfer, change decimal.Decimal) error {
	if _, ok := m.decimals[t.Asset]; !ok {
		return cb.ErrAssetNotFound
	}
	if t.ID == "" || !onGrid(t.Amount, m.unit(t.Asset)) {
		return cb.ErrInvalid
	}
	if first, ok := m.transfers[t.ID]; ok {
		return refuseIf(first.User != t.User || first.Asset != t.Asset || !first.Amount.Equal(change), cb.ErrConflict)
	}
	h := holding{user: t.User, of: t.Asset}
	if err := m.afford(h, change.Neg()); err != nil {
		return err
	}
	m.add(h, change)
	t.Amount = change
	m.transfers[t.ID] = t
	return nil
}

func (m *Model) binary(id string) (*cb.MarketState, error) {
	market := m.markets[id]
	if market == nil {
		return nil, cb.ErrMarketNotFound
	}
	return market, refuseIf(market.Kind != cb.Binary, cb.ErrInvalid)
}

func notOpen(market *cb.MarketState) error {
	return refuseIf(market.Status != cb.MarketOpen, cb.ErrMarketNotOpen)
}

// provides reports whether a user is the account of a market's automatic liquidity.
func provides(market *cb.MarketState, user string) bool {
	return user != "" && user == market.Liquidity.Account
}

func nets(market *cb.MarketState, user string) bool { return market.Netting || provides(market, user) }

// Split turns cash into pairs of shares.
func (m *Model) Split(user, id string, quantity decimal.Decimal) error {
	market, err := m.binary(id)
	if err != nil {
		return err
	}
	err = errors.Join(
		refuseIf(!onGrid(quantity, market.Lot) || nets(market, user), cb.ErrInvalid), notOpen(market),
		m.afford(holding{user: user, of: market.Quote}, quantity.Mul(market.Payout)),
		m.room(holding{user, id, cb.Yes}, quantity), m.room(holding{user, id, cb.No}, quantity))
	if err == nil {
		m.mint(user, market, quantity)
	}
	return err
}

// Merge turns pairs of shares into cash.
func (m *Model) Merge(user, id string, quantity decimal.Decimal) error {
	market, err := m.binary(id)
	if err != nil {
		return err
	}
	err = errors.Join(
		refuseIf(!onGrid(quantity, market.Lot), cb.ErrInvalid), notOpen(market),
		m.afford(holding{user, id, cb.Yes}, quantity), m.afford(holding{user, id, cb.No}, quantity))
	if err == nil {
		m.mint(user, market, quantity.Neg())
	}
	return err
}

func (m *Model) mint(user string, market *cb.MarketState, pairs decimal.Decimal) {
	m.add(holding{user, market.ID, cb.Yes}, pairs)
	m.add(holding{user, market.ID, cb.No}, pairs)
	m.add(holding{user: user, of: market.Quote}, pairs.Mul(market.Payout).Neg())
}

// room refuses more shares than the position limit leaves room for.
func (m *Model) room(h holding, more decimal.Decimal) error {
	total := m.owned[h].Add(more)
	for _, o := range m.orders {
		if o.Side == cb.Buy && o.goods() == h {
			total = total.Add(o.remaining())
		}
	}
	limit := m.markets[h.of].PositionLimit
	return refuseIf(limit.IsPositive() && total.GreaterThan(limit), cb.ErrLimit)
}

func (m *Model) net() {
	for h := range m.owned {
		if h.outcome == cb.Yes && !m.quoting && nets(m.markets[h.of], h.user) {
			p := m.position(h.user, h.of)
			m.mint(h.user, m.markets[h.of], decimal.Min(p.Yes.Available, p.No.Available).Neg())
		}
	}
}
