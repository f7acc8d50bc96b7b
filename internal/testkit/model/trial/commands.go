package trial

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
)

func (r *trial) setUp() {
	for _, a := range assets {
		require.NoError(r.t, r.engine.CreateAsset(r.t.Context(), a))
		for _, user := range append([]string{provider}, users...) {
			r.deposit(cb.Transfer{ID: user + a.ID, User: user, Asset: a.ID, Amount: dec(pick(r.dice, "500", "500", "60", "8"))})
		}
	}
	for range 1 + r.roll(3) {
		r.markets = append(r.markets, r.createMarket())
	}
	r.showClock()
}

func (r *trial) createMarket() cb.Market {
	m := r.newMarket()
	r.note("create %s", encode(r.t, m))
	require.NoError(r.t, r.engine.CreateMarket(r.t.Context(), m))
	r.model.CreateMarket(m)
	return m
}

// command runs one command on both sides. The weights add up to 256, the sides of a die.
func (r *trial) command() {
	n := r.roll(256)
	for _, c := range []struct {
		weight int
		run    func()
	}{
		{140, r.place}, {30, r.amend}, {12, r.cancel}, {2, r.cancelAll}, {6, r.queuePosition}, {12, r.transfer},
		{18, r.splitOrMerge}, {10, r.moveClock}, {3, r.heartbeat}, {12, r.lifecycle}, {4, r.setLiquidity}, {7, r.restart},
	} {
		if n -= c.weight; n < 0 {
			c.run()
			return
		}
	}
}

func (r *trial) place() {
	o := r.request()
	r.note("place %s", encode(r.t, o))
	if r.oneIn(2) {
		preview := o
		if r.oneIn(5) {
			preview.User = ""
		}
		r.note("previewed first, as %q", preview.User)
		agreeOn(r, of(r.model.Preview(preview)), of(r.engine.Preview(r.t.Context(), preview)))
	}
	agreeOn(r, of(r.model.Place(o)), of(r.engine.Place(r.t.Context(), o)))
}

func (r *trial) amend() {
	m, o := r.target()
	a := cb.Amendment{User: o.User, Order: o.ID}
	fields := r.roll(3)
	if fields != 0 {
		a.Price = r.price(m, o.Side)
	}
	if fields != 1 {
		a.Quantity = r.steps(m.Lot, 15)
	}
	r.note("amend %s to %s", encode(r.t, o), encode(r.t, a))
	agreeOn(r, of(r.model.Amend(a)), of(r.engine.Amend(r.t.Context(), a)))
}

func (r *trial) cancel() {
	_, o := r.target()
	r.note("cancel %s %d", o.User, o.ID)
	agreeOn(r, of(r.model.Cancel(o.User, o.ID)), of(r.engine.Cancel(r.t.Context(), o.User, o.ID)))
}

func (r *trial) cancelAll() {
	user, market := pick(r.dice, r.user(), r.user(), provider, ""), pick(r.dice, r.market().ID, "")
	r.note("cancel all of %q in %q", user, market)
	if user == "" && market != "" {
		agreeOn(r, of(r.model.CancelMarketOrders(market)), of(r.engine.CancelMarketOrders(r.t.Context(), market)))
		return
	}
	agreeOn(r, of(r.model.CancelAll(user, market)), of(r.engine.CancelAll(r.t.Context(), user, market)))
}

func (r *trial) queuePosition() {
	_, o := r.target()
	r.note("queue position %s %d", o.User, o.ID)
	agreeOn(r, of(r.model.QueuePosition(o.User, o.ID)), of(r.engine.QueuePosition(r.t.Context(), o.User, o.ID)))
}

func (r *trial) deposit(t cb.Transfer) {
	r.note("deposit %v", t)
	r.agree(r.model.Deposit(t), r.engine.Deposit(r.t.Context(), t))
}

func (r *trial) transfer() {
	t := cb.Transfer{
		ID: fmt.Sprint("t", r.roll(60)), User: pick(r.dice, r.user(), r.user(), provider),
		Asset: pick(r.dice, "USD", "USD", "USD", "ETH", "ETH", "GEM", "unknown"), Amount: r.steps(dec("2.5"), 30),
	}
	for range 1 + r.roll(2) {
		if r.oneIn(3) {
			r.note("withdraw %v", t)
			r.agree(r.model.Withdraw(t), r.engine.Withdraw(r.t.Context(), t))
		} else {
			r.deposit(t)
		}
	}
}

