package trial

import (
	"errors"
	"strings"
	"time"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/model"
)

// putRight runs one of the plays about stakes and announced results, or places an order in a trial without those.
func (r *trial) putRight() {
	m := r.market()
	switch state := r.model.Terms(m.ID); {
	case !r.withResults:
		r.place()
	case m.Kind != cb.Binary || state.Status == 0 || state.Status == cb.MarketSettled:
		pick(r.dice, r.refund, r.retract, r.addOutcome, r.retitle)(m)
	case state.Question != "" && r.oneIn(2):
		pick(r.dice, r.addOutcome, r.addOutcome, r.addOutcome, r.retitle)(m)
	case m.SettlementDelay > 0 && !r.oneIn(3):
		r.thinkAgain(m)
	default:
		r.cashOut(m)
	}
}

func (r *trial) refund(m cb.Market) {
	r.provideFor(func() error {
		r.note("refund", m.ID)
		want, got := r.model.Refund(m.ID), r.engine.Refund(r.ctx, m.ID)
		r.agree(want, got)
		if lack := (model.Lack{}); errors.As(want, &lack) && !strings.Contains(got.Error(), lack.User) {
			r.t.Fatalf("the engine says %q, and the model %q", got, want)
		}
		r.followEvents()
		return want
	})
}

func (r *trial) retract(m cb.Market) {
	r.note("retract", m.ID)
	r.agree(r.model.Retract(m.ID), r.engine.Retract(r.ctx, m.ID))
	r.followEvents()
}

// thinkAgain announces something, lets a little happen, and retracts it.
func (r *trial) thinkAgain(m cb.Market) {
	settle := func(m cb.Market) { r.settle(m, r.model.Terms(m.ID).Question) }
	announce, peer := []func(cb.Market){r.refund, r.void, settle}, m
	if r.model.Outcomes(m.ID) > 2 {
		announce, peer = append(announce, r.resolveAsNo, r.resolveAsNo, r.resolveAsNo), r.rival(m)
	}
	user := r.user()
	r.send(cb.Split{ID: r.newID("set"), User: user, Market: m.ID, Quantity: m.Lot})
	if r.oneIn(6) {
		r.setStatus(m, cb.MarketClosed)
		r.followEvents()
	}
	pick(r.dice, announce...)(m)
	for range 3 {
		r.followEvents()
		pick(r.dice,
			func() { r.send(cb.Merge{ID: r.newID("set"), User: user, Market: m.ID, Quantity: m.Lot}) },
			func() { r.mint(peer, user, cb.Yes, 3) },
			func() { r.change(peer, cb.MarketUpdate{ClosesAt: pointer(r.model.Now().Add(time.Second))}) },
			func() { r.advance(time.Second) },
			func() { pick(r.dice, announce...)(peer) },
			func() { pick(r.dice, r.addOutcome, r.addOutcome, r.retitle, r.reprice)(peer) },
			r.swap, r.restart, r.betAgainstAll,
		)()
	}
	r.followEvents()
	r.retract(pick(r.dice, m, peer))
	r.change(m, cb.MarketUpdate{ClosesAt: new(time.Time)})
	r.followEvents()
	r.setStatus(m, cb.MarketOpen)
}

// cashOut has the guest sell at a profit, and withdraw all that they can or about all that they have not won. They
// then try to spend more, and may be asked to give it back.
func (r *trial) cashOut(m cb.Market) {
	o := cb.OrderRequest{Market: m.ID, User: guest, Side: cb.Buy, Outcome: pick(r.dice, cb.Yes, cb.No), Price: m.Tick, Quantity: m.Lot}
	r.sellHigh(m, o.Outcome)
	if !r.oneIn(4) {
		r.play(o)
	}
	spare, unit := r.model.Portfolio(guest).Balances[m.Quote].Available, r.model.Unit(m.Quote)
	if stake := of(r.model.Stake(guest, m.ID)).must(r); !m.HoldProfit && stake.Amount.IsNegative() {
		spare = spare.Add(stake.Amount).Add(times(unit, pick(r.dice, 0, 1, 1)))
	}
	r.send(cb.Withdrawal{ID: r.newID("spare"), User: guest, Asset: m.Quote, Amount: spare})
	if m.HoldProfit {
		r.spendProfit(m)
	}
	if !m.HoldProfit || r.oneIn(4) {
		r.freeze(guest, r.oneIn(3))
		r.followEvents()
		r.refund(m)
		r.freeze(guest, false)
	}
}

// spendProfit has the guest try to withdraw, to bid, to buy more than is on offer, to buy just that, and to split.
func (r *trial) spendProfit(m cb.Market) {
	bid := cb.OrderRequest{Market: m.ID, User: guest, Side: cb.Buy, Outcome: pick(r.dice, cb.Yes, cb.No), Quantity: m.Lot}
	bid.Price = r.price(m, cb.Buy, bid.Outcome)
	r.send(cb.Withdrawal{ID: r.newID("spare"), User: guest, Asset: m.Quote, Amount: r.model.Unit(m.Quote)})
	r.play(bid)
	if r.stops {
		stop := bid
		stop.Trail = m.Tick
		r.rest(stop)
	}
	offer := bid
	offer.User, offer.Outcome, offer.Price = r.user(), cb.Yes+cb.No-bid.Outcome, m.Payout.Sub(bid.Price)
	r.play(offer)
	for _, lots := range []int{2, 1} {
		bid.Quantity = times(m.Lot, lots)
		r.play(bid)
	}
	r.send(cb.Split{ID: r.newID("set"), User: guest, Market: m.ID, Quantity: m.Lot})
}

func (r *trial) fundGuest(m cb.Market) {
	r.send(cb.Deposit{ID: r.newID("stake"), User: guest, Asset: m.Quote, Amount: times(m.Payout.Mul(m.Lot), 20)})
}

// sellHigh has the guest buy shares, and sell them to somebody who bids as much as can be.
func (r *trial) sellHigh(m cb.Market, outcome cb.Outcome) {
	r.fundGuest(m)
	r.mint(m, guest, outcome, 8)
	r.play(cb.OrderRequest{Market: m.ID, User: r.user(), Side: cb.Buy, Outcome: outcome, Price: m.Payout.Sub(m.Tick), Quantity: times(m.Lot, 8)})
	r.play(cb.OrderRequest{Market: m.ID, User: guest, Side: cb.Sell, Outcome: outcome, Type: cb.MarketOrder, ReduceOnly: true})
}
