//go:build !release1

package driver

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

func init() {
	additionsOf[2] = func(r *run) additions { return &second{r: r, newFees: map[string]bool{}, traded: map[string]bool{}} }
	sentinels = append(sentinels, cb.ErrQuestionNotFound, cb.ErrFrozen, cb.ErrSkipped)
}

// second is what the second release adds to a program.
type second struct {
	r       *run
	keyed   []cb.Command    // the payments and swaps so far
	newFees map[string]bool // the markets that an update has given a fee account
	traded  map[string]bool // those whose houses have traded
	crowds  int             // so far
}

func (s *second) moves() []move {
	r := s.r
	return []move{
		{40, r.place}, {6, r.setLiquidity}, {5, func() { r.batch("ExecuteChain", r.engine.ExecuteChain) }},
		{1, s.createQuestion}, {2, s.decide}, {6, s.updateMarket}, {4, s.freeze}, {3, s.setRates},
		{6, s.swap}, {14, func() { s.send(s.keyedCommand()) }}, {4, s.nibble}, {6, s.readQuestion}, {3, s.readPages}, {8, s.crowd},
		{12, s.walkCurve},
	}
}

func (s *second) options(o *cb.Options) {
	if s.r.Tight {
		o.Retention = cb.Retention{Markets: 7 * time.Hour, Transfers: 24 * time.Hour}
	}
}

func (s *second) terms(m *cb.Market) {
	r := s.r
	if m.Fees.Account != "" && r.oneIn(2) {
		rates := s.rates()
		m.Fees.Maker, m.Fees.Taker = rates.Maker, rates.Taker
	}
	if m.Kind == cb.Binary && r.oneIn(2) {
		m.SettlementDelay = pick(r.dice, time.Minute, 7*time.Hour, 48*time.Hour)
	}
	if r.oneIn(3) {
		m.Band = times(m.Tick, 1+r.IntN(4))
	}
	if r.oneIn(6) {
		m.MinQuantity, m.Description = times(m.Lot, 2), "By the\nofficial count."
	}
	if r.oneIn(8) {
		m.Step = times(m.Tick, 2)
		m.Taper = decimal.Min(times(m.Step, r.IntN(4)), m.Payout)
	}
}

func (s *second) updateMarket() {
	r, m := s.r, s.r.market()
	to := r.terms(grids[0])
	if !r.oneIn(8) {
		to = r.terms(cb.Market{Kind: m.Kind, Payout: m.Payout, Tick: m.Tick, Lot: m.Lot})
	}
	var u cb.MarketUpdate
	for range r.IntN(4) {
		pick(r.dice,
			func() { u.Title, u.Description = &to.Title, &to.Description },
			func() { u.ClosesAt = &to.ClosesAt },
			func() { u.Fees = &to.Fees },
			func() { u.Fees = &to.Fees },
			func() { u.MinQuantity = &to.MinQuantity },
			func() { u.Step, u.Taper = &to.Step, &to.Taper },
			func() { u.Band = &to.Band },
			func() { u.PositionLimit = &to.PositionLimit },
		)()
	}
	if u.Fees != nil && u.Fees.Account == "" && s.newFees[m.ID] && r.avoids(LastFeeAccount) {
		u.Fees = nil
	}
	if s.amongHouses(m.ID) && !r.state(m.ID).Step.IsZero() {
		u.Step, u.Taper = nil, nil // orders may rest where a finer step would put a curve
	}
	r.call("UpdateMarket", m.ID, u).ended(r.engine.UpdateMarket(ctx, m.ID, u))
	s.noteUpdate(m.ID, u)
}

func (s *second) noteUpdate(market string, u cb.MarketUpdate) {
	if u.Fees != nil && u.Fees.Account != "" {
		s.newFees[market] = true
	}
}

// request often moves the price to where the market stands, which houses and questions take away from the middle.
func (s *second) request(m cb.Market, o *cb.OrderRequest) {
	r := s.r
	if m.Kind == cb.Binary && !r.oneIn(4) {
		o.Price = s.near(m, bids(o.Side, o.Outcome))
		if o.Outcome == cb.No {
			o.Price = m.Payout.Sub(o.Price)
		}
	}
	if o.ReduceOnly = r.oneIn(14); o.ReduceOnly && r.oneIn(2) {
		o.Quantity = decimal.Zero
	}
}

