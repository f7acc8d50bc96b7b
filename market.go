package crossbook

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/tape"
)

const (
	maxTitleBytes  = 1024
	maxPayoutTicks = 1e9 // keeps the denominator of a Variance fee within 64 bits
)

// MarketKind says what a market trades. The zero MarketKind is invalid.
type MarketKind uint8

// The kinds of market, written "binary" and "spot".
const (
	Binary MarketKind = iota + 1 // YES and NO shares, of which a pair is worth the Payout
	Spot                         // one asset for another
)

var marketKindWords = enum.Words[MarketKind]{Binary: "binary", Spot: "spot"}

// String returns the value's word.
func (k MarketKind) String() string { return marketKindWords.String(k) }

// MarshalText returns the value's word.
func (k MarketKind) MarshalText() ([]byte, error) { return marketKindWords.Marshal(k) }

// UnmarshalText accepts a value's word, in any letter case.
func (k *MarketKind) UnmarshalText(text []byte) error { return marketKindWords.Unmarshal(k, text) }

// Market is the terms of a market. They never change.
type Market struct {
	ID    string     `json:"id"`
	Kind  MarketKind `json:"kind"`
	Base  string     `json:"base,omitzero"` // the asset traded; spot only
	Quote string     `json:"quote"`         // the asset that prices and fees are in: the cash

	// Payout is what a winning share pays: from 2 to 10^9 ticks. Binary only.
	Payout decimal.Decimal `json:"payout,omitzero"`
	// Tick and Lot are the steps of prices and quantities. So that no trade needs rounding,
	// Tick × Lot must be a whole number of Quote's smallest unit, and Lot one of Base's.
	Tick decimal.Decimal `json:"tick"`
	Lot  decimal.Decimal `json:"lot"`
	Fees Fees            `json:"fees,omitzero"`

	// Title is for people to read: one line of up to 1,024 bytes.
	Title string `json:"title,omitzero"`
	// ClosesAt, if set, is when the market closes by itself.
	ClosesAt time.Time `json:"closes_at,omitzero"`
	// Netting merges a user's available YES and NO shares back to cash at once. Binary only.
	Netting bool `json:"netting,omitzero"`
	// PositionLimit, if set, is the most of one outcome that a user may hold and have open buy
	// orders for, together. Binary only.
	PositionLimit decimal.Decimal `json:"position_limit,omitzero"`
}

// MarketState is a market's terms and where it stands.
type MarketState struct {
	Market
	Status     MarketStatus    `json:"status"`
	YesValue   decimal.Decimal `json:"yes_value"`  // what a YES share paid, once settled
	Collateral decimal.Decimal `json:"collateral"` // the cash that backs the shares
	Liquidity  LiquidityState  `json:"liquidity,omitzero"`
}

// CreateMarket opens a market. Repeating an identical call is no error, whatever has become of the
// market since; different terms under the same ID are [ErrConflict]. It returns [ErrAssetNotFound].
//
// ClosesAt is one of the terms, so start-up code must not work it out from the current time.
func (e *Engine) CreateMarket(ctx context.Context, m Market) error {
	return e.do(ctx, writing, func(s *state) error { return s.createMarket(&m) })
}

// Market returns one market, or [ErrMarketNotFound].
func (e *Engine) Market(ctx context.Context, market string) (MarketState, error) {
	return readMarket(ctx, e, market, (*state).showMarket)
}

// Markets lists all markets, settled ones too, in order of creation.
func (e *Engine) Markets(ctx context.Context) ([]MarketState, error) {
	return call(ctx, e, reading, func(s *state) ([]MarketState, error) {
		return mapSlice(s.marketList, s.showMarket), nil
	})
}

func readMarket[T any](ctx context.Context, e *Engine, id string, read func(*state, *market) T) (T, error) {
	return call(ctx, e, reading, func(s *state) (result T, err error) {
		m, err := s.market(id)
		if err == nil {
			result = read(s, m)
		}
		return result, err
	})
}

// listing is the part of a market that never changes.
type listing struct {
	journal.Market
	index       uint32
	base, quote *asset
	unit        money.Amount // the cash that one lot costs at one tick
	lotSize     money.Amount // what one lot adds to a holding
}

type market struct {
	listing
	status     MarketStatus
	yesValue   money.Amount
	collateral money.Amount

	book       *book.Book
	resting    []*order // by their handle in the book
	seats      map[string]*seat
	seatsInUse int
	feeWallet  *holding
	tape       tape.Tape
	lastDepth  uint64
	provider   *provider // nil without automatic liquidity
	closing    *timer
}

func (l *listing) binary() bool { return MarketKind(l.Kind) == Binary }

