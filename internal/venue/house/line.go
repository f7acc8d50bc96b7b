package house

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// line is a price for each market of a question. None is 0.
type line map[*state.Market]journal.Fine

// newLine takes the prices that are firm as they are. The others share the rest of the payout in proportion.
func newLine(markets []*state.Market, of func(*state.Market) (price journal.Fine, firm bool)) line {
	l, left := line{}, maker.Exact(markets[0].Payout)
	var others []*state.Market
	for _, m := range markets {
		price, firm := of(m)
		if l[m] = price; firm {
			left -= price
		} else {
			others = append(others, m)
		}
	}
	l.scale(others, max(left, 0))
	return l
}

// lineOf returns a figure of each market's curve. Markets that have none share the rest equally.
func (hs *Houses) lineOf(markets []*state.Market, of func(*maker.Curve) journal.Fine) line {
	return newLine(markets, func(m *state.Market) (journal.Fine, bool) {
		if h := hs.byMarket.Get(m); h != nil {
			return of(h.curve), true
		}
		return 1, false
	})
}

// goingPrices goes by the houses that have been able to follow the trading.
func (hs *Houses) goingPrices(markets []*state.Market) line {
	return newLine(markets, func(m *state.Market) (journal.Fine, bool) {
		if h := hs.byMarket.Get(m); h != nil {
			return h.curve.Price(), h.seat != nil && h.Shortfall != contract.ShortfallFunds && h.Shortfall != contract.ShortfallFrozen
		}
		return cmp.Or(maker.Exact(m.Tape.Last), maker.Exact(m.Payout)/journal.Fine(len(markets))), false
	})
}

func (l line) sum(markets []*state.Market) (sum journal.Fine) {
	for _, m := range markets {
		sum += l[m]
	}
	return sum
}

// scale makes some of the prices add up to a total.
func (l line) scale(markets []*state.Market, total journal.Fine) {
	sum := l.sum(markets)
	for _, m := range markets {
		l[m] = portion(total, l[m], sum)
	}
}

// portion returns total × part ÷ whole, rounded down but at least 1.
func portion(total, part, whole journal.Fine) journal.Fine {
	n, _ := money.Of(total).Scale(uint64(part), uint64(whole))
	return max(journal.Fine(n.Int64()), 1)
}
