package gains

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

const (
	cash     = "USD"
	operator = "operator" // the account of the questions, and of the fees
	fortune  = 1_000_000_000
	plenty   = 100_000 // more shares than any curve has
	advised  = 100     // the cover of an account that holds just what the docs advise
)

var (
	ctx      = context.Background()
	number   = decimal.NewFromInt
	refusals = []error{cb.ErrInvalid, cb.ErrInsufficientFunds, cb.ErrMarketNotOpen, cb.ErrLimit}
)

// world is an Engine, and what the search knows of it. The tick, the lot and the smallest unit of cash
// are 1, so that every figure is a whole number.
type world struct {
	game
	*cb.Engine
	store   *cb.MemoryStore
	elapsed atomic.Int64 // seconds on the Engine's clock
	dice    *rand.Rand
	ids     int
	seq     uint64 // of the last event that has been read

	payout   int64
	cover    int64 // the percentage of the advised deposit that each house gets
	charges  bool  // whether there may be fees
	contests []*contest
	markets  []*market
	houses   []*house

	changes  []move   // the operator's moves in this game
	commands []string // so far
}

// contest is a question or a lone market. The ring has other accounts in each, so that their balances
// show what it has made there, and a loss in one cannot hide a gain in another.
type contest struct {
	id       string
	lone     bool
	live     []*market
	ring     []string
	taker    string // of the ring too, but never has an order resting
	drops    []droppedResult
	forgiven int64 // of the ring's losses
}

type market struct {
	*contest
	id      string
	terms   cb.Liquidity // of its house, which may be off
	on      bool
	dropped bool
	opening int64 // the ask for its YES when trading began
	maxLoss int64 // as last reported
	stakes  map[string]*stake
}

func newWorld(g game) *world {
	w := &world{game: g, store: cb.NewMemoryStore(), dice: rand.New(rand.NewPCG(g.seed, 0)), houses: []*house{{id: "house1"}, {id: "house2"}, {id: "house3"}}}
	w.payout, w.cover, w.charges = pick[int64](w, 20, 100, 100), pick[int64](w, 2, 20, advised, advised, advised, 1000*advised), w.oneIn(2)
	return w
}

func (w *world) start(store *cb.MemoryStore) { w.store, w.Engine = store, w.engineOn(store) }

func (w *world) now() time.Time { return time.Unix(1_800_000_000+w.elapsed.Load(), 0) }

func (w *world) engineOn(store cb.Store) *cb.Engine {
	return get(cb.Open(ctx, cb.Options{Store: store, Clock: w.now, Logger: slog.New(slog.DiscardHandler)}))
}

// copyOfJournal returns what a crash would leave.
func (w *world) copyOfJournal() *cb.MemoryStore {
	duplicate := cb.NewMemoryStore()
	for batch, err := range w.store.Read(ctx, 1) {
		must(duplicate.Append(ctx, get(batch, err)))
	}
	return duplicate
}

func (w *world) open() {
	w.did(w.CreateAsset(ctx, cb.Asset{ID: cash}), "payout %d, houses get %d%% of the advised deposit", w.payout, w.cover)
	for _, id := range []string{"p", "q"}[:pick(w, 1, 1, 2)] {
		w.openContest(id, pick(w, 1, 1, 2, 3, 3, 3, 4, 6))
	}
	for _, m := range w.markets {
		_, ask := offer(w.Engine, m, cb.Yes, 1)
		m.opening = cmp.Or(ask, w.payout)
	}
}

