package crossbook

import (
	"cmp"
	"context"

	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Portfolio is all that a user has, at one moment.
type Portfolio struct {
	Seq       uint64              `json:"seq"` // the last event that it reflects
	Balances  map[string]Balance  `json:"balances"`
	Positions map[string]Position `json:"positions"`
	Orders    []Order             `json:"orders"`
}

// Portfolio returns what Balances, Positions and OpenOrders would, from one and the same state.
func (e *Engine) Portfolio(ctx context.Context, user string) (Portfolio, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Portfolio, error) {
		balances, badBalances := v.Balances(user)
		positions, badPositions := v.Positions(user)
		orders, badOrders := v.OpenOrders(user, "")
		p := Portfolio{v.Seq(), e.showBalances(v, balances), e.showPositions(positions), e.showOrders(orders)}
		return p, cmp.Or(badBalances, badPositions, badOrders)
	})
}
