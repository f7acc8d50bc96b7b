// Election runs a question with three candidates: a purchase that is matched across their books, a
// candidate who withdraws, and the payout.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

var (
	d     = decimal.RequireFromString
	stake = d("100")
	users = []string{"alice", "bob", "carol", "dave"}
)

func main() {
	ctx := context.Background()
	engine := must(crossbook.Open(ctx, crossbook.Options{}))
	defer engine.Close()

	check(engine.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
	for _, user := range users {
		check(engine.Deposit(ctx, crossbook.Transfer{ID: "stake/" + user, User: user, Asset: "USD", Amount: stake}))
	}
	question := crossbook.Question{ID: "mayor", Title: "Who will be mayor?", Account: "operator"}
	for _, candidate := range []string{"Red", "Green", "Blue"} {
		question.Markets = append(question.Markets, crossbook.Market{
			ID: candidate, Kind: crossbook.Binary, Quote: "USD", Payout: d("1"), Tick: d("0.01"), Lot: d("1"),
		})
	}
	check(engine.CreateQuestion(ctx, question))

	buy(ctx, engine, "bob", "Green", crossbook.Yes, "10", "0.30")
	buy(ctx, engine, "carol", "Blue", crossbook.Yes, "6", "0.25")
	buy(ctx, engine, "dave", "Red", crossbook.No, "10", "0.52")

	// One YES of each candidate is sure to pay $1, so the bids for Green and Blue are an offer of Red.
	ask := must(engine.ImpliedDepth(ctx, "Red", 1)).Asks[0]
	fmt.Printf("The best offer of Red is %s at %s\n", ask.Quantity, ask.Price)
	buy(ctx, engine, "alice", "Red", crossbook.Yes, "12", "0.50")

	// A NO is worth a YES of each other candidate.
	check(engine.Convert(ctx, crossbook.Conversion{ID: "swap", User: "dave", Question: "mayor", Markets: []string{"Red"}, Quantity: d("6")}))
	fmt.Printf("dave converts 6 no Red, and has %s yes Green\n", must(engine.Position(ctx, "dave", "Green")).Yes.Available)

	check(engine.Resolve(ctx, "Blue", crossbook.No))
	check(engine.ResolveQuestion(ctx, "mayor", "Green"))
	check(engine.Check(ctx))
	fmt.Println("Blue withdraws, and Green wins:")
	for _, user := range users {
		fmt.Printf("  %-5s %6s\n", user, must(engine.Balance(ctx, user, "USD")).Available.Sub(stake).StringFixed(2))
	}
}

func buy(ctx context.Context, engine *crossbook.Engine, user, candidate string, outcome crossbook.Outcome, quantity, price string) {
	result := must(engine.Place(ctx, crossbook.OrderRequest{
		Market: candidate, User: user, Side: crossbook.Buy, Outcome: outcome, Quantity: d(quantity), Price: d(price),
	}))
	fmt.Printf("%s bids %s for %s %s %s\n", user, price, quantity, outcome, candidate)
	for _, fill := range result.Fills {
		fmt.Printf("  and gets %s at %s (%s)\n", fill.Quantity, fill.Taker.Price, fill.Kind)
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
