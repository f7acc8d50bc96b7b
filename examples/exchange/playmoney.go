package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
)

// maxRemembered bounds the memory that passing users take.
const maxRemembered = 10_000

var playMoneyGrant = decimal.NewFromInt(10_000)

// playMoney is a Backend that funds each user when they first order or look at their money. The
// deposit's ID makes that once, over all processes and restarts, until Retention forgets the ID.
type playMoney struct {
	httpapi.Backend
	funded     sync.Map // of users; it only saves asking again
	remembered atomic.Int64
}

// Unwrap lets the routes reach the methods that httpapi.Backend does not list.
func (p *playMoney) Unwrap() httpapi.Backend { return p.Backend }

func (p *playMoney) fund(ctx context.Context, user string) error {
	if _, done := p.funded.Load(user); done || user == "" {
		return nil
	}
	if err := checkJournal(ctx, p.Backend, true); err != nil {
		return err
	}
	id := fmt.Sprintf("play-money-%x", sha256.Sum256([]byte(user))) // short enough, however long the name
	switch err := p.Deposit(ctx, crossbook.Transfer{ID: id, User: user, Asset: currency, Amount: playMoneyGrant}); {
	case err == nil, errors.Is(err, redisqueue.ErrQueued), errors.Is(err, crossbook.ErrConflict):
		if p.remembered.Add(1)%maxRemembered == 0 {
			p.funded.Clear()
		}
		p.funded.Store(user, true)
	case !errors.Is(err, crossbook.ErrInvalid): // a bad name is for the request itself to refuse
		return err
	}
	return nil
}

func (p *playMoney) beforeOrder(ctx context.Context, r crossbook.OrderRequest) error {
	return p.fund(ctx, r.User)
}

func (p *playMoney) Place(ctx context.Context, r crossbook.OrderRequest) (crossbook.Result, error) {
	// With no engine the order can still be queued, and the worker will fund it.
	if err := p.fund(ctx, r.User); err != nil && !errors.Is(err, redisqueue.ErrUnavailable) {
		return crossbook.Result{}, err
	}
	return p.Backend.Place(ctx, r)
}

// The reads go ahead if the deposit fails, as it does on a follower. The next request tries again.

func (p *playMoney) Preview(ctx context.Context, r crossbook.OrderRequest) (crossbook.Preview, error) {
	_ = p.fund(ctx, r.User)
	return p.Backend.Preview(ctx, r)
}

func (p *playMoney) Balances(ctx context.Context, user string) (map[string]crossbook.Balance, error) {
	_ = p.fund(ctx, user)
	return p.Backend.Balances(ctx, user)
}

func (p *playMoney) Portfolio(ctx context.Context, user string) (crossbook.Portfolio, error) {
	_ = p.fund(ctx, user)
	return p.Backend.Portfolio(ctx, user)
}
