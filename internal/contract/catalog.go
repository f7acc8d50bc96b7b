package contract

import (
	"sync/atomic"

	"github.com/crossbook-go/crossbook/internal/money"
)

// Asset is something that users hold balances of.
type Asset struct {
	ID       string
	Index    uint32 // how records name it
	Decimals int
	Grid     money.Grid
}

// Catalog finds assets, and the markets of format 1, by the index that records name them by. One
// goroutine adds to it while others read, so that events are decoded without the Engine's lock.
// Later formats list a market's terms beside its events, so that it can be forgotten.
type Catalog struct {
	assets  growing[*Asset]
	markets growing[*Spec]
}

// Assets returns the assets, by Index.
func (c *Catalog) Assets() []*Asset { return c.assets.all() }

// AddAsset adds the next asset.
func (c *Catalog) AddAsset(id string, decimals int) *Asset {
	a := &Asset{ID: id, Index: uint32(len(c.Assets())), Decimals: decimals, Grid: money.Places(decimals)}
	c.assets.add(a)
	return a
}

// Format1Markets returns the markets that were created in format 1, by Index.
func (c *Catalog) Format1Markets() []*Spec { return c.markets.all() }

// AddFormat1Market adds the next of them.
func (c *Catalog) AddFormat1Market(s *Spec) { c.markets.add(s) }

// growing is a list whose items never change, so that a reader needs only its length to be atomic.
type growing[T any] struct{ list atomic.Pointer[[]T] }

func (g *growing[T]) all() []T {
	if list := g.list.Load(); list != nil {
		return *list
	}
	return nil
}

func (g *growing[T]) add(item T) {
	longer := append(g.all(), item)
	g.list.Store(&longer)
}
