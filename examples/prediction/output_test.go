package main

func Example() {
	main()
	// Output:
	// Will the rocket launch on Friday?
	// maker provides liquidity, and can lose $1563.54 at most; YES is 0.39 to 0.41
	// alice buys 230 yes for $95.92, with a fee of $3.92; YES is 0.42 to 0.43
	// bob buys 150 no for $88.38, with a fee of $2.55; YES is 0.40 to 0.41
	// carol buys 80 yes for $33.40, with a fee of $1.37; YES is 0.41 to 0.42
	// alice sells 50 yes for $20.50, with a fee of $0.85; YES is 0.41 to 0.42
	// The rocket launches, and YES pays $1:
	//   alice    99.81
	//   bob     -90.93
	//   carol    45.23
	//   maker   -62.80
	//   house     8.69
}
