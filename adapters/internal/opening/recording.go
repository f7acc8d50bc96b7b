package opening

import (
	"context"
	"fmt"
	"hash/crc32"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Recording is the part of a History that only package history uses, when it opens a journal.
type Recording interface {
	// Fingerprint returns the number of the last recorded event, and the Sum of each of the last few,
	// oldest first. There are none if an older release recorded last.
	Fingerprint(ctx context.Context) (last uint64, sums []uint32, err error)
	// Expect says where the journal ends. From the next write until that event is recorded, the
	// History tells all of its readers that it is being rebuilt.
	Expect(last uint64)
	// Resume finishes the work that an earlier process has left, and upgrades an older release's tables.
	// It reports whether they are waiting for Inform.
	Resume(ctx context.Context) (uninformed bool, err error)
	// Inform completes an upgrade. It does nothing the second time.
	Inform(ctx context.Context, f Facts) error
}

// Sum tells an event from the one that has its number in another journal. Sums are stored, so what
// goes into them never changes. The time is nearly always enough: the rest is for simulated clocks.
func Sum(e *crossbook.Event) uint32 {
	sum := crc32.NewIEEE()
	add := func(name string, amount decimal.Decimal) { fmt.Fprintf(sum, " %s %s", name, amount.Rat()) }
	fmt.Fprintf(sum, "%d %d %d", e.Seq, e.Time.UnixNano(), uint8(e.Kind))
	switch {
	case e.Order != nil:
		add(e.Order.User, e.Order.Quantity)
		add(e.Order.Market, e.Order.Price)
	case e.Transfer != nil:
		add(e.Transfer.ID, e.Transfer.Amount)
	case e.Balance != nil:
		add(e.Balance.User, e.Balance.Available)
		add(e.Balance.Asset, e.Balance.Locked)
	}
	return sum.Sum32()
}
