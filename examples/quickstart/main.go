// Quickstart has two users trade YES against NO in a market that pays ₹10 a share.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

func main() {
	ctx, d := context.Background(), decimal.RequireFromString
	engine := must(crossbook.Open(ctx, crossbook.Options{}))
	defer engine.Close()

	check(engine.CreateAsset(ctx, crossbook.Asset{ID: "INR", Decimals: 2}))
	check(engine.CreateMarket(ctx, crossbook.Market{
		ID: "rain", Kind: crossbook.Binary, Quote: "INR", Payout: d("10"), Tick: d("0.1"), Lot: d("1"),
	}))
	check(engine.Deposit(ctx, crossbook.Transfer{ID: "t1", User: "alice", Asset: "INR", Amount: d("100")}))
	check(engine.Deposit(ctx, crossbook.Transfer{ID: "t2", User: "bob", Asset: "INR", Amount: d("100")}))

	must(engine.Place(ctx, crossbook.OrderRequest{
		Market: "rain", User: "alice", Side: crossbook.Buy, Outcome: crossbook.Yes, Price: d("7.5"), Quantity: d("10"),
	}))
	result := must(engine.Place(ctx, crossbook.OrderRequest{
		Market: "rain", User: "bob", Side: crossbook.Buy, Outcome: crossbook.No, Price: d("2.5"), Quantity: d("4"),
	}))

	for _, f := range result.Fills {
		fmt.Printf("fill: %s %s, %s pays ₹%s for YES, %s pays ₹%s for NO\n",
			f.Kind, f.Quantity, f.Maker.User, f.Maker.Price, f.Taker.User, f.Taker.Price)
	}
	for _, bid := range must(engine.Depth(ctx, "rain", 0)).Bids {
		fmt.Printf("depth: %s bid at ₹%s\n", bid.Quantity, bid.Price)
	}
	for _, user := range []string{"alice", "bob"} {
		cash, shares := must(engine.Balance(ctx, user, "INR")), must(engine.Position(ctx, user, "rain"))
		fmt.Printf("%s: ₹%s available, ₹%s locked, %s YES, %s NO\n",
			user, cash.Available, cash.Locked, shares.Yes.Available, shares.No.Available)
	}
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
