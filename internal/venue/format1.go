package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
)

// Format 1 lacks some of the state. What stands in for it depends only on the state at the end of
// the format 1 records, so every Venue that replays them comes to the same.

// applyFormat1 is apply for a record of format 1.
func (v *Venue) applyFormat1(kind journal.Kind, record journal.Record) error {
	market := v.Markets.ByIndex.Get
	switch r := record.(type) {
	case *journal.Market:
		r.Index = v.Last.Markets
		if err := v.Lifecycle.ApplyMarket(r); err != nil {
			return err
		}
		v.Assets.Catalog.AddFormat1Market(market(r.Index).Spec)
		return nil
	case *journal.Order:
		if m := market(r.Market); r.Resting {
			r.Locked = m.Need(r.Side, r.Price, r.Quantity-r.Filled, m.Fees, r.Credit)
		}
	case *journal.Status:
		r.At = 0
		if m := market(r.Market); r.Status == contract.Settled {
			m.Tape, r.At = tape.Tape{Last: m.Tape.Last}, v.Schedule.Now()
		}
	case *journal.Trade:
		defer v.Houses.TradedInFormat1(market(r.Market))
	case *journal.Liquidity:
		return v.Houses.ApplyFormat1(market(r.Market), r)
	}
	return v.apply(kind, record)
}

// upgrade fills in what format 1 lacks, once all its records have been replayed.
func (v *Venue) upgrade() {
	if !v.format1 {
		return
	}
	v.format1 = false
	for m := range v.Markets.Unsettled {
		m.Tape.AssumeTotals()
		for st := range m.HoldersAfter("") {
			r := st.Position.Record()
			r.Cost = assumedCost(st)
			v.Ledger.Restorer().Position(st.Position, &r)
		}
		for _, o := range state.AppendOldestFirst(nil, "", m.SeatList...) {
			v.Books.AssumeReceipt(o)
		}
	}
}

// assumedCost values the seat's shares at the last price, or at half the payout if there is none.
func assumedCost(st *state.Seat) (cost [2]money.Amount) {
	m := st.Market
	for i, outcome := range state.BothOutcomes {
		lots := st.Traded(outcome).Total()
		cost[i], _ = m.Value(m.Payout, 1).Product(lots).Scale(1, 2)
		if m.Tape.Last != 0 {
			cost[i] = m.Value(m.Flip(outcome, m.Tape.Last), 1).Product(lots)
		}
	}
	return cost
}
