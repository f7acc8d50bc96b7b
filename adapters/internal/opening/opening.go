// Package opening finds the state with which a History begins, when the first events have been pruned.
package opening

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/paging"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// State is that of an Engine after event Seq.
type State struct {
	Seq       uint64
	Time      time.Time // of the next event, or the present if there is none
	LastOrder crossbook.OrderID
	Assets    []crossbook.Asset
	Markets   []crossbook.MarketState
	Balances  []crossbook.BalanceChange
	Positions []crossbook.PositionChange
}

// Oldest returns the state in the oldest snapshot from which the journal goes on.
func Oldest(ctx context.Context, o crossbook.Options) (State, error) {
	snapshots, err := o.Store.Snapshots(ctx)
	if err != nil {
		return State{}, err
	}
	failure := fmt.Errorf("%w: the journal goes on from no snapshot", crossbook.ErrNotStored)
	for _, seq := range snapshots {
		s := State{Seq: seq}
		err := s.read(ctx, o)
		if !errors.Is(err, crossbook.ErrNotStored) && !errors.Is(err, crossbook.ErrCorrupt) {
			return s, err
		}
		failure = err
	}
	return State{}, failure
}

func (s *State) read(ctx context.Context, o crossbook.Options) error {
	if err := s.readTime(ctx, o); err != nil {
		return err
	}
	engine, err := crossbook.Open(ctx, crossbook.Options{Store: frozen{o.Store, s.Seq}, Follow: true, Logger: o.Logger})
	if err != nil {
		return err
	}
	defer engine.Close()

	s.LastOrder = crossbook.OrderID(engine.Stats().Orders)
	if s.Assets, err = engine.Assets(ctx); err != nil {
		return err
	}
	if s.Markets, err = engine.Markets(ctx); err != nil {
		return err
	}
	for i := range s.Markets {
		if err := s.readPositions(ctx, engine, &s.Markets[i]); err != nil {
			return err
		}
	}
	accounts := func(r crossbook.PageRequest) (crossbook.Page[crossbook.Account], error) {
		return engine.ListAccounts(ctx, r)
	}
	return paging.Each(accounts, func(a crossbook.Account) error {
		for _, asset := range slices.Sorted(maps.Keys(a.Balances)) {
			s.Balances = append(s.Balances, crossbook.BalanceChange{User: a.User, Asset: asset, Balance: a.Balances[asset]})
		}
		return nil
	})
}

func (s *State) readTime(ctx context.Context, o crossbook.Options) error {
	if s.Time = time.Now(); o.Clock != nil {
		s.Time = o.Clock()
	}
	for b, err := range o.Store.Read(ctx, s.Seq+1) {
		if err != nil {
			return err
		}
		return new(journal.Reader).Batch(journal.Batch(b), func(e *journal.Entry) error {
			if e.Seq == s.Seq+1 {
				s.Time = time.Unix(0, e.Time)
			}
			return nil
		})
	}
	return nil
}

func (s *State) readPositions(ctx context.Context, engine *crossbook.Engine, m *crossbook.MarketState) error {
	if m.Kind != crossbook.Binary {
		return nil
	}
	holders := func(r crossbook.PageRequest) (crossbook.Page[crossbook.Holder], error) {
		return engine.ListHolders(ctx, m.ID, r)
	}
	return paging.Each(holders, func(h crossbook.Holder) error {
		s.Positions = append(s.Positions, crossbook.PositionChange{User: h.User, Market: m.ID, Position: h.Position})
		return nil
	})
}

// frozen is a Store as it was at one of its snapshots, for a follower to read.
type frozen struct {
	crossbook.Store
	seq uint64
}

func (f frozen) Last(context.Context) (uint64, error)        { return f.seq, nil }
func (f frozen) Snapshots(context.Context) ([]uint64, error) { return []uint64{f.seq}, nil }
func (f frozen) Close() error                                { return nil }

func (f frozen) Read(_ context.Context, from uint64) iter.Seq2[crossbook.Batch, error] {
	return func(yield func(crossbook.Batch, error) bool) {
		if from <= f.seq {
			yield(crossbook.Batch{}, crossbook.ErrNotStored)
		}
	}
}

func (f frozen) WriteSnapshot(context.Context, uint64, func(io.Writer) error) error {
	return crossbook.ErrFollower
}
