package records

import (
	"cmp"
	"fmt"
	"time"

	"github.com/crossbook-go/crossbook"
)

// A market that ends changes the figures of everybody who traded there. That is a task, which is done
// in transactions of its own, so many holdings at a time.
const holdingsAtOnce = 2000

// task is work on the holdings in the markets whose serial numbers are at least From and below Before.
type task struct {
	From   int64 `json:"from"`
	Before int64 `json:"before"`
	// Refunded is when they were, if they are to be undone. Otherwise they are added to the standings.
	Refunded time.Time `json:"refunded,omitzero"`
}

// Queue is how far the tasks have got.
type Queue struct {
	Added int64 `json:"added,omitzero"`
	Done  int64 `json:"done,omitzero"`
	// Since is the first event whose task may not be done, or 0 if all are.
	Since uint64 `json:"since,omitzero"`
	// Market and User name the last holding that the task in hand has dealt with.
	Market int64  `json:"market,omitzero"`
	User   string `json:"user,omitzero"`
}

func (b *batch) queue(t task) {
	q := &b.progress.Tasks
	q.Added++
	if q.Since == 0 {
		q.Since = b.seq
	}
	b.add(Row{List: Tasks, ID: q.Added}, t)
}

// join notes that a market is part of a question.
func (b *batch) join(id, market string) {
	m, q := b.markets.change(b, Key{Scope: market}), b.questions.change(b, Key{Scope: id})
	if q.Serial <= b.progress.Abandoned {
		*q = question{Serial: m.Serial}
	}
	if m.Question != id {
		m.InQuestion, m.Question, q.Markets = true, id, append(q.Markets, market)
	}
}

func (b *batch) status(s *crossbook.StatusChange) {
	if s.Status != crossbook.MarketSettled {
		return
	}
	m := b.markets.change(b, Key{Scope: s.Market})
	was := *m
	m.Settled, m.Refunded = true, was.Refunded || s.Refunded
	switch {
	case m.Refunded && !was.Refunded:
		sums := b.sums(m.Quote)
		sums.Fees = sums.Fees.Sub(m.Fees)
		b.queue(task{From: m.Serial, Before: m.Serial + 1, Refunded: b.time})
	case was.Settled, b.progress.Uninformed && b.predatesUpgrade(s.Market, ""):
	default:
		b.countIfSettled(s.Market)
	}
}

// countIfSettled has a market added to the standings, with the rest of its question, if they have all been paid out.
func (b *batch) countIfSettled(id string) {
	ids := []string{id}
	if question := b.markets.get(b, Key{Scope: id}).Question; question != "" {
		ids = b.questions.get(b, Key{Scope: question}).Markets
	}
	for _, id := range ids {
		if m := b.markets.get(b, Key{Scope: id}); !m.Settled || m.Refunded {
			return
		}
	}
	for _, id := range ids {
		serial := b.markets.get(b, Key{Scope: id}).Serial
		b.queue(task{From: serial, Before: serial + 1})
	}
}

// work does some of the tasks, and reports whether there were any.
func (b *batch) work() bool {
	const leastCost = 20 // of a task, in holdings
	q := &b.progress.Tasks
	if q.Since == 0 {
		return false
	}
	for room := holdingsAtOnce; room > 0 && q.Done < q.Added && b.err == nil; {
		t, rows := b.nextHoldings(room)
		if len(rows) < room {
			q.Done, q.Market, q.User = q.Done+1, 0, ""
		} else {
			q.Market, q.User = rows[room-1].ID, rows[room-1].Owner
		}
		room -= max(len(rows), leastCost)
		b.workOn(t, rows)
	}
	if q.Done == q.Added {
		q.Since = 0
	}
	b.progress.Steps++
	return true
}

func (b *batch) nextHoldings(limit int) (t task, rows []Row) {
	q := &b.progress.Tasks
	rows, b.err = b.tables.Range(b.ctx, Range{List: Tasks, From: q.Done + 1, Before: q.Done + 2, Limit: 1})
	if b.err == nil && len(rows) == 0 {
		b.err = fmt.Errorf("%w: the history lacks its task %d", crossbook.ErrCorrupt, q.Done+1)
	}
	if b.err == nil {
		t, b.err = decode[task](Tasks, rows[0].Body)
	}
	if b.err != nil {
		return t, nil
	}
	rows, b.err = b.tables.Across(b.ctx, Range{List: Profits, Key: Key{Owner: q.User}, From: t.From, Before: cmp.Or(q.Market, t.Before), Limit: limit})
	return t, rows
}

func (b *batch) workOn(t task, rows []Row) {
	totals, refund := &b.standings, !t.Refunded.IsZero()
	if refund {
		totals = &b.accounts
	}
	holdings := make([]holding, len(rows))
	for i := 0; i < len(rows) && b.err == nil; i++ {
		holdings[i], b.err = decode[holding](Profits, rows[i].Body)
		totals.want(Key{rows[i].Owner, holdings[i].Asset})
	}
	for i := 0; i < len(rows) && b.err == nil; i++ {
		if refund {
			b.undo(rows[i].Owner, &holdings[i], t.Refunded)
		} else {
			b.stand(rows[i].Owner, &holdings[i])
		}
	}
}

// undo takes a refunded market's profit and fees out of a user's figures.
func (b *batch) undo(user string, h *holding, at time.Time) {
	if !h.none() {
		b.account(user, h.Asset).add(figures{Realised: h.Realised.Neg(), Fees: h.Fees.Neg()})
	}
	*h = holding{
		Serial: h.Serial, Market: h.Market, Asset: h.Asset, UpdatedAt: at, Refunded: true,
		figures: figures{Volume: h.Volume, Trades: h.Trades},
	}
	k := Key{user, h.Market}
	delete(b.holdings.entries, k)
	b.add(Row{List: Profits, Key: k, ID: h.Serial}, h)
}

// stand adds a settled market to a user's standing.
func (b *batch) stand(user string, h *holding) {
	if h.none() || h.Refunded {
		return
	}
	s := b.standings.change(b, Key{user, h.Asset})
	s.Serial, s.User, s.Ranked = b.assets.get(b, Key{Scope: h.Asset}).Serial, user, true
	s.add(h.figures)
}
