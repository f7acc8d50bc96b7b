package crossbook

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"reflect"
	"time"

	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Options configure an [Engine]. The zero Options give one that lives in memory.
type Options struct {
	// Store keeps the journal. The Engine closes it, also when Open fails.
	Store Store
	// Publisher is given every event, once it is durable.
	Publisher Publisher
	// Clock tells the time. It is called from any goroutine, under the Engine's lock. If it steps
	// back by up to a minute, the Engine's time stands still until it has caught up. A longer step
	// means that the earlier time was wrong: see EventClockSetBack. The default is the system's
	// clock, whose jumps are believed only once they have lasted ten seconds.
	Clock func() time.Time
	// Logger hears of failures in the background, and defaults to slog.Default().
	Logger *slog.Logger
	// CheckOrder, if set, sees each order, amendment and order of a Quote before the Engine does, with the context of
	// the call. An error or a panic refuses that one with ErrRejected, unless it is the retry of an order that was
	// accepted. It runs on the caller's goroutine without the Engine's lock, so it may call the Engine.
	CheckOrder func(context.Context, Proposal) error

	// PublishFrom is the number of the first event for the Publisher: one more than the last that
	// it has handled. If that lies in the past, the Engine first reads those events back from the
	// Store. Zero means new events only, which misses those that a crash kept from being published.
	PublishFrom uint64
	// Follow opens a follower. It applies what another Engine appends to the Store and serves
	// reads, a moment behind, and takes no commands until [Engine.Promote].
	Follow bool

	// SnapshotInterval is the longest that an event goes without a snapshot. Default: 10 minutes.
	SnapshotInterval time.Duration
	// SnapshotBytes starts a snapshot when the journal has grown by this much since the last one,
	// and by at least that one's size. Default: 256 MiB.
	SnapshotBytes int64
	// CloseTimeout is how long Close waits for the Store and the Publisher, and then again for its
	// snapshot, without which the journal still holds everything. Default: 10 seconds.
	CloseTimeout time.Duration

	Limits    Limits
	Retention Retention
}

// Retention says for how long an Engine keeps what is over. A zero field keeps it for good.
type Retention struct {
	// Markets is how long a settled market is kept. After that it is ErrMarketNotFound, and its ID
	// is free, so start-up code must not create it again. A question goes with its last market.
	Markets time.Duration
	// Transfers is how long the ID of a transfer, payment, split, merge or conversion is kept. A
	// retry that comes later takes effect a second time, so allow for the slowest system that sends them.
	Transfers time.Duration
	// Journal is how long events are kept in the Store. The leader prunes older ones after each
	// snapshot, but never those that recovery or its Publisher needs. A follower or another reader
	// that falls further behind gets ErrNotStored.
	Journal time.Duration
}

// Limits bound what an Engine accepts and remembers. A zero field takes its default. They may
// change between runs: what is already stored is not held to them.
type Limits struct {
	IDLength   int   // bytes in any ID or user name; default 128
	OpenOrders int   // open orders of one user; default 10 million
	Ticks      int64 // ticks in a price; default 10^18
	Lots       int64 // lots in a quantity; default 10^18
	Commands   int   // commands in one Execute, or orders or markets in one Quote or Suspend; default 100,000
	Backlog    int   // events waiting for the Publisher, past which ErrBacklog; default 1 million

	// Fills bounds the trades that one order or amendment makes, in all markets, and so how long it holds
	// up the others. It also bounds how many of its user's own orders it cancels. The rest of the order is
	// cancelled with ReasonFillLimit. Its first trade is made however many legs that has. Default: no bound.
	Fills int

	RecentTrades int // trades kept for each market; default 100

	// ClientIDWindow is how long a client ID is remembered after its order has ended. Default: 24 hours.
	ClientIDWindow time.Duration
	// ClientIDs is how many client IDs of ended orders are remembered, over all users. Past it, a user
	// who has more than an equal share, and more than 1,000 beside their largest batch, makes room by
	// forgetting their own oldest. Those of the last minute are spared, up to four times this limit over
	// all users. Nobody's orders push out another user's. Default: 1 million.
	ClientIDs int
}

func (o Options) withDefaults() (Options, error) {
	o.Logger = cmp.Or(o.Logger, slog.Default())
	l := &o.Limits
	err := errors.Join(
		setDefault("SnapshotInterval", &o.SnapshotInterval, 10*time.Minute),
		setDefault("SnapshotBytes", &o.SnapshotBytes, 256<<20),
		setDefault("CloseTimeout", &o.CloseTimeout, 10*time.Second),
		setDefault("Limits.IDLength", &l.IDLength, 128),
		setDefault("Limits.OpenOrders", &l.OpenOrders, 10_000_000),
		setDefault("Limits.Ticks", &l.Ticks, 1e18),
		setDefault("Limits.Lots", &l.Lots, 1e18),
		setDefault("Limits.Commands", &l.Commands, 100_000),
		setDefault("Limits.Backlog", &l.Backlog, 1_000_000),
		setDefault("Limits.Fills", &l.Fills, 0),
		setDefault("Limits.ClientIDWindow", &l.ClientIDWindow, 24*time.Hour),
		setDefault("Limits.ClientIDs", &l.ClientIDs, 1_000_000),
		setDefault("Limits.RecentTrades", &l.RecentTrades, 100),
		setDefault("Retention.Markets", &o.Retention.Markets, 0),
		setDefault("Retention.Transfers", &o.Retention.Transfers, 0),
		setDefault("Retention.Journal", &o.Retention.Journal, 0),
	)
	if o.Store != nil && isNil(o.Store) {
		err = errors.Join(err, invalid("Store", "is a nil %T", o.Store))
	}
	if o.Publisher != nil && isNil(o.Publisher) {
		err = errors.Join(err, invalid("Publisher", "is a nil %T", o.Publisher))
	}
	if o.Follow && o.Store == nil {
		err = errors.Join(err, invalid("Follow", "needs a Store"))
	}
	return o, err
}

func (o *Options) config() runner.Config {
	l, clock := &o.Limits, o.Clock
	c := runner.Config{
		KeepJournal: o.Retention.Journal, Logger: o.Logger, PublishFrom: o.PublishFrom, Follow: o.Follow,
		SnapshotInterval: o.SnapshotInterval, SnapshotBytes: o.SnapshotBytes, CloseTimeout: o.CloseTimeout, Backlog: l.Backlog,
		Venue: venue.Config{KeepMarkets: o.Retention.Markets, KeepKeys: o.Retention.Transfers, Limits: valid.Limits{
			IDLength: l.IDLength, OpenOrders: l.OpenOrders, Fills: l.Fills, Ticks: l.Ticks, Lots: l.Lots,
			ClientIDWindow: l.ClientIDWindow, ClientIDs: l.ClientIDs, RecentTrades: l.RecentTrades,
		}},
	}
	if clock != nil {
		c.Venue.Clock = func() int64 { return nanos(clock()) }
	}
	if o.Store != nil {
		c.Store = runnerStore{o.Store}
	}
	if o.Publisher != nil {
		c.Deliver = deliverTo(o.Publisher)
	}
	return c
}

// isNil also sees a nil pointer or function inside an interface, which would panic when called.
func isNil(value any) bool {
	v := reflect.ValueOf(value)
	return value == nil || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil()
}

func setDefault[N ~int | ~int64](field string, n *N, fallback N) error {
	if *n < 0 {
		return invalid(field, "must not be negative")
	}
	*n = cmp.Or(*n, fallback)
	return nil
}