// value returns price × quantity in cash, for an order that has passed checkSize.
func (l *listing) value(price book.Ticks, quantity book.Lots) money.Amount {
	return l.unit.Times(uint64(price)).Times(uint64(quantity))
}

// tryValue returns price × quantity in cash, and whether that is within money.Max.
func (l *listing) tryValue(price book.Ticks, quantity book.Lots) (money.Amount, bool) {
	perLot, ok := l.unit.Mul(uint64(price))
	value, alsoOK := perLot.Mul(uint64(quantity))
	return value, ok && alsoOK && !money.Max.Less(value)
}

// backing returns the collateral behind so many lots of pairs.
func (l *listing) backing(pairs money.Amount) money.Amount {
	return l.value(l.Payout, 1).Product(pairs)
}

// checkSize makes sure that nothing done with so many lots at price or below can overflow.
func (l *listing) checkSize(price book.Ticks, quantity book.Lots) error {
	_, ok := l.tryValue(price, quantity)
	if goods, alsoOK := l.lotSize.Mul(uint64(quantity)); !ok || !alsoOK || money.Max.Less(goods) {
		return invalid("quantity", "is too large: it or its value passes 10^37 of an asset's smallest unit")
	}
	return nil
}

// flip turns a price in an outcome's terms into YES terms, or back.
func (l *listing) flip(o Outcome, price book.Ticks) book.Ticks {
	if o == No {
		return l.Payout - price
	}
	return price
}

// market finds the market that a request names.
func (s *state) market(id string) (*market, error) {
	if m := s.markets[id]; m != nil {
		return m, nil
	}
	if err := s.limits.checkID("market", id); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s", ErrMarketNotFound, id)
}

func (s *state) binaryMarket(id string) (*market, error) {
	m, err := s.market(id)
	if err == nil && !m.binary() {
		return nil, invalid("market", "%s is a spot market, and has no outcomes", id)
	}
	return m, err
}

func (s *state) createMarket(m *Market) error {
	r, err := s.parseMarket(m)
	if err != nil {
		return err
	}
	if old := s.markets[m.ID]; old != nil {
		if old.Market != *r {
			return fmt.Errorf("%w: market %s already exists, and differs in %s", ErrConflict, m.ID, difference(&old.Market, r))
		}
		return nil
	}
	if err := s.limits.checkID("id", m.ID); err != nil {
		return err
	}
	if err := s.checkFuture("closes_at", r.ClosesAt); err != nil {
		return err
	}
	if _, err := s.catalog.Load().newListing(r); err != nil {
		return err
	}
	s.enact(journal.MarketCreated, r)
	return nil
}

// difference names the fields in which two markets' terms differ.
func difference(a, b *journal.Market) string {
	var fields []string
	for field, same := range map[string]bool{
		"kind": a.Kind == b.Kind, "base": a.Base == b.Base, "quote": a.Quote == b.Quote, "tick": a.Tick == b.Tick, "lot": a.Lot == b.Lot,
		"title": a.Title == b.Title, "closes_at": a.ClosesAt == b.ClosesAt, "netting": a.Netting == b.Netting,
		"fees": a.MakerFee == b.MakerFee && a.TakerFee == b.TakerFee && a.FeeCurve == b.FeeCurve && a.FeeAccount == b.FeeAccount,
		// These are counted in ticks and lots, and so cannot be compared across grids.
		"payout":         a.Payout == b.Payout || a.Tick != b.Tick,
		"position_limit": a.PositionLimitInLots == b.PositionLimitInLots || a.Lot != b.Lot,
	} {
		if !same {
			fields = append(fields, field)
		}
	}
	slices.Sort(fields)
	return strings.Join(fields, ", ")
}

func (s *state) parseMarket(m *Market) (*journal.Market, error) {
	if !marketKindWords.Valid(m.Kind) {
		return nil, invalid("kind", "must be one of %s", marketKindWords.Choices())
	}
	if err := checkText("title", m.Title, maxTitleBytes); err != nil {
		return nil, err
	}
	quote, err := s.asset("quote", m.Quote)
	if err != nil {
		return nil, err
	}
	r := &journal.Market{
		ID: m.ID, Title: m.Title, Kind: uint8(m.Kind), Quote: quote.index, ClosesAt: nanos(m.ClosesAt), Netting: m.Netting,
	}
	if r.Tick, err = money.NewGrid(m.Tick); err != nil {
		return nil, invalid("tick", "%v", err)
	}
	if r.Lot, err = money.NewGrid(m.Lot); err != nil {
		return nil, invalid("lot", "%v", err)
	}
	if m.Kind == Binary {
		err = parseBinary(m, r)
	} else {
		err = s.parseSpot(m, r)
	}
	if err != nil {
		return nil, err
	}
	return r, s.parseFees(m, r)
}

