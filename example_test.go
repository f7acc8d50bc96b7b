package crossbook_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// rainMarket returns an Engine with a binary market, "rain", and $100 each for alice and bob.
func rainMarket(o crossbook.Options) *crossbook.Engine {
	ctx, d := context.Background(), decimal.RequireFromString
	engine, err := crossbook.Open(ctx, o)
	if err != nil {
		log.Fatal(err)
	}
	err = errors.Join(
		engine.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}),
		engine.CreateMarket(ctx, crossbook.Market{ID: "rain", Kind: crossbook.Binary, Quote: "USD", Payout: d("1"), Tick: d("0.01"), Lot: d("1")}),
		engine.Deposit(ctx, crossbook.Transfer{ID: "t1", User: "alice", Asset: "USD", Amount: d("100")}),
		engine.Deposit(ctx, crossbook.Transfer{ID: "t2", User: "bob", Asset: "USD", Amount: d("100")}),
	)
	if err != nil {
		log.Fatal(err)
	}
	return engine
}

func rainBid(user string, outcome crossbook.Outcome, quantity int64, price string) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		Market: "rain", User: user, Side: crossbook.Buy, Outcome: outcome,
		Quantity: decimal.NewFromInt(quantity), Price: decimal.RequireFromString(price),
	}
}

func ExampleEngine_Place() {
	ctx, engine := context.Background(), rainMarket(crossbook.Options{})
	defer engine.Close()

	_, _ = engine.Place(ctx, rainBid("alice", crossbook.Yes, 10, "0.60"))
	result, _ := engine.Place(ctx, rainBid("bob", crossbook.No, 25, "0.45"))
	fill := result.Fills[0]
	fmt.Println(result.Order.Status, fill.Kind, fill.Quantity, "at", fill.Maker.Price, "and", fill.Taker.Price)

	_, err := engine.Place(ctx, rainBid("alice", crossbook.Yes, 1000, "0.50"))
	fmt.Println(errors.Is(err, crossbook.ErrInsufficientFunds), err)
	// Output:
	// partial mint 10 at 0.6 and 0.4
	// true insufficient funds: alice needs 500 USD, has 94 available
}

func ExampleEngine_Preview() {
	ctx, engine := context.Background(), rainMarket(crossbook.Options{})
	defer engine.Close()

	_, _ = engine.Place(ctx, rainBid("bob", crossbook.No, 100, "0.70"))
	p, _ := engine.Preview(ctx, crossbook.OrderRequest{
		Market: "rain", User: "alice", Side: crossbook.Buy, Outcome: crossbook.Yes, Type: crossbook.MarketOrder, Budget: decimal.NewFromInt(10),
	})
	fmt.Printf("you put $%s, you get $%s\n", p.Cash, p.Payout)
	// Output: you put $9.9, you get $33
}

func ExampleEngine_Resolve() {
	ctx, engine := context.Background(), rainMarket(crossbook.Options{})
	defer engine.Close()

	_, _ = engine.Place(ctx, rainBid("alice", crossbook.Yes, 10, "0.60"))
	_, _ = engine.Place(ctx, rainBid("bob", crossbook.No, 10, "0.40"))
	_ = engine.Resolve(ctx, "rain", crossbook.Yes)
	alice, _ := engine.Balance(ctx, "alice", "USD")
	bob, _ := engine.Balance(ctx, "bob", "USD")
	fmt.Println(alice.Available, bob.Available)
	// Output: 104 96
}

func ExampleEngine_Execute() {
	ctx, engine := context.Background(), rainMarket(crossbook.Options{})
	defer engine.Close()

	replies, _ := engine.Execute(ctx, []crossbook.Command{
		rainBid("alice", crossbook.Yes, 10, "0.60"),
		crossbook.Cancellation{User: "bob", Order: 1},
		crossbook.Cancellation{User: "alice", Order: 1},
	})
	fmt.Println(replies[0].Order.Status, "/", replies[1].Err, "/", replies[2].Order.Status)
	// Output: pending / order not found: 1 / cancelled
}