func (s *second) mayPlace(o cb.OrderRequest) bool {
	r, m := s.r, s.r.state(o.Market)
	if q, _ := r.engine.Question(ctx, m.Question); s.serves(o.User, q) && m.Liquidity.Account != o.User {
		return false
	}
	if !r.avoids(ReduceOnlyPastFlat) || !o.ReduceOnly || !m.Netting {
		return true
	}
	held, _ := r.engine.Position(ctx, o.User, o.Market)
	yes, no := held.Yes.Available.Add(held.Yes.Locked), held.No.Available.Add(held.No.Locked)
	mayRest := o.Type == cb.LimitOrder && o.TimeInForce == cb.GTC
	return !mayRest && (yes.IsZero() || no.IsZero())
}

func (s *second) mayLead(follower *cb.Engine) bool {
	return !s.r.avoids(ReduceOnlyPastFlat) || !slices.ContainsFunc(s.r.markets, func(m cb.Market) bool {
		resting, _, _ := follower.RestingOrders(ctx, m.ID)
		return m.Netting && slices.ContainsFunc(resting, func(o cb.Order) bool { return o.ReduceOnly })
	})
}

// near returns a YES price about the best on the other side, or if there is none an even share of the payout.
func (s *second) near(m cb.Market, bid bool) decimal.Decimal {
	r := s.r
	depth, _ := r.engine.ImpliedDepth(ctx, m.ID, 1)
	q, _ := r.engine.Question(ctx, r.state(m.ID).Question)
	price := times(m.Tick, int(m.Payout.Div(m.Tick).IntPart())/max(2, len(q.Markets)))
	other, beyond := depth.Bids, m.Tick.Neg()
	if bid {
		other, beyond = depth.Asks, m.Tick
	}
	if len(other) > 0 && r.oneIn(2) {
		price = other[0].Price
	}
	return price.Add(times(beyond, r.IntN(6)-3))
}

func (s *second) readPages() {
	r, e := s.r, s.r.engine
	status, market := cb.MarketStatus(r.IntN(5)), r.market().ID
	first := cb.PageRequest{Skip: pick(r.dice, 0, 0, 0, 1, 3), Limit: pick(r.dice, 0, 1, 2, 3, 3, 1001)}
	if r.oneIn(10) {
		first.After = r.badName()
	}
	switch r.IntN(4) {
	case 0:
		leaf(r, "ListAccounts", first, func(p cb.PageRequest) (cb.Page[cb.Account], error) { return e.ListAccounts(ctx, p) })
	case 1:
		leaf(r, "ListHolders", first, func(p cb.PageRequest) (cb.Page[cb.Holder], error) { return e.ListHolders(ctx, market, p) })
	case 2:
		leaf(r, "ListMarkets", first, func(p cb.PageRequest) (cb.Page[cb.MarketState], error) { return e.ListMarkets(ctx, status, p) })
	default:
		leaf(r, "ListQuestions", first, func(p cb.PageRequest) (cb.Page[cb.QuestionState], error) { return e.ListQuestions(ctx, p) })
	}
	asset := pick(r.dice, "EUR", "EUR", "WEI", "unknown")
	r.call("Totals", asset).returned(e.Totals(ctx, asset))
}

// leaf reads the first few pages of a list.
func leaf[T any](r *run, name string, request cb.PageRequest, list func(cb.PageRequest) (cb.Page[T], error)) {
	for range 3 {
		page, err := list(request)
		r.call(name, request).returned(page, err)
		if request.After = page.Next; page.Next == "" {
			return
		}
	}
}

func (*second) steady(stats *cb.Stats) { stats.BacklogAge = 0 }

func (s *second) survey(e *cb.Engine) {
	r, all := s.r, cb.PageRequest{Limit: 1000}
	r.call("ListAccounts").returned(e.ListAccounts(ctx, all))
	r.call("ListQuestions").returned(e.ListQuestions(ctx, all))
	for _, a := range assets {
		r.call("Totals", a.ID).returned(e.Totals(ctx, a.ID))
	}
	for _, m := range r.markets {
		r.call("ListHolders", m.ID).returned(e.ListHolders(ctx, m.ID, all))
		if !r.Dismiss { // that is on the release without its patches, which has implied offers while a drop is announced
			r.call("ImpliedDepth", m.ID).returned(e.ImpliedDepth(ctx, m.ID, 0))
		}
	}
}
