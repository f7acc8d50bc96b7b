// Sport runs a match from its preopen, through a goal that somebody sees first, to a corrected result.
package main

import (
	"context"
	"fmt"
	"log"
	"sync/atomic"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

var (
	d       = decimal.RequireFromString
	users   = []string{"maker", "fan", "sniper"}
	teams   = []string{"home", "away"}
	kickOff = time.Date(2030, 6, 1, 20, 0, 0, 0, time.UTC)
	elapsed atomic.Int64 // the example's clock, from an hour before that
)

func main() {
	ctx := context.Background()
	clock := func() time.Time { return kickOff.Add(time.Duration(elapsed.Load()) - time.Hour) }
	engine := must(crossbook.Open(ctx, crossbook.Options{Clock: clock}))
	defer engine.Close()

	check(engine.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
	for _, user := range users {
		check(engine.Deposit(ctx, crossbook.Transfer{ID: user, User: user, Asset: "USD", Amount: d("500")}))
	}
	final := crossbook.Question{ID: "final", Title: "Who lifts the cup?", Account: "operator"}
	for _, team := range teams {
		final.Markets = append(final.Markets, crossbook.Market{
			ID: team, Kind: crossbook.Binary, Quote: "USD", Payout: d("1"), Tick: d("0.01"), Lot: d("1"),
			OpensAt: kickOff, TakerDelay: 5 * time.Second, SettlementDelay: time.Hour, HoldProfit: true,
		})
	}
	check(engine.CreateQuestion(ctx, final))

	// A bid for one team is an offer of the other.
	quote := func(home, away string) {
		q := crossbook.Quotes{User: "maker", Group: "final", Markets: teams, Orders: []crossbook.OrderRequest{bid("home", home), bid("away", away)}}
		for _, reply := range must(engine.Quote(ctx, q)) {
			check(reply.Err)
		}
		fmt.Printf("The maker bids %s for home and %s for away\n", home, away)
	}
	backHome := func(user string) {
		r := bid("home", "0.52")
		r.User = user
		if result, err := engine.Place(ctx, r); err != nil {
			fmt.Printf("The %s is refused: %v\n", user, err)
		} else {
			fmt.Printf("The %s's order waits until %s\n", user, result.Order.WaitsUntil.Format(time.TimeOnly))
		}
	}
	check(engine.Protect(ctx, crossbook.Protection{User: "maker", Group: "final", Quantity: d("300"), Window: 15 * time.Second}))
	quote("0.48", "0.48")
	backHome("fan") // nothing trades before the kick-off
	wait(time.Hour)
	backHome("fan")
	wait(10 * time.Minute)
	quote("0.48", "0.48")

	fmt.Println("Goal! The venue's feed is two seconds behind")
	backHome("sniper")
	wait(2 * time.Second)
	check(engine.Suspend(ctx, teams...))
	wait(time.Minute)
	check(engine.Resume(ctx, "home"))
	quote("0.78", "0.18")

	check(engine.ResolveQuestion(ctx, "final", "away"))
	wait(20 * time.Minute)
	check(engine.ResolveQuestion(ctx, "final", "home"))
	wait(time.Hour)
	check(engine.Check(ctx))
	fmt.Println("Away is announced by mistake, and home is paid:")
	for _, user := range users {
		fmt.Printf("  %-6s %6s\n", user, must(engine.Balance(ctx, user, "USD")).Available.Sub(d("500")).StringFixed(2))
	}
}

func bid(team, price string) crossbook.OrderRequest {
	return crossbook.OrderRequest{Market: team, Side: crossbook.Buy, Outcome: crossbook.Yes, Quantity: d("100"), Price: d(price)}
}

func wait(span time.Duration) { elapsed.Add(int64(span)) }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
