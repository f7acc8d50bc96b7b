package fairness_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const takerDelay = 5 * time.Second

func (w *world) setDelay(d time.Duration) {
	w.note("taker delay %v", d)
	w.must(w.UpdateMarket(w.t.Context(), pick(w, w.markets...), cb.MarketUpdate{TakerDelay: &d}))
}

// pass moves the clock, and fires the timers that are due.
func (w *world) pass(d time.Duration) {
	w.note("%v pass", d)
	w.Advance(d)
	w.depth(w.markets[0]) // which waits for any that go in slices
	w.must(w.Check(w.t.Context()))
}

// passLessThanTheDelay leaves some of it, though it may pass much more while no Engine leads.
func (w *world) passLessThanTheDelay() {
	if w.pass(pick(w, 0, time.Second, takerDelay-1)); w.oneIn(4) {
		down := pick(w, 0, takerDelay, time.Minute)
		w.note("restart after %v", down)
		w.must(w.Close())
		w.Advance(down)
		w.RestartFromJournal()
	}
}

func (w *world) fillsAfter(seq uint64) (fills []*cb.Fill) {
	for _, e := range enginetest.StoredEvents(w.t, w.Engine, seq) {
		if e.Fill != nil {
			fills = append(fills, e.Fill)
		}
	}
	return fills
}

// takersOf returns the taker of each fill, which only one leg of an implied trade names.
func takersOf(fills []*cb.Fill) map[cb.TradeID]cb.Party {
	takers := map[cb.TradeID]cb.Party{}
	for _, f := range fills {
		if f.Taker.User != "" {
			takers[cmp.Or(f.Implied, f.ID)] = f.Taker
		}
	}
	for _, f := range fills {
		takers[f.ID] = takers[cmp.Or(f.Implied, f.ID)]
	}
	return takers
}

// batch runs commands, any of which may be refused.
func (w *world) batch(commands ...cb.Command) {
	replies, err := pick(w, w.Execute, w.ExecuteChain)(w.t.Context(), commands)
	w.must(err)
	for i, reply := range replies {
		w.note("in a batch: %T%+v", commands[i], commands[i])
		w.refusedAtWorst(reply.Err)
	}
}

func (w *world) newID() string {
	w.transfers++
	return fmt.Sprint(w.transfers)
}

// snipe tries to trade at once: by an order or by an amendment, alone or in a batch.
func (w *world) snipe(user string) {
	ctx, r := w.t.Context(), w.drawOrder(user)
	step := max(w.terms.Step.IntPart(), 1)
	low := cb.OrderRequest{Market: r.Market, User: user, ClientID: w.newID(), Side: cb.Buy, Outcome: r.Outcome, Price: number(step), Quantity: number(w.drawQuantity())}
	raise := cb.Amendment{User: user, ClientID: low.ClientID, Price: number(w.payout - step)}
	switch w.random.IntN(4) {
	case 0:
		w.note("%+v", r)
		w.refusedAtWorst(enginetest.ErrorOf(w.Place(ctx, r)))
	case 1:
		_ = w.execute(low)
		w.note("%+v", raise)
		w.refusedAtWorst(enginetest.ErrorOf(w.Amend(ctx, raise)))
	case 2:
		w.batch(low, raise)
	default:
		w.batch(r, w.drawOrder(user))
	}
}

// withdrawQuotes takes all the maker's orders out of the book, in one of the ways that there are.
func (w *world) withdrawQuotes() {
	ctx := w.t.Context()
	switch w.random.IntN(4) {
	case 0:
		w.note("the maker cancels each")
		for _, o := range w.portfolio(maker).Orders {
			w.must(enginetest.ErrorOf(w.Cancel(ctx, maker, o.ID)))
		}
	case 1:
		w.note("the maker cancels all")
		w.must(enginetest.ErrorOf(w.CancelAll(ctx, maker, "")))
	case 2:
		w.requote(cb.Quotes{User: maker, Group: group, Markets: w.markets})
	default:
		w.note("suspend and resume")
		w.must(w.Suspend(ctx, pick(w, w.markets...)))
		w.must(w.Resume(ctx, w.markets[0]))
	}
}

func TestMakerWhoCancelsWithinTheDelayNeverTrades(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.openWithMaker()
		w.setDelay(takerDelay)
		for range 8 {
			w.requote(w.drawQuotes(maker, w.markets))
			seq, inTime := w.Stats().Seq, !w.oneIn(3)
			for range 1 + w.random.IntN(4) {
				w.snipe(pick(w, traders...))
			}
			if w.passLessThanTheDelay(); inTime {
				w.withdrawQuotes()
			}
			w.pass(takerDelay)
			fills := w.fillsAfter(seq)
			takers := takersOf(fills)
			for _, f := range fills {
				if f.Maker.User == maker && slices.Contains(traders, takers[f.ID].User) { // a house never waits
					require.False(w.t, inTime, "trade %d is the maker's", f.ID)
					w.tally["late "+f.Kind.String()]++
				}
			}
		}
	}).require(t, "late mint", "late implied")
}

func TestHouseThatIsRepricedWithinTheDelayNeverTradesAtItsOldPrices(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		w.setDelay(takerDelay)
		market := w.markets[0]
		for range 8 {
			r, seq := w.drawOrder(taker), w.Stats().Seq
			r.TimeInForce, r.PostOnly = cb.IOC, false
			_ = w.execute(r)
			w.passLessThanTheDelay()
			price := w.reprice(market)
			w.pass(takerDelay)
			for _, f := range w.fillsAfter(seq) {
				if f.Market == market && f.Maker.User == w.liquidity[market].Account {
					require.False(w.t, f.Side == cb.Buy && f.Price.LessThan(price), "the house sells at %s", f.Price)
					require.False(w.t, f.Side == cb.Sell && f.Price.GreaterThan(price), "the house buys at %s", f.Price)
					w.tally["trade"]++
				}
			}
		}
	}).require(t, "trade")
}

// reprice gives a house any new price, and returns that.
func (w *world) reprice(market string) decimal.Decimal {
	step := max(w.terms.Step.IntPart(), 1)
	price := number(step * (1 + w.random.Int64N(w.payout/step-1)))
	w.note("reprice %s to %s", market, price)
	w.must(w.Reprice(w.t.Context(), map[string]decimal.Decimal{market: price}))
	return price
}
