package records

import (
	"context"
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// Gate is what every query passes. It lets a few in at a time, in order of arrival, so that readers
// cannot take the processors or the connections that recording needs.
type Gate struct {
	turns      fair.Gate
	rebuilding func(context.Context) (bool, error)
}

// NewGate returns a Gate for so many queries at once, which refuses them all while rebuilding says so.
func NewGate(atOnce int, rebuilding func(context.Context) (bool, error)) *Gate {
	return &Gate{make(fair.Gate, atOnce), rebuilding}
}

// Unless returns a Gate that shares g's turns, for tables that are rebuilt apart from g's.
func (g *Gate) Unless(rebuilding func(context.Context) (bool, error)) *Gate {
	return &Gate{g.turns, rebuilding}
}

// Pass runs a query in its turn.
func Pass[Q, A any](ctx context.Context, g *Gate, query func(context.Context, Q) (A, error), q Q) (answer A, err error) {
	if err := g.turns.Enter(ctx); err != nil {
		return answer, err
	}
	defer g.turns.Leave()
	rebuilding, err := g.rebuilding(ctx)
	switch {
	case rebuilding:
		err = history.ErrRebuilding
	case err == nil:
		answer, err = query(ctx, q)
	}
	return answer, Unavailable(err)
}

// Unavailable makes the error of a query that has met damage match [history.ErrUnavailable].
func Unavailable(err error) error {
	if errors.Is(err, crossbook.ErrCorrupt) {
		return fmt.Errorf("%w: %w", history.ErrUnavailable, err)
	}
	return err
}
