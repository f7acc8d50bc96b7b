package crossbook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/tape"
)

// recover rebuilds the state from the Store, and audits it.
func (e *Engine) recover(ctx context.Context) error {
	if e.options.Store == nil {
		e.state = newState(&e.options)
		return nil
	}
	r, err := e.load(ctx, math.MaxUint64)
	if err != nil {
		return err
	}
	if err := guard.Call(r.state.check); err != nil {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	e.state = r.state
	e.durable.Store(r.state.seq)
	e.snaps.init(r.snapshot, r.replayedBytes)
	return nil
}

// replica is a state that is built from a Store.
type replica struct {
	state         *state
	reader        journal.Reader
	snapshot      uint64 // the one that it started from, or 0
	replayedBytes int64
	records       int
}

// visit applies a record. It often gives up the processor, so that commands do not wait out the
// scheduler's time slices behind a snapshot.
func (r *replica) visit(e *journal.Entry) error {
	if r.records++; r.records%512 == 0 {
		runtime.Gosched()
	}
	return r.state.replay(e)
}

// load returns the state after event upTo, or after the last one stored if that is earlier. It
// starts from the newest snapshot that is sound.
func (e *Engine) load(ctx context.Context, upTo uint64) (*replica, error) {
	store := e.options.Store
	snapshots, err := store.Snapshots(ctx)
	if err != nil {
		return nil, fmt.Errorf("listing snapshots: %w", err)
	}
	last, err := store.Last(ctx)
	if err != nil {
		return nil, fmt.Errorf("finding the end of the journal: %w", err)
	}

	r := &replica{state: newState(&e.options)}
	var damage error
	for _, seq := range slices.Backward(snapshots) {
		if seq > last {
			return nil, fmt.Errorf("%w: there is a snapshot of event %d, but the journal ends at %d", ErrCorrupt, seq, last)
		}
		if seq > upTo {
			continue
		}
		err := store.ReadSnapshot(ctx, seq, func(from io.Reader) error { return r.restore(from, seq) })
		if err == nil {
			break
		}
		if !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNotStored) {
			return nil, err
		}
		e.options.Logger.Warn("crossbook: a snapshot cannot be used, so recovery starts earlier", "error", err)
		r, damage = &replica{state: newState(&e.options)}, errors.Join(damage, err)
	}

	if err := r.replay(ctx, store, min(upTo, last)); err != nil {
		return nil, errors.Join(damage, err)
	}
	return r, nil
}

func (r *replica) restore(from io.Reader, seq uint64) error {
	source := &watchedReader{Reader: from}
	err := guard.Call(func() error { return r.reader.Snapshot(source, seq, r.visit) })
	if source.err != nil {
		return source.err
	}
	r.state.seq, r.snapshot = seq, seq
	return unreadable(fmt.Sprintf("snapshot of event %d", seq), err)
}

// watchedReader keeps a failure to read apart from a fault in what was read.
type watchedReader struct {
	io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}

func (r *replica) replay(ctx context.Context, store Store, last uint64) error {
	if r.state.seq == last {
		return nil
	}
	for b, err := range store.Read(ctx, r.state.seq+1) {
		if err != nil {
			return fmt.Errorf("reading the journal from event %d: %w", r.state.seq+1, err)
		}
		if err := r.state.replayBatch(&r.reader, journal.Batch(b), r.visit); err != nil {
			return err
		}
		if r.replayedBytes += int64(len(b.Data)); b.Last >= last {
			return nil
		}
	}
	return fmt.Errorf("%w: the journal ends at event %d, before %d", ErrCorrupt, r.state.seq, last)
}

// replayBatch applies the next batch. After an error the state is unusable.
func (s *state) replayBatch(reader *journal.Reader, b journal.Batch, visit func(*journal.Entry) error) error {
	if b.First != s.seq+1 {
		return damaged(b, fmt.Errorf("event %d was expected", s.seq+1))
	}
	// Records that pass their checksum and still make no sense, such as one that names a market
	// which does not exist, end in a panic.
	return damaged(b, guard.Call(func() error { return reader.Batch(b, visit) }))
}

func damaged(b journal.Batch, err error) error {
	if err == nil {
		return nil
	}
	return unreadable(fmt.Sprintf("batch of events %d to %d", b.First, b.Last), err)
}

func unreadable(what string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, journal.ErrNewer):
		return fmt.Errorf("%w: %s: %w", ErrNewerFormat, what, err)
	}
	return fmt.Errorf("%w: %s: %s", ErrCorrupt, what, err.Error())
}

// replay applies a stored record, at the time at which it was made.
func (s *state) replay(e *journal.Entry) error {
	s.seq, s.time, s.clockRead = e.Seq, max(s.time, e.Time), true
	return s.apply(e.Kind, e.Record)
}

// apply makes the change that a record states. It neither matches nor computes, so the rules of
// the release that runs it have no say in the result.
func (s *state) apply(kind journal.Kind, record journal.Record) error {
	switch r := record.(type) {
	case *journal.Order:
		return s.applyOrder(kind, r)
	case *journal.Balance:
		s.account(r.User).wallet(s.catalog.Load().assets[r.Asset]).Holding = r.Holding
	case *journal.Depth:
		s.marketList[r.Market].lastDepth = s.seq
	case *journal.Trade:
		s.last.Trade = r.ID
		s.noteTrade(s.marketList[r.Market], r)
	case *journal.Position:
		st := s.marketList[r.Market].seat(s.account(r.User))
		st.yes.Holding, st.no.Holding = r.Yes, r.No
	case *journal.Collateral:
		s.marketList[r.Market].collateral = r.Amount
	case *journal.Receipt:
		s.receipts.Put(r)
	case *journal.Transfer:
		a := s.catalog.Load().assets[r.Asset]
		a.supply, s.transfers[r.ID] = r.Supply, transfer{kind, s.account(r.User), a, r.Amount}
	case *journal.Asset:
		return s.addAsset(r)
	case *journal.Market:
		return s.addMarket(r)
	case *journal.Status:
		s.applyStatus(s.marketList[r.Market], r)
	case *journal.Liquidity:
		return s.applyLiquidity(s.marketList[r.Market], r)
	case *journal.Heartbeat:
		s.setHeartbeat(r.User, r.Deadline)
	case *journal.Counters:
		s.last = *r
	case *journal.Tape:
		m := s.marketList[r.Market]
		m.lastDepth, m.tape = r.LastDepth, tape.Restore(r, s.limits.RecentTrades)
	}
	return nil
}

func (s *state) applyOrder(kind journal.Kind, r *journal.Order) error {
	m := s.marketList[r.Market]
	if r.Resting && (r.Filled < 0 || r.Filled >= r.Quantity || r.Price <= 0) {
		return fmt.Errorf("order %d rests with nothing to trade", r.ID)
	}
	s.last.Order = max(s.last.Order, r.ID)
	charged := bill{r.Value, r.Fee, r.FeeCredit}

	if old := s.orders.Get(r.ID); old != nil {
		if r.Resting && kind != journal.OrderAmended {
			old.bill = charged
			s.resize(old, r.Quantity, r.Filled)
			return nil
		}
		s.unrest(old)
		m.compact()
	}
	if r.Resting {
		st := m.seats[r.User]
		if st == nil {
			st = m.seat(s.account(r.User))
		}
		s.rest(&order{
			id: OrderID(r.ID), seat: st, orderTerms: termsOf(r), price: r.Price, quantity: r.Quantity, filled: r.Filled,
			bill: charged, extras: newExtras(r.ClientID, r.Budget, r.ExpiresAt),
		})
	}
	return nil
}