func (w *world) openContest(id string, outcomes int) {
	c := &contest{id: id, lone: outcomes == 1, ring: []string{"ann-" + id, "bob-" + id}, taker: "cat-" + id}
	for _, user := range append(c.ring, c.taker) {
		must(w.Deposit(ctx, fortuneFor(user)))
	}
	terms := cb.Market{
		Kind: cb.Binary, Quote: cash, Payout: number(w.payout), Tick: number(1), Lot: number(1), Fees: w.drawFees(), Netting: w.oneIn(2),
		SettlementDelay: pick(w, 0, 0, time.Minute), Step: number(pick[int64](w, 0, 0, 0, 2)), PositionLimit: number(pick[int64](w, 0, 0, 0, 0, 60)),
	}
	drawLaterTerms(w, &terms)
	q := cb.Question{ID: id, Account: operator}
	for i := range outcomes {
		terms.ID = fmt.Sprint(id, i+1)
		q.Markets = append(q.Markets, terms)
		c.live = append(c.live, &market{contest: c, id: terms.ID, stakes: map[string]*stake{}})
	}
	if c.lone {
		must(w.CreateMarket(ctx, terms))
	} else {
		must(w.CreateQuestion(ctx, q))
	}
	w.contests, w.markets = append(w.contests, c), append(w.markets, c.live...)
	w.did(nil, "%s has %d markets: netting %t, delay %v, step %s, limit %s, fees %v",
		id, outcomes, terms.Netting, terms.SettlementDelay, terms.Step, terms.PositionLimit, terms.Fees)

	accounts, left, addUp := w.houses[:pick(w, 1, 1, 3)], w.payout, !w.oneIn(5)
	for i, m := range c.live {
		start := left
		if others := int64(max(outcomes, 2) - i - 1); others > 0 {
			start = 1 + w.dice.Int64N(left-others)
		}
		left -= start
		if !addUp {
			start = 1 + w.dice.Int64N(w.payout-1)
		}
		m.terms = w.drawShape(cb.Liquidity{Account: pick(w, accounts...).id, Funding: w.drawFunding()})
		if i == 0 || !w.oneIn(6) {
			first := m.terms
			first.StartPrice = number(start)
			w.setTerms(m, first, "start")
		}
	}
}

// did follows every command. It notes it, with its refusal if any, and holds the Engine to its promises.
func (w *world) did(err error, format string, args ...any) {
	w.note(format, args...)
	if slices.ContainsFunc(refusals, func(refusal error) bool { return errors.Is(err, refusal) }) {
		w.note("  refused: %v", err)
		return
	}
	must(err)
	w.readEvents()
	for w.topUp() {
		w.readEvents()
	}
	for _, p := range w.promises {
		if check := checks[p]; check != nil {
			check(w)
		}
	}
}

func (w *world) note(format string, args ...any) {
	w.commands = append(w.commands, fmt.Sprintf(format, args...))
}

// hold ends the game unless a promise is kept, or is not one of those that are being tried.
func (w *world) hold(p Promise, kept bool, format string, args ...any) {
	if !kept && slices.Contains(w.promises, p) {
		panic(breach{p, fmt.Sprintf(format, args...)})
	}
}

func (w *world) newID() string {
	w.ids++
	return fmt.Sprint(w.ids)
}

func (w *world) transfer(user string, amount int64) cb.Transfer {
	return cb.Transfer{ID: w.newID(), User: user, Asset: cash, Amount: number(amount)}
}

func fortuneFor(user string) cb.Transfer {
	return cb.Transfer{ID: user, User: user, Asset: cash, Amount: number(fortune)}
}

func marketBuy(user string, s share, quantity int64) cb.OrderRequest {
	return cb.OrderRequest{Market: s.id, User: user, Side: cb.Buy, Outcome: s.outcome, Type: cb.MarketOrder, TimeInForce: cb.IOC, Quantity: number(quantity)}
}

func (w *world) state(m *market) cb.MarketState { return get(w.Market(ctx, m.id)) }

// offer returns what a newcomer would get for a market order, which is nothing if it would be refused.
func offer(e *cb.Engine, m *market, outcome cb.Outcome, quantity int64) (filled, value int64) {
	p, _ := e.Preview(ctx, marketBuy("", share{m, outcome}, quantity))
	return p.Filled.IntPart(), p.Value.IntPart()
}

// room returns the largest order that a newcomer may place anywhere in a contest.
func (w *world) room(c *contest) int64 {
	room := int64(plenty)
	for _, m := range c.live {
		if limit := w.state(m).PositionLimit.IntPart(); limit > 0 {
			room = min(room, limit)
		}
	}
	return room
}
