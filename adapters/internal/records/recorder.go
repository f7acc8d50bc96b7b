package records

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// Recorder writes events to Tables, each once, however many Recorders share them.
type Recorder struct {
	tables     Tables
	withOrders bool
	goal       atomic.Uint64 // what Expect was told

	mu    sync.Mutex
	known *known // nil after a failure
}

// known is what a Recorder remembers of the tables. It holds for as long as their Progress is this.
type known struct {
	progress  Progress
	assets    cache[asset]
	markets   cache[market]
	accounts  cache[account]
	holdings  cache[holding]
	standings cache[account]
	questions cache[question]
	books     cache[book]
	candles   map[candleKey]*history.Candle // those of the last batch
}

func newKnown(p Progress) *known {
	return &known{
		progress: p, assets: cache[asset]{list: Assets}, markets: cache[market]{list: Markets}, questions: cache[question]{list: Questions},
		accounts: cache[account]{list: Accounts}, standings: cache[account]{list: Standings}, holdings: cache[holding]{list: Profits},
		books: cache[book]{list: Books},
	}
}

// NewRecorder returns a Recorder. Without withOrders it leaves out Orders, Trades and Transfers,
// for a database that has tables of its own for them.
func NewRecorder(tables Tables, withOrders bool) *Recorder {
	return &Recorder{tables: tables, withOrders: withOrders}
}

// Fingerprint implements [opening.Recording].
func (r *Recorder) Fingerprint(ctx context.Context) (last uint64, sums []uint32, err error) {
	p, err := r.tables.Progress(ctx)
	return p.Last, p.Sums, err
}

// Expect implements [opening.Recording].
func (r *Recorder) Expect(last uint64) { r.goal.Store(last) }

// CheckOrder returns [history.ErrGap] unless the events' numbers follow each other.
func CheckOrder(events []crossbook.Event) error {
	for i := 1; i < len(events); i++ {
		if events[i].Seq != events[i-1].Seq+1 {
			return fmt.Errorf("%w: event %d follows %d", history.ErrGap, events[i].Seq, events[i-1].Seq)
		}
	}
	return nil
}

// Gap is the error of a History that ends at event last, and was given events from first.
func Gap(last, first uint64) error {
	return fmt.Errorf("%w: it ends at event %d, and was given %d onwards: open the Engine with History.PublishFrom", history.ErrGap, last, first)
}

// Part returns the first events: at most so many, and fewer if their IDs are very long, or to keep
// together those of format 1 that explain each other.
func Part(events []crossbook.Event, most int) []crossbook.Event {
	const mostText = 8 << 20
	for i, text := 0, 0; i < min(most, len(events)); i++ {
		if text += textOf(&events[i]); text > mostText {
			most = i + 1
		}
	}
	if len(events) <= most {
		return events
	}
	for end := most; end > most/2; end-- {
		if !mayExplainPairs(&events[end]) {
			return events[:end]
		}
	}
	return events[:most]
}

// textOf returns about how many bytes of IDs an event puts into rows.
func textOf(e *crossbook.Event) int {
	switch {
	case e.Order != nil:
		return len(e.Order.User) + len(e.Order.Market) + len(e.Order.ClientID) + len(e.Order.Group)
	case e.Fill != nil:
		return len(e.Fill.Maker.User) + len(e.Fill.Taker.User) + len(e.Fill.Market) + len(e.Fill.Maker.ClientID) + len(e.Fill.Taker.ClientID)
	case e.Balance != nil:
		return len(e.Balance.User) + len(e.Balance.Asset)
	case e.Position != nil:
		return len(e.Position.User) + len(e.Position.Market)
	case e.Transfer != nil:
		return len(e.Transfer.ID) + len(e.Transfer.Memo)
	case e.Payment != nil:
		return len(e.Payment.ID) + len(e.Payment.Memo)
	case e.Swap != nil:
		return len(e.Swap.ID)
	}
	return 0
}

// Record saves in one transaction those of the events that are not recorded yet, and then does their
// tasks. There must be at least one event, and they must pass CheckOrder.
func (r *Recorder) Record(ctx context.Context, events []crossbook.Event) error {
	first, last := events[0].Seq, events[len(events)-1].Seq
	return r.complete(ctx, len(events), func(b *batch) bool {
		switch recorded := b.progress.Last; {
		case recorded >= last:
			return false
		case recorded+1 < first:
			b.err = Gap(recorded, first)
		default:
			b.record(events[recorded+1-first:])
		}
		return true
	})
}

// Resume implements [opening.Recording].
func (r *Recorder) Resume(ctx context.Context) (uninformed bool, err error) {
	err = r.complete(ctx, 0, func(b *batch) bool {
		uninformed = b.progress.Uninformed
		return false
	})
	return uninformed, err
}
