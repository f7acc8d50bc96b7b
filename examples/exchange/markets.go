package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

const (
	currency = "INR"
	// house is the account that automatic liquidity trades from.
	house = "crossbook-house"
	// demoMark is an asset that nobody trades. A journal whose first asset it is belongs to the demo.
	demoMark = "DEMO"
)

// setUp runs at every start. Outside the demo it creates no money, and so no markets either.
func setUp(ctx context.Context, engine *crossbook.Engine, demo bool, now time.Time) error {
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
	return openDemo(ctx, engine, now)
}

// openDemo creates the demo's markets once. The Engine takes a repeat as done only until Retention
// forgets the market or the transfer, so the proof is a unit of demoMark that the house gets last. A
// start that is cut short before then is finished by the next.
func openDemo(ctx context.Context, engine *crossbook.Engine, now time.Time) error {
	if held, err := engine.Balances(ctx, house); err != nil || held[demoMark].Available.IsPositive() {
		return err
	}
	capital := crossbook.Transfer{ID: "house-capital", User: house, Asset: currency, Amount: decimal.NewFromInt(10_000_000)}
	if err := engine.Deposit(ctx, capital); err != nil {
		return err
	}
	for _, m := range demoMarkets {
		if err := unlessItExists(engine.CreateMarket(ctx, m.terms(m.closes(now)))); err != nil {
			return fmt.Errorf("market %s: %w", m.id, err)
		}
		if err := m.quote(ctx, engine, decimal.Zero); err != nil {
			return err
		}
	}

	election := crossbook.Question{ID: electionID, Title: electionTitle, Account: house}
	for _, party := range demoParties {
		election.Markets = append(election.Markets, party.terms(inMonths(6)(now)))
	}
	if err := unlessItExists(engine.CreateQuestion(ctx, election)); err != nil {
		return fmt.Errorf("question %s: %w", electionID, err)
	}
	for _, party := range demoParties {
		if err := party.quote(ctx, engine, decimal.NewFromInt(30_000)); err != nil {
			return err
		}
	}
	return engine.Deposit(ctx, crossbook.Transfer{ID: "demo-opened", User: house, Asset: demoMark, Amount: decimal.NewFromInt(1)})
}

// unlessItExists allows for an earlier start, which may have worked out another closing time.
func unlessItExists(err error) error {
	if errors.Is(err, crossbook.ErrConflict) {
		return nil
	}
	return err
}

func (m demoMarket) terms(closes time.Time) crossbook.Market {
	step := decimal.RequireFromString("0.1")
	return crossbook.Market{
		ID: m.id, Title: m.title, Description: m.rules, ClosesAt: closes, Kind: crossbook.Binary, Quote: currency,
		Payout: decimal.NewFromInt(10), Tick: step, Lot: step, Netting: true,
	}
}

// quote has the house offer the market. With funding, its curve is the LMSR.
func (m demoMarket) quote(ctx context.Context, engine *crossbook.Engine, funding decimal.Decimal) error {
	l := crossbook.Liquidity{
		Account: house, StartPrice: decimal.RequireFromString(m.startPrice), Floor: decimal.NewFromInt(2000), Levels: 8, Funding: funding,
	}
	if err := engine.SetLiquidity(ctx, m.id, l); err != nil {
		return fmt.Errorf("liquidity in %s: %w", m.id, err)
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
