package script

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// unless returns the formatted text, or nothing if it is to be left out.
func unless(omit bool, format string, args ...any) string {
	if omit {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

func (r *runner) fill(f cb.Fill) string {
	return fmt.Sprintf("%s %s @ %s maker=%s taker=%s", f.Kind, f.Quantity, r.flip(f.Price), cmp.Or(f.Maker.User, "-"), cmp.Or(f.Taker.User, "-")) +
		unless(f.Maker.Fee.IsZero() && f.Taker.Fee.IsZero(), " fees=%s,%s", f.Maker.Fee, f.Taker.Fee) + unless(!f.Auction, " auction")
}

func progress(o cb.Order) string {
	return fmt.Sprintf("%s/%s", o.Filled, o.Quantity) + unless(o.Price.IsZero(), " @ %s", o.Price) +
		unless(o.Display.IsZero() || !o.Resting, " shows %s", o.Shown()) + unless(o.Trail.IsZero(), " trail=%s", o.Trail) +
		unless(o.StopPrice.IsZero(), " stop=%s", o.StopPrice) + unless(o.StopLoss.IsZero(), " stop_loss=%s", o.StopLoss) +
		unless(!o.Triggered, " triggered") + unless(o.WaitsUntil.IsZero(), " waits until %v", o.WaitsUntil.Sub(enginetest.Epoch))
}

func (r *runner) printResult(result cb.Result, err error) error {
	if err != nil {
		return err
	}
	for _, f := range result.Fills {
		r.printf("fill %s", r.fill(f))
	}
	o := result.Order
	r.printf("#%d %s %s%s", o.ID, o.Status, progress(o), unless(o.Reason == 0, " (%s)", o.Reason))
	return nil
}

func (r *runner) placeQuietly() error {
	result, err := r.engine.Place(r.ctx, r.request())
	if o := result.Order; err == nil {
		r.printf("%s %s for %s%s%s", o.Status, progress(o), o.Value, unless(o.Fee.IsZero(), " fee=%s", o.Fee), unless(o.Reason == 0, " (%s)", o.Reason))
	}
	return err
}

func (r *runner) preview() error {
	p, err := r.engine.Preview(r.ctx, r.request())
	if err == nil {
		r.printf("filled=%s value=%s fee=%s cash=%s resting=%s locked=%s%s%s", p.Filled, p.Value, p.Fee, p.Cash, p.Resting, p.Locked,
			unless(p.Payout.IsZero(), " payout=%s", p.Payout), unless(p.Affordable, " unaffordable"))
	}
	return err
}

func (r *runner) printBalances(users []string, read func(user string) (cb.Balance, error)) error {
	for _, user := range users {
		b, err := read(user)
		if err != nil {
			return err
		}
		r.printf("%s %s%s", user, b.Available, unless(b.Locked.IsZero(), " + %s locked", b.Locked))
	}
	return nil
}

func (r *runner) printCash() error {
	return r.printBalances(r.users(), func(user string) (cb.Balance, error) { return r.engine.Balance(r.ctx, user, cash) })
}

func (r *runner) printShares() error {
	users, outcome := r.users(), r.outcome()
	return r.printBalances(users, func(user string) (cb.Balance, error) {
		if outcome == 0 {
			return r.engine.Balance(r.ctx, user, base)
		}
		p, err := r.engine.Position(r.ctx, user, r.market.ID)
		if outcome == cb.No {
			return p.No, err
		}
		return p.Yes, err
	})
}

func (r *runner) printDepth() error {
	read, outcome := r.engine.Depth, r.outcome()
	if r.take("implied") {
		read = r.engine.ImpliedDepth
	}
	d, err := read(r.ctx, r.market.ID, 0)
	if outcome == cb.No {
		d = d.ForNo(r.market.Payout)
	}
	side := func(levels []cb.Level) string {
		var texts []string
		for _, l := range levels {
			texts = append(texts, fmt.Sprintf("%s@%s", l.Quantity, l.Price)+unless(l.Orders == 1, "(%d)", l.Orders))
		}
		return strings.Join(texts, " ") + unless(len(texts) > 0, "none")
	}
	r.printf("bids %s | asks %s", side(d.Bids), side(d.Asks))
	return err
}

func (r *runner) printOrders() error {
	orders, err := r.engine.OpenOrders(r.ctx, r.word(), "")
	for _, o := range orders {
		r.printf("#%d %s%s %s%s", o.ID, o.Side, unless(r.swap(o.Outcome) != cb.No, " no"), progress(o),
			unless(o.Market == r.market.ID, " in %s", o.Market))
	}
	if len(orders) == 0 {
		r.printf("no orders")
	}
	return err
}

func (r *runner) printQueue() error {
	p, err := r.engine.QueuePosition(r.ctx, r.word(), r.orderID())
	if err == nil {
		r.printf("ahead: orders=%d quantity=%s", p.Orders, p.Quantity)
	}
	return err
}

func (r *runner) result(m cb.MarketState) string {
	switch a := m.Announced; {
	case m.Refunded:
		return " refunded"
	case m.Voided:
		return " void"
	case m.Status == cb.MarketSettled:
		return fmt.Sprintf(" at %s", r.flip(m.YesValue))
	case a.Refund:
		return fmt.Sprintf(" refunds at %v", a.PaysAt.Sub(enginetest.Epoch))
	case a.Void:
		return fmt.Sprintf(" pays void at %v", a.PaysAt.Sub(enginetest.Epoch))
	case !a.PaysAt.IsZero():
		return fmt.Sprintf(" pays %s at %v", r.flip(a.YesValue), a.PaysAt.Sub(enginetest.Epoch))
	}
	return ""
}

func (r *runner) printHouse() error {
	m, err := r.engine.Market(r.ctx, r.market.ID)
	r.printf("if_yes=%s if_no=%s max_loss=%s", m.Liquidity.IfYes, m.Liquidity.IfNo, m.Liquidity.MaxLoss)
	return err
}

func (r *runner) printPrices() error {
	best := func(levels []cb.Level) string {
		if len(levels) == 0 {
			return "-"
		}
		return levels[0].Price.String()
	}
	var prices []string
	for _, market := range r.users() {
		depth, err := r.engine.Depth(r.ctx, market, 1)
		if err != nil {
			return err
		}
		prices = append(prices, fmt.Sprintf("%s %s/%s", market, best(depth.Bids), best(depth.Asks)))
	}
	r.printf("%s", strings.Join(prices, ", "))
	return nil
}

func (r *runner) printHoldings() error {
	for _, user := range r.users() {
		positions, err := r.engine.Positions(r.ctx, user)
		if err != nil {
			return err
		}
		var holdings []string
		for _, market := range slices.Sorted(maps.Keys(positions)) {
			p := positions[market]
			for _, outcome := range []cb.Outcome{cb.Yes, cb.No} {
				shares, cost := p.Yes, p.YesCost
				if r.swap(outcome) == cb.No {
					shares, cost = p.No, p.NoCost
				}
				if held := shares.Available.Add(shares.Locked); !held.IsZero() {
					holdings = append(holdings, fmt.Sprintf("%s %s %s for %s", held, outcome, market, cost))
				}
			}
		}
		r.printf("%s holds %s", user, cmp.Or(strings.Join(holdings, ", "), "nothing"))
	}
	return nil
}

func (r *runner) printStakes() error {
	for _, user := range r.users() {
		s, err := r.engine.Stake(r.ctx, user, r.market.ID)
		if err != nil {
			return err
		}
		r.printf("%s stakes %s%s", user, s.Amount, unless(s.Held.IsZero(), ", %s held", s.Held))
	}
	return nil
}

func (r *runner) printProfit() error {
	fills, err := r.engine.RecentTrades(r.ctx, r.market.ID, 1)
	for _, f := range fills {
		r.printf("profit maker=%s taker=%s", f.Maker.Profit, f.Taker.Profit)
	}
	return err
}

func (r *runner) printStatus() error {
	m, err := r.engine.Market(r.ctx, r.market.ID)
	l := m.Liquidity
	r.printf("%s%s%s%s%s%s", m.Status, r.result(m), unless(m.Auction.Volume.IsZero(), " auction=%s@%s", m.Auction.Volume, r.flip(m.Auction.Price)),
		unless(m.Collateral.IsZero(), " collateral=%s", m.Collateral),
		unless(l.Account == "", " max_loss=%s", l.MaxLoss), unless(l.Shortfall == 0, " shortfall=%s", l.Shortfall))
	return err
}

func (r *runner) printTicker() error {
	t, err := r.engine.Ticker(r.ctx, r.market.ID)
	r.printf("last=%s open=%s high=%s low=%s volume=%s quote_volume=%s trades=%d",
		t.Last, t.Open, t.High, t.Low, t.Volume, t.QuoteVolume, t.Trades)
	return err
}

func (r *runner) printTrades() error {
	fills, err := r.engine.RecentTrades(r.ctx, r.market.ID, must(strconv.Atoi(r.word())))
	for _, f := range fills {
		r.printf("trade %d at %v: %s", f.ID, f.Time.Sub(enginetest.Epoch), r.fill(f))
	}
	if len(fills) == 0 {
		r.printf("no trades")
	}
	return err
}
