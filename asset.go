package crossbook

import (
	"context"
	"errors"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

const maxDecimals = 18

// Asset is a currency, or anything else that users hold balances of.
type Asset struct {
	ID       string `json:"id"`
	Decimals int    `json:"decimals"` // the places of its smallest unit, 0 to 18
}

// CreateAsset adds an asset. Repeating an identical call is no error; a different asset under the
// same ID is [ErrConflict].
func (e *Engine) CreateAsset(ctx context.Context, a Asset) error {
	return e.do(ctx, writing, func(s *state) error { return s.createAsset(a) })
}

// Assets lists the assets, in order of creation.
func (e *Engine) Assets(ctx context.Context) ([]Asset, error) {
	return call(ctx, e, reading, func(s *state) ([]Asset, error) {
		return mapSlice(s.catalog.Load().assets, func(a *asset) Asset { return a.Asset }), nil
	})
}

type asset struct {
	Asset
	index  uint32
	grid   money.Grid
	supply money.Amount // deposits less withdrawals; at most money.Max, and so is every balance
}

func (s *state) createAsset(a Asset) error {
	if old := s.assets[a.ID]; old != nil {
		if old.Asset != a {
			return fmt.Errorf("%w: asset %s already exists with %d decimals", ErrConflict, a.ID, old.Decimals)
		}
		return nil
	}
	if err := s.limits.checkID("id", a.ID); err != nil {
		return err
	}
	if a.Decimals < 0 || a.Decimals > maxDecimals {
		return invalid("decimals", "is %d, and must be from 0 to %d", a.Decimals, maxDecimals)
	}
	s.enact(journal.AssetCreated, &journal.Asset{ID: a.ID, Decimals: uint8(a.Decimals)})
	return nil
}

func (s *state) addAsset(r *journal.Asset) error {
	if r.Decimals > maxDecimals || s.assets[r.ID] != nil {
		return errors.New("an asset is malformed or defined twice")
	}
	c := *s.catalog.Load()
	a := &asset{Asset: Asset{r.ID, int(r.Decimals)}, index: uint32(len(c.assets)), grid: money.Places(int(r.Decimals))}
	s.assets[r.ID], c.assets = a, append(c.assets, a)
	s.catalog.Store(&c)
	return nil
}

// asset finds the asset that a request's field names.
func (s *state) asset(field, id string) (*asset, error) {
	if a := s.assets[id]; a != nil {
		return a, nil
	}
	if err := s.limits.checkID(field, id); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s", ErrAssetNotFound, id)
}

// count returns how many steps of g make the value of a request's field.
func count(field string, g money.Grid, d decimal.Decimal) (money.Amount, error) {
	n, err := g.Count(d)
	switch {
	case err == nil:
		return n, nil
	case errors.Is(err, money.ErrOffGrid):
		return n, invalid(field, "%s is not a multiple of %s", d, g.Step())
	}
	return n, invalid(field, "%v", err)
}

// countPositive is count for a field that must be set.
func countPositive(field string, g money.Grid, d decimal.Decimal) (money.Amount, error) {
	n, err := count(field, g, d)
	if err == nil && n.IsZero() {
		return n, invalid(field, "must be above zero")
	}
	return n, err
}

// mapSlice never returns nil, so that an empty list is [] in JSON.
func mapSlice[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