func parseBinary(m *Market, r *journal.Market) error {
	if m.Base != "" {
		return invalid("base", "is for spot markets only")
	}
	payout, err := countPositive("payout", r.Tick, m.Payout)
	if err != nil {
		return err
	}
	if r.Payout = book.Ticks(payout.Int64()); r.Payout < 2 || r.Payout > maxPayoutTicks {
		return invalid("payout", "must be from 2 to %d ticks", int(maxPayoutTicks))
	}
	if _, err := countPositive("payout", yesValueGrid, m.Payout); err != nil {
		return err
	}
	r.PositionLimitInLots, err = count("position_limit", r.Lot, m.PositionLimit)
	return err
}

func (s *state) parseSpot(m *Market, r *journal.Market) error {
	const binaryOnly = "is for binary markets only"
	base, err := s.asset("base", m.Base)
	switch {
	case err != nil:
		return err
	case m.Base == m.Quote:
		return invalid("base", "must differ from quote")
	case !m.Payout.IsZero():
		return invalid("payout", binaryOnly)
	case m.Netting:
		return invalid("netting", binaryOnly)
	case !m.PositionLimit.IsZero():
		return invalid("position_limit", binaryOnly)
	}
	r.Base = base.index
	return nil
}

// newListing works out the units of the next market.
func (c *catalog) newListing(r *journal.Market) (l listing, err error) {
	l = listing{Market: *r, index: uint32(len(c.listings)), quote: c.assets[r.Quote], lotSize: money.Amount{Lo: 1}}
	smallestTrade := r.Tick.Step().Mul(r.Lot.Step())
	switch l.unit, err = l.quote.grid.Count(smallestTrade); {
	case errors.Is(err, money.ErrOffGrid):
		return l, invalid("tick", "× lot is %s, finer than the %d decimals of %s: use a larger tick or lot, or more decimals",
			smallestTrade, l.quote.Decimals, l.quote.ID)
	case err != nil:
		return l, invalid("tick", "× lot %v", err)
	}
	if l.binary() {
		if _, ok := l.tryValue(l.Payout, 1); !ok {
			return l, invalid("payout", "× lot is too large")
		}
		return l, nil
	}
	l.base = c.assets[r.Base]
	l.lotSize, err = count("lot", l.base.grid, r.Lot.Step())
	return l, err
}

func (s *state) addMarket(r *journal.Market) error {
	if !r.Tick.Valid() || !r.Lot.Valid() || s.markets[r.ID] != nil {
		return errors.New("a market is malformed or defined twice")
	}
	c := *s.catalog.Load()
	l, err := c.newListing(r)
	if err != nil {
		return err
	}
	m := &market{listing: l, status: MarketOpen, book: book.New(), seats: map[string]*seat{}}
	if r.FeeAccount != "" {
		m.feeWallet = s.account(r.FeeAccount).wallet(m.quote)
	}
	if r.ClosesAt != 0 {
		m.closing = s.timers.Add(r.ClosesAt, func() { s.setStatus(m, MarketClosed) })
	}
	s.markets[r.ID], s.marketList, c.listings = m, append(s.marketList, m), append(c.listings, &m.listing)
	s.catalog.Store(&c)
	return nil
}

// view turns one market's records into the exported types.
type view struct {
	*listing
	decimals *money.Cache
}

func (s *state) view(m *market) view { return view{&m.listing, s.decimals} }

func (v view) price(t book.Ticks) decimal.Decimal    { return v.decimals.Decimal(v.Tick, money.Of(t)) }
func (v view) quantity(l book.Lots) decimal.Decimal  { return v.shares(money.Of(l)) }
func (v view) shares(n money.Amount) decimal.Decimal { return v.decimals.Decimal(v.Lot, n) }
func (v view) cash(n money.Amount) decimal.Decimal   { return v.decimals.Decimal(v.quote.grid, n) }

func (v view) market() Market {
	m := Market{
		ID: v.ID, Kind: MarketKind(v.Kind), Quote: v.quote.ID,
		Payout: v.price(v.Payout), Tick: v.price(1), Lot: v.quantity(1), Fees: v.fees(),
		Title: v.Title, ClosesAt: fromNanos(v.ClosesAt), Netting: v.Netting, PositionLimit: v.shares(v.PositionLimitInLots),
	}
	if v.base != nil {
		m.Base = v.base.ID
	}
	return m
}

func (s *state) showMarket(m *market) MarketState {
	v := s.view(m)
	shown := MarketState{Market: v.market(), Status: m.status, YesValue: yesValueGrid.Decimal(m.yesValue), Collateral: v.cash(m.collateral)}
	if m.provider != nil {
		shown.Liquidity = v.liquidity(&m.provider.Liquidity)
	}
	return shown
}
