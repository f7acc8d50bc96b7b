package gains

import (
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// house is an account that may serve any of the markets.
type house struct {
	id        string
	frozen    bool
	fees      int64 // that it has paid
	sunk      int64 // advised for markets whose results have been forgotten
	deposited int64 // by topUp
	withheld  int64 // by toggleCash
}

// stake is what the trades of one house in one market lose, before fees.
type stake struct {
	loss    [2]int64 // if YES wins, and if NO does
	run     [2]int64 // the loss when Funding last changed, which that change could not undo
	deposit int64    // the most that has been advised for it
}

// allHouses has the stake of a market's houses together.
const allHouses = "all houses"

func (m *market) stake(account string) *stake {
	if m.stakes[account] == nil {
		m.stakes[account] = &stake{}
	}
	return m.stakes[account]
}

func (w *world) house(account string) *house {
	if i := slices.IndexFunc(w.houses, func(h *house) bool { return h.id == account }); i >= 0 {
		return w.houses[i]
	}
	return nil
}

func (w *world) market(id string) *market {
	return w.markets[slices.IndexFunc(w.markets, func(m *market) bool { return m.id == id })]
}

// readEvents brings the stakes up to date, and looks at each new trade.
func (w *world) readEvents() {
	var trades [][]*cb.Fill
	for event, err := range w.Events(ctx, w.seq) {
		must(err)
		w.seq = event.Seq
		Tally[event.Kind.String()]++
		tallyLater(event)
		if l := event.Liquidity; l != nil && l.Account != "" {
			w.market(l.Market).maxLoss = l.MaxLoss.IntPart()
		}
		if f, last := event.Fill, len(trades)-1; f != nil && f.Implied != 0 && last >= 0 && trades[last][0].Implied == f.Implied {
			trades[last] = append(trades[last], f)
		} else if f != nil {
			trades = append(trades, []*cb.Fill{f})
		}
	}
	for _, legs := range trades {
		var taker cb.Party
		var makers []cb.Party
		for _, f := range legs {
			if f.Taker.User != "" {
				taker = f.Taker
				w.book(f, taker)
			}
			if f.Maker.User != "" {
				makers = append(makers, f.Maker)
				w.book(f, f.Maker)
			}
		}
		if w.house(taker.User) != nil {
			w.checkTake(taker, makers)
		}
	}
}

func (w *world) book(f *cb.Fill, p cb.Party) {
	h := w.house(p.User)
	if h == nil {
		return
	}
	h.fees += max(0, p.Fee.IntPart())
	sold, price := f.Quantity.IntPart(), f.Price.IntPart()
	if (p.Side == cb.Buy) == (p.Outcome == cb.Yes) {
		sold = -sold
	}
	for _, account := range []string{h.id, allHouses} {
		s := w.market(f.Market).stake(account)
		s.loss[0] += sold * (w.payout - price)
		s.loss[1] -= sold * price
	}
}

// advise notes what the docs tell an operator to deposit for a market: the Funding, or else the MaxLoss.
func (w *world) advise(m *market, l cb.Liquidity, maxLoss int64) {
	deposit := l.Funding.IntPart()
	if deposit == 0 {
		deposit = maxLoss
	}
	if w.charges { // for the fees of one order along the whole curve, each rounded up
		deposit += 2*deposit*highestRate/100 + w.payout
	}
	s := m.stake(l.Account)
	s.deposit = max(s.deposit, deposit)
}

// topUp gives each house its cover of what is advised and of the fees that it has paid, and reports
// whether any lacked some.
func (w *world) topUp() (lacked bool) {
	for _, m := range w.markets {
		if m.on {
			w.advise(m, m.terms, m.maxLoss)
		}
	}
	for _, h := range w.houses {
		due := h.fees + h.sunk
		for _, m := range w.markets {
			due += m.stake(h.id).deposit
		}
		if lack := due*w.cover/100 - h.deposited; lack > 0 {
			must(w.Deposit(ctx, w.transfer(h.id, lack)))
			h.deposited, lacked = h.deposited+lack, true
		}
	}
	return lacked
}
