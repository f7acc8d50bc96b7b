package rules_test

import (
	"fmt"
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

// houseTrial is a market in which two traders work together against automatic liquidity. Its tick and
// lot are 1, so that every figure is a whole number.
type houseTrial struct {
	t *testing.T
	*enginetest.Rig
	random *rand.Rand
	seen   map[string]int

	payout, funds, fees int64 // fees are those that the house has paid
	unhindered          bool  // by funds
	terms               crossbook.LiquidityState
	trades              uint64
	wealth              map[int64]int64 // the traders', when they last had this many more YES than NO
}

const (
	house     = "house"
	marketID  = "m"
	ampleCash = 1e15
)

var traders = []string{"ann", "bob"}

func pick[T any](s *houseTrial, choices ...T) T { return choices[s.random.IntN(len(choices))] }

func newHouseTrial(t *testing.T, seed int, seen map[string]int) *houseTrial {
	s := &houseTrial{
		t: t, Rig: enginetest.NewRig(t, crossbook.Options{}), random: rand.New(rand.NewPCG(uint64(seed), 1)), seen: seen,
		wealth: map[int64]int64{0: 2 * ampleCash},
	}
	s.payout = pick[int64](s, 2, 3, 10, 37, 100, 100, 1000)
	floor := s.payout * pick[int64](s, 1, 20, 200)
	s.funds = pick(s, ampleCash, ampleCash, 10*floor, floor, floor/5+1)

	one := decimal.NewFromInt(1)
	m := crossbook.Market{
		ID: marketID, Kind: crossbook.Binary, Quote: "USD", Payout: decimal.NewFromInt(s.payout), Tick: one, Lot: one,
		Fees:          crossbook.Fees{Maker: decimal.New(pick[int64](s, 0, 0, 2), -2), Account: "fees"},
		PositionLimit: decimal.NewFromInt(pick[int64](s, 0, 0, 0, 0, 300)), Netting: s.random.IntN(3) == 0,
	}
	s.unhindered = s.funds == ampleCash
	require.NoError(t, s.CreateAsset(t.Context(), crossbook.Asset{ID: "USD"}))
	require.NoError(t, s.CreateMarket(t.Context(), m))
	for user, amount := range map[string]int64{house: s.funds, "ann": ampleCash, "bob": ampleCash} {
		require.NoError(t, s.Deposit(t.Context(), crossbook.Transfer{ID: user, User: user, Asset: "USD", Amount: decimal.NewFromInt(amount)}))
	}
	require.NoError(t, s.SetLiquidity(t.Context(), marketID, crossbook.Liquidity{
		Account: house, StartPrice: decimal.NewFromInt(s.random.Int64N(s.payout)), Floor: decimal.NewFromInt(floor),
		MaxSpread: decimal.NewFromInt(min(s.payout-1, pick[int64](s, 0, 1, 2, 3, 7, 40))), Levels: pick(s, 0, 1, 2, 12),
	}))
	s.terms = s.state()
	t.Logf("%+v with %d: %+v", m, s.funds, s.terms)
	return s
}

func (s *houseTrial) state() crossbook.LiquidityState {
	m, err := s.Market(s.t.Context(), marketID)
	require.NoError(s.t, err)
	return m.Liquidity
}

// holdings adds up what users have, locked or not.
func (s *houseTrial) holdings(users ...string) (cash, yes, no int64) {
	total := func(b crossbook.Balance) int64 { return b.Available.Add(b.Locked).IntPart() }
	for _, user := range users {
		p, err := s.Portfolio(s.t.Context(), user)
		require.NoError(s.t, err)
		shares := p.Positions[marketID]
		cash, yes, no = cash+total(p.Balances["USD"]), yes+total(shares.Yes), no+total(shares.No)
	}
	return cash, yes, no
}

func (s *houseTrial) quotes() []crossbook.Order {
	orders, err := s.OpenOrders(s.t.Context(), house, marketID)
	require.NoError(s.t, err)
	return orders
}

// priceLevel is a place in the book, in YES terms.
type priceLevel struct {
	side  crossbook.Side
	price int64
}

func (s *houseTrial) level(o crossbook.Order) priceLevel {
	if o.Outcome == crossbook.No {
		return priceLevel{crossbook.Buy + crossbook.Sell - o.Side, s.payout - o.Price.IntPart()}
	}
	return priceLevel{o.Side, o.Price.IntPart()}
}

// place gives a trader's order in YES terms. A price of 0 makes it a market order.
func (s *houseTrial) place(side crossbook.Side, price, quantity int64) (fills []crossbook.Fill) {
	r := crossbook.OrderRequest{
		Market: marketID, User: pick(s, traders...), Side: crossbook.Sell, SellShort: true, Outcome: crossbook.Yes,
		Price: decimal.NewFromInt(price), Quantity: decimal.NewFromInt(quantity), SelfTrade: crossbook.CancelMaker,
	}
	if side == crossbook.Buy {
		r.Outcome, r.Price = crossbook.No, decimal.NewFromInt(s.payout-price)
	}
	if price == 0 {
		r.Type, r.Price = crossbook.MarketOrder, decimal.Zero
	}
	result, err := s.Place(s.t.Context(), r)
	if err != nil {
		require.ErrorIs(s.t, err, crossbook.ErrLimit)
	}
	for _, f := range result.Fills {
		if s.trades++; f.Maker.User == house {
			s.fees += f.Maker.Fee.IntPart()
		}
	}
	return result.Fills
}

// move makes one move against the house, and returns its fills.
func (s *houseTrial) move() []crossbook.Fill {
	side := pick(s, crossbook.Buy, crossbook.Sell)
	rung := s.terms.Floor.IntPart() * 2 / s.payout / int64(s.terms.Levels)
	quantity := 1 + s.random.Int64N(pick(s, 1, 3, rung+1, rung+1, 20*rung+1))
	_, yes, no := s.holdings(traders...)

	switch n := s.random.IntN(10); {
	case n < 4:
		return s.place(side, 0, quantity)
	case n < 6: // anywhere, so as to move the midpoint
		return s.place(side, 1+s.random.Int64N(s.payout-1), quantity)
	case n < 8:
		_, err := s.CancelAll(s.t.Context(), pick(s, traders...), marketID)
		require.NoError(s.t, err)
	case yes > no:
		return s.place(crossbook.Sell, 0, yes-no)
	case yes < no:
		return s.place(crossbook.Buy, 0, no-yes)
	}
	return nil
}

func (s *houseTrial) requireTargets() {
	d, err := s.Depth(s.t.Context(), marketID, 0)
	require.NoError(s.t, err)
	spread, twoSided := s.terms.MaxSpread, len(d.Bids) > 0 && len(d.Asks) > 0
	met := twoSided && d.Asks[0].Price.Sub(d.Bids[0].Price).LessThanOrEqual(spread)
	for side, levels := range map[crossbook.Side][]crossbook.Level{crossbook.Buy: d.Bids, crossbook.Sell: d.Asks} {
		var worth decimal.Decimal
		for _, l := range levels {
			worth = worth.Add(l.Price.Mul(l.Quantity))
		}
		deep := worth.GreaterThanOrEqual(s.terms.Floor)
		quoting := slices.ContainsFunc(s.quotes(), func(o crossbook.Order) bool { return s.level(o).side == side })
		if met = met && deep; !deep && s.unhindered && quoting {
			s.seen["thin at the edge"]++
			room := levels[len(levels)-1].Price.IntPart()
			if side == crossbook.Sell {
				room = s.payout - room
			}
			require.LessOrEqual(s.t, room, spread.IntPart(), "thin, with room left: %v", d)
		}
	}

	shortfall := s.state().Shortfall
	s.seen["shortfall "+shortfall.String()]++
	require.True(s.t, met || shortfall != 0, "no shortfall with %v", d)
	if s.unhindered {
		require.Contains(s.t, []crossbook.Shortfall{0, crossbook.ShortfallPriceRange}, shortfall)
	}
}

// requireNoGain compares the traders' wealth with the last time that they ran the same risk.
func (s *houseTrial) requireNoGain() {
	cash, yes, no := s.holdings(traders...)
	wealth := cash + min(yes, no)*s.payout
	if before, ok := s.wealth[yes-no]; ok {
		require.LessOrEqual(s.t, wealth, before, "a round trip gained")
		if wealth < before {
			s.seen["round trip"]++
		}
	}
	s.wealth[yes-no] = wealth
}

func (s *houseTrial) requireLossInBound() {
	cash, yes, no := s.holdings(house)
	worstLoss := s.funds - s.fees - cash - min(yes, no)*s.payout
	require.LessOrEqual(s.t, worstLoss, s.terms.MaxLoss.IntPart())
	if worstLoss == s.terms.MaxLoss.IntPart() {
		s.seen["the whole MaxLoss"]++
	}
}

// requireLeftAlone checks that wherever the house still quotes, its oldest order has kept its place.
func (s *houseTrial) requireLeftAlone(before, after []crossbook.Order, fills []crossbook.Fill) {
	oldest := map[priceLevel]crossbook.OrderID{}
	for _, o := range slices.Backward(before) {
		oldest[s.level(o)] = o.ID
	}
	for _, o := range after {
		was, quoted := oldest[s.level(o)]
		if delete(oldest, s.level(o)); quoted && !slices.ContainsFunc(fills, func(f crossbook.Fill) bool { return f.Maker.Order == was }) {
			require.Equal(s.t, was, o.ID, "replaced at %s", o.Price)
		}
	}
}

func TestLiquidityUnderSiege(t *testing.T) {
	seen, ran := map[string]int{}, 0
	for seed := range 3 * *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			ran++
			s := newHouseTrial(t, seed, seen)
			s.requireTargets()
			for range 150 {
				before := s.quotes()
				fills := s.move()
				after := s.quotes()

				require.NoError(t, s.Check(t.Context()))
				require.LessOrEqual(t, len(after), 10*(s.terms.Levels+1))
				s.requireTargets()
				s.requireNoGain()
				s.requireLossInBound()
				if s.unhindered { // or else it withdraws quotes for their cash, and takes what it could not offer
					require.Equal(t, s.trades, s.Stats().Trades, "the house took liquidity")
					s.requireLeftAlone(before, after, fills)
				}

				s.Advance(5 * time.Minute)
				require.Equal(t, fmt.Sprint(after), fmt.Sprint(s.quotes()), "a sweep changed a book that nobody had touched")
			}
		})
	}
	if t.Log(seen); t.Failed() || ran < 120 {
		return
	}
	for _, situation := range []string{
		"shortfall ", "shortfall funds", "shortfall price_range", "thin at the edge", "round trip", "the whole MaxLoss",
	} {
		assert.Contains(t, seen, situation)
	}
}
