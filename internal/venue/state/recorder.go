package state

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
)

// Recorder gathers the records of what commands do.
type Recorder struct {
	On      bool // whether anybody wants the records
	seq     uint64
	taken   uint64 // seq at the last Take
	stamped uint64 // the last call whose records have their time, plus one
	journal journal.Writer
	command journal.Command
	levels  []levelKey // that the current command has changed

	tab     *uint64 // that the rest of the command is put on, or nil
	tabFrom uint64
	onTabs  uint64 // all the events that have been

	clock  *schedule.Clock
	ledger *ledger.Ledger

	scratch struct {
		clock      journal.Clock
		order      journal.Order
		depth      journal.Depth
		balance    journal.Balance
		position   journal.Position
		collateral journal.Collateral
		stake      journal.Stake
	}
}

// Seq returns the number of the last event. While it is not On, that counts changes to books.
func (w *Recorder) Seq() uint64 { return w.seq }

// Recall sets that number to the one of a record that is being replayed.
func (w *Recorder) Recall(seq uint64) { w.seq, w.taken = seq, seq }

// Take returns what has been recorded since the last call. A batch cannot do without an event,
// so notes wait for the next one.
func (w *Recorder) Take() []byte {
	if !w.On || w.taken == w.seq {
		return nil
	}
	w.taken = w.seq
	return w.journal.Take()
}

// HoldsNotes reports whether the state has got further than the records that have been taken.
func (w *Recorder) HoldsNotes() bool { return w.journal.Len() > 0 }

// Put adds r to the journal.
func (w *Recorder) Put(kind journal.Kind, r journal.Record) {
	if !w.On {
		return
	}
	if w.stamped <= w.clock.Calls() {
		w.stamp()
	}
	if kind.IsEvent() {
		w.command.Before(kind, &w.journal)
		w.seq++
	}
	w.journal.Put(kind, r)
}

func (w *Recorder) stamp() {
	if now := w.clock.Now(); w.stamped <= w.clock.Calls() { // finding that the clock has been set back records that, with the time
		w.scratch.clock.Time, w.stamped = now, w.clock.Calls()+1
		w.journal.Put(journal.ClockNote, &w.scratch.clock)
	}
}

// PutIn is Put for an event that names a market.
func (w *Recorder) PutIn(m *Market, kind journal.Kind, r journal.Record) {
	w.Mention(m)
	w.Put(kind, r)
}

// Receipt records the answer to an order, after its events. It returns the record's bytes even while it is not On.
func (w *Recorder) Receipt(r *journal.Receipt) []byte {
	from := w.journal.Len()
	w.journal.Put(journal.ReceiptNote, r)
	if !w.On {
		return w.journal.Take()
	}
	return w.journal.Since(from)
}

// ByItself says that nobody asked for the rest of the command.
func (w *Recorder) ByItself() { w.command.ByItself() }

// Conclude ends a command, and records where it left things.
func (w *Recorder) Conclude() {
	w.Changes()
	w.command.End()
	w.PutOnTab(nil)
}

// PutOnTab has the rest of the command's events added to a tab, and not billed to its sender.
func (w *Recorder) PutOnTab(tab *uint64) {
	if w.tab != nil {
		*w.tab, w.onTabs = *w.tab+w.seq-w.tabFrom, w.onTabs+w.seq-w.tabFrom
	}
	w.tab, w.tabFrom = tab, w.seq
}

// OnTabs counts those events, between commands.
func (w *Recorder) OnTabs() uint64 { return w.onTabs }

// Billed counts all the others.
func (w *Recorder) Billed() uint64 { return w.seq - w.onTabs }

// Mention must come before an event that names m, and is recorded once for all that is taken together.
// Changes of depth and of positions need none, since they follow the event that caused them.
func (w *Recorder) Mention(m *Market) {
	if m.mentioned <= w.taken {
		m.mentioned = w.taken + 1
		w.Put(journal.ListingNote, &m.listing)
	}
}

// Changes records each changed level, balance, position and hold once, as it is now.
func (w *Recorder) Changes() {
	if !w.On {
		return
	}
	w.recordLevels()
	w.ledger.Report(func(wallet *ledger.Holding) {
		w.Put(journal.BalanceChanged, wallet.Record(&w.scratch.balance))
	}, func(p *ledger.Position) {
		w.scratch.position = p.Record()
		w.Put(journal.PositionChanged, &w.scratch.position)
	}, func(r journal.Stake) {
		w.scratch.stake = r
		w.Put(journal.HoldChanged, &w.scratch.stake)
	})
}

// Order records all of an order.
func (w *Recorder) Order(kind journal.Kind, o *Order) {
	if w.On {
		w.PutIn(o.Seat.Market, kind, o.Record(&w.scratch.order))
	}
}

// Collateral records that of a question under its first market that is still in play.
func (w *Recorder) Collateral(m *Market) {
	if w.On {
		m = m.Peers()[0]
		w.scratch.collateral = m.CollateralRecord()
		w.PutIn(m, journal.CollateralChanged, &w.scratch.collateral)
	}
}

// levelKey names a level that the current command has changed.
type levelKey struct {
	market *Market
	side   book.Side
	price  book.Ticks
}

// MarkLevel notes that the book has changed at o's price.
func (w *Recorder) MarkLevel(o *Order) {
	if !w.On {
		w.seq++
		return
	}
	key := levelKey{o.Seat.Market, o.BookSide(), o.BookPrice()}
	if last := len(w.levels) - 1; last < 0 || w.levels[last] != key {
		w.levels = append(w.levels, key)
	}
}

// recordLevels records each changed level once, as the command leaves it. Those that emptied go
// first, so that a consumer's book is never crossed, even between two changes.
func (w *Recorder) recordLevels() {
	if keys := w.levels; len(keys) == 1 {
		w.recordLevel(keys[0])
	} else {
		slices.SortFunc(keys, func(a, b levelKey) int {
			if a.market != b.market {
				return cmp.Compare(a.market.Index, b.market.Index)
			}
			return cmp.Or(cmp.Compare(a.side, b.side), cmp.Compare(a.price, b.price))
		})
		remaining := keys[:0]
		for _, key := range slices.Compact(keys) {
			if key.level().Quantity == 0 {
				w.recordLevel(key)
			} else {
				remaining = append(remaining, key)
			}
		}
		for _, key := range remaining {
			w.recordLevel(key)
		}
	}
	shrink.Empty(&w.levels)
}

func (key levelKey) level() book.Level { return key.market.Book.Level(key.side, key.price) }

func (w *Recorder) recordLevel(key levelKey) {
	r, m := &w.scratch.depth, key.market
	r.Market, r.Side, r.Level, r.Previous = m.Index, key.side, key.level(), m.LastDepth
	w.Put(journal.DepthChanged, r)
	m.LastDepth = w.seq
}
