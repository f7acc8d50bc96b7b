package jobs_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// zed comes after the crowd, so a job gets to him last.
const zed = "zed"

// indebt leaves zed with 35, of which he has taken 25 out of "a". It puts enough bids there to stall their cancelling.
func (w *world) indebt(delay time.Duration) {
	w.resoldAlone(terms{delay: delay})
	w.run(cb.Deposit{ID: zed, User: zed, Asset: "USD", Amount: d("10")}, buy("other", "bob", cb.No, 1000, 1),
		buy("a", zed, cb.Yes, 50, 20), buy("a", "bob", cb.No, 50, 80), sell("a", zed, cb.Yes, 50, 70), buy("a", "alice", cb.Yes, 50, 70))
	if delay == 0 {
		w.place(bids("a", 200, 50)...)
	}
}

func (w *world) cashOf(user string) cb.Balance {
	b, err := w.Balance(w.ctx, user, "USD")
	w.ok(err)
	return b
}

// requireUnableToSpend tries every way in which zed could use more than 10, while his balance shows more.
func (w *world) requireUnableToSpend() {
	require.Equal(w.t, "35", w.cashOf(zed).Available.String(), "the job must not have reached him")
	tooMuch := d("10.01")
	commands := []cb.Command{
		cb.Withdrawal{ID: "out", User: zed, Asset: "USD", Amount: tooMuch},
		cb.Payment{ID: "paid", From: zed, To: "bob", Asset: "USD", Amount: tooMuch},
		cb.Payment{ID: "forced", From: zed, To: "bob", Asset: "USD", Amount: tooMuch, Forced: true},
		cb.Split{ID: "split", User: zed, Market: "other", Quantity: d("11")},
		cb.OrderRequest{Market: "other", User: zed, Side: cb.Buy, Outcome: cb.Yes, Type: cb.MarketOrder, Budget: tooMuch},
		buy("other", zed, cb.Yes, 11, 99),
		buy("other", zed, cb.Yes, 1001, 1),
	}
	replies, err := w.Execute(w.ctx, commands)
	w.ok(err)
	for i, reply := range replies {
		require.ErrorIs(w.t, reply.Err, cb.ErrInsufficientFunds, "%+v", commands[i])
	}
}

func TestDebtorCannotSpendWhatARefundHasYetToReach(t *testing.T) {
	for _, delay := range []time.Duration{0, time.Hour} {
		for _, failOver := range []bool{false, true} {
			t.Run(fmt.Sprintf("delay=%v/failover=%t", delay, failOver), func(t *testing.T) {
				t.Parallel()
				s := newStalled(t, 100)
				s.unhurried(func() { s.indebt(delay) })
				wait := s.stall(s.refund)
				if failOver {
					s.failOver()
				}
				s.requireUnableToSpend()
				s.run(buy("other", zed, cb.Yes, 10, 99), cb.Withdrawal{ID: "rest", User: zed, Asset: "USD", Amount: d("0.1")})
				s.ok(s.Check(s.ctx))

				s.finish(wait)
				s.ok(s.awaitDelay())
				assert.Zero(t, s.cashOf(zed).Available.Sign())
			})
		}
	}
}

func TestDebtorCannotSpendWhatHisBidsInTheRefundedMarketFree(t *testing.T) {
	s := newStalled(t, 100)
	s.unhurried(func() { s.indebt(0) })
	bid := enginetest.Place(t, s.Engine, buy("a", zed, cb.No, 3500, 1))
	wait := s.stall(s.refund)
	s.ok(enginetest.ErrorOf(s.Cancel(s.ctx, zed, bid.Order.ID)))
	s.requireUnableToSpend()

	s.finish(wait)
	assert.Equal(t, "10", s.cashOf(zed).Available.String())
}

func TestHouseCannotTradeAwayWhatARefundHasYetToReach(t *testing.T) {
	for name, c := range map[string]struct {
		delay  time.Duration
		houses []string
	}{
		"Paying":               {0, []string{"other"}},
		"Announced":            {time.Hour, []string{"other"}},
		"DebtIsInItsOwnQuotes": {0, []string{"other", "a"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStalled(t, 150)
			s.unhurried(func() {
				s.indebt(c.delay)
				for i, market := range c.houses {
					s.ok(s.SetLiquidity(s.ctx, market, cb.Liquidity{Account: zed, Floor: d([]string{"3", "30"}[i]), Levels: 1}))
				}
			})
			wait := s.stall(s.refund)
			sweep := buy("other", "alice", cb.Yes, 1000, 98)
			sweep.TimeInForce = cb.IOC
			require.NotEmpty(t, enginetest.Place(t, s.Engine, sweep).Fills)
			left := s.cashOf(zed)
			require.GreaterOrEqual(t, left.Available.Add(left.Locked).IntPart(), int64(25))
			s.ok(s.Check(s.ctx))

			s.finish(wait)
			s.ok(s.awaitDelay())
		})
	}
}
