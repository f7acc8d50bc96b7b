package jobs_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// hedge gives users at both ends of the crowd NO in "a", and NO in "b" that an order locks. Once that order
// goes, netting converts them. The last user is the house of "c", with NO there and in "a".
func (w *world) hedge() {
	for _, end := range []string{"ann", zed} {
		for _, fate := range []string{" expires", " lapses", " is frozen"} {
			lock := sell("b", end+fate, cb.No, 5, 99)
			if fate == " expires" {
				lock.ExpiresAt = w.Now().Add(time.Minute)
			}
			w.place(buy("b", lock.User, cb.No, 5, 60), buy("b", "bob", cb.Yes, 5, 40), lock, buy("a", lock.User, cb.No, 5, 60), buy("a", "bob", cb.Yes, 5, 40))
		}
		w.ok(w.Heartbeat(w.ctx, end+" lapses", 2*time.Minute))
	}
	w.run(w.fund(lateHouse))
	w.ok(w.SetLiquidity(w.ctx, "c", cb.Liquidity{Account: lateHouse, Floor: d("20"), Levels: 1}))
	w.place(buy("c", "alice", cb.Yes, 5, 50), buy("a", "bob", cb.Yes, 5, 40), buy("a", lateHouse, cb.No, 5, 60))
	closes := w.Now().Add(3 * time.Minute)
	w.ok(w.UpdateMarket(w.ctx, "a", cb.MarketUpdate{ClosesAt: &closes}))
}

const lateHouse = "zed's house"

// overtake does all that need not wait for a question's job: a round trip elsewhere, freezes, the timers of hedge, and
// the end of a delay.
func (w *world) overtake() {
	w.place(buy("other", "alice", cb.Yes, 1, 50), buy("other", "bob", cb.No, 1, 50),
		sell("other", "alice", cb.Yes, 1, 50), sell("other", "bob", cb.No, 1, 50))
	for _, user := range []string{"ann is frozen", "zed is frozen", lateHouse} {
		w.ok(w.Freeze(w.ctx, user))
		w.ok(w.Check(w.ctx))
	}
	for _, wait := range []time.Duration{time.Minute, time.Minute, time.Minute, time.Hour} {
		w.Advance(wait)
		w.ok(w.Check(w.ctx))
	}
}

// wealth lists what each user has in the end if a market of "q" wins.
func (w *world) wealth(winner string) (lines []string) {
	accounts, err := w.ListAccounts(w.ctx, cb.PageRequest{Limit: 1000})
	w.ok(err)
	for _, a := range accounts.Items {
		p, err := w.Portfolio(w.ctx, a.User)
		w.ok(err)
		sum := p.Balances["USD"].Available.Add(p.Balances["USD"].Locked)
		for market, held := range p.Positions {
			if market == winner {
				held.No = held.Yes
			}
			sum = decimal.Sum(sum, held.No.Available, held.No.Locked)
		}
		lines = append(lines, fmt.Sprint(a.User, " has ", sum))
	}
	return lines
}

// stallPoints are numbers of events: early in a job, and late in the shortest.
var stallPoints = []int{100, 260}

func TestWhatOvertakesANewOutcomeChangesNobodysPayout(t *testing.T) {
	for _, terms := range []terms{{}, {netting: true}, {netting: true, hold: true}} {
		for _, events := range stallPoints {
			t.Run(fmt.Sprintf("%+v/events=%d", terms, events), func(t *testing.T) {
				t.Parallel()
				s := newStalled(t, 2*events)
				s.unhurried(func() {
					s.resoldInQuestion(terms)
					s.hedge()
				})
				want := map[string][]string{"a": s.wealth("a"), "b": s.wealth("b"), "c": s.wealth("c"), "new": s.wealth("a")}
				added := terms.of("new")
				added.ClosesAt = s.Now().Add(3 * time.Minute)
				wait := s.stall(func() error { return s.AddOutcome(s.ctx, cb.NewOutcome{Question: "q", From: "a", Market: added}) })
				s.overtake()
				s.finish(wait)
				for winner, before := range want {
					requireSame(t, before, s.wealth(winner), "if "+winner+" wins")
				}
				m, err := s.Market(s.ctx, "new")
				s.ok(err)
				require.Equal(t, cb.MarketClosed, m.Status)
			})
		}
	}
}

func TestJobOfARefundEndsTheSameWhateverOvertakesIt(t *testing.T) {
	for name, c := range map[string]struct {
		terms
		announced bool // a refund is, before the job
		job       func(*world) error
	}{
		"Refund":                    {terms{netting: true}, false, (*world).refund},
		"RefundOfHeldProfit":        {terms{netting: true, hold: true}, false, (*world).refund},
		"HoldsOfAnAnnouncedRefund":  {terms{netting: true, delay: time.Hour}, false, (*world).refund},
		"HoldsFreedByRetract":       {terms{delay: time.Hour}, true, (*world).retract},
		"HoldsFreedByAnotherResult": {terms{delay: time.Hour}, true, (*world).resolve},
	} {
		build := func(w *world) {
			w.resoldInQuestion(c.terms)
			w.hedge()
			if c.announced {
				w.ok(w.refund())
			}
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, cb.Options{})
			build(w)
			w.ok(c.job(w))
			w.overtake()
			w.ok(enginetest.AwaitPayouts(w.ctx, w.Engine, w.Now()))
			for _, events := range stallPoints {
				s := newStalled(t, events)
				s.unhurried(func() { build(s.world) })
				wait := s.stall(func() error { return c.job(s.world) })
				s.overtake()
				s.finish(wait)
				requireSame(t, w.state(w.Engine), s.state(s.Engine), fmt.Sprint("after ", events, " events"))
			}
		})
	}
}
