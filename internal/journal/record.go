// Package journal is the stored format: the records that say what happened, and the batches and
// snapshots that hold them.
//
// A record states the values that resulted, so applying it takes no matching and no rules. Kinds
// and field order are stored, and change only with [Version]. Assets and markets are referred to by
// their position in order of creation, times are Unix nanoseconds with 0 for none, and
// enumerations are the values of package contract.
package journal

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Kind says what a record means, and so which type holds it.
type Kind uint8

// Events, each of which takes a sequence number.
const (
	AssetCreated Kind = iota + 1
	MarketCreated
	StatusChanged
	OrderAccepted
	OrderAmended
	OrderReduced
	OrderFilled
	OrderCancelled
	Traded
	DepthChanged
	BalanceChanged
	PositionChanged
	CollateralChanged
	Deposited
	Withdrawn
	PaidOut
	LiquidityChanged
	HeartbeatChanged
	Promoted
)

// Notes, which only recovery reads.
const (
	ClockNote Kind = iota + 64
	ReceiptNote
	CountersNote
	TapeNote
)

// IsEvent reports whether a record of kind k takes a sequence number.
func (k Kind) IsEvent() bool { return k < ClockNote }

// Record is a pointer to one of this package's record types.
type Record interface{ fields(*codec) }

// newRecord returns an empty record for kind, or nil if there is no such kind.
func newRecord(kind Kind) Record {
	switch kind {
	case AssetCreated:
		return new(Asset)
	case MarketCreated:
		return new(Market)
	case StatusChanged:
		return new(Status)
	case OrderAccepted, OrderAmended, OrderReduced, OrderFilled, OrderCancelled:
		return new(Order)
	case Traded:
		return new(Trade)
	case DepthChanged:
		return new(Depth)
	case BalanceChanged:
		return new(Balance)
	case PositionChanged:
		return new(Position)
	case CollateralChanged:
		return new(Collateral)
	case Deposited, Withdrawn:
		return new(Transfer)
	case PaidOut:
		return new(Payout)
	case LiquidityChanged:
		return new(Liquidity)
	case HeartbeatChanged:
		return new(Heartbeat)
	case Promoted:
		return new(Promotion)
	case ClockNote:
		return new(Clock)
	case ReceiptNote:
		return new(Receipt)
	case CountersNote:
		return new(Counters)
	case TapeNote:
		return new(Tape)
	}
	return nil
}

// Asset defines the next asset.
type Asset struct {
	ID       string
	Decimals uint8
}

func (r *Asset) fields(c *codec) {
	c.text(&r.ID)
	number(c, &r.Decimals)
}

// Market defines the next market.
type Market struct {
	contract.Terms
	Title         string
	Fees          contract.Fees
	ClosesAt      int64
	Netting       bool
	PositionLimit money.Amount // in lots
}

func (r *Market) fields(c *codec) {
	c.text(&r.ID)
	c.text(&r.Title)
	number(c, &r.Kind)
	number(c, &r.Base)
	number(c, &r.Quote)
	c.grid(&r.Tick)
	c.grid(&r.Lot)
	number(c, &r.Payout)
	number(c, &r.Fees.Maker)
	number(c, &r.Fees.Taker)
	number(c, &r.Fees.Curve)
	c.text(&r.Fees.Account)
	number(c, &r.ClosesAt)
	c.flag(&r.Netting)
	c.amount(&r.PositionLimit)
}

// Status is a market's stage of life.
type Status struct {
	Market   uint32
	Status   contract.Status
	YesValue money.Amount // in steps of 10^-18
}

func (r *Status) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.Status)
	c.amount(&r.YesValue)
}

// Collateral is the cash that backs a market's pairs.
type Collateral struct {
	Market uint32
	Amount money.Amount
}

func (r *Collateral) fields(c *codec) {
	number(c, &r.Market)
	c.amount(&r.Amount)
}

// Holding is what a user has of one thing.
type Holding struct{ Available, Locked money.Amount }

func (r *Holding) fields(c *codec) {
	c.amount(&r.Available)
	c.amount(&r.Locked)
}

// Balance is a user's holding of an asset.
type Balance struct {
	Asset uint32
	User  string
	Holding
}

func (r *Balance) fields(c *codec) {
	number(c, &r.Asset)
	c.text(&r.User)
	r.Holding.fields(c)
}

// Position is a user's shares in a market, in lots.
type Position struct {
	Market  uint32
	User    string
	Yes, No Holding
}

func (r *Position) fields(c *codec) {
	number(c, &r.Market)
	c.text(&r.User)
	r.Yes.fields(c)
	r.No.fields(c)
}

// Transfer is a deposit or a withdrawal, and the asset's supply after it.
type Transfer struct {
	Asset          uint32
	ID, User       string
	Amount, Supply money.Amount
}

func (r *Transfer) fields(c *codec) {
	number(c, &r.Asset)
	c.text(&r.ID)
	c.text(&r.User)
	c.amount(&r.Amount)
	c.amount(&r.Supply)
}

// Payout is what a holder was paid at settlement, and for how many lots.
type Payout struct {
	Market          uint32
	User            string
	Yes, No, Amount money.Amount
}

func (r *Payout) fields(c *codec) {
	number(c, &r.Market)
	c.text(&r.User)
	c.amount(&r.Yes)
	c.amount(&r.No)
	c.amount(&r.Amount)
}

// LiquidityTerms is how a market's automatic liquidity is set up. No Account means that it is off.
type LiquidityTerms struct {
	Account       string
	Start, Spread book.Ticks
	Floor         money.Amount
	Levels        int
	SweepNanos    int64
}

// Liquidity is the terms and the condition of a market's automatic liquidity.
type Liquidity struct {
	Market uint32
	LiquidityTerms
	MaxLoss   money.Amount
	Sold      book.Lots // net YES sold under these terms; later trades add to it
	Shortfall contract.Shortfall
}

func (r *Liquidity) fields(c *codec) {
	number(c, &r.Market)
	c.text(&r.Account)
	number(c, &r.Start)
	number(c, &r.Spread)
	c.amount(&r.Floor)
	number(c, &r.Levels)
	number(c, &r.SweepNanos)
	c.amount(&r.MaxLoss)
	number(c, &r.Sold)
	number(c, &r.Shortfall)
}

// Heartbeat is when a user's dead man's switch goes off.
type Heartbeat struct {
	User     string
	Deadline int64
}

func (r *Heartbeat) fields(c *codec) {
	c.text(&r.User)
	number(c, &r.Deadline)
}

// Promotion marks where a follower took over.
type Promotion struct{}

func (*Promotion) fields(*codec) {}

// Clock begins a command, and is the time of its records.
type Clock struct{ Time int64 }

func (r *Clock) fields(c *codec) { number(c, &r.Time) }

// Counters holds the last IDs given out. It occurs in snapshots.
type Counters struct{ Order, Trade uint64 }

func (r *Counters) fields(c *codec) {
	number(c, &r.Order)
	number(c, &r.Trade)
}
