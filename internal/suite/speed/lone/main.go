// Command lone times seeded orders and cancels in one market, and prints the nanoseconds for each
// order and the number of trades. It keeps to the released API, so that both builds can be timed.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

const (
	users   = 200
	resting = 1000 // an order is cancelled after so many others, unless it has filled
)

var (
	kind   = flag.String("kind", "binary", "of market: binary or spot")
	orders = flag.Int("orders", 1_000_000, "how many to place")
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	flag.Parse()
	ctx := context.Background()
	e, err := crossbook.Open(ctx, crossbook.Options{})
	check(err)
	setUp(ctx, e)
	requests := draw()

	var ids [resting]crossbook.OrderID
	trades := 0
	runtime.GC()
	start := time.Now()
	for i := range *orders {
		r := &requests[i%len(requests)]
		if id := ids[i%resting]; id != 0 {
			if _, err := e.Cancel(ctx, r.User, id); err != nil && !errors.Is(err, crossbook.ErrOrderNotFound) {
				log.Fatal(err)
			}
		}
		result, err := e.Place(ctx, *r)
		check(err)
		ids[i%resting], trades = result.Order.ID, trades+len(result.Fills)
	}
	fmt.Println(float64(time.Since(start))/float64(*orders), trades)
	check(errors.Join(e.Check(ctx), e.Close()))
}

func user(i int) string { return fmt.Sprint("user", i%users) }

func setUp(ctx context.Context, e *crossbook.Engine) {
	for _, asset := range []string{"USD", "BTC"} {
		check(e.CreateAsset(ctx, crossbook.Asset{ID: asset, Decimals: 2}))
		for i := range users {
			check(e.Deposit(ctx, crossbook.Transfer{ID: asset + user(i), User: user(i), Asset: asset, Amount: decimal.New(1, 12)}))
		}
	}
	m := crossbook.Market{ID: "m", Kind: crossbook.Spot, Base: "BTC", Quote: "USD", Tick: decimal.New(1, -2), Lot: decimal.New(1, 0)}
	if *kind == "binary" {
		m.Kind, m.Base, m.Payout = crossbook.Binary, "", decimal.New(1, 0)
	}
	check(e.CreateMarket(ctx, m))
}

// draw returns orders from buyers and sellers in turn, of which one in twenty reaches across the spread.
func draw() []crossbook.OrderRequest {
	random, requests := rand.New(rand.NewPCG(1, 0)), make([]crossbook.OrderRequest, 10*resting)
	for i := range requests {
		r := crossbook.OrderRequest{Market: "m", User: user(i), Side: crossbook.Buy, Quantity: decimal.New(1+random.Int64N(100), 0)}
		cents := 49 - random.Int64N(20)
		if random.IntN(20) == 0 {
			cents = 55
		}
		if *kind == "binary" {
			r.Outcome = crossbook.Yes + crossbook.Outcome(i%2)
		} else if i%2 == 1 {
			r.Side, cents = crossbook.Sell, 100-cents
		}
		r.Price = decimal.New(cents, -2)
		requests[i] = r
	}
	return requests
}
