package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/stops"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
)

// Replay applies a stored record, at the time at which it was made. It may panic on a record that
// makes no sense, such as one that names a market which does not exist. A run of whole commands
// ends with Schedule.FollowUp.
func (v *Venue) Replay(e *journal.Entry) error {
	if e.Format > 1 {
		v.upgrade()
	}
	if e.Format > 2 {
		v.beginCounting()
		v.applyStakes(e.Record)
	}
	if e.Kind == journal.ClockNote {
		v.Schedule.FollowUp()
	}
	v.format1, v.older = e.Format == 1, e.Format < 3
	v.Records.Recall(e.Seq)
	v.Schedule.Recall(e.Time, e.Kind == journal.ClockNote)
	if e.Kind.IsEvent() && e.Kind != journal.Promoted {
		v.lastActed = e.Time
	}
	if v.format1 {
		return v.applyFormat1(e.Kind, e.Record)
	}
	return v.apply(e.Kind, e.Record)
}

// apply makes the change that a record states. It neither matches nor computes, so the rules of
// the release that runs it have no say in the result.
func (v *Venue) apply(kind journal.Kind, record journal.Record) error {
	market := v.Markets.ByIndex.Get
	switch r := record.(type) {
	case *journal.Order:
		return v.Books.Apply(kind, market(r.Market), r)
	case *journal.Balance:
		a := v.Accounts.Open(r.User)
		v.Ledger.Restorer().Wallet(a.Wallet(v.Assets.List[r.Asset]), r.Holding)
		v.Accounts.MarkForClosing(a)
	case *journal.Depth:
		market(r.Market).LastDepth = v.Records.Seq()
	case *journal.Trade:
		v.Last.Trade = r.ID
		v.Markets.NoteTrade(market(r.Market), r)
		for _, id := range [...]uint64{r.Maker.Order, r.Taker.Order} { // only in an auction does the taker rest
			if o := v.Books.Get(id); o != nil {
				v.Books.Protections.Count(o, r.Quantity)
			}
		}
	case *journal.Auction:
		market(r.Market).AuctionPrice = r.Price
	case *journal.Trigger:
		market(r.Market).Stops.Note(stops.Trade{ID: r.Trade, Price: r.Price})
	case *journal.Position:
		v.applyPosition(market(r.Market), r)
	case *journal.Collateral:
		v.Ledger.Restorer().Collateral(market(r.Market).Shares, r.Amount)
	case *journal.Receipt:
		v.Books.ApplyReceipt(r)
	case *journal.Transfer:
		v.Ledger.Restorer().Supply(v.Assets.List[r.Asset], r.Supply)
		v.rememberTransfer(Transfer{Kind: kind, ID: r.ID, From: r.User, Memo: r.Memo}, r.Asset, r.Amount)
	case *journal.Payment:
		v.rememberTransfer(Transfer{Kind: kind, ID: r.ID, From: r.From, To: r.To, Memo: r.Memo, Forced: r.Forced}, r.Asset, r.Amount)
	case *journal.Key:
		v.keys.Remember(*r)
	case *journal.Supply:
		v.Ledger.Restorer().Supply(v.Assets.List[r.Asset], r.Amount)
	case *journal.Standing:
		v.Accounts.SetStanding(r)
	case *journal.Heartbeat:
		v.Books.Heartbeats.Apply(r.User, r.Deadline)
	case *journal.Protection:
		v.Books.Protections.Apply(r)
	case *journal.GroupFill:
		v.Books.Protections.ApplyFill(r)
	case *journal.SetBack:
		v.setBack(r.From)
	case *journal.Asset:
		return v.Assets.Add(r)
	case *journal.Counters:
		v.Last = *r
	case *journal.Market:
		if kind == journal.MarketUpdated {
			return v.Lifecycle.ApplyRules(market(r.Index), r)
		}
		return v.Lifecycle.ApplyMarket(r)
	case *journal.Question:
		if kind == journal.QuestionCreated {
			return v.Lifecycle.ApplyQuestion(r)
		}
		v.Markets.QuestionsByID.Get(r.ID).Title = r.Title
	case *journal.Outcome:
		return v.Lifecycle.ApplyOutcome(r)
	case *journal.Ready:
		market(r.Market).Question.Grown()
	case *journal.Stake:
		v.applyStake(kind, r)
	case *journal.Status:
		return v.Lifecycle.ApplyStatus(market(r.Market), r)
	case *journal.Curve:
		return v.Houses.ApplyCurve(market(r.Market), r)
	case *journal.Liquidity:
		v.Houses.Apply(market(r.Market), r)
	case *journal.Clearing:
		v.Books.Clearings.Apply(market(r.Market), r)
	case *journal.Division:
		v.Results.ApplyDivision(market(r.Market), r)
	case *journal.Forgotten:
		v.Markets.Remove(market(r.Market))
	case *journal.Tape:
		m := market(r.Market)
		m.LastDepth, m.Tape = r.LastDepth, tape.Restore(r, v.Limits.RecentTrades)
		if m.Status.Status == contract.Settled {
			m.Tape.Pack()
		}
	case *journal.Listing:
		if kind == journal.Format1ListingNote {
			spec, err := r.Spec(v.Assets.Catalog.Assets())
			v.Assets.Catalog.AddFormat1Market(spec)
			return err
		}
	}
	return nil
}

func (v *Venue) applyPosition(m *state.Market, r *journal.Position) {
	a := v.Accounts.Open(r.User)
	st := v.Accounts.Seat(m, a)
	v.Ledger.Restorer().Position(st.Position, r)
	st.Relist()
	if m.Paying() && !st.HoldsShares() && len(st.Orders) == 0 {
		v.Accounts.RemoveSeat(st)
	}
	v.Accounts.MarkForClosing(a)
}