func (r *trial) splitOrMerge() {
	user, m := r.user(), r.market()
	quantity := r.steps(m.Lot, 25)
	if r.oneIn(3) {
		r.note("merge %s %s %s", user, m.ID, quantity)
		r.agree(r.model.Merge(user, m.ID, quantity), r.engine.Merge(r.t.Context(), user, m.ID, quantity))
	} else {
		r.note("split %s %s %s", user, m.ID, quantity)
		r.agree(r.model.Split(user, m.ID, quantity), r.engine.Split(r.t.Context(), user, m.ID, quantity))
	}
}

func (r *trial) moveClock() {
	d := r.duration() * pick[time.Duration](r.dice, 1, 1, 1, -1)
	r.note("clock %v", d)
	r.engine.Advance(d)
	if now := r.engine.Now(); now.After(r.latest) {
		r.latest = now
	}
	r.model.SetClock(r.engine.Now())
	r.showClock()
}

// showClock has the Engine learn the time. It knows only the times that it has looked at, and after
// a restart those that it has recorded.
func (r *trial) showClock() {
	of(r.engine.Ticker(r.t.Context(), r.markets[0].ID)).must(r.t)
	r.deposit(cb.Transfer{ID: fmt.Sprint("clock", len(r.history)), User: feeAccount, Asset: "GEM", Amount: dec("1")})
}

func (r *trial) heartbeat() {
	user, timeout := r.user(), r.duration()*pick[time.Duration](r.dice, 1, 1, 1, 1, 0, -1)
	r.note("heartbeat %s %v", user, timeout)
	r.agree(r.model.Heartbeat(user, timeout), r.engine.Heartbeat(r.t.Context(), user, timeout))
}

// lifecycle leans towards open markets, since little happens in any other.
func (r *trial) lifecycle() {
	ctx, m := r.t.Context(), r.market()
	status := r.model.Market(m.ID).Status
	r.note("change %s, which is %s", m.ID, status)
	switch n := r.roll(16); {
	case n == 0:
		r.agree(r.model.SetStatus(m.ID, cb.MarketHalted), r.engine.Halt(ctx, m.ID))
	case n == 1 && r.oneIn(2):
		r.agree(r.model.SetStatus(m.ID, cb.MarketClosed), r.engine.CloseMarket(ctx, m.ID))
	case n == 2, n > 2 && status == cb.MarketClosed && m.Kind == cb.Binary, n < 6 && status == cb.MarketSettled:
		r.settle(m)
	case n > 4 && status >= cb.MarketClosed:
		r.compareAll()
		r.markets[slices.IndexFunc(r.markets, func(other cb.Market) bool { return other.ID == m.ID })] = r.createMarket()
	default:
		r.agree(r.model.SetStatus(m.ID, cb.MarketOpen), r.engine.Resume(ctx, m.ID))
	}
}

func (r *trial) settle(m cb.Market) {
	value := m.Payout.Mul(dec(pick(r.dice, "0", "1", "0.5", "0.333", "0.0625", "0.77777", "1.1")))
	r.note("settle %s at %s", m.ID, value)
	switch ctx, want := r.t.Context(), r.model.Settle(m.ID, value); {
	case value.IsZero():
		r.agree(want, r.engine.Resolve(ctx, m.ID, cb.No))
	case value.Equal(m.Payout):
		r.agree(want, r.engine.Resolve(ctx, m.ID, cb.Yes))
	default:
		r.agree(want, r.engine.Settle(ctx, m.ID, value))
	}
}

// setLiquidity tells the model nothing: it learns of the terms and the quotes from the events.
func (r *trial) setLiquidity() {
	m := r.market()
	if r.consumer == nil || m.Kind != cb.Binary || r.model.Market(m.ID).Status == cb.MarketHalted {
		return
	}
	var l cb.Liquidity
	if !r.oneIn(5) {
		l = cb.Liquidity{
			Account: pick(r.dice, provider, provider, provider, users[0]), MaxSpread: times(m.Tick, r.roll(4)), Levels: 1 + r.roll(3),
			Floor: decimal.NewFromInt(pick[int64](r.dice, 2, 5, 20)),
		}
	}
	r.note("liquidity %s %s", m.ID, encode(r.t, l))
	require.NoError(r.t, r.engine.SetLiquidity(r.t.Context(), m.ID, l))
}

func (r *trial) restart() {
	if r.consumer == nil {
		return
	}
	r.followEvents()
	if r.oneIn(2) {
		r.note("restart from a snapshot")
		r.engine.RestartFromSnapshot()
	} else {
		r.note("restart from the journal")
		r.engine.RestartFromJournal()
	}
	require.NoError(r.t, r.engine.Check(r.t.Context()))
	r.followEvents() // a restart may bring a sweep forward
	r.compareAll()
}
