// Durable keeps a book in a directory. Run it twice: the first run's order is still there.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

func main() {
	dir := flag.String("data", "crossbook-data", "the directory to keep the journal in")
	flag.Parse()
	if err := run(context.Background(), *dir, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, dir string, out io.Writer) (err error) {
	store, err := crossbook.OpenFileStore(dir)
	if err != nil {
		return err
	}
	engine, err := crossbook.Open(ctx, crossbook.Options{Store: store})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()

	// Start-up code is the same on every run: repeating any of these has no second effect.
	d := decimal.RequireFromString
	err = errors.Join(
		engine.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}),
		engine.CreateMarket(ctx, crossbook.Market{ID: "rain", Kind: crossbook.Binary, Quote: "USD", Payout: d("1"), Tick: d("0.01"), Lot: d("1")}),
		engine.Deposit(ctx, crossbook.Transfer{ID: "welcome", User: "alice", Asset: "USD", Amount: d("10000")}),
	)
	if err != nil {
		return err
	}

	orders, err := engine.OpenOrders(ctx, "alice", "rain")
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "orders found in %s: %d\n", dir, len(orders))
	for _, o := range orders {
		fmt.Fprintf(out, "  order %d: %s %s %s at %s\n", o.ID, o.Side, o.Quantity, o.Outcome, o.Price)
	}

	// Once Place has returned, the order is on disk. Not even a power cut can undo it.
	result, err := engine.Place(ctx, crossbook.OrderRequest{
		Market: "rain", User: "alice", Side: crossbook.Buy, Outcome: crossbook.Yes, Price: d("0.4"), Quantity: d("10"),
	})
	if err != nil {
		return err
	}
	cash, err := engine.Balance(ctx, "alice", "USD")
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "placed order %d; alice has $%s available and $%s locked\n", result.Order.ID, cash.Available, cash.Locked)
	return nil
}
