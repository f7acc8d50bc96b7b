package venue

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

const maxDecimals = 18

// CreateAsset adds an asset, unless the same one exists.
func (v *Venue) CreateAsset(id string, decimals int) error {
	if old := v.assets[id]; old != nil {
		if old.Spec().Decimals != decimals {
			return fmt.Errorf("%w: asset %s already exists with %d decimals", fault.ErrConflict, id, old.Spec().Decimals)
		}
		return nil
	}
	if err := v.config.checkID("id", id); err != nil {
		return err
	}
	if decimals < 0 || decimals > maxDecimals {
		return fault.Invalid("decimals", "is %d, and must be from 0 to %d", decimals, maxDecimals)
	}
	v.applyAndRecord(journal.AssetCreated, &journal.Asset{ID: id, Decimals: uint8(decimals)})
	return nil
}

func (v *Venue) addAsset(r *journal.Asset) error {
	if r.Decimals > maxDecimals || v.assets[r.ID] != nil {
		return errors.New("an asset is malformed or defined twice")
	}
	a := ledger.NewAsset(v.catalog.AddAsset(r.ID, int(r.Decimals)))
	v.assets[r.ID], v.assetList = a, append(v.assetList, a)
	return nil
}

// asset finds the asset that a request's field names.
func (v *Venue) asset(field, id string) (*ledger.Asset, error) {
	if a := v.assets[id]; a != nil {
		return a, nil
	}
	if err := v.config.checkID(field, id); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s", fault.ErrAssetNotFound, id)
}

// Units returns the grid on which to count amounts of an asset. For one that does not exist any
// grid will do, since the command is refused.
func (v *Venue) Units(asset string) money.Grid {
	if a := v.assets[asset]; a != nil {
		return a.Spec().Grid
	}
	return money.Places(0)
}

// Totals returns where an asset's supply is.
func (v *Venue) Totals(asset string) (Totals, error) {
	a, err := v.asset("asset", asset)
	if err != nil {
		return Totals{}, err
	}
	return Totals(a.Totals()), nil
}

// Totals is an asset's supply, and its parts.
type Totals ledger.Totals
