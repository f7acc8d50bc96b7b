package history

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
)

// oldestState returns the state in the oldest snapshot from which the journal goes on.
func oldestState(ctx context.Context, o crossbook.Options) (Opening, error) {
	snapshots, err := o.Store.Snapshots(ctx)
	if err != nil {
		return Opening{}, err
	}
	failure := fmt.Errorf("%w: the journal goes on from no snapshot", crossbook.ErrNotStored)
	for _, seq := range snapshots {
		opening, err := stateAt(ctx, o, seq)
		if !errors.Is(err, crossbook.ErrNotStored) && !errors.Is(err, crossbook.ErrCorrupt) {
			return opening, err
		}
		failure = err
	}
	return Opening{}, failure
}

func stateAt(ctx context.Context, o crossbook.Options, seq uint64) (Opening, error) {
	if err := readable(ctx, o.Store, seq+1); err != nil {
		return Opening{}, err
	}
	engine, err := crossbook.Open(ctx, crossbook.Options{Store: frozen{o.Store, seq}, Follow: true, Logger: o.Logger})
	if err != nil {
		return Opening{}, err
	}
	defer engine.Close()

	opening := Opening{Seq: seq, Time: time.Now().UTC()}
	if o.Clock != nil {
		opening.Time = o.Clock().UTC()
	}
	if opening.Assets, err = engine.Assets(ctx); err != nil {
		return Opening{}, err
	}
	if opening.Markets, err = engine.Markets(ctx); err != nil {
		return Opening{}, err
	}
	err = each(ctx, engine.ListAccounts, func(a crossbook.Account) {
		for _, asset := range slices.Sorted(maps.Keys(a.Balances)) {
			opening.Balances = append(opening.Balances, crossbook.BalanceChange{User: a.User, Asset: asset, Balance: a.Balances[asset]})
		}
	})
	for _, m := range opening.Markets {
		if err != nil || m.Kind != crossbook.Binary {
			continue
		}
		holders := func(ctx context.Context, r crossbook.PageRequest) (crossbook.Page[crossbook.Holder], error) {
			return engine.ListHolders(ctx, m.ID, r)
		}
		err = each(ctx, holders, func(h crossbook.Holder) {
			opening.Positions = append(opening.Positions, crossbook.PositionChange{User: h.User, Market: m.ID, Position: h.Position})
		})
	}
	return opening, err
}

func each[T any](ctx context.Context, list func(context.Context, crossbook.PageRequest) (crossbook.Page[T], error), visit func(T)) error {
	for r := (crossbook.PageRequest{Limit: 1000}); ; {
		page, err := list(ctx, r)
		for _, item := range page.Items {
			visit(item)
		}
		if r.After = page.Next; err != nil || page.Next == "" {
			return err
		}
	}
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
