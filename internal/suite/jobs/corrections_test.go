package jobs_test

import (
	"time"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const (
	crowd   = 280 // users, which is more than one slice takes
	debtors = crowd / 2
	stakes  = crowd + 1 // alice has one too
)

// terms is what the markets of a correction differ in.
type terms struct {
	hold, netting bool
	delay         time.Duration
}

func (t terms) of(id string) cb.Market {
	m := enginetest.Binary(id)
	m.HoldProfit, m.Netting, m.SettlementDelay = t.hold, t.netting, t.delay
	return m
}

func sell(market, user string, outcome cb.Outcome, quantity, cents int) cb.OrderRequest {
	r := buy(market, user, outcome, quantity, cents)
	r.Side = cb.Sell
	return r
}

// resold gives the crowd shares. Half of them then sell all but one to alice, for more than they have paid.
func (w *world) resold(market string) {
	var orders []cb.OrderRequest
	for i := 0; i < crowd; i += 2 {
		n := 2 + i%7
		orders = append(orders, buy(market, user(i), cb.Yes, n, 30), buy(market, user(i+1), cb.No, n, 70),
			sell(market, user(i), cb.Yes, n-1, 80), buy(market, "alice", cb.Yes, n-1, 80))
	}
	w.place(orders...)
}

// resoldAlone has that happen in a lone market "a".
func (w *world) resoldAlone(t terms) {
	w.ok(w.CreateMarket(w.ctx, t.of("a")))
	w.resold("a")
}

// resoldInQuestion has it happen in "a" of the question "q", which also has "b" and "c".
func (w *world) resoldInQuestion(t terms) {
	w.ok(w.CreateQuestion(w.ctx, cb.Question{ID: "q", Account: "operator", Markets: []cb.Market{t.of("a"), t.of("b"), t.of("c")}}))
	w.ok(w.CreateMarket(w.ctx, t.of("later"))) // than the question, and earlier than its new outcome
	w.resold("a")
}

func (w *world) refund() error  { return w.Refund(w.ctx, "a") }
func (w *world) retract() error { return w.Retract(w.ctx, "a") }
func (w *world) resolve() error { return w.Resolve(w.ctx, "a", cb.Yes) }

func (w *world) addOutcome(t terms) func() error {
	return func() error { return w.AddOutcome(w.ctx, cb.NewOutcome{Question: "q", From: "a", Market: t.of("new")}) }
}

func (w *world) awaitDelay() error {
	w.Advance(time.Hour)
	w.awaitSettled("a")
	return nil
}

var corrections = []scenario{
	{"Refund", func(w *world) func() error {
		w.resoldAlone(terms{})
		w.place(bids("a", 150, 50)...)
		return w.refund
	}, stakes, 150},

	{"RefundOfHeldProfit", func(w *world) func() error {
		w.resoldAlone(terms{hold: true})
		return w.refund
	}, stakes + debtors, 0},

	{"RefundAfterADrop", func(w *world) func() error {
		w.resoldInQuestion(terms{netting: true})
		w.holders("b", 10)
		w.ok(w.Resolve(w.ctx, "a", cb.No)) // which makes debtors of the other half
		return w.refund
	}, stakes, 0},

	{"RefundAfterADelay", func(w *world) func() error {
		w.resoldInQuestion(terms{hold: true, delay: time.Hour})
		w.ok(w.refund())
		return w.awaitDelay
	}, stakes + debtors, 0},

	{"RefundAfterItsHolds", func(w *world) func() error {
		w.resoldAlone(terms{delay: time.Hour})
		w.ok(w.refund())
		return w.awaitDelay
	}, stakes + debtors, 0},

	{"HoldsOfAnAnnouncedRefund", func(w *world) func() error {
		w.resoldInQuestion(terms{delay: time.Hour})
		return w.refund
	}, debtors, 0},

	{"HoldsFreedByRetract", func(w *world) func() error {
		w.resoldAlone(terms{delay: time.Hour})
		w.ok(w.refund())
		return w.retract
	}, debtors, 0},

	{"HoldsFreedByAnotherResult", func(w *world) func() error {
		w.resoldInQuestion(terms{delay: time.Hour})
		w.ok(w.refund())
		return w.resolve
	}, debtors, 0},

	{"HoldsFreedByAPayout", func(w *world) func() error {
		w.resoldAlone(terms{hold: true})
		return w.resolve
	}, stakes + debtors, 0},

	{"AddOutcome", func(w *world) func() error {
		t := terms{hold: true, netting: true}
		w.resoldInQuestion(t)
		for _, i := range []int{0, 98} { // so that some at both ends of the crowd have shares in other markets
			w.place(buy("b", user(i), cb.Yes, 1, 50), buy("b", user(i+1), cb.No, 1, 50))
		}
		w.place(bids("a", 100, 50)...)
		return w.addOutcome(t)
	}, stakes, 100},
}

// crowdedHolds cannot keep in step with a Publisher, since the market waits for its cancels.
var crowdedHolds = scenario{"HoldsAfterManyCancels", func(w *world) func() error {
	w.resoldAlone(terms{delay: time.Hour})
	w.place(bids("a", manyOrders, 50)...)
	return w.refund
}, debtors, manyOrders}
