package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Describe writes records that rebuild v when they are replayed into an empty Venue.
func (v *Venue) Describe(w *journal.SnapshotWriter) {
	v.upgrade()
	v.beginCounting()
	w.Put(journal.ClockNote, &journal.Clock{Time: v.Schedule.Time()})
	w.Put(journal.CountersNote, &v.Last)
	for i, a := range v.Assets.List {
		w.Put(journal.AssetCreated, &journal.Asset{ID: a.Spec().ID, Decimals: uint8(a.Spec().Decimals)})
		w.Put(journal.SupplyNote, &journal.Supply{Asset: uint32(i), Amount: a.Supply()})
	}
	for _, spec := range v.Assets.Catalog.Format1Markets() {
		listing := journal.NewListing(spec)
		w.Put(journal.Format1ListingNote, &listing)
	}
	var key journal.Key
	for key = range v.keys.All {
		w.Put(journal.KeyNote, &key)
	}
	for a := range v.Accounts.Sorted.All {
		if a.Standing.Frozen || a.Standing.HasRates {
			w.Put(journal.StandingChanged, &a.Standing)
		}
		for _, balance := range a.Balances() {
			w.Put(journal.BalanceChanged, &balance)
		}
	}
	for m := range v.Markets.ByStatus[0].All {
		if q := m.Question; q == nil {
			v.describeMarkets(w, m)
		} else if m == q.Markets[0] {
			v.describeMarkets(w, q.Markets...)
		}
	}
	v.Books.DescribeRest(w)
}

// describeMarkets describes a lone market, or those of a question.
func (v *Venue) describeMarkets(w *journal.SnapshotWriter, markets ...*state.Market) {
	for _, m := range markets {
		w.Put(journal.MarketCreated, m.FirstTerms())
	}
	if q := markets[0].Question; q != nil {
		describeQuestion(q, w)
	}
	for _, m := range markets { // before any shares, since a status can take a market out of its question
		v.describeTerms(m, w)
	}
	for _, m := range markets {
		v.describeTrading(m, w)
	}
	describeStakes(markets[0], w)
}

func describeQuestion(q *state.Question, w *journal.SnapshotWriter) {
	w.Put(journal.QuestionCreated, q.Record())
	if q.Title != q.FirstTitle {
		w.Put(journal.QuestionUpdated, q.Heading())
	}
	for _, m := range q.Markets {
		if m.From == nil {
			continue
		}
		w.Put(journal.OutcomeAdded, &journal.Outcome{Question: q.ID, From: m.From.ID, Market: *m.FirstTerms()})
		if m != q.Growing {
			w.Put(journal.OutcomeReadyNote, &journal.Ready{Market: m.Index})
		}
	}
}

func (v *Venue) describeTerms(m *state.Market, w *journal.SnapshotWriter) {
	if m.Created != nil {
		w.Put(journal.MarketUpdated, &m.Rules)
	}
	w.Put(journal.StatusChanged, &m.Status)
	t := m.Tape.Record()
	t.Market, t.LastDepth = m.Index, m.LastDepth
	w.Put(journal.TapeNote, t)
	v.Houses.Describe(m, w)
}

func (v *Venue) describeTrading(m *state.Market, w *journal.SnapshotWriter) {
	if m.Status.Status == contract.Settled {
		return
	}
	collateral := m.CollateralRecord()
	w.Put(journal.CollateralChanged, &collateral)
	var position journal.Position
	for st := range m.HoldersAfter("") {
		position = st.Position.Record()
		w.Put(journal.PositionChanged, &position)
	}
	v.Books.Describe(m, w)
	v.Results.Describe(m, w)
}
