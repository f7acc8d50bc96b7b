package venue

import (
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// recorder gathers the records of what commands do.
type recorder struct {
	seq       uint64
	taken     uint64 // seq at the last TakeRecords
	call      uint64 // counts calls
	recording bool   // whether anybody wants the records
	stamped   bool   // whether this call's records have their time
	journal   journal.Writer
	command   journal.Command

	scratch struct {
		clock      journal.Clock
		order      journal.Order
		depth      journal.Depth
		balance    journal.Balance
		position   journal.Position
		trade      journal.Trade
		collateral journal.Collateral
		payout     journal.Payout
	}
}

// Seq returns the number of the last event. A Venue that does not record counts changes to books.
func (v *Venue) Seq() uint64 { return v.seq }

// TakeRecords returns what has been recorded since the last call. A batch cannot do without an event,
// so notes wait for the next one.
func (v *Venue) TakeRecords() []byte {
	if !v.recording || v.taken == v.seq {
		return nil
	}
	v.taken = v.seq
	return v.journal.Take()
}

// HoldsNotes reports whether the Venue has got further than the records that have been taken.
func (v *Venue) HoldsNotes() bool { return v.journal.Len() > 0 }

// record adds r to the journal.
func (v *Venue) record(kind journal.Kind, r journal.Record) {
	if !v.recording {
		return
	}
	if !v.stamped {
		v.stamp()
	}
	if kind.IsEvent() {
		v.command.Before(kind, &v.journal)
		v.seq++
	}
	v.journal.Put(kind, r)
}

func (v *Venue) stamp() {
	if now := v.Now(); !v.stamped { // finding that the clock has been set back records that, with the time
		v.scratch.clock.Time, v.stamped = now, true
		v.journal.Put(journal.ClockNote, &v.scratch.clock)
	}
}

// mention must come before an event that names m, and is recorded once for all that is taken together.
// Changes of depth and of positions need none, since they follow the event that caused them.
func (v *Venue) mention(m *Market) {
	if m.mentioned <= v.taken {
		m.mentioned = v.taken + 1
		v.record(journal.ListingNote, &m.listing)
	}
}

// applyAndRecord makes a change just as recovery would, and records it.
func (v *Venue) applyAndRecord(kind journal.Kind, r journal.Record) {
	if err := v.apply(kind, r); err != nil {
		panic(err) // the command has checked what apply checks
	}
	v.record(kind, r)
}

// recordChanges records each changed level, balance and position once, as it is now.
func (v *Venue) recordChanges() {
	if !v.recording {
		return
	}
	v.recordLevels()
	v.ledger.Report(func(wallet *ledger.Holding) {
		v.record(journal.BalanceChanged, wallet.Record(&v.scratch.balance))
	}, func(p *ledger.Position) {
		v.scratch.position = p.Record()
		v.record(journal.PositionChanged, &v.scratch.position)
	})
}

func (v *Venue) recordOrder(kind journal.Kind, o *order) {
	if v.recording {
		v.putOrder(kind, o)
	}
}

// recordResult is putOrder for the order that is the answer to the command.
func (v *Venue) recordResult(kind journal.Kind, m *Market) {
	v.mention(m)
	v.record(kind, &v.result.Order)
}

func (v *Venue) putOrder(kind journal.Kind, o *order) {
	v.mention(o.seat.market)
	v.record(kind, o.record(&v.scratch.order))
}

// recordCollateral records that of a question under its first market that is still in play.
func (v *Venue) recordCollateral(m *Market) {
	if v.recording {
		m = m.peers()[0]
		v.scratch.collateral = m.collateralRecord()
		v.mention(m)
		v.record(journal.CollateralChanged, &v.scratch.collateral)
	}
}

func (m *Market) collateralRecord() journal.Collateral {
	return journal.Collateral{Market: m.Index, Amount: m.shares.Collateral(), Question: m.questionID()}
}
