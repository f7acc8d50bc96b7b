package records

import (
	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Events of format 1 carry no profit, and the Engine can only assume what shares bought then have
// cost. So the History keeps its own average costs, by the Engine's rules. Markets in a question
// began after format 1, and for them it takes the Engine's word.

// holding returns a user's holding in the latest market of an ID. It will be saved.
func (b *batch) holding(user, id string) *holding {
	k, m := Key{user, id}, b.markets.get(b, Key{Scope: id})
	if old := b.holdings.get(b, k); old.Serial != m.Serial && b.holdings.entries[k].changed {
		b.add(Row{List: Profits, Key: k, ID: old.Serial}, new(*old)) // its market was forgotten in this very batch
	}
	h := b.holdings.change(b, k)
	if h.Serial != m.Serial {
		*h = holding{Serial: m.Serial, Market: id, Asset: m.Quote}
	}
	h.UpdatedAt = b.time
	return h
}

// count adds to a user's figures in a market, and over all markets.
func (b *batch) count(user string, h *holding, more figures) {
	h.add(more)
	if !more.none() {
		a := b.account(user, h.Asset)
		a.add(more)
		a.Ranked = true
	}
}

func (b *batch) decimals(m *market) int32 { return b.assets.get(b, Key{Scope: m.Quote}).Decimals }

func (b *batch) realiseTrade(f *crossbook.Fill, m *market, p *crossbook.Party, value decimal.Decimal) {
	h, profit := b.holding(p.User, f.Market), p.Profit
	switch {
	case m.InQuestion || m.Base != "":
	case p.Side == crossbook.Buy:
		h.shares(p.Outcome).add(f.Quantity, value)
	default:
		profit = value.Sub(h.shares(p.Outcome).remove(f.Quantity, b.decimals(m)))
	}
	b.count(p.User, h, figures{Realised: profit, Fees: p.Fee, Volume: value, Trades: 1})
}

func (b *batch) realiseSwap(user string, leg crossbook.SwapLeg) {
	if m := b.markets.get(b, Key{Scope: leg.Market}); !m.InQuestion {
		b.addPairs(user, leg.Market, m, leg.Yes)
	} else if !leg.Profit.IsZero() {
		b.count(user, b.holding(user, leg.Market), figures{Realised: leg.Profit})
	}
}

// addPairs splits cash into pairs, or with a negative number merges them.
func (b *batch) addPairs(user, id string, m *market, pairs decimal.Decimal) {
	h, cash, decimals := b.holding(user, id), pairs.Abs().Mul(m.Payout), b.decimals(m)
	if pairs.IsPositive() {
		half, _ := cash.QuoRem(decimal.NewFromInt(2), decimals)
		h.Yes.add(pairs, half)
		h.No.add(pairs, cash.Sub(half))
		return
	}
	cost := h.Yes.remove(pairs.Neg(), decimals).Add(h.No.remove(pairs.Neg(), decimals))
	b.count(user, h, figures{Realised: cash.Sub(cost)})
}

func (b *batch) realisePayout(m *market, p *crossbook.Payout) (profit decimal.Decimal) {
	h := b.holding(p.User, p.Market)
	if profit = p.Profit; !m.InQuestion {
		profit = p.Amount.Sub(h.Yes.Cost).Sub(h.No.Cost)
	}
	h.Yes, h.No = shares{}, shares{}
	b.count(p.User, h, figures{Realised: profit})
	return profit
}
