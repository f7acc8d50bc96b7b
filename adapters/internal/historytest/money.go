package historytest

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

type wallet struct{ user, asset string }

func total(b cb.Balance) decimal.Decimal { return b.Available.Add(b.Locked) }

func requireEqual(t *testing.T, want, got decimal.Decimal, format string, figures ...any) {
	t.Helper()
	if !want.Equal(got) {
		t.Fatalf("want %v, got %v: "+format, append([]any{want, got}, figures...)...)
	}
}

// RequireStatements checks that each statement adds up, and that at every event that gives a balance
// it stands at that balance. It returns all the lines, by user.
func RequireStatements(t *testing.T, h history.Reader, events []cb.Event) map[string][]history.Line {
	t.Helper()
	reports := map[wallet][]cb.Event{}
	for _, e := range events {
		if e.Balance != nil {
			w := wallet{e.Balance.User, e.Balance.Asset}
			reports[w] = append(reports[w], e)
		}
	}
	statements := map[string][]history.Line{}
	for w, reports := range reports {
		if statements[w.user] == nil {
			statements[w.user] = All(t, h.Statement, history.Query{User: w.user})
		}
		lines := All(t, h.Statement, history.Query{User: w.user, Asset: w.asset})
		requireSame(t, where(statements[w.user], func(l history.Line) bool { return l.Asset == w.asset }), lines, "statement of "+w.user)
		var balance decimal.Decimal
		for _, e := range reports {
			for ; len(lines) > 0 && lines[0].Seq <= e.Seq; lines = lines[1:] {
				balance = balance.Add(lines[0].Amount)
				requireEqual(t, balance, lines[0].Balance, "the balance of %.200s on line %d", w.user, lines[0].ID)
			}
			requireEqual(t, total(e.Balance.Balance), balance, "the statement of %.200s at event %d", w.user, e.Seq)
		}
	}
	return statements
}

// RequireProfit holds the History's profit to the Engine's books. What a user's lines in binary
// markets add up to, with the cost of what they still hold, is what they have realised less fees.
// openingCost is that of what they held when the History began.
func RequireProfit(t *testing.T, h history.Reader, engine *cb.Engine, user string, openingCost decimal.Decimal) {
	t.Helper()
	isSpot := func(market string) bool {
		m, err := engine.Market(t.Context(), market)
		return err == nil && m.Kind == cb.Spot
	}
	gain, net := openingCost.Neg(), decimal.Decimal{}
	for _, l := range All(t, h.Statement, history.Query{User: user}) {
		outside := []history.LineKind{history.LineOpening, history.LineDeposit, history.LineWithdrawal, history.LinePayment, history.LineFees}
		if !slices.Contains(outside, l.Kind) && !isSpot(l.Market) {
			gain = gain.Add(l.Amount)
		}
	}
	for _, p := range All(t, h.ListProfits, history.Query{User: user}) {
		if !isSpot(p.Market) {
			net = net.Add(p.Net)
		}
	}
	requireEqual(t, gain.Add(CostOf(t, engine, user)), net, "the net profit of %.200s", user)
}

// CostOf returns what all of a user's shares have cost.
func CostOf(t *testing.T, engine *cb.Engine, user string) (cost decimal.Decimal) {
	t.Helper()
	positions, err := engine.Positions(t.Context(), user)
	require.NoError(t, err)
	for _, p := range positions {
		cost = cost.Add(p.YesCost).Add(p.NoCost)
	}
	return cost
}

func add(f *history.Figures, more history.Figures) {
	f.Realised, f.Fees, f.Volume, f.Trades = f.Realised.Add(more.Realised), f.Fees.Add(more.Fees), f.Volume.Add(more.Volume), f.Trades+more.Trades
	f.Net = f.Realised.Sub(f.Fees)
}

