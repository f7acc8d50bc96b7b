package records

import (
	"context"
	"encoding/json"
	"iter"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
)

// batch is the rows that some events add or change. Each item is encoded when it is complete.
type batch struct {
	*known
	ctx        context.Context
	tables     Tables
	withOrders bool
	err        error // the first failure, after which the rows are of no use

	seq     uint64 // of the event in hand
	command uint64
	time    time.Time

	rows        []*draft
	orders      map[crossbook.OrderID]*history.Order
	adjustments map[Key]*history.Line       // the latest of each account
	lines       map[string]*[]*history.Line // the latest row of each user's statement
	charted     map[candleKey]*history.Candle
}

func newBatch(ctx context.Context, r *Recorder, k *known, size int) *batch {
	return &batch{
		known: k, ctx: ctx, tables: r.tables, withOrders: r.withOrders, rows: make([]*draft, 0, size),
		orders: map[crossbook.OrderID]*history.Order{}, adjustments: map[Key]*history.Line{},
		lines: map[string]*[]*history.Line{}, charted: map[candleKey]*history.Candle{},
	}
}

// draft is a row, with the item that its body is yet to be encoded from.
type draft struct {
	Row
	item any
}

func (b *batch) add(row Row, item any) { b.rows = append(b.rows, &draft{row, item}) }

func (b *batch) serial() int64 {
	b.progress.Serial++
	return b.progress.Serial
}

func (b *batch) record(events []crossbook.Event) {
	b.preload(events)
	for i := 0; i < len(events) && b.err == nil; i++ {
		e := &events[i]
		b.seq, b.time, b.progress.Last = e.Seq, e.Time.Truncate(time.Microsecond), e.Seq
		b.command, b.progress.Command = e.Command, e.Command
		b.date(Books, int64(e.Seq), b.time.Truncate(time.Minute))
		feeAccounts := e.FeeAccounts
		if beforeFormat3(e) {
			feeAccounts = b.infer(e)
		}
		switch {
		case e.Order != nil:
			b.order(e.Order)
		case e.Fill != nil:
			b.fill(e.Fill, feeAccounts)
		case e.Balance != nil:
			b.reconcile(e.Balance, history.LineAdjustment)
		case e.Transfer != nil:
			b.transfer(e.Kind, e.Transfer)
		case e.Payment != nil:
			b.payment(e.Payment)
		case e.Swap != nil:
			b.swap(e.Kind, e.Swap)
		case e.Payout != nil:
			b.payout(e.Payout)
		case e.Collateral != nil:
			b.collateral(e.Collateral)
		case e.Status != nil:
			b.status(e.Status)
		case e.Kind == crossbook.EventRefunded:
			b.refund(e.Stake)
		default:
			b.list(e)
		}
	}
	b.sign(events)
}

// sign keeps the fingerprint of the last few events.
func (b *batch) sign(events []crossbook.Event) {
	const few = 16
	events = events[max(len(events)-few, 0):]
	sums := slices.Clone(b.progress.Sums)
	for i := range events {
		sums = append(sums, opening.Sum(&events[i]))
	}
	b.progress.Sums = sums[max(len(sums)-few, 0):]
}

// list keeps the terms of assets, markets and questions. A forgotten market stays, until its ID is used again.
func (b *batch) list(e *crossbook.Event) {
	switch {
	case e.Asset != nil:
		*b.assets.change(b, Key{Scope: e.Asset.ID}) = asset{Serial: b.serial(), Decimals: int32(e.Asset.Decimals)}
	case e.Kind == crossbook.EventQuestionCreated:
		*b.questions.change(b, Key{Scope: e.Question.ID}) = question{}
		for _, m := range e.Question.Markets {
			b.join(e.Question.ID, m.ID)
		}
	case e.Outcome != nil:
		b.join(e.Outcome.Question, e.Outcome.From)
		b.join(e.Outcome.Question, e.Outcome.Market.ID)
	case e.Kind == crossbook.EventMarketCreated:
		m := e.Market
		*b.markets.change(b, Key{Scope: m.ID}) = market{
			Serial: b.serial(), Quote: m.Quote, Base: m.Base, Payout: m.Payout, format2Fees: format2Fees{FeeAccount: m.Fees.Account},
		}
	}
}

