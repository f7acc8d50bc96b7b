package state

import (
	"errors"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// MaxDecimals is the most decimal places that an asset can have.
const MaxDecimals = 18

// Assets is all the assets.
type Assets struct {
	Catalog contract.Catalog // the names and units that records refer to; any goroutine may read it
	List    []*ledger.Asset  // by index
	byID    map[string]*ledger.Asset
	limits  *valid.Limits
}

// Add defines the next asset.
func (x *Assets) Add(r *journal.Asset) error {
	if r.Decimals > MaxDecimals || x.byID[r.ID] != nil {
		return errors.New("an asset is malformed or defined twice")
	}
	a := ledger.NewAsset(x.Catalog.AddAsset(r.ID, int(r.Decimals)))
	x.byID[r.ID], x.List = a, append(x.List, a)
	return nil
}

// Find finds the asset that a request's field names.
func (x *Assets) Find(field, id string) (*ledger.Asset, error) {
	if a := x.byID[id]; a != nil {
		return a, nil
	}
	return nil, x.limits.Unknown(field, id, fault.ErrAssetNotFound)
}

// Units returns the grid on which to count amounts of an asset. For one that does not exist any
// grid will do, since the command is refused.
func (x *Assets) Units(asset string) money.Grid {
	if a := x.byID[asset]; a != nil {
		return a.Spec().Grid
	}
	return money.Places(0)
}
