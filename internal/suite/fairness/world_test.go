// Package fairness_test asks, of seeded random histories, whether a user or the house could be hurt.
package fairness_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

var seeds = flag.Int("seeds", 40, "how many histories each property is tried on")

const (
	cash            = "USD"
	question        = "q"
	ample           = 1e12
	settlementDelay = 5 * time.Minute
	stranger        = "stranger" // only previews, and so has neither orders nor shares
	taker           = "taker"    // never leaves an order resting
)

var traders = []string{"ann", "bob", "cat"}

// world is a lone market or a question, with automatic liquidity. Its tick, its lot and the smallest
// unit of its cash are 1, so that every figure is a whole number.
type world struct {
	*enginetest.Rig
	t      *testing.T
	store  cb.Store
	random *rand.Rand
	diary  []string
	tally  tally

	payout    int64
	terms     cb.Market // of each market, but for the ID
	markets   []string  // that are in play
	liquidity map[string]cb.Liquidity
	funds     int64            // that each house starts with
	brought   map[string]int64 // deposits less withdrawals, by user
	transfers int

	handedOver bool // a house has changed its account, so MaxLoss counts losses that IfYes and IfNo do not show
}

// tally counts how often things have happened in all the histories of a property.
type tally map[string]int

// require fails unless each has happened, or -run has left histories out.
func (c tally) require(t *testing.T, things ...string) {
	t.Log(c)
	for _, thing := range things {
		require.True(t, c[thing] > 0 || c["history"] < *seeds, "there was no %s", thing)
	}
}

// eachSeed runs a property on worlds that have been drawn, and not yet opened.
func eachSeed(t *testing.T, property func(w *world)) tally {
	counts := tally{}
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			store := cb.NewMemoryStore()
			w := &world{
				t: t, store: store, Rig: enginetest.NewRig(t, cb.Options{Store: store}), random: rand.New(rand.NewPCG(seed, 11)),
				liquidity: map[string]cb.Liquidity{}, brought: map[string]int64{}, tally: counts,
			}
			counts["history"]++
			t.Cleanup(func() {
				if t.Failed() {
					t.Logf("after %d steps:\n%s", len(w.diary), strings.Join(w.diary, "\n"))
				}
			})
			w.draw()
			property(w)
		})
	}
	return counts
}

func pick[T any](w *world, choices ...T) T { return choices[w.random.IntN(len(choices))] }

func (w *world) oneIn(n int) bool { return w.random.IntN(n) == 0 }

func number(n int64) decimal.Decimal { return decimal.NewFromInt(n) }

func (w *world) note(format string, args ...any) {
	w.diary = append(w.diary, fmt.Sprintf(format, args...))
}

func (w *world) must(err error) {
	w.t.Helper()
	require.NoError(w.t, err)
}

// draw chooses the terms. The start prices of a question add up to the payout.
func (w *world) draw() {
	w.payout = pick[int64](w, 12, 20, 100)
	w.markets = []string{"a", "b", "c", "d"}[:pick(w, 1, 1, 1, 2, 3, 3, 4)]
	w.funds = pick(w, ample, ample, ample, 100*w.payout, 15*w.payout, 2*w.payout, 0)
	w.terms = cb.Market{
		Kind: cb.Binary, Quote: cash, Payout: number(w.payout), Tick: number(1), Lot: number(1),
		Netting: w.oneIn(2), HoldProfit: w.oneIn(2), PositionLimit: number(pick[int64](w, 0, 0, 0, 0, 60)),
	}
	if w.oneIn(3) {
		w.terms.Fees = cb.Fees{
			Maker: decimal.New(pick[int64](w, 0, 2, -1), -2), Taker: decimal.New(3, -2), Curve: pick(w, cb.Notional, cb.Variance), Account: "fees",
		}
	}
	if w.oneIn(4) {
		w.terms.Step, w.terms.Taper = number(pick[int64](w, 2, 4)), number(pick[int64](w, 0, 4))
	}
	if w.oneIn(3) {
		w.terms.SettlementDelay = settlementDelay
	}
	shared, left := w.oneIn(2), w.payout
	for i, market := range w.markets {
		start := left
		if others := int64(max(len(w.markets), 2) - i - 1); others > 0 {
			start = 1 + w.random.Int64N(left-others)
		}
		account := "house-" + market
		if left -= start; shared {
			account = "house"
		}
		if i == 0 || !w.oneIn(6) {
			w.liquidity[market] = w.drawLiquidity(account, start)
		}
	}
}

