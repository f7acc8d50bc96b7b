package streamtest

import (
	"time"

	"github.com/crossbook-go/crossbook"
)

// Held returns the terms of a Binary market that holds profits, and pays an hour after its result.
func Held(id string) crossbook.Market {
	m := Binary(id)
	m.HoldProfit, m.SettlementDelay = true, time.Hour
	return m
}

// HoldProfits creates the question "r" of the Held markets "x", "y" and "z". In "z", alice then has 1 YES and 6 of
// profit held, bob has 4 NO, and carol has 3 YES.
func (x *Exchange) HoldProfits(*Clock) {
	ctx := x.t.Context()
	x.must(x.CreateQuestion(ctx, crossbook.Question{ID: "r", Title: "Who?", Account: "keeper", Markets: []crossbook.Market{Held("x"), Held("y"), Held("z")}}))
	x.BuyIn("z", "alice", crossbook.Yes, "4", "3")
	x.BuyIn("z", "bob", crossbook.No, "4", "7")
	x.BuyIn("z", "carol", crossbook.Yes, "3", "6")
	_, err := x.Place(ctx, crossbook.OrderRequest{Market: "z", User: "alice", Side: crossbook.Sell, Outcome: crossbook.Yes, Price: whole(6), Quantity: whole(3)})
	x.must(err)
}

func (x *Exchange) growAndRetract(*Clock) {
	ctx := x.t.Context()
	x.BuyIn("z", "alice", crossbook.Yes, "1", "1")
	x.must(x.AddOutcome(ctx, crossbook.NewOutcome{Question: "r", From: "z", Market: Held("w")}))
	x.must(x.UpdateQuestion(ctx, "r", crossbook.QuestionUpdate{Title: new("Who else?")}))
	x.must(x.Resolve(ctx, "y", crossbook.No))
	x.BuyIn("x", "alice", crossbook.Yes, "1", "1")
	x.must(x.Retract(ctx, "y"))
	x.must(x.Resume(ctx, "y"))
	x.must(x.Freeze(ctx, "bob"))
	x.must(x.Pay(ctx, crossbook.Payment{ID: "fine", From: "bob", To: "alice", Asset: "INR", Amount: whole(1), Memo: "<b>A fine</b>", Forced: true}))
	x.must(x.Unfreeze(ctx, "bob"))
}

func (x *Exchange) refundTheQuestion(clock *Clock) {
	x.must(x.Resolve(x.t.Context(), "x", crossbook.No))
	x.AwaitPaid(clock, "x")
	x.must(x.Refund(x.t.Context(), "y"))
	x.AwaitPaid(clock, "y")
}

// AwaitPaid lets a Held market's delay pass, and waits until it is settled.
func (x *Exchange) AwaitPaid(clock *Clock, market string) {
	x.t.Helper()
	clock.Move(time.Hour)
	Await(x.t, market+" to be paid", func() bool {
		m, _ := x.Market(x.t.Context(), market)
		return m.Status == crossbook.MarketSettled
	})
}
