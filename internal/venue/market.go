package venue

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
)

// Market is one market. Outside this package it is a handle, which gives the market's units.
type Market struct {
	*contract.Spec
	terms    journal.Market
	status   contract.Status
	yesValue money.Amount

	cash, base *ledger.Asset
	shares     *ledger.Shares
	feeWallet  *ledger.Holding

	book       *book.Book
	resting    []*order // by their handle in the book
	seats      map[string]*seat
	seatsInUse int
	tape       tape.Tape
	lastDepth  uint64
	house      *house // nil without automatic liquidity
	closing    *timer
}

// Market finds the market that a request names.
func (v *Venue) Market(id string) (*Market, error) {
	if m := v.markets[id]; m != nil {
		return m, nil
	}
	if err := v.limits.checkID("market", id); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s", fault.ErrMarketNotFound, id)
}

// MarketWithShares is Market for a request that concerns outcomes.
func (v *Venue) MarketWithShares(id string) (*Market, error) {
	m, err := v.Market(id)
	if err == nil && !m.HasShares {
		return nil, fault.Invalid("market", "%s is a %s market, and has no outcomes", id, contract.Kinds.String(m.Kind))
	}
	return m, err
}

// Markets returns all markets, in order of creation.
func (v *Venue) Markets() []*Market { return v.marketList }

// MarketState is a market's terms and where it stands.
type MarketState struct {
	Spec                 *contract.Spec
	Terms                journal.Market
	Status               contract.Status
	YesValue, Collateral money.Amount
	Liquidity            journal.Liquidity
}

// State returns a copy of the market's terms and where it stands.
func (m *Market) State() MarketState {
	s := MarketState{Spec: m.Spec, Terms: m.terms, Status: m.status, YesValue: m.yesValue, Collateral: m.shares.Collateral()}
	if m.house != nil {
		s.Liquidity = m.house.Liquidity
	}
	return s
}

// Day sums up a market's last 24 hours, and gives the price of its latest trade.
func (v *Venue) Day(m *Market) (day journal.Candle, last book.Ticks) {
	return m.tape.Day(v.Now()), m.tape.Last
}

// RecentTrades returns a copy of the market's latest trades, oldest first.
func (m *Market) RecentTrades() []journal.Trade { return m.tape.Recent() }

func (v *Venue) addMarket(r *journal.Market) error {
	if v.markets[r.ID] != nil {
		return errors.New("a market is defined twice")
	}
	spec, err := contract.NewSpec(uint32(len(v.marketList)), r.Terms, v.catalog.Assets())
	if err != nil {
		return err
	}
	m := &Market{
		Spec: spec, terms: *r, status: contract.Open, cash: v.assetList[r.Quote], shares: ledger.NewShares(spec),
		book: book.New(), seats: map[string]*seat{},
	}
	if m.HasBase {
		m.base = v.assetList[r.Base]
	}
	if r.Fees.Account != "" {
		m.feeWallet = v.account(r.Fees.Account).Wallet(m.cash)
	}
	if r.ClosesAt != 0 {
		m.closing = v.timers.Add(r.ClosesAt, func() { v.setStatus(m, contract.Closed) })
	}
	v.markets[r.ID], v.marketList = m, append(v.marketList, m)
	v.catalog.AddMarket(spec)
	return nil
}
