package venue

import (
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// recorder gathers the records of what commands do.
type recorder struct {
	seq       uint64
	recording bool // whether anybody wants the records
	stamped   bool // whether this call's records have their time
	journal   journal.Writer

	scratch struct {
		clock      journal.Clock
		order      journal.Order
		depth      journal.Depth
		balance    journal.Balance
		position   journal.Position
		collateral journal.Collateral
	}
}

// StartRecording makes the Venue record all that it does. From then on it cannot replay.
func (v *Venue) StartRecording() {
	v.recording = true
	v.ledger.Track()
}

// Seq returns the number of the last event. A Venue that does not record counts changes to books.
func (v *Venue) Seq() uint64 { return v.seq }

// TakeRecords returns what has been recorded since the last call.
func (v *Venue) TakeRecords() []byte { return v.journal.Take() }

// record adds r to the journal.
func (v *Venue) record(kind journal.Kind, r journal.Record) {
	if !v.recording {
		return
	}
	if !v.stamped {
		v.scratch.clock.Time, v.stamped = v.Now(), true
		v.journal.Put(journal.ClockNote, &v.scratch.clock)
	}
	if v.journal.Put(kind, r); kind.IsEvent() {
		v.seq++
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
		v.scratch.balance = wallet.Record()
		v.record(journal.BalanceChanged, &v.scratch.balance)
	}, func(p *ledger.Position) {
		v.scratch.position = p.Record()
		v.record(journal.PositionChanged, &v.scratch.position)
	})
}

func (v *Venue) recordOrder(kind journal.Kind, o *order) {
	if v.recording {
		v.record(kind, o.record(&v.scratch.order))
	}
}

func (v *Venue) recordCollateral(m *Market) {
	v.scratch.collateral = journal.Collateral{Market: m.Index, Amount: m.shares.Collateral()}
	v.record(journal.CollateralChanged, &v.scratch.collateral)
}
