package fairness_test

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// playOperated is play in a venue whose operator changes the rules, and whose clock steps.
func (w *world) playOperated(moves int, observe func()) {
	w.play(moves, false, func() {
		if w.oneIn(3) {
			pick(w, w.changeRules, w.changeRules, w.treatUser, w.treatUser, w.setUsersTimer, w.postpone, w.stepClock, w.falseAlarm)()
			w.must(w.Check(w.t.Context()))
		}
		observe()
	})
}

func (w *world) drawRates() cb.FeeRates {
	return cb.FeeRates{Maker: decimal.New(pick[int64](w, 0, 2, -1, -9), -2), Taker: decimal.New(pick[int64](w, 0, 3, 7), -2)}
}

func (w *world) changeRules() {
	market, size := pick(w, w.markets...), number(pick[int64](w, 0, 1, 3))
	var u cb.MarketUpdate
	switch w.random.IntN(3) {
	case 0:
		w.note("band %s in %s", size, market)
		u.Band = &size
	case 1:
		w.note("minimum %s in %s", size, market)
		u.MinQuantity = &size
	default:
		rates := w.drawRates()
		u.Fees = &cb.Fees{Maker: rates.Maker, Taker: rates.Taker, Curve: pick(w, cb.Notional, cb.Variance), Account: pick(w, "fees", "fees-"+market)}
		w.note("fees %v in %s", *u.Fees, market)
	}
	w.must(w.UpdateMarket(w.t.Context(), market, u))
}

func (w *world) treatUser() {
	ctx, user := w.t.Context(), pick(w, traders...)
	switch n := w.random.IntN(6); {
	case w.portfolio(user).Standing.Frozen:
		w.note("unfreeze %s", user)
		w.must(w.Unfreeze(ctx, user))
	case n == 0:
		w.note("freeze %s", user)
		w.must(w.Freeze(ctx, user))
	case n < 3:
		w.transfers++
		p := cb.Payment{ID: fmt.Sprint(w.transfers), From: user, To: taker, Asset: cash, Amount: number(w.drawQuantity())}
		w.note("%s pays %s", user, p.Amount)
		w.must(w.Pay(ctx, p))
		w.brought[p.From] -= p.Amount.IntPart()
		w.brought[p.To] += p.Amount.IntPart()
	default:
		rates := w.drawRates()
		w.note("rates %v for %s", rates, user)
		w.must(w.SetFeeRates(ctx, user, &rates))
	}
}

func (w *world) setUsersTimer() {
	r := w.drawOrder(pick(w, traders...))
	if r.Type == cb.LimitOrder && r.TimeInForce == cb.GTC {
		r.ExpiresAt = w.Now().Add(time.Minute)
		w.place(r)
		return
	}
	w.note("heartbeat of %s", r.User)
	w.must(w.Heartbeat(w.t.Context(), r.User, time.Minute))
}

// postpone lets the clock close the markets, and then reopens them.
func (w *world) postpone() {
	ctx, soon := w.t.Context(), w.Now().Add(time.Minute)
	w.note("close by the clock, and reopen")
	w.must(w.UpdateMarket(ctx, pick(w, w.markets...), cb.MarketUpdate{ClosesAt: &soon}))
	w.Advance(time.Minute)
	w.treatHouse()
	w.must(w.UpdateMarket(ctx, pick(w, w.markets...), cb.MarketUpdate{ClosesAt: new(time.Time)}))
}

func (w *world) stepClock() {
	step := pick(w, time.Hour, -time.Hour)
	w.note("clock %v", step)
	w.transfer(taker, 1) // which puts the time on record
	w.Advance(step)
	w.must(enginetest.ErrorOf(w.Ticker(w.t.Context(), w.markets[0])))
}
