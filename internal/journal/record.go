// Package journal is the stored format: the records that say what happened, and the batches and
// snapshots that hold them.
//
// A record states the values that resulted, so applying it takes no matching and no rules. Kinds
// and field order are stored, and change only with [Version], though kinds and optional fields can be
// added. Assets and markets are referred to by their position in order of creation, times are Unix
// nanoseconds with 0 for none, and enumerations are the values of package contract.
package journal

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

	// From format 2 on.
	MarketUpdated
	StatusRestated
	Paid
	Split
	Merged
	Netted
	Converted
	StandingChanged
	QuestionCreated
	MarketForgotten
	ClockSetBack

	// From format 3 on.
	Refunded
	HoldChanged
	OutcomeAdded
	Reissued
	QuestionUpdated
	OrderWoken
	OrderRestated
	ProtectionChanged
	OrderTriggered
)

// Notes, which are not shown.
const (
	ClockNote Kind = iota + 64
	ReceiptNote
	CountersNote
	TapeNote

	// From format 2 on.
	ListingNote
	Format1ListingNote
	CurveNote
	KeyNote
	SupplyNote
	ClearingNote
	DivisionNote

	// From format 3 on.
	CommandNote  // the next event is the first of a command
	ByItselfNote // the rest of that command is the Engine's own doing
	StakeNote
	UnknownStakesNote
	OutcomeReadyNote
	GroupFillNote
	AuctionNote
	TriggerNote
)

// IsEvent reports whether a record of kind k takes a sequence number.
func (k Kind) IsEvent() bool { return k < ClockNote }

func (k Kind) cameWithFormat3() bool { return k >= CommandNote || k >= Refunded && k.IsEvent() }

// Record is a pointer to one of this package's record types.
type Record interface{ fields(*codec) }

// newRecord returns an empty record for kind, or nil if there is no such kind.
func newRecord(kind Kind) Record {
	switch kind {
	case AssetCreated:
		return new(Asset)
	case MarketCreated, MarketUpdated:
		return new(Market)
	case StatusChanged, StatusRestated:
		return new(Status)
	case OrderAccepted, OrderAmended, OrderReduced, OrderFilled, OrderCancelled, OrderWoken, OrderRestated, OrderTriggered:
		return new(Order)
	case Traded:
		return new(Trade)
	case AuctionNote:
		return new(Auction)
	case TriggerNote:
		return new(Trigger)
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
	case ProtectionChanged:
		return new(Protection)
	case GroupFillNote:
		return new(GroupFill)
	case Promoted:
		return new(Promotion)
	case Paid:
		return new(Payment)
	case Split, Merged, Netted, Converted, Reissued:
		return new(Swap)
	case StandingChanged:
		return new(Standing)
	case QuestionCreated, QuestionUpdated:
		return new(Question)
	case OutcomeAdded:
		return new(Outcome)
	case OutcomeReadyNote:
		return new(Ready)
	case Refunded, HoldChanged, StakeNote, UnknownStakesNote:
		return new(Stake)
	case MarketForgotten:
		return new(Forgotten)
	case ClockSetBack:
		return new(SetBack)
	case ListingNote, Format1ListingNote:
		return new(Listing)
	case CurveNote:
		return new(Curve)
	case KeyNote:
		return new(Key)
	case SupplyNote:
		return new(Supply)
	case ClearingNote:
		return new(Clearing)
	case DivisionNote:
		return new(Division)
	case ClockNote:
		return new(Clock)
	case ReceiptNote:
		return new(Receipt)
	case CountersNote:
		return new(Counters)
	case TapeNote:
		return new(Tape)
	case CommandNote, ByItselfNote:
		return new(Mark)
	}
	return nil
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

// Clock begins a call, and is the time of its records.
type Clock struct{ Time int64 }

func (r *Clock) fields(c *codec) { c.time(&r.Time) }

// SetBack says that the time had been wrong: it was From, and is now that of this record.
type SetBack struct{ From int64 }

func (r *SetBack) fields(c *codec) { number(c, &r.From) }

// Counters holds the last IDs given out. It occurs in snapshots.
type Counters struct {
	Order, Trade uint64
	Markets      uint32 // ever created
}

func (r *Counters) fields(c *codec) {
	number(c, &r.Order)
	number(c, &r.Trade)
	if !c.format1 {
		number(c, &r.Markets)
	}
}
