package gains

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// operatorMoves has no new StartPrice and no result but a drop, since those are news.
var operatorMoves = []move{
	changeFunding, changeAccount, changeShape, changeFees, changeLimit, changeStep, toggleHouse, toggleFreeze,
	toggleCash, deposit, cancelOrders, halt, restart, wait, drop, drop,
}

const highestRate = 6 // percent

func pointer[T any](value T) *T { return &value }

func (w *world) drawFunding() decimal.Decimal {
	return number(w.payout * pick[int64](w, 0, 5, 30, 300))
}

func (w *world) drawShape(l cb.Liquidity) cb.Liquidity {
	l.MaxSpread, l.Floor, l.Levels = number(pick[int64](w, 1, 1, 2, 2, 5)), number(w.payout*pick[int64](w, 2, 10, 50)), pick(w, 0, 1, 2, 5)
	return l
}

func (w *world) drawFees() cb.Fees {
	if !w.charges {
		return cb.Fees{}
	}
	rates := pick(w, [][2]int64{{-5, highestRate}, {-5, highestRate}, {-1, 2}, {0, 2}, {2, 0}}...)
	return cb.Fees{Maker: decimal.New(rates[0], -2), Taker: decimal.New(rates[1], -2), Curve: pick(w, cb.Notional, cb.Variance), Account: operator}
}

// setTerms deposits what new terms need, and puts them in force.
func (w *world) setTerms(m *market, l cb.Liquidity, change string) {
	preview, err := w.PreviewLiquidity(ctx, m.id, l)
	if err == nil {
		w.advise(m, l, preview.MaxLoss.IntPart())
		w.topUp()
		w.readEvents()
		if !l.Funding.Equal(m.terms.Funding) {
			for _, s := range m.stakes {
				s.run = s.loss
			}
		}
		must(w.SetLiquidity(ctx, m.id, l))
		m.terms, m.on = l, true
		m.terms.StartPrice = decimal.Decimal{}
	}
	w.did(err, "%s in %s: %s, start %s, funding %s, spread %s, floor %s, levels %d", change, m.id, l.Account, l.StartPrice, l.Funding, l.MaxSpread, l.Floor, l.Levels)
}

func changeFunding(w *world, m *market) {
	l := m.terms
	l.Funding = w.drawFunding()
	w.setTerms(m, l, "new Funding")
}

func changeAccount(w *world, m *market) {
	l := m.terms
	l.Account = pick(w, w.houses...).id
	w.setTerms(m, l, "new Account")
}

func changeShape(w *world, m *market) { w.setTerms(m, w.drawShape(m.terms), "new shape") }

// toggleHouse also gives a house to an outcome that has had none.
func toggleHouse(w *world, m *market) {
	if !m.on {
		w.setTerms(m, m.terms, "house on")
		return
	}
	m.on = false
	w.did(w.SetLiquidity(ctx, m.id, cb.Liquidity{}), "house off in %s", m.id)
}

func changeFees(w *world, m *market) {
	fees := w.drawFees()
	w.did(w.UpdateMarket(ctx, m.id, cb.MarketUpdate{Fees: &fees}), "new fees in %s: %v", m.id, fees)
}

func changeLimit(w *world, m *market) {
	limit := number(pick[int64](w, 0, 20, 200))
	w.did(w.UpdateMarket(ctx, m.id, cb.MarketUpdate{PositionLimit: &limit}), "new limit in %s: %s", m.id, limit)
}

func changeStep(w *world, m *market) {
	step := number(pick[int64](w, 0, 2, 5))
	w.did(w.UpdateMarket(ctx, m.id, cb.MarketUpdate{Step: &step}), "new step in %s: %s", m.id, step)
}

func toggleFreeze(w *world, m *market) {
	h := w.house(m.terms.Account)
	h.frozen = !h.frozen
	if h.frozen {
		w.did(w.Freeze(ctx, h.id), "freeze %s", h.id)
	} else {
		w.did(w.Unfreeze(ctx, h.id), "unfreeze %s", h.id)
	}
}

// toggleCash takes all the free cash of a house that is short anyway, or gives it back.
func toggleCash(w *world, m *market) {
	h := w.house(m.terms.Account)
	if amount := h.withheld; amount > 0 {
		h.withheld = 0
		w.did(w.Deposit(ctx, w.transfer(h.id, amount)), "%s gets %d back", h.id, amount)
		wait(w, m)
	} else if w.cover < advised && !h.frozen {
		cancelOrders(w, m)
		h.withheld = get(w.Balance(ctx, h.id, cash)).Available.IntPart()
		w.did(w.Withdraw(ctx, w.transfer(h.id, h.withheld)), "%s withdraws %d", h.id, h.withheld)
	}
}

func deposit(w *world, m *market) {
	if amount := w.payout * pick[int64](w, 1, 20); w.cover < advised {
		w.did(w.Deposit(ctx, w.transfer(m.terms.Account, amount)), "%s gets %d", m.terms.Account, amount)
	}
}

func cancelOrders(w *world, m *market) {
	_, err := w.CancelMarketOrders(ctx, m.id)
	w.did(err, "cancel the orders in %s", m.id)
}

// halt makes a change while nobody can trade.
func halt(w *world, m *market) {
	w.did(w.Halt(ctx, m.id), "halt %s", m.id)
	pick(w, changeFunding, changeAccount, changeShape, toggleHouse, deposit, restart, drop)(w, m)
	w.did(w.Resume(ctx, m.live[0].id), "resume")
}

func restart(w *world, _ *market) {
	crashed := w.copyOfJournal()
	must(w.Close())
	if w.oneIn(2) {
		w.start(crashed)
		w.did(nil, "restart from the journal")
	} else {
		w.start(w.store)
		w.did(nil, "restart from a snapshot")
	}
}

// wait lets every house sweep, and every drop be paid.
func wait(w *world, _ *market) {
	w.elapsed.Add(600)
	w.did(w.Check(ctx), "ten minutes pass")
}

// drop drops an outcome of the question, often the favourite, which changes the other prices most.
func drop(w *world, m *market) {
	if len(m.live) <= 2 {
		return
	}
	favourite := slices.MaxFunc(m.live, func(a, b *market) int { return cmp.Compare(a.opening, b.opening) })
	m = pick(w, favourite, pick(w, m.live...))
	m.drops = append(m.drops, droppedResult{w.gains(m.contest)[m.id], m.opening})
	m.live = slices.DeleteFunc(m.live, func(other *market) bool { return other == m })
	m.dropped = true
	must(w.Resolve(ctx, m.id, cb.No))
	w.did(nil, "drop %s", m.id)
	if w.state(m).Status != cb.MarketSettled && !w.oneIn(6) {
		wait(w, m)
	}
}
