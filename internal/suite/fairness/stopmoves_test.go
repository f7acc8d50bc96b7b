package fairness_test

import (
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// openForStops opens a world that is often one in which icebergs and auctions can be: a lone market,
// binary or spot, without a house.
func (w *world) openForStops() {
	const base = "GOLD"
	if w.oneIn(3) {
		w.open()
		return
	}
	w.markets = w.markets[:1]
	clear(w.liquidity)
	if w.oneIn(3) {
		w.must(w.CreateAsset(w.t.Context(), cb.Asset{ID: base}))
		w.terms = cb.Market{Kind: cb.Spot, Base: base, Quote: cash, Tick: w.terms.Tick, Lot: w.terms.Lot, Fees: w.terms.Fees}
		w.terms.Fees.Curve = cb.Notional
		for _, user := range traders {
			w.must(w.Deposit(w.t.Context(), cb.Transfer{ID: user, User: user, Asset: base, Amount: number(ample)}))
		}
	}
	w.open()
}

// playWithStops makes random moves, the given ones among them, and after each audits the Engine and calls observe.
func (w *world) playWithStops(moves int, observe func(), more ...func()) {
	place := func(draw func(user string) cb.OrderRequest) func() {
		return func() { _ = w.execute(draw(pick(w, traders...))) }
	}
	more = append(more,
		place(w.drawTaker), place(w.drawTaker), place(w.drawMaker), place(w.drawMaker), place(w.drawMaker), place(w.drawMaker),
		place(w.drawStop), place(w.drawStop), w.changeOrder, w.togglePreopen)
	for range moves {
		pick(w, more...)()
		w.must(w.Check(w.t.Context()))
		observe()
	}
}

func (w *world) togglePreopen() {
	if market := w.markets[0]; w.state(market).Status != cb.MarketOpen {
		w.note("resume")
		w.must(w.Resume(w.t.Context(), market))
	} else if w.oneIn(2) {
		w.note("preopen")
		w.must(w.Preopen(w.t.Context(), market, time.Time{}))
	}
}

// drawTaker returns any order that shows all of itself. None is reduce-only, since those change with their user's other orders.
func (w *world) drawTaker(user string) cb.OrderRequest {
	r := w.drawOrder(user)
	r.ReduceOnly, r.PostOnly, r.SellShort = false, false, r.Side == cb.Sell
	if w.terms.Kind == cb.Spot {
		r.Outcome, r.SellShort = 0, false
	}
	return r
}

// drawMaker returns an order that can rest: a plain one, an iceberg or a stop-loss.
func (w *world) drawMaker(user string) cb.OrderRequest {
	r := w.drawTaker(user)
	r.Type, r.TimeInForce, r.Budget = cb.LimitOrder, cb.GTC, number(0)
	r.Price, r.Quantity = number(w.drawPrice(r.Market, r.Outcome)), number(w.drawQuantity())
	switch {
	case r.Side == cb.Sell && w.oneIn(2):
		r.SellShort, r.StopLoss = false, r.Price.Sub(number(pick[int64](w, 2, 4)))
	case len(w.markets) == 1 && !w.oneIn(3):
		r.Display = number(1 + r.Quantity.IntPart()/pick[int64](w, 2, 5, 20))
	}
	return r
}

func (w *world) drawStop(user string) cb.OrderRequest {
	r := w.drawTaker(user)
	if w.oneIn(2) {
		r.Trail = number(pick[int64](w, 1, 2, 4))
	} else {
		r.StopPrice = number(w.drawPrice(r.Market, r.Outcome))
	}
	return r
}
