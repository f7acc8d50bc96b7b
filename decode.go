package crossbook

import (
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
)

// decoder turns batches into events, without the Engine's lock.
type decoder struct {
	reader   journal.Reader
	decimals *money.Cache
	wallets  *money.Cache // of balances, which seldom repeat and would push out the prices that do
	catalog  *contract.Catalog
	assets   []*contract.Asset
	listed   map[uint32]*contract.Spec
	latest   *contract.Spec // of listed
	nanos    int64
	time     time.Time // of nanos

	orders    pool[Order]
	fills     pool[Fill]
	accounts  pool[FeeAccounts]
	depths    pool[DepthChange]
	balances  pool[BalanceChange]
	positions pool[PositionChange]
}

func newDecoder() *decoder {
	return &decoder{reader: journal.Reader{ForEvents: true}, decimals: borrowDecimals(), wallets: borrowDecimals()}
}

func (d *decoder) release() {
	spareDecimals.Put(d.decimals)
	spareDecimals.Put(d.wallets)
}

// pool allocates the common parts of events many at a time. It never reuses one, since they are the
// receiver's to keep.
type pool[T any] struct {
	items []T
	used  int
}

func (p *pool[T]) next() *T {
	const atOnce = 16 // about as many as one that is kept can hold on to
	if p.used == len(p.items) {
		p.items, p.used = slices.Grow([]T(nil), atOnce), 0
		p.items = p.items[:cap(p.items)]
	}
	p.used++
	return &p.items[p.used-1]
}

// newEvents returns room for n events. Each page of it is written to, since a fresh one that is first read,
// as the garbage collector does, is mapped twice, and the second time interrupts every other core.
func newEvents(n uint64) []Event {
	const toAPage = 16 // at least
	events := make([]Event, n)
	for i := 0; i < len(events); i += toAPage {
		events[i].Seq = 0
	}
	return events[:0]
}

// decode appends the events of b that come after number after, which b must hold or follow.
func (d *decoder) decode(events []Event, c *contract.Catalog, b journal.Batch, after uint64) ([]Event, error) {
	const mostListed = 1 << 12
	if d.catalog, d.assets = c, c.Assets(); d.listed == nil || len(d.listed) > mostListed {
		d.listed, d.latest = map[uint32]*contract.Spec{}, nil
	}
	err := runner.Decode(&d.reader, b, after, func(entry *journal.Entry) error {
		switch {
		case entry.Kind == journal.ListingNote:
			return d.list(entry.Record.(*journal.Listing))
		case !entry.Kind.IsEvent() || entry.Seq <= after:
			return nil
		}
		if len(events) == cap(events) {
			events = slices.Grow(events, 1)
		}
		events = events[:len(events)+1]
		e := &events[len(events)-1]
		if entry.Time != d.nanos {
			d.nanos, d.time = entry.Time, fromNanos(entry.Time)
		}
		e.Seq, e.Time, e.Kind = entry.Seq, d.time, EventKind(entry.Kind)
		e.Command, e.Direct = entry.Command, entry.Direct
		return d.describe(e, entry.Record)
	})
	return events, err
}

func (d *decoder) list(r *journal.Listing) (err error) {
	if d.latest != nil && d.latest.Index == r.Market {
		return nil
	}
	if d.latest = d.listed[r.Market]; d.latest == nil {
		d.latest, err = r.Spec(d.assets)
		d.listed[r.Market] = d.latest
	}
	return err
}

// in returns the view of a market that an event names.
func (d *decoder) in(market uint32) view {
	spec := d.latest
	if spec == nil || spec.Index != market {
		if spec = d.listed[market]; spec == nil {
			spec = d.catalog.Format1Markets()[market]
		}
	}
	return view{spec, d.decimals}
}

