package venue

import (
	"errors"
	"fmt"
	"iter"

	"github.com/google/btree"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Market is one market. Outside this package it is a handle, which gives the market's units.
type Market struct {
	*contract.Spec
	terms   journal.Market
	created *journal.Market // the first terms, if they have changed
	fees    *contract.Fees  // as in terms; orders hold on to them
	status  journal.Status
	alarm   *timers.Timer // for the next step of its life

	cash, base *ledger.Asset
	shares     *ledger.Shares
	question   *question  // or nil
	alone      [1]*Market // itself, unless it is in play in a question
	lane       *lane
	deferred   bool // it is in lane.deferred

	book      *book.Book
	resting   []*order // by their handle in the book
	tape      tape.Tape
	lastDepth uint64
	house     *house  // nil if it has never had automatic liquidity
	payout    *payout // while it is the first of those being paid
	best      bestPrices
	seating

	listing   journal.Listing
	mentioned uint64 // the first event of the records that last had the listing
}

type marketIndex struct {
	markets      shrink.Map[string, *Market]
	latest       *Market // that was asked for; orders come in runs
	byIndex      shrink.Map[uint32, *Market]
	byStatus     [contract.Settled + 1]*btree.BTreeG[*Market] // in order of creation; the first has all
	questions    shrink.Map[string, *question]
	questionList *btree.BTreeG[*question]
}

func newMarketIndex() (x marketIndex) {
	for i := range x.byStatus {
		x.byStatus[i] = btree.NewG(treeDegree, func(a, b *Market) bool { return a.Index < b.Index })
	}
	x.questionList = btree.NewG(treeDegree, func(a, b *question) bool { return a.index < b.index })
	return x
}

// withStatus yields the markets that have a status, or with 0 all, in order of creation.
func (v *Venue) withStatus(s contract.Status) iter.Seq[*Market] {
	return func(yield func(*Market) bool) { v.byStatus[s].Ascend(yield) }
}

func (v *Venue) unsettled(yield func(*Market) bool) {
	for s := contract.Open; s < contract.Settled; s++ {
		for m := range v.withStatus(s) {
			if !yield(m) {
				return
			}
		}
	}
}

// Market finds the market that a request names. It returns ErrBusy while that has work outstanding.
func (v *Venue) Market(id string) (*Market, error) {
	m := v.latest
	if m == nil || m.ID != id {
		m = v.markets.Get(id)
		v.latest = m
	}
	if m != nil && (v.overdue || len(m.lane.clearings)+len(m.lane.deferred) > 0) {
		if err := v.ready(m.lane); err != nil {
			return nil, err
		}
		m = v.markets.Get(id) // a timer may have forgotten it
	}
	if m != nil {
		return m, nil
	}
	if err := v.config.checkID("market", id); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s", fault.ErrMarketNotFound, id)
}

// MarketWithShares is Market for a request that concerns outcomes.
func (v *Venue) MarketWithShares(id string) (*Market, error) {
	m, err := v.Market(id)
	if err == nil && !m.HasShares {
		return nil, fault.Invalid("market", "%s is a %s market, and has no outcomes", id, contract.Kinds.String(m.Kind))
	}
	return m, err
}

// MarketState is a market's terms and where it stands.
type MarketState struct {
	Spec                    *contract.Spec
	Terms                   journal.Market
	Status                  journal.Status
	Question                string
	Collateral, Lots, Value money.Amount
	Liquidity               journal.Liquidity
}

// State returns a copy of the market's terms and where it stands.
func (m *Market) State() MarketState {
	s := MarketState{Spec: m.Spec, Terms: m.terms, Status: m.status, Question: m.questionID(), Lots: m.tape.Lots, Value: m.tape.Value}
	if m == m.peers()[0] {
		s.Collateral = m.shares.Collateral()
	}
	if m.house != nil {
		s.Liquidity = m.house.record()
	}
	return s
}

// Day sums up a market's last 24 hours, and gives the price of its latest trade.
func (v *Venue) Day(m *Market) (day journal.Candle, last book.Ticks) {
	return m.tape.Day(v.Now()), m.tape.Last
}

// RecentTrades returns a copy of the market's latest trades, oldest first.
func (m *Market) RecentTrades() []journal.Trade { return m.tape.Recent() }

func (m *Market) prices() contract.Prices {
	return contract.Prices{Step: m.terms.Step, Taper: m.terms.Taper, Payout: m.Payout}
}

func (v *Venue) addMarket(r *journal.Market) error {
	if v.format1 {
		r.Index = v.last.Markets
	}
	if v.markets.Get(r.ID) != nil || v.byIndex.Get(r.Index) != nil {
		return errors.New("a market is defined twice")
	}
	spec, err := contract.NewSpec(r.Index, r.Terms, v.catalog.Assets())
	if err != nil {
		return err
	}
	cash := v.assetList[r.Quote]
	m := &Market{
		Spec: spec, status: journal.Status{Market: r.Index, Status: contract.Open}, cash: cash, shares: ledger.NewShares(spec, cash),
		lane: new(lane), book: book.New(), listing: journal.NewListing(spec),
	}
	if m.alone[0] = m; m.HasBase {
		m.base = v.assetList[r.Base]
	}
	if v.format1 {
		v.catalog.AddFormat1Market(spec)
	}
	v.last.Markets = max(v.last.Markets, r.Index+1)
	v.markets.Put(r.ID, m)
	v.byIndex.Put(r.Index, m)
	v.byStatus[0].ReplaceOrInsert(m)
	v.byStatus[contract.Open].ReplaceOrInsert(m)
	return v.setTerms(m, r)
}

func (v *Venue) setTerms(m *Market, r *journal.Market) error {
	if r.Terms != m.Terms || r.Step < 0 || r.Taper < 0 {
		return errors.New("a market's terms are malformed")
	}
	if m.terms = *r; m.fees == nil || *m.fees != r.Fees {
		fees := r.Fees
		m.fees = &fees
	}
	m.markBest()
	m.question.review()
	v.setAlarm(m)
	return nil
}
