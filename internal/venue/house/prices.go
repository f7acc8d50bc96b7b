package house

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

const maxPrices = 1024 // in one Reprice

// layouts is those of some markets.
type layouts map[*state.Market]layout

// layAll puts them in force, in the order of markets.
func (hs *Houses) layAll(markets []*state.Market, next layouts) {
	for _, m := range markets {
		if l, ok := next[m]; ok {
			hs.lay(m, l)
		}
	}
}

// alone returns the layout of a curve that moves no other, unless laying it out has failed.
func (hs *Houses) alone(m *state.Market, t journal.LiquidityTerms, curve *maker.Curve, failed error) (layouts, error) {
	if failed != nil {
		return nil, failed
	}
	l, err := hs.newLayout(m, curve, t)
	return layouts{m: l}, err
}

// Reprice moves the houses of some markets to new prices.
func (hs *Houses) Reprice(ids []string, priceOf func(*state.Market) money.Steps) error {
	if len(ids) > maxPrices {
		return fault.Invalid("prices", "names %d markets, and the limit is %d", len(ids), maxPrices)
	}
	var firsts []*state.Market // of each question, and those that stand alone
	news := map[*state.Market]book.Ticks{}
	for _, id := range ids {
		m, err := hs.Markets.Find(id)
		switch {
		case err != nil:
			return err
		case m.ClosedForGood():
			return m.NotOpen()
		case hs.byMarket.Get(m) == nil:
			return fault.Invalid("prices", "names %s, which has no automatic liquidity", id)
		}
		if news[m], err = hs.Limits.Price(m.Spec, "prices."+id, priceOf(m)); err != nil {
			return err
		}
		if !slices.Contains(firsts, m.Peers()[0]) {
			firsts = append(firsts, m.Peers()[0])
		}
	}
	next := make([]layouts, len(firsts))
	for i, m := range firsts {
		var err error
		switch old := hs.curveOf(m); {
		case m.InPlay():
			next[i], err = hs.move(m.Peers(), news, &call{})
		case old.Anchor != news[m] || !old.Untraded():
			curve, failed := old.At(&old.Terms, news[m]).Finish()
			next[i], err = hs.alone(m, hs.Of(m).LiquidityTerms, curve, failed)
		}
		if err != nil {
			return fault.Invalid("prices", "give a curve that %v", err)
		}
	}
	for i, m := range firsts {
		hs.layAll(m.Peers(), next[i])
	}
	return nil
}

// start returns the layouts for a new start price, or for a market's first house. If that has no start price, it
// fills in the market's share of what the other houses leave.
func (hs *Houses) start(m *state.Market, t *journal.LiquidityTerms) (next layouts, err error) {
	peers := m.Peers()
	if !m.InPlay() {
		t.Start = cmp.Or(t.Start, max(1, m.Payout/2))
		curve, err := hs.curveOf(m).At(t, t.Start).Finish()
		return hs.alone(m, *t, curve, err)
	}
	if t.Start == 0 {
		centres := hs.lineOf(peers, (*maker.Curve).Centre)
		t.Start = maker.Rounded(centres[m], m.Payout)
		return hs.redraw(peers, centres, hs.lineOf(peers, (*maker.Curve).Price), &call{m, t})
	}

	given := map[*state.Market]book.Ticks{m: t.Start}
	for _, peer := range peers { // earlier start prices hold until there is trading
		if curve := hs.curveOf(peer); peer != m && curve.Given && curve.Sold == curve.Origin {
			given[peer] = curve.Terms.Start
		}
	}
	next, err = hs.move(peers, given, &call{m, t})
	for peer, l := range next {
		l.curve.Given = given[peer] != 0
	}
	return next, err
}

// move returns the layouts of a question in which some markets have news.
func (hs *Houses) move(markets []*state.Market, news map[*state.Market]book.Ticks, c *call) (layouts, error) {
	var named, rest, vacant, leaving, leavingVacant []*state.Market
	for _, m := range markets {
		switch housed := hs.byMarket.Get(m) != nil; {
		case m.Status.Dropped && housed:
			leaving = append(leaving, m)
		case m.Status.Dropped:
			leavingVacant = append(leavingVacant, m)
		case news[m] != 0:
			named = append(named, m)
		case housed:
			rest = append(rest, m)
		default:
			vacant = append(vacant, m)
		}
	}
	payout, housed := maker.Exact(markets[0].Payout), slices.Concat(named, rest)
	live := slices.Concat(housed, vacant)
	centres, prices := hs.lineOf(markets, (*maker.Curve).Centre), hs.lineOf(markets, (*maker.Curve).Price)
	for _, l := range [...]line{centres, prices} {
		room := portion(payout, l.sum(live), l.sum(markets))
		if len(live) < len(markets) { // news is about the question as it will be once its announced drops are paid
			l.scale(live, payout)
		}
		for _, m := range named {
			l[m] = maker.Exact(news[m])
		}
		switch left := payout - l.sum(named); {
		case len(vacant) > 0 && l.sum(rest) <= left: // they make up the difference
		case len(rest) > 0 && left >= 0:
			l.scale(rest, left)
		default:
			l.scale(named, payout)
			l.scale(rest, 0)
		}

		if len(vacant) > 0 { // those that are leaving will count as having as much as each of these
			theirs := max(payout-l.sum(housed), 0) / journal.Fine(len(vacant)) * journal.Fine(len(leavingVacant))
			room = portion(max(payout-l.sum(leaving), 1), payout, payout+theirs)
		}
		for _, m := range housed {
			l[m] = portion(room, l[m], payout)
		}
	}
	return hs.redraw(markets, centres, prices, c)
}