// describe sets the pointer of e that record belongs in.
func (d *decoder) describe(e *Event, record journal.Record) error {
	switch r := record.(type) {
	case *journal.Order:
		e.Order = d.orders.next()
		d.in(r.Market).order(e.Order, r)
	case *journal.Trade:
		e.Fill = d.fills.next()
		d.in(r.Market).fill(e.Fill, r)
		if accounts := (FeeAccounts{r.Maker.FeeAccount, r.Taker.FeeAccount}); accounts != (FeeAccounts{}) {
			e.FeeAccounts = d.accounts.next()
			*e.FeeAccounts = accounts
		}
	case *journal.Depth:
		v, c := d.in(r.Market), d.depths.next()
		c.Orders, c.Previous, c.Market, c.Side, e.Depth = r.Orders, r.Previous, v.ID, sideOf(r.Side), c
		c.Price, c.Quantity = v.price(r.Price), v.quantity(r.Quantity)
	case *journal.Balance:
		a, c := d.assets[r.Asset], d.balances.next()
		c.User, c.Asset, e.Balance = r.User, a.ID, c
		c.Available, c.Locked = d.wallets.Decimal(a.Grid, r.Available), d.wallets.Decimal(a.Grid, r.Locked)
	case *journal.Position:
		v := d.in(r.Market)
		e.Position = d.positions.next()
		*e.Position = PositionChange{r.User, v.ID, v.position(r)}
	case *journal.Collateral:
		v := d.in(r.Market)
		e.Collateral = &CollateralChange{v.ID, v.cash(r.Amount), r.Question}
	case *journal.Transfer:
		a := d.assets[r.Asset]
		e.Transfer = &Transfer{r.ID, r.User, a.ID, a.Grid.Decimal(r.Amount), r.Memo}
	case *journal.Payment:
		a := d.assets[r.Asset]
		e.Payment = &Payment{r.ID, r.From, r.To, a.ID, a.Grid.Decimal(r.Amount), r.Memo, r.Forced}
	case *journal.Swap:
		v := d.in(r.Legs[0].Market)
		e.Swap = &Swap{r.ID, r.User, r.Question, v.Cash.ID, v.signedCash(r.Cash), mapSlice(r.Legs, d.swapLeg)}
	case *journal.Payout:
		v := d.in(r.Market)
		e.Payout = &Payout{r.User, v.ID, v.shares(r.Yes), v.shares(r.No), v.cash(r.Amount), v.signedCash(r.Profit)}
	case *journal.Stake:
		e.Stake = pointer(showStake(d.decimals, d.assets, r))
	default:
		return d.describeRare(e, record)
	}
	return nil
}

func (d *decoder) swapLeg(leg journal.SwapLeg) SwapLeg {
	v := d.in(leg.Market)
	return SwapLeg{v.ID, d.decimals.Signed(v.Lot, leg.Yes), d.decimals.Signed(v.Lot, leg.No), v.signedCash(leg.Profit)}
}

// describeRare is describe for the events that move no money.
func (d *decoder) describeRare(e *Event, record journal.Record) (err error) {
	market := func(r journal.Market) Market {
		spec, failure := contract.NewSpec(r.Index, r.Terms, d.assets)
		if failure != nil {
			err = failure
			return Market{}
		}
		return view{spec, d.decimals}.market(&r)
	}
	switch r := record.(type) {
	case *journal.Asset:
		e.Asset = &Asset{r.ID, int(r.Decimals)}
	case *journal.Market:
		e.Market = pointer(market(*r))
	case *journal.Question:
		e.Question = &Question{r.ID, r.Title, r.Account, mapSlice(r.Markets, market)}
	case *journal.Outcome:
		e.Outcome = &NewOutcome{r.Question, r.From, market(r.Market)}
	case *journal.Status:
		e.Status = pointer(d.in(r.Market).status(r))
	case *journal.Forgotten:
		e.Forgotten = &Forgotten{d.in(r.Market).ID, r.Question}
	case *journal.Liquidity:
		e.Liquidity = &LiquidityChange{d.in(r.Market).ID, d.in(r.Market).liquidity(r)}
	case *journal.Heartbeat:
		e.Heartbeat = &HeartbeatChange{r.User, fromNanos(r.Deadline)}
	case *journal.Protection:
		e.Protection = pointer(showProtection(*r))
	case *journal.Standing:
		e.Standing = &StandingChange{r.User, showStanding(r)}
	case *journal.SetBack:
		e.SetBack = &ClockSetBack{fromNanos(r.From)}
	}
	return err
}