// preload reads in a few queries what the events would otherwise read one by one.
func (b *batch) preload(events []crossbook.Event) {
	hold := func(user, market string) {
		b.markets.want(Key{Scope: market})
		b.holdings.want(Key{user, market})
	}
	for i := range events {
		switch e := &events[i]; {
		case e.Balance != nil:
			b.accounts.want(Key{e.Balance.User, e.Balance.Asset})
		case e.Position != nil:
			hold(e.Position.User, e.Position.Market)
		case e.Payout != nil:
			hold(e.Payout.User, e.Payout.Market)
		case e.Fill != nil:
			hold(e.Fill.Maker.User, e.Fill.Market)
			hold(e.Fill.Taker.User, e.Fill.Market)
		case e.Market != nil:
			b.markets.want(Key{Scope: e.Market.ID})
		}
	}
	for _, load := range []func(context.Context, Tables) error{b.markets.load, b.holdings.load, b.accounts.load} {
		if b.err == nil {
			b.err = load(b.ctx, b.tables)
		}
	}
}

// order keeps only the latest state of each order.
func (b *batch) order(o *crossbook.Order) {
	b.date(Orders, int64(o.ID), b.time)
	if !b.withOrders {
		return
	}
	item := b.orders[o.ID]
	if item == nil {
		item = &history.Order{CreatedAt: b.time}
		b.orders[o.ID] = item
		b.add(Row{List: Orders, Key: Key{o.User, o.Market}, ID: int64(o.ID), Created: b.time.UnixMicro()}, item)
	}
	item.Order, item.UpdatedAt = *o, b.time
	item.ExpiresAt, item.WaitsUntil = o.ExpiresAt.Truncate(time.Microsecond), o.WaitsUntil.Truncate(time.Microsecond)
}

func (b *batch) finish() {
	b.assets.flush(b, func(a *asset) (int64, string) { return a.Serial, "" })
	b.markets.flush(b, func(m *market) (int64, string) { return m.Serial, "" })
	b.holdings.flush(b, func(h *holding) (int64, string) { return h.Serial, "" })
	b.accounts.flush(b, func(a *account) (int64, string) { return a.Serial, a.rank() })
	b.standings.flush(b, func(a *account) (int64, string) { return a.Serial, a.rank() })
	b.questions.flush(b, func(q *question) (int64, string) { return q.Serial, "" })
	b.flushBooks()
	b.standings.trim()
	b.questions.trim()
	b.markets.trim()
	b.holdings.trim()
	b.accounts.trim()
	b.keepCandles()
	b.groupByOwner()
}

func (b *batch) flushBooks() {
	b.books.flush(b, func(k *book) (int64, string) { return k.Seq, "" })
}

// groupByOwner puts each owner's rows together, in the order that they had. A database then finds
// its place in an index once for each owner, and keeps a user's page of rows in few blocks.
func (b *batch) groupByOwner() {
	var groups [][]*draft
	places := map[string]int{}
	for _, r := range b.rows {
		place, seen := places[r.Owner]
		if !seen {
			place, groups = len(groups), append(groups, nil)
			places[r.Owner] = place
		}
		groups[place] = append(groups[place], r)
	}
	b.rows = slices.Concat(groups...)
}

// encoded yields the rows with their bodies. Another goroutine encodes them, ahead of the caller.
func (b *batch) encoded() iter.Seq2[*Row, error] {
	const atOnce = 128
	type progress struct {
		end int
		err error
	}
	ready := make(chan progress, len(b.rows)/atOnce+1) // so that the encoder ends even if nobody reads
	go func() {
		defer close(ready)
		var p progress
		for p.end < len(b.rows) && p.err == nil {
			// However the host has set package decimal to write a number, it reads it back exactly.
			b.rows[p.end].Body, p.err = json.Marshal(b.rows[p.end].item)
			if p.end++; p.end%atOnce == 0 || p.end == len(b.rows) || p.err != nil {
				ready <- p
			}
		}
	}()
	return func(yield func(*Row, error) bool) {
		next := 0
		for p := range ready {
			if p.err != nil {
				yield(nil, p.err)
				return
			}
			for ; next < p.end; next++ {
				if !yield(&b.rows[next].Row, nil) {
					return
				}
			}
		}
	}
}
