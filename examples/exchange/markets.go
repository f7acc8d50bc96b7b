package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

const (
	currency = "INR"
	// house is the account that automatic liquidity trades from.
	house = "crossbook-house"
	// demoMark is an asset that nobody holds. A journal whose first asset it is belongs to the demo.
	demoMark = "DEMO"
)

var demoMarkets = []struct{ id, title, startPrice string }{
	{"bitcoin-event", "Will Bitcoin end the month higher than it began?", "5.5"},
	{"3169798", "Will India win their next Test match?", "6.5"},
	{"monsoon", "Will the next monsoon reach Kerala before 1 June?", "4"},
	{"repo-rate", "Will the RBI cut its repo rate at the next meeting?", "3"},
	{"moon-landing", "Will people walk on the Moon again by 2030?", "7"},
	{"box-office", "Will a film earn ₹1,000 crore in India this year?", "4.5"},
}

// setUp runs at every start. The Engine takes a repeat of each call as already done, whatever has
// become of the market since. Outside the demo it creates no money, and so no markets either.
func setUp(ctx context.Context, engine *crossbook.Engine, demo bool) error {
	if err := checkJournal(ctx, engine, demo); err != nil {
		return err
	}
	cash := crossbook.Asset{ID: currency, Decimals: 2}
	if !demo {
		return engine.CreateAsset(ctx, cash)
	}
	for _, asset := range []crossbook.Asset{{ID: demoMark}, cash} {
		if err := engine.CreateAsset(ctx, asset); err != nil {
			return err
		}
	}
	capital := crossbook.Transfer{ID: "house-capital", User: house, Asset: currency, Amount: decimal.NewFromInt(10_000_000)}
	if err := engine.Deposit(ctx, capital); err != nil {
		return err
	}

	step := decimal.RequireFromString("0.1")
	for _, m := range demoMarkets {
		terms := crossbook.Market{
			ID: m.id, Title: m.title, Kind: crossbook.Binary, Quote: currency,
			Payout: decimal.NewFromInt(10), Tick: step, Lot: step, Netting: true,
		}
		err := engine.CreateMarket(ctx, terms)
		if errors.Is(err, crossbook.ErrConflict) { // the journal may have it without netting, which cannot change
			terms.Netting = false
			err = engine.CreateMarket(ctx, terms)
		}
		if err == nil {
			err = engine.SetLiquidity(ctx, m.id, crossbook.Liquidity{
				Account: house, StartPrice: decimal.RequireFromString(m.startPrice), Floor: decimal.NewFromInt(2000), Levels: 8,
			})
		}
		if err != nil {
			return fmt.Errorf("market %s: %w", m.id, err)
		}
	}
	return nil
}

// checkJournal keeps play money and real money apart, should one process be started with the
// secret and another without.
func checkJournal(ctx context.Context, backend httpapi.Backend, demo bool) error {
	assets, err := backend.Assets(ctx)
	switch {
	case err != nil || len(assets) == 0 || demo == (assets[0].ID == demoMark):
		return err
	case demo:
		return fmt.Errorf("this journal is not the demo's: set %s, or use another", secretVariable)
	}
	return fmt.Errorf("this journal holds the demo's play money: with %s set, use another", secretVariable)
}
