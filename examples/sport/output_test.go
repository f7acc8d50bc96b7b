package main

func Example() {
	main()
	// Output:
	// The maker bids 0.48 for home and 0.48 for away
	// The fan is refused: post-only order would cross the book: the best price is 0.52, and no order joins an auction in a question, beside automatic liquidity, or within the taker delay of the opening
	// The fan's order waits until 20:00:05
	// The maker bids 0.48 for home and 0.48 for away
	// Goal! The venue's feed is two seconds behind
	// The sniper's order waits until 20:10:05
	// The maker bids 0.78 for home and 0.18 for away
	// Away is announced by mistake, and home is paid:
	//   maker  -48.00
	//   fan     48.00
	//   sniper   0.00
}
