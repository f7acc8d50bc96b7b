// Prediction runs one market from its creation, through trading with fees and automatic liquidity,
// to its payout.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

const market = "launch"

var (
	d     = decimal.RequireFromString
	stake = d("5000")
	users = []string{"alice", "bob", "carol", "maker", "house"}
)

func main() {
	ctx := context.Background()
	engine := must(crossbook.Open(ctx, crossbook.Options{}))
	defer engine.Close()

	open(ctx, engine)
	trade(ctx, engine, crossbook.OrderRequest{User: "alice", Side: crossbook.Buy, Outcome: crossbook.Yes, Type: crossbook.MarketOrder, Budget: d("100")})
	trade(ctx, engine, crossbook.OrderRequest{User: "bob", Side: crossbook.Buy, Outcome: crossbook.No, Price: d("0.6"), Quantity: d("150")})
	trade(ctx, engine, crossbook.OrderRequest{User: "carol", Side: crossbook.Buy, Outcome: crossbook.Yes, Price: d("0.45"), Quantity: d("80")})
	trade(ctx, engine, crossbook.OrderRequest{User: "alice", Side: crossbook.Sell, Outcome: crossbook.Yes, Type: crossbook.MarketOrder, Quantity: d("50")})

	check(engine.CloseMarket(ctx, market))
	check(engine.Resolve(ctx, market, crossbook.Yes))
	check(engine.Check(ctx))
	fmt.Println("The rocket launches, and YES pays $1:")
	for _, user := range users {
		cash := must(engine.Balance(ctx, user, "USD"))
		fmt.Printf("  %-5s %8s\n", user, cash.Available.Sub(stake).StringFixed(2))
	}
}

func open(ctx context.Context, engine *crossbook.Engine) {
	check(engine.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
	for _, user := range users {
		check(engine.Deposit(ctx, crossbook.Transfer{ID: "stake/" + user, User: user, Asset: "USD", Amount: stake}))
	}
	check(engine.CreateMarket(ctx, crossbook.Market{
		ID: market, Title: "Will the rocket launch on Friday?", Kind: crossbook.Binary,
		Quote: "USD", Payout: d("1"), Tick: d("0.01"), Lot: d("1"),
		Fees: crossbook.Fees{Taker: d("0.07"), Curve: crossbook.Variance, Account: "house"},
	}))
	check(engine.SetLiquidity(ctx, market, crossbook.Liquidity{Account: "maker", StartPrice: d("0.4")}))

	m := must(engine.Market(ctx, market))
	fmt.Printf("%s\nmaker provides liquidity, and can lose $%s at most; %s\n", m.Title, m.Liquidity.MaxLoss, quotes(ctx, engine))
}

func trade(ctx context.Context, engine *crossbook.Engine, r crossbook.OrderRequest) {
	r.Market = market
	o := must(engine.Place(ctx, r)).Order
	fmt.Printf("%s %ss %s %s for $%s, with a fee of $%s; %s\n",
		o.User, o.Side, o.Filled, o.Outcome, o.Value.StringFixed(2), o.Fee.StringFixed(2), quotes(ctx, engine))
}

func quotes(ctx context.Context, engine *crossbook.Engine) string {
	depth := must(engine.Depth(ctx, market, 1))
	return fmt.Sprintf("YES is %s to %s", depth.Bids[0].Price.StringFixed(2), depth.Asks[0].Price.StringFixed(2))
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