func (w *world) drawLiquidity(account string, start int64) cb.Liquidity {
	l := cb.Liquidity{
		Account: account, StartPrice: number(start), MaxSpread: number(pick[int64](w, 1, 1, 2, 2, 3, 6)),
		Floor: number(w.payout * pick[int64](w, 2, 10)), Levels: pick(w, 1, 2, 5),
	}
	if w.oneIn(3) {
		l.Funding = number(w.payout * pick[int64](w, 30, 100))
	}
	return l
}

// separateScarceHouses gives each market an account of its own unless funds are ample, because cash in
// a house's quotes in one market is not on offer in another.
func (w *world) separateScarceHouses() {
	for market, l := range w.liquidity {
		if w.funds < ample {
			l.Account = "house-" + market
			w.liquidity[market] = l
		}
	}
}

func (w *world) open() {
	ctx, m := w.t.Context(), w.terms
	w.note("markets %v payout=%d netting=%t hold=%t limit=%s step=%s taper=%s fees=%v delay=%v funds=%d",
		w.markets, w.payout, m.Netting, m.HoldProfit, m.PositionLimit, m.Step, m.Taper, m.Fees, m.SettlementDelay, w.funds)
	w.must(w.CreateAsset(ctx, cb.Asset{ID: cash}))
	q := cb.Question{ID: question, Account: "operator"}
	for _, m.ID = range w.markets {
		q.Markets = append(q.Markets, m)
	}
	if len(q.Markets) == 1 {
		w.must(w.CreateMarket(ctx, m))
	} else {
		w.must(w.CreateQuestion(ctx, q))
	}
	for _, user := range append([]string{taker}, traders...) {
		w.transfer(user, ample)
	}
	for _, market := range w.markets {
		if l, ok := w.liquidity[market]; ok {
			w.transfer(l.Account, w.funds-w.brought[l.Account])
			w.setLiquidity(market, l)
		}
	}
}

// transfer deposits an amount, or withdraws it if it is negative.
func (w *world) transfer(user string, amount int64) {
	w.transfers++
	t := cb.Transfer{ID: fmt.Sprint(w.transfers), User: user, Asset: cash, Amount: number(amount).Abs()}
	switch {
	case amount > 0:
		w.must(w.Deposit(w.t.Context(), t))
	case amount < 0:
		w.must(w.Withdraw(w.t.Context(), t))
	}
	w.brought[user] += amount
}

func (w *world) state(market string) cb.MarketState {
	m, err := w.Market(w.t.Context(), market)
	w.must(err)
	return m
}

func (w *world) depth(market string) cb.Depth {
	d, err := w.Depth(w.t.Context(), market, 0)
	w.must(err)
	return d
}

func (w *world) portfolio(user string) cb.Portfolio {
	p, err := w.Portfolio(w.t.Context(), user)
	w.must(err)
	return p
}

// winners lists the markets whose YES can win. In a lone market, "" stands for its NO.
func (w *world) winners() []string {
	if w.state(w.markets[0]).Question == "" {
		return []string{w.markets[0], ""}
	}
	return w.markets
}

func held(b cb.Balance) int64 { return b.Available.Add(b.Locked).IntPart() }

// gain returns what users would have made in all, if the YES of one market won and no other.
func (w *world) gain(winner string, users ...string) (gain int64) {
	for _, user := range users {
		p := w.portfolio(user)
		gain += held(p.Balances[cash]) - w.brought[user]
		for market, position := range p.Positions {
			if market == winner {
				gain += held(position.Yes) * w.payout
			} else {
				gain += held(position.No) * w.payout
			}
		}
	}
	return gain
}

// books describes every market's depth, for the message of a failure.
type books struct{ *world }

func (b books) String() (text string) {
	for _, market := range b.markets {
		d := b.depth(market)
		text += fmt.Sprintf("\n%s: bids %v, asks %v", market, d.Bids[:min(len(d.Bids), 6)], d.Asks[:min(len(d.Asks), 6)])
	}
	return text
}