// figuresOf calls count with what an event adds to each user's figures.
func figuresOf(e *cb.Event, count func(user, market string, f history.Figures)) {
	realise := func(user, market string, profit decimal.Decimal) {
		if !profit.IsZero() {
			count(user, market, history.Figures{Realised: profit})
		}
	}
	switch {
	case e.Fill != nil:
		for _, p := range parties(e.Fill) {
			count(p.User, e.Fill.Market, history.Figures{Realised: p.Profit, Fees: p.Fee, Volume: p.Price.Mul(e.Fill.Quantity), Trades: 1})
		}
	case e.Swap != nil:
		for _, leg := range e.Swap.Legs {
			realise(e.Swap.User, leg.Market, leg.Profit)
		}
	case e.Payout != nil:
		realise(e.Payout.User, e.Payout.Market, e.Payout.Profit)
	}
}

// requireFigures compares payouts, profit by market and the leaderboard with what the Engine says in
// its events, which must be of format 2 or later, and of markets in cash.
func requireFigures(t *testing.T, h history.Reader, events []cb.Event) {
	t.Helper()
	created := map[string]uint64{} // an ID's latest market
	profits, payouts, places := map[string]map[uint64]*history.Profit{}, map[string][]history.Payout{}, map[string]*history.Place{}
	count := func(user, market string, f history.Figures) {
		if profits[user] == nil {
			profits[user], places[user] = map[uint64]*history.Profit{}, &history.Place{User: user}
		}
		if profits[user][created[market]] == nil {
			profits[user][created[market]] = &history.Profit{Market: market, Asset: cash}
		}
		add(&profits[user][created[market]].Figures, f)
		add(&places[user].Figures, f)
	}
	for _, e := range events {
		figuresOf(&e, count)
		switch {
		case e.Kind == cb.EventMarketCreated:
			created[e.Market.ID] = e.Seq
		case e.Status != nil && e.Status.Refunded:
			for user, byMarket := range profits {
				if p := byMarket[created[e.Status.Market]]; p != nil {
					undone := history.Figures{Realised: p.Realised.Neg(), Fees: p.Fees.Neg()}
					add(&p.Figures, undone)
					add(&places[user].Figures, undone)
				}
			}
		case e.Payout != nil:
			p := e.Payout
			payouts[p.User] = append(payouts[p.User], history.Payout{
				Seq: e.Seq, Time: timeOf(&e), Market: p.Market, Asset: cash, Yes: p.Yes, No: p.No, Amount: p.Amount, Profit: p.Profit,
			})
		}
	}
	for user, want := range payouts {
		requireSame(t, want, All(t, h.ListPayouts, history.Query{User: user, Limit: 3}), "payouts of "+user)
	}
	for user, byMarket := range profits {
		var want, got []history.Profit
		for _, seq := range slices.Sorted(maps.Keys(byMarket)) {
			want = append(want, *byMarket[seq])
		}
		for _, p := range All(t, h.ListProfits, history.Query{User: user, Limit: 7}) {
			got = append(got, history.Profit{Market: p.Market, Asset: p.Asset, Figures: p.Figures})
		}
		shown := func(p history.Profit) bool { return p.Trades > 0 || !p.Realised.IsZero() }
		requireSame(t, where(want, shown), where(got, shown), "profits of "+user)
	}
	requireLeaderboard(t, h, false, slices.Collect(maps.Values(places)))
}

func requireLeaderboard(t *testing.T, h history.Reader, settled bool, places []*history.Place) {
	t.Helper()
	slices.SortFunc(places, func(a, b *history.Place) int { return cmp.Or(b.Net.Cmp(a.Net), cmp.Compare(a.User, b.User)) })
	want := make([]history.Place, len(places))
	for i, p := range places {
		p.Rank = 1 + len(where(places, func(other *history.Place) bool { return other.Net.GreaterThan(p.Net) }))
		want[i] = *p
	}
	for _, own := range want {
		board, err := h.Leaderboard(t.Context(), history.LeaderboardQuery{Asset: cash, Limit: 3, User: own.User, Settled: settled})
		require.NoError(t, err)
		requireSame(t, slices.Concat(want[:min(3, len(want))], []history.Place{own}), append(board.Items, board.Own), "the leaderboard")
	}
}
