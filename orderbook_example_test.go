package crossbook_test

import (
	"fmt"
	"log"

	"github.com/crossbook-go/crossbook"
)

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
