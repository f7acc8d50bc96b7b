package redisqueue

import (
	"context"
	"errors"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// cachedEngine is an Engine with a memory of the terms of its markets that never change.
type cachedEngine struct {
	*crossbook.Engine
	markets wire.TermsCache
}

// confirmLead relies on a leader asking its Store before every answer.
func (e *cachedEngine) confirmLead(ctx context.Context) error {
	_, err := e.Assets(ctx)
	return err
}

func (e *cachedEngine) terms(ctx context.Context, market string) (crossbook.Market, error) {
	if m, ok := e.markets.Load(market); ok {
		return m, nil
	}
	state, err := e.Market(ctx, market)
	if err == nil {
		e.markets.Store(state)
	}
	return state.Market, err
}

// forMarket returns an order in the form that its market takes. Its sender may not know which that is.
func (e *cachedEngine) forMarket(ctx context.Context, r crossbook.OrderRequest) (crossbook.OrderRequest, error) {
	m, err := e.terms(ctx, r.Market)
	if m.Kind == crossbook.Spot {
		r = wire.ForSpot(r)
	}
	return r, err
}

// Preview is the Engine's, for an order in either form.
func (e *cachedEngine) Preview(ctx context.Context, r crossbook.OrderRequest) (crossbook.Preview, error) {
	r, err := e.forMarket(ctx, r)
	if err != nil {
		return crossbook.Preview{}, err
	}
	return e.Engine.Preview(ctx, r)
}

// RecentTrades is the Engine's, without the client IDs, which are for their own users alone.
func (e *cachedEngine) RecentTrades(ctx context.Context, market string, limit int) ([]crossbook.Fill, error) {
	fills, err := e.Engine.RecentTrades(ctx, market, limit)
	for i := range fills {
		fills[i].Maker.ClientID, fills[i].Taker.ClientID = "", ""
	}
	return fills, err
}

// keyIsUsed reports whether the Engine remembers an order under r's ClientID.
func (e *cachedEngine) keyIsUsed(ctx context.Context, r crossbook.OrderRequest) (bool, error) {
	m, err := e.terms(ctx, r.Market)
	if err != nil {
		return false, err
	}
	p := wire.KeyProbe(m, r.User, r.ClientID)
	if _, err := e.Engine.Preview(ctx, p); err == nil {
		return true, nil // the Engine's clock stands at zero, so p would trade: let r's key decide
	}
	_, err = e.Place(ctx, p)
	if !isAnswer(err) && !errors.Is(err, crossbook.ErrBacklog) {
		return false, err
	}
	return wire.Is(err, crossbook.ErrConflict), nil
}

// grids is a wire.Catalogue that asks the Engine about each market once.
type grids struct{ *cachedEngine }

func (g grids) Market(ctx context.Context, market string) (crossbook.MarketState, error) {
	m, err := g.terms(ctx, market)
	return crossbook.MarketState{Market: m}, err
}
