package crossbook

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Snapshot stores a snapshot of all that is durable, so that recovery need not read the journal
// before it. The Engine also does this by itself, as Options say.
//
// Trading goes on meanwhile: the snapshot is made from a second copy of the state, rebuilt from the
// Store, which takes as much memory again while it lasts. Without a Store it returns [ErrNotStored].
func (e *Engine) Snapshot(ctx context.Context) error {
	if err := e.needStore(); err != nil {
		return err
	}
	select {
	case e.snaps.turn <- struct{}{}:
		defer func() { <-e.snaps.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}

	seq, grown := e.durable.Load(), e.snaps.grown.Load()
	if seq == e.snaps.last.Load() {
		return nil
	}
	defer e.snaps.grown.Add(-grown) // after a failure too, or every batch would start another try
	r, err := e.load(ctx, seq)
	if err != nil {
		return fmt.Errorf("rebuilding the state for a snapshot: %w", err)
	}
	return e.writeSnapshot(ctx, r.state)
}

// Prune lets the Store discard history up to event through. It keeps whatever recovery needs, and
// whatever the Publisher has yet to accept, so call [Engine.Snapshot] first to free the most. It
// does not know of followers or other readers. Without a Store it returns [ErrNotStored].
func (e *Engine) Prune(ctx context.Context, through uint64) error {
	if err := e.needStore(); err != nil {
		return err
	}
	if e.outbox != nil {
		through = min(through, e.outbox.Delivered())
	}
	// Once the journal is gone, nothing can make up for a snapshot that turns out to be unusable.
	snapshots, err := e.options.Store.Snapshots(ctx)
	if err != nil {
		return err
	}
	through = min(through, e.durable.Load())
	seq := journal.PruningBase(snapshots, through)
	if seq == 0 {
		return nil
	}
	r := &replica{state: newState(&e.options)}
	if err := e.options.Store.ReadSnapshot(ctx, seq, func(from io.Reader) error { return r.restore(from, seq) }); err != nil {
		return fmt.Errorf("nothing was pruned: %w", err)
	}
	return e.options.Store.Prune(ctx, min(seq, through))
}

// snapshots keeps track of when the next snapshot is due.
type snapshots struct {
	turn    chan struct{} // held while one is made
	due     chan struct{}
	last    atomic.Uint64 // the event of the newest
	size    atomic.Int64  // its bytes
	grown   atomic.Int64  // the journal's bytes since
	written atomic.Uint64
}

func (s *snapshots) init(last uint64, grown int64) {
	s.turn, s.due = make(chan struct{}, 1), make(chan struct{}, 1)
	s.last.Store(last)
	s.grown.Store(grown)
}

// overdue waits for the journal to outgrow the last snapshot too, so that the cost of snapshots
// stays in proportion to the traffic, however large the state.
func (s *snapshots) overdue(threshold int64) bool {
	return s.grown.Load() >= max(threshold, s.size.Load())
}

func (s *snapshots) grew(bytes int, threshold int64) {
	if s.grown.Add(int64(bytes)); s.overdue(threshold) {
		select {
		case s.due <- struct{}{}:
		default:
		}
	}
}

func (e *Engine) takeSnapshots() {
	interval := time.NewTicker(e.options.SnapshotInterval)
	defer interval.Stop()
	for {
		select {
		case <-e.life.Done():
			return
		case <-interval.C:
		case <-e.snaps.due:
			if !e.snaps.overdue(e.options.SnapshotBytes) {
				continue
			}
		}
		if err := e.Snapshot(e.life); err != nil && e.Err() == nil {
			e.options.Logger.Error("crossbook: a snapshot failed; the journal still holds everything", "error", err)
		}
	}
}

// writeSnapshot stores s, which nothing else is using.
func (e *Engine) writeSnapshot(ctx context.Context, s *state) error {
	if s.seq == e.snaps.last.Load() {
		return nil
	}
	var size int64
	err := e.options.Store.WriteSnapshot(ctx, s.seq, func(to io.Writer) (err error) {
		w := journal.NewSnapshotWriter(to, s.seq)
		s.describe(w)
		size, err = w.Close()
		return err
	})
	if err != nil {
		return fmt.Errorf("writing the snapshot of event %d: %w", s.seq, err)
	}
	e.snaps.last.Store(s.seq)
	e.snaps.size.Store(size)
	e.snaps.written.Add(1)
	return nil
}

// describe writes records that rebuild s when they are applied to an empty state.
func (s *state) describe(w *journal.SnapshotWriter) {
	w.Put(journal.ClockNote, &journal.Clock{Time: s.time})
	w.Put(journal.CountersNote, &s.last)
	for _, a := range s.catalog.Load().assets {
		w.Put(journal.AssetCreated, &journal.Asset{ID: a.ID, Decimals: uint8(a.Decimals)})
	}
	for id, t := range s.transfers {
		w.Put(t.kind, &journal.Transfer{Asset: t.asset.index, ID: id, User: t.account.user, Amount: t.amount, Supply: t.asset.supply})
	}
	for _, a := range s.accounts {
		for _, h := range a.wallets {
			if !h.total().IsZero() {
				w.Put(journal.BalanceChanged, pointer(h.record()))
			}
		}
	}
	for _, m := range s.marketList {
		m.describe(w)
	}
	for _, user := range slices.Sorted(maps.Keys(s.heartbeats)) {
		w.Put(journal.HeartbeatChanged, &journal.Heartbeat{User: user, Deadline: s.heartbeats[user].At})
	}
	for receipt := range s.receipts.All() {
		w.Put(journal.ReceiptNote, receipt)
	}
}

func (m *market) describe(w *journal.SnapshotWriter) {
	w.Put(journal.MarketCreated, &m.Market)
	w.Put(journal.StatusChanged, &journal.Status{Market: m.index, Status: uint8(m.status), YesValue: m.yesValue})
	w.Put(journal.CollateralChanged, &journal.Collateral{Market: m.index, Amount: m.collateral})
	t := m.tape.Record()
	t.Market, t.LastDepth = m.index, m.lastDepth
	w.Put(journal.TapeNote, t)
	if m.provider != nil {
		w.Put(journal.LiquidityChanged, &m.provider.Liquidity)
	}
	for _, st := range m.seats {
		if st.holdsShares() {
			w.Put(journal.PositionChanged, pointer(st.record()))
		}
	}
	var r journal.Order
	for _, o := range m.orders() {
		w.Put(journal.OrderAccepted, o.record(&r))
	}
}
