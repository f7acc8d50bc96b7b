package main

func Example() {
	main()
	// Output:
	// fill: mint 4, alice pays ₹7.5 for YES, bob pays ₹2.5 for NO
	// depth: 6 bid at ₹7.5
	// alice: ₹25 available, ₹45 locked, 4 YES, 0 NO
	// bob: ₹90 available, ₹0 locked, 0 YES, 4 NO
}
