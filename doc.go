// Package crossbook runs markets: YES/NO prediction markets and spot markets.
//
// An [Engine] holds assets, markets and everybody's money. [Engine.Place] checks an order, locks
// its funds, matches it, settles the fills and returns them, as one atomic command. A refused
// command changes nothing. Prices and amounts are decimals; a value off the grid is refused, never
// rounded. An Engine is safe for concurrent use.
//
// A [Question] joins binary markets of which exactly one wins, and matches orders across them.
// [Liquidity] has an account of the operator's quote prices where users do not. Makers of your own use
// [Engine.Quote] and [Engine.Protect], and a live event needs a TakerDelay and [Engine.Suspend].
// An [OrderRequest] can be a stop or an iceberg, and [Engine.Preopen] ends in an [Auction].
//
// A [Store] makes an Engine durable. With one, no reply, read or event shows anything that a crash
// could undo. [OpenFileStore] keeps it in a directory. Without one, the Engine lives in memory.
//
// A [Publisher] is given every change as an [Event], numbered and in order.
//
// An [Orderbook] is the Engine's price-time book on its own: integers, one goroutine, no accounts.
//
// # Words
//
// The host is the program that imports this package, and the operator is whoever runs the venue.
// Users need no registration: a user is a name that holds something.
//
// An order rests while it is in the book. It is then a maker, and an order that arrives and trades
// with it is a taker. A binary market has one book, in YES terms: a bid for NO at p stands there as an
// offer of YES at Payout − p. The house is the account that runs a market's [Liquidity].
// docs/guide.md has a longer glossary.
//
// # Caveats
//
// The Engine takes the user named in a request at its word. Authentication is the host's job.
//
// An error that matches [ErrOutcomeUnknown] is not a refusal. Give orders a ClientID, and send
// the same request again: it takes effect once.
//
// All state is held in memory, and commands run one at a time. A Store provides durability, not
// capacity. Set [Options.Retention] for a venue that is to run for long.
package crossbook
