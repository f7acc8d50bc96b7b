package venue

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Describe writes records that rebuild v when they are replayed into an empty Venue.
func (v *Venue) Describe(w *journal.SnapshotWriter) {
	v.upgrade()
	w.Put(journal.ClockNote, &journal.Clock{Time: v.time})
	w.Put(journal.CountersNote, &v.last)
	for i, a := range v.assetList {
		w.Put(journal.AssetCreated, &journal.Asset{ID: a.Spec().ID, Decimals: uint8(a.Spec().Decimals)})
		w.Put(journal.SupplyNote, &journal.Supply{Asset: uint32(i), Amount: a.Supply()})
	}
	for _, spec := range v.catalog.Format1Markets() {
		listing := journal.NewListing(spec)
		w.Put(journal.Format1ListingNote, &listing)
	}
	var key journal.Key
	for key = range v.keys.All(v.Sure()) {
		w.Put(journal.KeyNote, &key)
	}
	v.byUser.Ascend(func(a *account) bool {
		a.describe(w)
		return true
	})
	for m := range v.withStatus(0) {
		if q := m.question; q == nil {
			v.describeMarkets(w, m)
		} else if m == q.markets[0] {
			v.describeMarkets(w, q.markets...)
		}
	}
	for _, user := range slices.Sorted(v.heartbeats.Keys()) {
		w.Put(journal.HeartbeatChanged, &journal.Heartbeat{User: user, Deadline: v.heartbeats.Get(user).At})
	}
	for receipt := range v.receipts.Ended(v.Sure()) {
		w.Put(journal.ReceiptNote, receipt)
	}
}

func (a *account) describe(w *journal.SnapshotWriter) {
	if a.standing.Frozen || a.standing.HasRates {
		w.Put(journal.StandingChanged, &a.standing)
	}
	for _, balance := range a.balances() {
		w.Put(journal.BalanceChanged, &balance)
	}
}

// describeMarkets describes a lone market, or those of a question.
func (v *Venue) describeMarkets(w *journal.SnapshotWriter, markets ...*Market) {
	for _, m := range markets {
		w.Put(journal.MarketCreated, m.firstTerms())
	}
	if q := markets[0].question; q != nil {
		w.Put(journal.QuestionCreated, q.record())
	}
	for _, m := range markets { // before any shares, since a status can take a market out of its question
		m.describeTerms(w)
	}
	for _, m := range markets {
		v.describeTrading(m, w)
	}
}

func (m *Market) describeTerms(w *journal.SnapshotWriter) {
	if m.created != nil {
		w.Put(journal.MarketUpdated, &m.terms)
	}
	w.Put(journal.StatusChanged, &m.status)
	t := m.tape.Record()
	t.Market, t.LastDepth = m.Index, m.lastDepth
	w.Put(journal.TapeNote, t)
	if h := m.house; h != nil {
		w.Put(journal.CurveNote, &h.curve.Curve)
		w.Put(journal.LiquidityChanged, &h.Liquidity)
	}
}

func (v *Venue) describeTrading(m *Market, w *journal.SnapshotWriter) {
	if m.status.Status == contract.Settled {
		return
	}
	collateral := m.collateralRecord()
	w.Put(journal.CollateralChanged, &collateral)
	var position journal.Position
	for st := range m.holdersAfter("") {
		position = st.position.Record()
		w.Put(journal.PositionChanged, &position)
	}
	var r journal.Order
	for _, o := range m.orders() {
		if w.Put(journal.OrderAccepted, o.record(&r)); o.receipt != 0 {
			w.Put(journal.ReceiptNote, v.receipts.Receipt(o.receipt))
		}
	}
	for _, c := range m.lane.clearings {
		if c.market == m {
			w.Put(journal.ClearingNote, &c.Clearing)
		}
	}
	if p := m.payout; p != nil && p.divided {
		w.Put(journal.DivisionNote, p.division.record(m))
	}
}
