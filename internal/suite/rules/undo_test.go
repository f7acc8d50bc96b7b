package rules_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// These properties use neither the model nor stakes: they look only at what accounts hold.

func TestRefundUndoesTheMarketOrChangesNothing(t *testing.T) {
	playGames(t, []string{"refused", "refunded", "refunded after a drop"}, func(g *game) {
		g.open(g.IntN(4), false)
		g.play(80)
		debtor, before, seq := g.firstDebtor(), g.accounts(), g.engine.Stats().Seq
		err := g.engine.Refund(g.t.Context(), g.market())
		if debtor == "" {
			require.NoError(g.t, err)
			g.requireUndone()
			return
		}
		g.reached["refused"] = true
		require.ErrorIs(g.t, err, crossbook.ErrInsufficientFunds)
		require.ErrorContains(g.t, err, debtor)
		require.Equal(g.t, before, g.accounts())
		require.Equal(g.t, seq, g.engine.Stats().Seq)
	})
}

func TestRefundNeverFailsWithHoldProfit(t *testing.T) {
	playGames(t, []string{"refunded", "refunded after a drop"}, func(g *game) {
		g.open(g.IntN(4), true)
		g.play(80)
		g.withdrawAll(players...)
		require.NoError(g.t, g.engine.Refund(g.t.Context(), g.market()))
		g.requireUndone()
	})
}

func TestAddOutcomeChangesNobodysPayout(t *testing.T) {
	playGames(t, []string{"reissued"}, func(g *game) {
		g.open(1+g.IntN(3), g.IntN(2) == 0)
		for range 3 {
			g.play(25)
			g.engine.Advance(g.terms.SettlementDelay)
			require.NoError(g.t, g.engine.Halt(g.t.Context(), g.market())) // or a house could trade with the cash that is freed
			before, from := g.accounts(), g.market()
			added := g.addOutcome(from)
			require.Contains(g.t, g.live, added)
			after := g.accounts()
			for _, user := range players {
				for _, winner := range g.live {
					require.Equal(g.t, worth(before[user], either(winner == added, from, winner)), worth(after[user], winner), "%s if %s wins", user, winner)
				}
				g.reached["reissued"] = g.reached["reissued"] || before[user].Positions[from].No.Available.IsPositive()
			}
			require.NoError(g.t, g.engine.Resume(g.t.Context(), from))
		}
	})
}

// players are in order of ID. All of them trade, the house and the accounts for fees and the question too.
var players = []string{"ann", "bob", "cat", "fees", "house", "operator"}

// game is random play in one binary market or question, beside a spot market in which to spend.
type game struct {
	*rand.Rand
	t       *testing.T
	engine  *enginetest.Rig
	terms   crossbook.Market
	live    []string // the markets that have not been dropped
	dropped bool
	ids     int
	outside map[string]decimal.Decimal // by user, the cash that has come from anywhere but those markets
	reached map[string]bool
}

func playGames(t *testing.T, goals []string, play func(*game)) {
	reached, ran := map[string]bool{}, 0
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			ran++
			g := &game{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), t: t, outside: map[string]decimal.Decimal{}, reached: reached}
			g.engine = enginetest.NewRig(t, crossbook.Options{})
			play(g)
			require.NoError(t, g.engine.Check(t.Context()))
		})
	}
	for _, goal := range goals {
		assert.True(t, reached[goal] || ran < *seeds, "never reached: %s", goal)
	}
}

