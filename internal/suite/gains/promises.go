package gains

import (
	"maps"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// Promise is something that must hold after every command, whatever the rules are.
type Promise string

// The promises.
const (
	Sound       Promise = "the Engine runs, and passes its Check"
	NoSureGain  Promise = "the ring gains nothing for sure"
	NoCheapSet  Promise = "no set is on offer for less than it pays"
	BoundedLoss Promise = "a house loses no more than Funding or MaxLoss"
	WholeCurve  Promise = "the advised deposit pays for the whole curve"
	NoLimit     Promise = "no position limit stops a house"
	NoSelfTrade Promise = "houses trade only with users"
	NoGift      Promise = "a house gives no shares away"
	Undone      Promise = "a refund leaves everybody as they began"
	SamePayout  Promise = "a retraction or a new outcome changes no payout"
)

// Promises lists them all.
var Promises = []Promise{Sound, NoSureGain, NoCheapSet, BoundedLoss, WholeCurve, NoLimit, NoSelfTrade, NoGift, Undone, SamePayout}

// checks has the promises about the state. Those about trades are in checkTake, and the rest in their moves.
var checks = map[Promise]func(*world){
	Sound:       func(w *world) { must(w.Check(ctx)) },
	NoSureGain:  (*world).checkGains,
	NoCheapSet:  (*world).checkSets,
	BoundedLoss: (*world).checkLosses,
	WholeCurve:  (*world).checkFunds,
	NoLimit:     (*world).checkLimits,
}

// droppedResult is an outcome that the ring may have bet against.
type droppedResult struct {
	gain  int64 // of the ring, had the outcome won at the time of its drop
	price int64 // at which it opened
}

// checkGains gives each dropped outcome the chance that its opening price stood for, and all other chance
// to the ring's worst result. There has been no news, so by those odds the ring must not expect to gain.
// Without a drop, that is to say that it gains nothing under its worst result. A ring that stood to lose d
// by an outcome that opened at p has made a fair bet, and may keep d × p ÷ (1 − p).
func (w *world) checkGains() {
	for _, c := range w.contests {
		gains := slices.Collect(maps.Values(w.gains(c)))
		worst := slices.Min(gains)
		expected := worst * w.payout
		for _, d := range c.drops {
			expected -= d.price * max(0, worst-d.gain)
		}
		w.hold(NoSureGain, expected <= 0, "it gains %d or more in %s, after drops of %+v", worst, c.id, c.drops)
		if w.forgiving && len(c.drops) == 0 && worst == slices.Max(gains) {
			c.forgiven -= worst
		}
	}
}

// gains returns the ring's wealth in a contest less what it brought in, by the market that wins.
// That is "" if a lone market's NO does.
func (w *world) gains(c *contest) map[string]int64 {
	total := func(b cb.Balance) int64 { return b.Available.IntPart() + b.Locked.IntPart() }
	gains := map[string]int64{}
	if c.lone {
		gains[""] = c.forgiven
	}
	for _, m := range c.live {
		gains[m.id] = c.forgiven
	}
	for _, user := range append(c.ring, c.taker) {
		p := get(w.Portfolio(ctx, user))
		for winner := range gains {
			gains[winner] += total(p.Balances[cash]) - fortune
			for id, held := range p.Positions {
				if id == winner {
					gains[winner] += total(held.Yes) * w.payout
				} else {
					gains[winner] += total(held.No) * w.payout
				}
			}
		}
	}
	return gains
}

func (w *world) checkLosses() {
	for _, m := range w.markets {
		for _, account := range slices.Sorted(maps.Keys(m.stakes)) {
			s, funding := m.stakes[account], m.terms.Funding.IntPart()
			for i, result := range []cb.Outcome{cb.Yes, cb.No} {
				w.hold(BoundedLoss, funding == 0 || s.loss[i] <= max(funding, s.run[i]),
					"in %s, %s would lose %d by %s, with a Funding of %d", m.id, account, s.loss[i], result, funding)
				w.hold(BoundedLoss, s.loss[i] <= m.maxLoss,
					"in %s, %s would lose %d by %s, with a MaxLoss of %d", m.id, account, s.loss[i], result, m.maxLoss)
			}
		}
	}
}

func (w *world) checkFunds() {
	if w.cover == advised {
		w.checkUnhindered(WholeCurve, cb.ShortfallFunds, func(twin *cb.Engine) {
			for _, h := range w.houses {
				must(twin.Deposit(ctx, fortuneFor(h.id)))
			}
		})
	}
}

func (w *world) checkLimits() {
	limited := slices.DeleteFunc(slices.Clone(w.markets), func(m *market) bool {
		s := w.state(m)
		return s.Status == cb.MarketClosed || s.Status == cb.MarketSettled || s.PositionLimit.IsZero()
	})
	if w.cover >= advised && len(limited) > 0 {
		w.checkUnhindered(NoLimit, cb.ShortfallLimit, func(twin *cb.Engine) {
			for _, m := range limited {
				must(twin.UpdateMarket(ctx, m.id, cb.MarketUpdate{PositionLimit: pointer(number(0))}))
			}
		})
	}
}

// checkUnhindered requires that no house reports a shortfall, and that the largest orders would get no
// more in a twin of the Engine from which its cause has been taken away.
func (w *world) checkUnhindered(p Promise, shortfall cb.Shortfall, relieve func(twin *cb.Engine)) {
	twin := w.engineOn(w.copyOfJournal())
	defer twin.Close()
	relieve(twin)
	for _, c := range w.contests {
		room := w.room(c)
		for _, m := range c.live {
			for _, outcome := range []cb.Outcome{cb.Yes, cb.No} {
				filled, value := offer(w.Engine, m, outcome, room)
				could, couldValue := offer(twin, m, outcome, room)
				w.hold(p, filled == could && value == couldValue, "an order for %s in %s gets %d for %d, and not %d for %d", outcome, m.id, filled, value, could, couldValue)
			}
			w.hold(p, w.state(m).Liquidity.Shortfall != shortfall, "%s reports the shortfall %q", m.id, shortfall)
		}
	}
}

// checkTake looks at a trade in which a house is the taker.
func (w *world) checkTake(taker cb.Party, makers []cb.Party) {
	alone := true
	for _, maker := range makers {
		w.hold(NoGift, maker.User != operator, "%s gives shares to the question's account", taker.User)
		alone = alone && (w.house(maker.User) != nil || maker.User == operator)
		if taker.Fee.IsPositive() && maker.Fee.IsNegative() {
			w.note("  a fee of %s pays a rebate to %s", taker.User, maker.User)
		}
	}
	w.hold(NoSelfTrade, !alone, "%s has taken offers that no user has a part in", taker.User)
}
