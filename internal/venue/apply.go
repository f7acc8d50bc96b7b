package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
)

// Replay applies a stored record, at the time at which it was made. It may panic on a record that
// makes no sense, such as one that names a market which does not exist.
func (v *Venue) Replay(e *journal.Entry) error {
	v.seq, v.time, v.clockRead = e.Seq, max(v.time, e.Time), true
	return v.apply(e.Kind, e.Record)
}

// apply makes the change that a record states. It neither matches nor computes, so the rules of
// the release that runs it have no say in the result.
func (v *Venue) apply(kind journal.Kind, record journal.Record) error {
	switch r := record.(type) {
	case *journal.Order:
		return v.applyOrder(kind, r)
	case *journal.Balance:
		v.ledger.Restorer().Wallet(v.account(r.User).Wallet(v.assetList[r.Asset]), r.Holding)
	case *journal.Depth:
		v.marketList[r.Market].lastDepth = v.seq
	case *journal.Trade:
		v.last.Trade = r.ID
		v.noteTrade(v.marketList[r.Market], r)
	case *journal.Position:
		v.ledger.Restorer().Position(v.marketList[r.Market].seat(v.account(r.User)).position, r)
	case *journal.Collateral:
		v.ledger.Restorer().Collateral(v.marketList[r.Market].shares, r.Amount)
	case *journal.Receipt:
		v.receipts.Put(r)
	case *journal.Transfer:
		v.ledger.Restorer().Supply(v.assetList[r.Asset], r.Supply)
		v.rememberTransfer(kind, r)
	case *journal.Asset:
		return v.addAsset(r)
	case *journal.Market:
		return v.addMarket(r)
	case *journal.Status:
		v.applyStatus(v.marketList[r.Market], r)
	case *journal.Liquidity:
		return v.applyLiquidity(v.marketList[r.Market], r)
	case *journal.Heartbeat:
		v.setHeartbeat(r.User, r.Deadline)
	case *journal.Counters:
		v.last = *r
	case *journal.Tape:
		m := v.marketList[r.Market]
		m.lastDepth, m.tape = r.LastDepth, tape.Restore(r, v.limits.RecentTrades)
	}
	return nil
}

func (v *Venue) applyOrder(kind journal.Kind, r *journal.Order) error {
	m := v.marketList[r.Market]
	if r.Resting && (r.Filled < 0 || r.Filled >= r.Quantity || r.Price <= 0) {
		return fmt.Errorf("order %d rests with nothing to trade", r.ID)
	}
	v.last.Order = max(v.last.Order, r.ID)

	if old := v.orders.Get(r.ID); old != nil {
		if r.Resting && kind != journal.OrderAmended {
			old.totals = r.Totals
			v.resize(old, r.Quantity, r.Filled)
			return nil
		}
		v.unrest(old)
		m.compact()
	}
	if r.Resting {
		st := m.seats[r.User]
		if st == nil {
			st = m.seat(v.account(r.User))
		}
		v.rest(&order{
			id: r.ID, seat: st, Instructions: r.Instructions, price: r.Price, quantity: r.Quantity, filled: r.Filled,
			totals: r.Totals, extras: newExtras(r.ClientID, r.Budget, r.ExpiresAt),
		})
	}
	return nil
}
