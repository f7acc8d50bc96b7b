package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
)

// Replay applies a stored record, at the time at which it was made. It may panic on a record that
// makes no sense, such as one that names a market which does not exist.
func (v *Venue) Replay(e *journal.Entry) error {
	if e.Format > 1 {
		v.upgrade()
	}
	if v.seq, v.taken, v.format1 = e.Seq, e.Seq, e.Format == 1; e.Kind == journal.ClockNote {
		v.tidy()
		v.setTime(e.Time)
		v.call++
	}
	v.now, v.clockRead = v.time, true
	return v.apply(e.Kind, e.Record)
}

// Replayed ends a run of Replay, which must hold whole commands.
func (v *Venue) Replayed() { v.tidy() }

// apply makes the change that a record states. It neither matches nor computes, so the rules of
// the release that runs it have no say in the result.
func (v *Venue) apply(kind journal.Kind, record journal.Record) error {
	market := v.byIndex.Get
	switch r := record.(type) {
	case *journal.Order:
		return v.applyOrder(kind, market(r.Market), r)
	case *journal.Balance:
		a := v.account(r.User)
		v.ledger.Restorer().Wallet(a.Wallet(v.assetList[r.Asset]), r.Holding)
		v.markForClosing(a)
	case *journal.Depth:
		market(r.Market).lastDepth = v.seq
	case *journal.Trade:
		v.last.Trade = r.ID
		v.noteTrade(market(r.Market), r)
	case *journal.Position:
		v.applyPosition(market(r.Market), r)
	case *journal.Collateral:
		v.ledger.Restorer().Collateral(market(r.Market).shares, r.Amount)
	case *journal.Receipt:
		v.applyReceipt(r)
	case *journal.Transfer:
		v.ledger.Restorer().Supply(v.assetList[r.Asset], r.Supply)
		v.rememberTransfer(kind, r)
	case *journal.Payment:
		v.remember(transferKey(kind, r.ID, r.From, r.To, v.assetList[r.Asset].Spec().ID, r.Amount))
	case *journal.Key:
		v.remember(*r)
	case *journal.Supply:
		v.ledger.Restorer().Supply(v.assetList[r.Asset], r.Amount)
	case *journal.Standing:
		a := v.account(r.User)
		a.standing = *r
		v.markForClosing(a)
	case *journal.Heartbeat:
		v.setHeartbeat(r.User, r.Deadline)
	case *journal.SetBack:
		v.setBack(r.From)
	case *journal.Asset:
		return v.addAsset(r)
	case *journal.Counters:
		v.last = *r
	default:
		return v.applyToMarket(kind, record)
	}
	return nil
}

// applyToMarket is apply for the records of a market's life.
func (v *Venue) applyToMarket(kind journal.Kind, record journal.Record) error {
	market := v.byIndex.Get
	switch r := record.(type) {
	case *journal.Market:
		if kind == journal.MarketUpdated {
			return v.applyUpdate(market(r.Index), r)
		}
		return v.addMarket(r)
	case *journal.Question:
		return v.addQuestion(r)
	case *journal.Status:
		return v.applyStatus(market(r.Market), r)
	case *journal.Curve:
		return v.applyCurve(market(r.Market), r)
	case *journal.Liquidity:
		if v.format1 {
			return v.applyFormat1Liquidity(market(r.Market), r)
		}
		v.applyLiquidity(market(r.Market), r)
	case *journal.Clearing:
		v.applyClearing(market(r.Market), r)
	case *journal.Division:
		v.applyDivision(market(r.Market), r)
	case *journal.Forgotten:
		v.applyForgotten(market(r.Market))
	case *journal.Tape:
		m := market(r.Market)
		if m.lastDepth, m.tape = r.LastDepth, tape.Restore(r, v.config.RecentTrades); m.status.Status == contract.Settled {
			m.tape.Pack()
		}
	case *journal.Listing:
		if kind == journal.Format1ListingNote {
			spec, err := r.Spec(v.catalog.Assets())
			v.catalog.AddFormat1Market(spec)
			return err
		}
	}
	return nil
}

func (v *Venue) applyPosition(m *Market, r *journal.Position) {
	a := v.account(r.User)
	st := v.seat(m, a)
	v.ledger.Restorer().Position(st.position, r)
	if st.relist(); m.paying() && !st.holdsShares() && len(st.orders) == 0 {
		v.removeSeat(st)
	}
	v.markForClosing(a)
}

func (v *Venue) applyOrder(kind journal.Kind, m *Market, r *journal.Order) error {
	if r.Resting && (r.Filled < 0 || r.Filled >= r.Quantity || r.Price <= 0 || m.book == noBook) {
		return fmt.Errorf("order %d rests with nothing to trade", r.ID)
	}
	v.last.Order = max(v.last.Order, r.ID)

	if old := v.orders.Get(r.ID); old != nil {
		if r.Resting && kind != journal.OrderAmended {
			old.totals = r.Totals
			v.resize(old, r.Quantity, r.Filled)
			v.restoreLock(old, r)
			return nil
		}
		v.unrest(old)
		v.compact(m)
	}
	if !r.Resting {
		return nil
	}
	st := m.seats.Get(r.User)
	if st == nil {
		st = v.seat(m, v.account(r.User))
	}
	o := order{
		id: r.ID, seat: st, Instructions: r.Instructions, price: r.Price, quantity: r.Quantity, filled: r.Filled,
		totals: r.Totals, fees: m.fees, clientID: r.ClientID, extras: newExtras(r.Budget, r.ExpiresAt),
	}
	if r.OwnFees {
		o.fees = st.share(r.Fees)
	}
	if r.ClientID != "" && kind != journal.OrderAccepted { // an amendment may have taken it out of the book
		o.receipt = v.receipts.Find(v.receipts.Key(r.User, r.ClientID), r.ID)
	}
	v.restoreLock(&o, r)
	v.rest(&o)
	return nil
}

func (v *Venue) restoreLock(o *order, r *journal.Order) {
	if o.locked = r.Locked; v.format1 {
		o.locked = o.need()
	}
}
