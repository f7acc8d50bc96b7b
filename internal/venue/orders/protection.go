package orders

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// maxProtections is how many groups one user can protect.
const maxProtections = 10_000

// Protections counts what makers' groups of orders fill, and cancels the rest of one that has filled enough.
type Protections struct {
	*state.State
	clearings *Clearings
	byUser    shrink.Map[string, map[string]*protection]
	tripping  []*protection // by the order that is being carried out
}

type protection struct {
	journal.Protection
	fills []groupFill // oldest first
	sum   money.Amount
}

type groupFill struct {
	at       int64
	quantity money.Amount
}

// Set gives a group a protection, or with no quantity removes it. The quantity is in steps of money.Finest.
func (ps *Protections) Set(user, group string, quantity money.Steps, window time.Duration) error {
	_, badUser := ps.Accounts.LookUp("user", user)
	limit, badQuantity := valid.Optional("quantity", quantity)
	if err := cmp.Or(badUser, ps.Limits.ID("group", group), badQuantity); err != nil {
		return err
	}
	r, groups := &journal.Protection{User: user, Group: group}, ps.byUser.Get(user)
	if !limit.IsZero() {
		r.Quantity, r.WindowNanos = limit, int64(window)
	}
	switch old := groups[group]; {
	case !limit.IsZero() && window <= 0:
		return fault.Invalid("window_nanos", "must be above zero")
	case old == nil && limit.IsZero(), old != nil && old.Protection == *r:
		return nil
	case old == nil && len(groups) >= maxProtections:
		return fmt.Errorf("%w: %s already protects %d groups", fault.ErrLimit, user, len(groups))
	case ps.Backlog != nil:
		return ps.Backlog
	}
	ps.Apply(r)
	ps.Records.Put(journal.ProtectionChanged, r)
	return nil
}

// Apply puts a protection in force, with nothing counted.
func (ps *Protections) Apply(r *journal.Protection) {
	groups := ps.byUser.Get(r.User)
	if groups == nil {
		groups = map[string]*protection{}
		ps.byUser.Put(r.User, groups)
	}
	groups[r.Group] = &protection{Protection: *r}
	if r.Quantity.IsZero() {
		delete(groups, r.Group)
	}
	if len(groups) == 0 {
		ps.byUser.Delete(r.User)
	}
}

// Of returns a user's protections, in order of group.
func (ps *Protections) Of(user string) (records []journal.Protection) {
	groups := ps.byUser.Get(user)
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		records = append(records, groups[group].Protection)
	}
	return records
}

// admit refuses an order of a group that has tripped.
func (ps *Protections) admit(user, group string) error {
	if group == "" {
		return nil
	}
	if p := ps.byUser.Get(user)[group]; p != nil && p.Tripped {
		return fmt.Errorf("%w: %s of %s has filled %s within %v: protect it again to go on",
			fault.ErrTripped, group, user, money.Finest.Format(p.Quantity), time.Duration(p.WindowNanos))
	}
	return nil
}

// Count notes a fill of a resting order.
func (ps *Protections) Count(o *state.Order, lots book.Lots) {
	if o.Extras.Group == "" {
		return
	}
	p := ps.byUser.Get(o.Seat.Account.User)[o.Extras.Group]
	if p == nil || p.Tripped {
		return
	}
	quantity := money.Finest.Recount(o.Seat.Market.Lot, money.Of(lots))
	if quantity.Err != nil { // it is above any limit
		quantity.N = money.Max
	}
	p.add(ps.Schedule.Now(), quantity.N)
	if !p.sum.Less(p.Quantity) && ps.Schedule.Leading { // a follower waits for the record
		p.Tripped, p.fills, ps.tripping = true, nil, append(ps.tripping, p)
	}
}

func (p *protection) add(now int64, quantity money.Amount) {
	for len(p.fills) > 0 && now-p.fills[0].at >= p.WindowNanos {
		p.sum, p.fills = p.sum.Sub(p.fills[0].quantity), p.fills[1:]
	}
	if len(p.fills) == 0 || p.fills[len(p.fills)-1].at != now {
		p.fills = append(p.fills, groupFill{at: now})
	}
	last := &p.fills[len(p.fills)-1]
	p.sum, last.quantity = p.sum.AddCapped(quantity), last.quantity.AddCapped(quantity)
}

// enforce cancels the orders of the groups that an order has just tripped.
func (ps *Protections) enforce() {
	atOnce := inlineLimit
	for _, p := range ps.tripping {
		ps.Records.ByItself()
		ps.Records.Put(journal.ProtectionChanged, &p.Protection)
		r := journal.Clearing{Group: p.Group, Reason: contract.ReasonTripped, Dismisses: true}
		atOnce -= ps.clearings.clearSeats(r, ps.Accounts.ByUser.Get(p.User).SeatsOf(p.Group), atOnce)
	}
	ps.tripping = nil
}

// Shift moves the times of the fills that have been counted.
func (ps *Protections) Shift(shift func(int64) int64) {
	for _, groups := range ps.byUser.All() {
		for _, p := range groups {
			for i := range p.fills {
				p.fills[i].at = shift(p.fills[i].at)
			}
		}
	}
}

// ApplyFill restores what a protection had counted.
func (ps *Protections) ApplyFill(r *journal.GroupFill) {
	ps.byUser.Get(r.User)[r.Group].add(r.Time, r.Quantity)
}

func (ps *Protections) describe(w *journal.SnapshotWriter) {
	for _, user := range slices.Sorted(ps.byUser.Keys()) {
		for _, r := range ps.Of(user) {
			w.Put(journal.ProtectionChanged, &r)
			for _, f := range ps.byUser.Get(user)[r.Group].fills {
				w.Put(journal.GroupFillNote, &journal.GroupFill{User: user, Group: r.Group, Time: f.at, Quantity: f.quantity})
			}
		}
	}
}