func ExampleEngine_SetLiquidity() {
	ctx, engine := context.Background(), rainMarket(crossbook.Options{})
	defer engine.Close()

	_ = engine.SetLiquidity(ctx, "rain", crossbook.Liquidity{Account: "bob", Floor: decimal.NewFromInt(10)})
	depth, _ := engine.Depth(ctx, "rain", 1)
	fmt.Println("YES:", depth.Bids[0].Price, "to", depth.Asks[0].Price)
	// Output: YES: 0.49 to 0.51
}

func ExamplePublisherFunc() {
	engine := rainMarket(crossbook.Options{
		Publisher: crossbook.PublisherFunc(func(_ context.Context, events []crossbook.Event) error {
			for _, event := range events {
				if event.Kind == crossbook.EventDepthChanged {
					fmt.Println(event.Seq, event.Depth.Side, event.Depth.Quantity, "at", event.Depth.Price)
				}
			}
			return nil
		}),
	})
	defer engine.Close() // waits for the Publisher

	_, _ = engine.Place(context.Background(), rainBid("bob", crossbook.No, 10, "0.45"))
	// Output: 8 sell 10 at 0.55
}

func ExampleOpenFileStore() {
	dir, _ := os.MkdirTemp("", "crossbook")
	defer os.RemoveAll(dir)

	for range 2 {
		store, err := crossbook.OpenFileStore(dir)
		if err != nil {
			fmt.Println(err)
			return
		}
		engine := rainMarket(crossbook.Options{Store: store})
		order := rainBid("alice", crossbook.Yes, 10, "0.60")
		order.ClientID = "only once"
		result, _ := engine.Place(context.Background(), order)
		fmt.Println("order", result.Order.ID, "of", engine.Stats().OpenOrders)
		_ = engine.Close()
	}
	// Output:
	// order 1 of 1
	// order 1 of 1
}

func ExampleOrderbook() {
	book := crossbook.NewOrderbook()
	var trades []crossbook.Match
	for _, o := range []crossbook.BookOrder{
		{ID: 1, Side: crossbook.Sell, Price: 101, Quantity: 5},
		{ID: 2, Side: crossbook.Sell, Price: 100, Quantity: 3},
		{ID: 3, Side: crossbook.Buy, Price: 102, Quantity: 4},
	} {
		var err error
		if trades, err = book.Place(trades[:0], o); err != nil {
			log.Fatal(err)
		}
		for _, trade := range trades {
			fmt.Printf("%+v\n", trade)
		}
	}
	fmt.Printf("asks: %+v\n", book.Depth(nil, crossbook.Sell, 0))
	// Output:
	// {Maker:2 Taker:3 Price:100 Quantity:3}
	// {Maker:1 Taker:3 Price:101 Quantity:1}
	// asks: [{Price:101 Quantity:4 Orders:1}]
}

func ExampleOrderbook_Replace() {
	book := crossbook.NewOrderbook()
	_, _ = book.Place(nil, crossbook.BookOrder{ID: 1, Side: crossbook.Sell, Price: 101, Quantity: 5})
	_, _ = book.Place(nil, crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Price: 99, Quantity: 5, PostOnly: true})

	bid, _ := book.Order(2)
	bid.Price = 101
	_, err := book.Replace(nil, bid)
	fmt.Println(err)

	best, _ := book.Best(crossbook.Buy)
	fmt.Println("still bidding", best.Price)
	// Output:
	// post-only order would cross the book
	// still bidding 99
}

func ExampleOrderbook_SelfTradeCancels() {
	const alice = 1
	book := crossbook.NewOrderbook()
	_, _ = book.Place(nil, crossbook.BookOrder{ID: 1, Owner: alice, Side: crossbook.Sell, Price: 100, Quantity: 5})
	_, _ = book.Place(nil, crossbook.BookOrder{
		ID: 2, Owner: alice, Side: crossbook.Buy, Price: 100, Quantity: 3, SelfTrade: crossbook.CancelBoth,
	})
	for _, o := range book.SelfTradeCancels() {
		fmt.Println("order", o.ID, "lost", o.Quantity)
	}
	// Output:
	// order 1 lost 5
	// order 2 lost 3
}
