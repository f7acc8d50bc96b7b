package main

func Example() {
	main()
	// Output:
	// bob bids 0.30 for 10 yes Green
	// carol bids 0.25 for 6 yes Blue
	// dave bids 0.52 for 10 no Red
	// The best offer of Red is 6 at 0.45
	// alice bids 0.50 for 12 yes Red
	//   and gets 6 at 0.45 (implied)
	//   and gets 6 at 0.48 (mint)
	// dave converts 6 no Red, and has 6 yes Green
	// Blue withdraws, and Green wins:
	//   alice  -5.58
	//   bob     4.20
	//   carol  -1.50
	//   dave    2.88
}
