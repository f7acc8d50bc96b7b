package records

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
)

// The second release kept no runs, books or standings, and its journal may have been pruned since. The
// runs and the books are worked out from its rows. What those lack is then learnt from the Engine: which
// markets have settled, which form a question, and the collateral with which the History began.

var errUninformed = fmt.Errorf("%w: it has been upgraded, and has yet to be opened with an Engine", history.ErrRebuilding)

// outdated reports whether the runs and the books are yet to be worked out.
func (p *Progress) outdated() bool { return p.Unsorted || p.Steps == 0 && p.Last > 0 }

// Upgrading reports whether the tables are an older release's, and still need an Engine.
func (p *Progress) Upgrading() bool { return p.outdated() || p.Uninformed }

// upgraded returns the Progress, unless it is outdated.
func (r Reader) upgraded(ctx context.Context) (Progress, error) {
	p, err := r.Tables.Progress(ctx)
	if err == nil && p.outdated() {
		err = history.ErrRebuilding
	}
	return p, err
}

// hasStandings refuses until an older release's markets are among them. Their tasks follow no event.
func (r Reader) hasStandings(ctx context.Context) error {
	p, err := r.upgraded(ctx)
	switch {
	case err != nil:
		return err
	case p.Uninformed:
		return errUninformed
	case p.Tasks.Since > p.Last:
		return history.ErrRebuilding
	}
	return nil
}

// upgrade works out the runs and the books. Its first write keeps an older release from recording. Any
// number of Recorders may do it at once, since they all save the same rows.
func (r *Recorder) upgrade(ctx context.Context) error {
	const atOnce = 2000
	found := newBatch(ctx, r, newKnown(Progress{}), atOnce)
	found.books.fresh = true
	save := func(change func(*Progress)) error {
		return r.save(ctx, 0, func(b *batch) bool {
			if !b.progress.outdated() {
				return false
			}
			for _, row := range found.rows {
				b.add(row.Row, row.item)
			}
			b.progress.Steps++
			change(&b.progress)
			return true
		})
	}
	err := save(func(p *Progress) {
		p.Unsorted, p.Uninformed, p.Upgraded = true, true, p.Serial
		found.progress.Abandoned = p.Abandoned
	})
	for _, list := range []List{Orders, Trades, Transfers, Payouts, Statement} {
		if err != nil {
			return err
		}
		err = r.tables.Replay(ctx, list, func(id int64, at time.Time, body []byte) error {
			if found.date(list, id, at); list == Statement && id > found.progress.Abandoned {
				found.rebook(body)
			}
			if found.err != nil || len(found.rows) < atOnce {
				return found.err
			}
			defer func() { found.rows = found.rows[:0] }()
			return save(func(*Progress) {})
		})
	}
	if err != nil {
		return err
	}
	found.flushBooks()
	return save(func(p *Progress) { p.Unsorted, p.Tips = false, found.progress.Tips })
}

// rebook adds an older release's line to the books. Whatever users have paid is taken to be collateral.
func (b *batch) rebook(body []byte) {
	var line history.Line
	if line, b.err = decode[history.Line](Statement, body); line.Kind != history.LineOpening {
		b.time = line.Time
	}
	b.seq = line.Seq
	b.date(Books, int64(b.seq), b.time.Truncate(time.Minute))
	s := b.sums(line.Asset)
	s.post(&line)
	s.Collateral = s.supply().Sub(s.Balances)
}

// predatesUpgrade reports whether a market, or else a question, began under an older release. Its
// collateral was not kept then, so the books go by its lines for good.
func (b *batch) predatesUpgrade(market, question string) bool {
	if b.progress.Upgraded == 0 {
		return false
	}
	if market != "" {
		m := b.markets.get(b, Key{Scope: market})
		if m.Question == "" {
			return m.Serial <= b.progress.Upgraded
		}
		question = m.Question
	}
	return question != "" && b.questions.get(b, Key{Scope: question}).Serial <= b.progress.Upgraded
}

// Inform implements [opening.Recording].
func (r *Recorder) Inform(ctx context.Context, f opening.Facts) error {
	return r.complete(ctx, len(f.Markets), func(b *batch) bool {
		p := &b.progress
		if !p.Uninformed {
			return false
		}
		p.Uninformed, p.Steps, b.seq = false, p.Steps+1, p.Last+1
		b.learnMarkets(f.Markets)
		if p.Skipped > 0 && b.err == nil {
			b.learnCollateral(f)
		}
		return true
	})
}

// learnMarkets has the older release's markets counted that have settled, as have all that the Engine has forgotten.
func (b *batch) learnMarkets(states []crossbook.MarketState) {
	for i := range states {
		b.markets.want(Key{Scope: states[i].ID})
	}
	remembered, wholes := []int64{0, b.progress.Upgraded + 1}, map[Key]string{}
	for i := range states {
		s, k := &states[i], Key{Scope: states[i].ID}
		if !b.predatesUpgrade(s.ID, "") {
			continue
		}
		m := b.markets.change(b, k)
		m.Settled = m.Settled || s.Status == crossbook.MarketSettled
		if s.Question != "" {
			b.join(s.Question, s.ID)
			k = Key{Owner: s.Question}
		}
		remembered, wholes[k] = append(remembered, min(m.Serial, b.progress.Upgraded+1)), s.ID
	}
	for _, id := range slices.Sorted(maps.Values(wholes)) {
		b.countIfSettled(id)
	}
	slices.Sort(remembered)
	for i, before := range remembered[1:] {
		if from := remembered[i] + 1; from < before {
			b.queue(task{From: from, Before: before})
		}
	}
}

// learnCollateral takes the collateral with which the History began to be the supply that its books lack.
func (b *batch) learnCollateral(f opening.Facts) {
	supplies, err := f.Supplies(b.ctx, b.progress.Last)
	if err != nil {
		b.err = err
		return
	}
	for id, supply := range supplies {
		if k := (Key{Scope: id}); b.assets.get(b, k).Serial > 0 {
			b.assets.change(b, k).OpeningCollateral = supply.Sub(b.books.get(b, Key{id, id}).supply())
		}
	}
}
