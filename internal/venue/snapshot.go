package venue

import (
	"maps"
	"slices"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Describe writes records that rebuild v when they are replayed into an empty Venue.
func (v *Venue) Describe(w *journal.SnapshotWriter) {
	w.Put(journal.ClockNote, &journal.Clock{Time: v.time})
	w.Put(journal.CountersNote, &v.last)
	for _, a := range v.catalog.Assets() {
		w.Put(journal.AssetCreated, &journal.Asset{ID: a.ID, Decimals: uint8(a.Decimals)})
	}
	for id, t := range v.transfers {
		w.Put(t.kind, &journal.Transfer{Asset: t.asset.Spec().Index, ID: id, User: t.account.user, Amount: t.amount, Supply: t.asset.Supply()})
	}
	for _, a := range v.accounts {
		for _, balance := range a.balances() {
			w.Put(journal.BalanceChanged, &balance)
		}
	}
	for _, m := range v.marketList {
		m.describe(w)
	}
	for _, user := range slices.Sorted(maps.Keys(v.heartbeats)) {
		w.Put(journal.HeartbeatChanged, &journal.Heartbeat{User: user, Deadline: v.heartbeats[user].At})
	}
	for receipt := range v.receipts.All() {
		w.Put(journal.ReceiptNote, receipt)
	}
}

func (m *Market) describe(w *journal.SnapshotWriter) {
	w.Put(journal.MarketCreated, &m.terms)
	w.Put(journal.StatusChanged, &journal.Status{Market: m.Index, Status: m.status, YesValue: m.yesValue})
	w.Put(journal.CollateralChanged, &journal.Collateral{Market: m.Index, Amount: m.shares.Collateral()})
	t := m.tape.Record()
	t.Market, t.LastDepth = m.Index, m.lastDepth
	w.Put(journal.TapeNote, t)
	if m.house != nil {
		w.Put(journal.LiquidityChanged, &m.house.Liquidity)
	}
	var position journal.Position
	for _, st := range m.seats {
		if st.holdsShares() {
			position = st.position.Record()
			w.Put(journal.PositionChanged, &position)
		}
	}
	var r journal.Order
	for _, o := range m.orders() {
		w.Put(journal.OrderAccepted, o.record(&r))
	}
}
