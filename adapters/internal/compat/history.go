package compat

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

func configOf(url string) postgres.Config {
	return postgres.Config{URL: url, AllowUnsafe: true, Logger: slog.New(slog.DiscardHandler)}
}

// Record has the History in a database catch up with the journal there. With prune, it then takes a
// snapshot and prunes all that it can.
func Record(ctx context.Context, url string, prune bool) error {
	history, err := postgres.OpenHistory(ctx, configOf(url))
	if err != nil {
		return err
	}
	defer history.Close()
	from, err := history.PublishFrom(ctx)
	if err != nil {
		return err
	}
	store, err := Open(url, true)
	if err != nil {
		return err
	}
	engine, err := crossbook.Open(ctx, crossbook.Options{Store: store, Follow: true, Publisher: history, PublishFrom: from})
	if err != nil {
		return err
	}
	defer engine.Close()
	last := engine.Stats().Seq
	// Prune keeps what the Engine does not yet know to be recorded.
	for ; (from <= last || engine.Stats().Backlog > 0) && err == nil; from, err = history.PublishFrom(ctx) {
		time.Sleep(10 * time.Millisecond)
	}
	if err != nil || !prune {
		return err
	}
	return errors.Join(engine.Snapshot(ctx), engine.Prune(ctx, last))
}

// Answers returns in JSON what the History in a database says to the queries of the first release.
func Answers(ctx context.Context, url string, users []string) ([]byte, error) {
	history, err := postgres.OpenHistory(ctx, configOf(url))
	if err != nil {
		return nil, err
	}
	defer history.Close()
	type answer struct {
		Orders    postgres.Page[postgres.Order]
		Trades    postgres.Page[postgres.Trade]
		Transfers postgres.Page[postgres.Transfer]
	}
	answers := map[string]answer{}
	for _, user := range users {
		var a answer
		var failures [3]error
		q := postgres.Query{User: user, Limit: 30}
		a.Orders, failures[0] = history.Orders(ctx, q)
		a.Trades, failures[1] = history.Trades(ctx, q)
		a.Transfers, failures[2] = history.Transfers(ctx, q)
		if answers[user], err = a, errors.Join(failures[:]...); err != nil {
			return nil, err
		}
	}
	return json.Marshal(answers)
}