// DropAnnounced ends the hold of the start prices that were given in m's question, which left room for m.
func (hs *Houses) DropAnnounced(m *state.Market) {
	for _, peer := range m.Question.InPlay {
		if curve := hs.curveOf(peer); curve.Given {
			curve.Given = false
			hs.Records.Put(journal.CurveNote, &curve.Curve)
		}
	}
}

// Dropped raises the prices in the rest of a question, by what m has left to them.
func (hs *Houses) Dropped(m *state.Market) {
	hs.DropAnnounced(m) // without a delay, it never was
	rest := m.Question.InPlay
	all := append(slices.Clone(rest), m)
	centres, prices := hs.lineOf(all, (*maker.Curve).Centre), hs.goingPrices(all)
	centres.scale(rest, maker.Exact(m.Payout))
	prices.scale(rest, maker.Exact(m.Payout))
	next, _ := hs.redraw(rest, centres, prices, nil)
	hs.layAll(rest, next)
}

// Divide switches off the house of a market from which another has been split off. Each part gets a curve with no
// results, and half of its centre, its price and its margin, so that nobody gains when houses are set up there.
func (hs *Houses) Divide(from, added *state.Market) {
	h := hs.byMarket.Get(from)
	if h == nil {
		return
	}
	if h.seat != nil {
		hs.books.Clearings.ClearSeats(contract.ReasonOutcomeAdded, h.seat)
	}
	old, terms := h.curve, h.curve.Terms
	centre, price := portion(old.Centre(), 1, 2), portion(old.Price(), 1, 2)
	margin, _ := old.Margin().Scale(1, 2)
	for _, m := range [...]*state.Market{from, added} {
		if m == added { // From keeps its start price, so that start-up code which gives it again is no news
			terms.Start = maker.Rounded(centre, m.Payout)
		}
		draft := maker.Blank(m.Spec).Among(&terms, centre, price, money.Max)
		draft.Thin(margin, draft.Margin())
		curve, _ := draft.Finish() // terms that give no curve here offer nothing
		hs.lay(m, layout{curve, journal.Liquidity{Market: m.Index}})
	}
}

// align makes the prices of a question add up to the payout, and reports whether that has moved any.
func (hs *Houses) align(markets []*state.Market) bool {
	prices := hs.goingPrices(markets)
	prices.scale(markets, maker.Exact(markets[0].Payout))
	next, _ := hs.redraw(markets, hs.lineOf(markets, (*maker.Curve).Centre), prices, nil)
	hs.layAll(markets, next)
	return len(next) > 0
}

// call is the operator's, with the new terms of one market if it has any.
type call struct {
	market *state.Market
	terms  *journal.LiquidityTerms
}

// redraw returns the layouts of the houses that are to have another centre, price or terms. Together they would
// give up no more by trading back to their centres than they would have before, so nobody is sure to gain.
// Without a call it cannot fail, and each keeps to its MaxLoss.
func (hs *Houses) redraw(markets []*state.Market, centres, prices line, c *call) (layouts, error) {
	var before, after money.Amount
	drafts := make([]*maker.Draft, len(markets))
	for i, m := range markets {
		old, bound := hs.curveOf(m), money.Max
		terms := &old.Terms
		switch {
		case c != nil && c.market == m:
			terms = c.terms
		case hs.byMarket.Get(m) == nil, maker.Near(centres[m], old.Centre()) && maker.Near(prices[m], old.Price()):
			continue
		case c == nil && m.House != nil:
			bound = hs.Of(m).MaxLoss
		}
		drafts[i] = old.Among(terms, centres[m], prices[m], bound)
		before, after = before.AddCapped(old.Margin()), after.AddCapped(drafts[i].Margin())
	}

	next := layouts{}
	for i, m := range markets {
		if drafts[i] == nil {
			continue
		}
		drafts[i].Thin(before, after)
		curve, failed := drafts[i].Finish()
		l, err := layout{curve, hs.Of(m)}, error(nil)
		switch {
		case c == nil:
		case c.market == m:
			l, err = hs.newLayout(m, curve, *c.terms)
			err = cmp.Or(failed, err)
		default: // a house whose terms give no curve here offers nothing
			l, err = hs.newLayout(m, curve, l.LiquidityTerms)
		}
		if next[m] = l; err != nil {
			return nil, err
		}
	}
	return next, nil
}