func either[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

func draw[T any](g *game, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *game) id() string {
	g.ids++
	return fmt.Sprint("id", g.ids)
}

func (g *game) market() string { return draw(g, g.live...) }

func (g *game) cents(most int) decimal.Decimal { return decimal.New(int64(1+g.IntN(most)), -2) }

func (g *game) lots() decimal.Decimal { return decimal.NewFromInt(int64(1 + g.IntN(20))) }

// try is for a command that may be refused.
func (g *game) try(err error) {
	if enginetest.Refusal(err) == nil {
		require.NoError(g.t, err)
	}
}

func (g *game) newMarket() crossbook.Market {
	m := g.terms
	m.ID, m.Fees = g.id(), crossbook.Fees{
		Account: "fees", Curve: draw(g, crossbook.Notional, crossbook.Variance),
		Maker: enginetest.D(draw(g, "0", "0.01", "-0.014", "-0.2")), Taker: enginetest.D(draw(g, "0", "0.02", "0.07")),
	}
	return m
}

// open creates a lone market, or a question in which each has so many rivals.
func (g *game) open(rivals int, holdProfit bool) {
	ctx := g.t.Context()
	require.NoError(g.t, g.engine.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
	require.NoError(g.t, g.engine.CreateAsset(ctx, crossbook.Asset{ID: "GEM"}))
	require.NoError(g.t, g.engine.CreateMarket(ctx, crossbook.Market{
		ID: "shop", Kind: crossbook.Spot, Base: "GEM", Quote: "USD", Tick: enginetest.D("0.01"), Lot: enginetest.D("1"),
	}))
	g.terms = enginetest.Binary("")
	g.terms.HoldProfit, g.terms.Netting, g.terms.SettlementDelay = holdProfit, g.IntN(2) == 0, draw(g, 0, time.Minute)
	q := crossbook.Question{ID: "q", Account: "operator"}
	for i := range 1 + rivals {
		q.Markets = append(q.Markets, g.newMarket())
		g.live = append(g.live, q.Markets[i].ID)
	}
	if rivals == 0 {
		require.NoError(g.t, g.engine.CreateMarket(ctx, q.Markets[0]))
	} else {
		require.NoError(g.t, g.engine.CreateQuestion(ctx, q))
	}
	for _, user := range players {
		enginetest.Fund(g.t, g.engine.Engine, user, "USD", "30")
		enginetest.Fund(g.t, g.engine.Engine, user, "GEM", "1000")
		g.outside[user] = enginetest.D("30")
	}
}

func (g *game) play(moves int) {
	for range moves {
		switch user, n := draw(g, players...), g.IntN(20); {
		case n < 11:
			g.trade(user)
		case n < 13:
			g.swap(user)
		case n < 15:
			g.operate()
		case n < 16:
			g.withdrawAll(user)
		default:
			g.goOutside(user)
		}
	}
}

func (g *game) trade(user string) {
	g.try(enginetest.ErrorOf(g.engine.Place(g.t.Context(), crossbook.OrderRequest{
		Market: g.market(), User: user, Side: draw(g, crossbook.Buy, crossbook.Sell), Outcome: draw(g, crossbook.Yes, crossbook.No),
		Price: g.cents(99), Quantity: g.lots(), ReduceOnly: g.IntN(3) == 0,
	})))
}

func (g *game) swap(user string) {
	pairs := crossbook.Sets{ID: g.id(), User: user, Market: g.market(), Quantity: enginetest.D(draw(g, "1", "5"))}
	sets := draw(g, pairs, crossbook.Sets{ID: pairs.ID, User: user, Question: "q", Quantity: pairs.Quantity})
	conversion := crossbook.Conversion{ID: sets.ID, User: user, Question: "q", Markets: g.live[g.IntN(len(g.live)):], Quantity: sets.Quantity}
	replies, err := g.engine.Execute(g.t.Context(), []crossbook.Command{draw[crossbook.Command](g, crossbook.Split(sets), crossbook.Merge(sets), conversion)})
	require.NoError(g.t, err)
	g.try(replies[0].Err)
}

// operate sets a house up or moves it, drops or adds an outcome, or lets a drop be paid.
func (g *game) operate() {
	switch ctx, market, n := g.t.Context(), g.market(), g.IntN(8); {
	case n < 3:
		g.try(g.engine.SetLiquidity(ctx, market, crossbook.Liquidity{Account: "house", Funding: enginetest.D(draw(g, "5", "40"))}))
	case n == 3:
		g.try(g.engine.Reprice(ctx, map[string]decimal.Decimal{market: g.cents(99)}))
	case n < 6 && len(g.live) > 2:
		require.NoError(g.t, g.engine.Resolve(ctx, market, crossbook.No))
		g.live, g.dropped = slices.DeleteFunc(g.live, func(id string) bool { return id == market }), true
	case n == 6:
		g.addOutcome(market)
	default:
		g.engine.Advance(g.terms.SettlementDelay)
		require.NoError(g.t, enginetest.AwaitPayouts(ctx, g.engine.Engine, g.engine.Now()))
	}
}

func (g *game) addOutcome(from string) string {
	m := g.newMarket()
	err := g.engine.AddOutcome(g.t.Context(), crossbook.NewOutcome{Question: "q", From: from, Market: m})
	if err == nil {
		g.live = append(g.live, m.ID)
	}
	g.try(err)
	return m.ID
}

func (g *game) withdrawAll(users ...string) {
	for _, user := range users {
		if spare := g.account(user).Balances["USD"].Available; spare.IsPositive() {
			require.NoError(g.t, g.engine.Withdraw(g.t.Context(), crossbook.Transfer{ID: g.id(), User: user, Asset: "USD", Amount: spare}))
			g.outside[user] = g.outside[user].Sub(spare)
		}
	}
}

// goOutside has a user deposit, or else bid all that they can in the shop or sell there.
func (g *game) goOutside(user string) {
	if amount := g.cents(3000); g.IntN(2) == 0 {
		require.NoError(g.t, g.engine.Deposit(g.t.Context(), crossbook.Transfer{ID: g.id(), User: user, Asset: "USD", Amount: amount}))
		g.outside[user] = g.outside[user].Add(amount)
		return
	}
	result, err := g.engine.Place(g.t.Context(), crossbook.OrderRequest{
		Market: "shop", User: user, Side: draw(g, crossbook.Buy, crossbook.Sell), Price: g.account(user).Balances["USD"].Available, Quantity: enginetest.D("1"),
	})
	g.try(err)
	for _, fill := range result.Fills {
		for _, p := range []crossbook.Party{fill.Maker, fill.Taker} {
			g.outside[p.User] = g.outside[p.User].Add(either(p.Side == crossbook.Sell, fill.Price, fill.Price.Neg()))
		}
	}
}

func (g *game) account(user string) crossbook.Portfolio {
	p, err := g.engine.Portfolio(g.t.Context(), user)
	require.NoError(g.t, err)
	return p
}

func (g *game) accounts() map[string]crossbook.Portfolio {
	all := map[string]crossbook.Portfolio{}
	for _, user := range players {
		all[user] = g.account(user)
	}
	return all
}

// without returns the cash that a user would have if the game's markets had never existed.
func (g *game) without(user string) (b crossbook.Balance) {
	for _, o := range g.account(user).Orders {
		if o.Market == "shop" && o.Side == crossbook.Buy {
			b.Locked = b.Locked.Add(o.Price)
		}
	}
	b.Available = g.outside[user].Sub(b.Locked)
	return b
}

// firstDebtor returns the first user who has spent more than they would have had, or "".
func (g *game) firstDebtor() string {
	for _, user := range players {
		if g.without(user).Available.IsNegative() {
			return user
		}
	}
	return ""
}

// requireUndone lets users take out all that they can until the refund is due, and checks what it leaves.
func (g *game) requireUndone() {
	if g.terms.SettlementDelay > 0 {
		for _, user := range players {
			g.swap(user)
			g.goOutside(user)
		}
		g.withdrawAll(players...)
		g.engine.Advance(g.terms.SettlementDelay)
		require.NoError(g.t, enginetest.AwaitPayouts(g.t.Context(), g.engine.Engine, g.engine.Now()))
	}
	for user, p := range g.accounts() {
		require.Equal(g.t, fmt.Sprint(g.without(user)), fmt.Sprint(p.Balances["USD"]), user)
		require.Empty(g.t, slices.Collect(maps.Keys(p.Positions)), user)
	}
	g.reached[either(g.dropped, "refunded after a drop", "refunded")] = true
}

// worth returns the cash that an account ends with if a market wins, at a payout of 1.
func worth(p crossbook.Portfolio, winner string) string {
	cash := p.Balances["USD"].Available.Add(p.Balances["USD"].Locked)
	for market, position := range p.Positions {
		shares := either(market == winner, position.Yes, position.No)
		cash = cash.Add(shares.Available).Add(shares.Locked)
	}
	return cash.String()
}
