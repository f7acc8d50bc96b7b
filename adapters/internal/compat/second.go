//go:build !release1

package compat

import (
	"context"
	"path/filepath"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
)

// OpenHistory opens the History beside the journal that Open finds at a place.
func OpenHistory(place string) (driver.History, error) {
	if inPostgres(place) {
		h, err := postgres.OpenHistory(context.Background(), configOf(place))
		return past{h}, err
	}
	h, err := sqlite.OpenHistory(context.Background(), filepath.Join(place, "history.db"))
	return past{h}, err
}

type past struct{ history.History }

func (p past) OpenEngine(o crossbook.Options) (*crossbook.Engine, error) {
	return history.OpenEngine(context.Background(), p.History, o)
}

func (p past) Ask(i driver.Inquiry) {
	ctx := context.Background()
	// A History that does not catch up shows in its Coverage.
	for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(2 * time.Millisecond) {
		if c, err := p.Coverage(ctx); err != nil || c.Accounted >= i.Seq {
			break
		}
	}
	i.Print("Coverage")(p.Coverage(ctx))
	for n, user := range i.Users {
		all := history.Query{User: user}
		for _, q := range []history.Query{all, {User: user, Market: i.Markets[n%len(i.Markets)]}} {
			readAll(i, "ListOrders", p.ListOrders, q)
			readAll(i, "ListTrades", p.ListTrades, q)
			readAll(i, "ListPayouts", p.ListPayouts, q)
			readAll(i, "ListProfits", p.ListProfits, q)
		}
		readAll(i, "ListTransfers", p.ListTransfers, all)
		readAll(i, "Statement", p.Statement, all)
		asset := i.Assets[n%len(i.Assets)]
		readAll(i, "Statement", p.Statement, history.Query{User: user, Asset: asset})
		i.Print("Leaderboard", user, asset)(p.Leaderboard(ctx, history.LeaderboardQuery{Asset: asset, Limit: 4, User: user}))
		i.Print("History.Order", user, n+1)(p.Order(ctx, user, crossbook.OrderID(n+1)))
	}
	for _, market := range i.Markets {
		for _, interval := range []history.Interval{history.Minute, history.Hour, history.Day} {
			i.Print("Candles", market, interval)(p.Candles(ctx, history.CandleQuery{Market: market, Interval: interval}))
		}
	}
}

// readAll prints every page of a list.
func readAll[T any](i driver.Inquiry, name string, list func(context.Context, history.Query) (history.Page[T], error), q history.Query) {
	for q.Limit = 25; ; {
		page, err := list(context.Background(), q)
		i.Print(name, q)(page, err)
		if q.Before = page.Next; page.Next == 0 {
			return
		}
	}
}
