package script

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

const (
	cash     = "USD"
	base     = "GOLD"
	question = "q"
)

// commands are about the market that was last named. USERS and MARKETS are lists with commas.
var commands = map[string]func(*runner) error{
	"market":    (*runner).createMarket,                                                 // [spot] [id=m] [decimals=6] [maker=] [taker=] [curve=] [FIELD[=VALUE]]...
	"question":  (*runner).createQuestion,                                               // MARKETS [the same]: creates the question q, and uses its first market
	"outcome":   (*runner).addOutcome,                                                   // MARKET [FIELD[=VALUE]]...: splits it off from the one in use, with the same terms
	"update":    (*runner).update,                                                       // [maker=] [taker=] [curve=] [account=] [FIELD=VALUE]...
	"use":       (*runner).use,                                                          // MARKET
	"deposit":   (*runner).deposit,                                                      // USERS AMOUNT [id=] [asset=] [memo=]
	"withdraw":  (*runner).withdraw,                                                     // the same
	"give":      (*runner).give,                                                         // USERS QUANTITY: pairs of shares, or the base asset
	"place":     (*runner).place,                                                        // USER SIDE [OUTCOME] [QUANTITY] [@ PRICE] [ioc|fok] [FIELD[=VALUE]]...
	"preview":   (*runner).preview,                                                      // the same
	"take":      (*runner).placeQuietly,                                                 // the same: prints the order's totals, and not its fills
	"repeat":    (*runner).repeat,                                                       // TIMES, then the same: places orders without printing them
	"amend":     (*runner).amend,                                                        // USER #ID|'CLIENT_ID [QUANTITY] [@ PRICE] [FIELD=VALUE]...
	"cancel":    (*runner).cancel,                                                       // USER #ID|'CLIENT_ID
	"cancelall": (*runner).cancelAll,                                                    // USER|- MARKET|-
	"clear":     (*runner).clearMarket,                                                  // MARKET|-: cancels everybody's orders
	"liquidity": (*runner).setLiquidity,                                                 // ACCOUNT|- [FIELD=VALUE]...
	"reprice":   func(r *runner) error { return r.engine.Reprice(r.ctx, r.byMarket()) }, // MARKET=PRICE...
	"pay":       (*runner).pay,                                                          // FROM TO AMOUNT [id=] [memo=] [forced]
	"rates":     (*runner).setRates,                                                     // USER MAKER TAKER, or USER -
	"splitsets": func(r *runner) error { return r.engine.SplitSets(r.ctx, r.sets()) },   // USER QUANTITY [question] [id=]
	"mergesets": func(r *runner) error { return r.engine.MergeSets(r.ctx, r.sets()) },   // the same
	"convert":   (*runner).convert,                                                      // USER MARKETS QUANTITY [id=]
	"preopen":   (*runner).preopen,                                                      // [until=]
	"suspend":   func(r *runner) error { return r.engine.Suspend(r.ctx, r.users()...) }, // MARKETS
	"protect":   (*runner).protect,                                                      // USER GROUP QUANTITY WINDOW
	"quote":     (*runner).quote,                                                        // USER GROUP MARKETS [| [MARKET] SIDE [OUTCOME] QUANTITY @ PRICE ['CLIENT_ID] [FIELD]...]...
	"winner":    func(r *runner) error { return r.engine.ResolveQuestion(r.ctx, question, r.word()) },
	"values":    func(r *runner) error { return r.engine.SettleQuestion(r.ctx, question, r.byMarket()) }, // MARKET=VALUE...

	"split":     func(r *runner) error { return r.engine.Split(r.ctx, r.word(), r.market.ID, r.number()) },
	"merge":     func(r *runner) error { return r.engine.Merge(r.ctx, r.word(), r.market.ID, r.number()) },
	"halt":      func(r *runner) error { return r.engine.Halt(r.ctx, r.market.ID) },
	"resume":    func(r *runner) error { return r.engine.Resume(r.ctx, r.market.ID) },
	"close":     func(r *runner) error { return r.engine.CloseMarket(r.ctx, r.market.ID) },
	"resolve":   func(r *runner) error { return r.engine.Resolve(r.ctx, r.market.ID, r.outcome()) },
	"settle":    func(r *runner) error { return r.engine.Settle(r.ctx, r.market.ID, r.flip(r.number())) },
	"void":      func(r *runner) error { return r.engine.Void(r.ctx, r.market.ID) },
	"refund":    func(r *runner) error { return r.engine.Refund(r.ctx, r.market.ID) },
	"retract":   func(r *runner) error { return r.engine.Retract(r.ctx, r.market.ID) },
	"freeze":    func(r *runner) error { return r.engine.Freeze(r.ctx, r.word()) },
	"unfreeze":  func(r *runner) error { return r.engine.Unfreeze(r.ctx, r.word()) },
	"heartbeat": func(r *runner) error { return r.engine.Heartbeat(r.ctx, r.word(), r.duration()) },
	"fills":     (*runner).limitFills, // LIMIT: sets Limits.Fills, before all other commands
	"clock":     func(r *runner) error { r.engine.Advance(r.duration()); return nil },

	"cash":   (*runner).printCash,     // USERS
	"shares": (*runner).printShares,   // USERS [OUTCOME]
	"depth":  (*runner).printDepth,    // [no] [implied]
	"holds":  (*runner).printHoldings, // USERS: their shares in all markets, and the cost
	"stakes": (*runner).printStakes,   // USERS
	"profit": (*runner).printProfit,   // of the last trade's parties
	"house":  (*runner).printHouse,
	"prices": (*runner).printPrices, // MARKETS: the best bid and ask of each
	"orders": (*runner).printOrders, // USER
	"queue":  (*runner).printQueue,  // USER #ID
	"trades": (*runner).printTrades, // LIMIT
	"status": (*runner).printStatus,
	"ticker": (*runner).printTicker,
}

func (r *runner) duration() time.Duration { return must(time.ParseDuration(r.word())) }

func (r *runner) limitFills() error {
	r.engine.SetLimits(cb.Limits{Fills: must(strconv.Atoi(r.word()))})
	return nil
}

func (r *runner) users() []string { return strings.Split(r.name(), ",") }

// terms takes a market's terms, and creates its assets.
func (r *runner) terms() (cb.Market, error) {
	m := cb.Market{
		ID: "m", Kind: cb.Binary, Quote: cash, Tick: r.numberOption("tick", "0.01"), Lot: r.numberOption("lot", "1"),
		Fees:     cb.Fees{Maker: r.numberOption("maker", "0"), Taker: r.numberOption("taker", "0"), Account: "fees"},
		ClosesAt: r.timeOption("closes_at"), PositionLimit: r.numberOption("position_limit", "0"),
		SettlementDelay: must(time.ParseDuration(r.option("delay", "0"))),
		OpensAt:         r.timeOption("opens_at"), TakerDelay: must(time.ParseDuration(r.option("taker_delay", "0"))),
	}
	if r.take("spot") || r.spot {
		m.Kind, m.Base = cb.Spot, base
	} else {
		m.Payout = r.numberOption("payout", "1")
	}
	err := errors.Join(
		m.Fees.Curve.UnmarshalText([]byte(r.option("curve", "notional"))),
		r.engine.CreateAsset(r.ctx, cb.Asset{ID: cash, Decimals: must(strconv.Atoi(r.option("decimals", "6")))}),
		r.engine.CreateAsset(r.ctx, cb.Asset{ID: base, Decimals: 6}))
	fillIn(r, &m)
	return m, err
}

func (r *runner) createMarket() error {
	m, err := r.terms()
	if err = errors.Join(err, r.engine.CreateMarket(r.ctx, m)); err == nil {
		r.market = m
	}
	return err
}

func (r *runner) use() error {
	state, err := r.engine.Market(r.ctx, r.word())
	r.market = state.Market
	return err
}

func (r *runner) transferID() string {
	r.transfers++
	return fmt.Sprint("auto", r.transfers)
}

func (r *runner) deposit() error { return r.transfer(r.engine.Deposit) }

func (r *runner) withdraw() error { return r.transfer(r.engine.Withdraw) }

func (r *runner) transfer(move func(context.Context, cb.Transfer) error) (err error) {
	users, amount, asset := r.users(), r.number(), r.option("asset", cash)
	for _, user := range users {
		err = errors.Join(err, move(r.ctx, cb.Transfer{ID: r.option("id", r.transferID()), User: user, Asset: asset, Amount: amount, Memo: r.option("memo", "")}))
	}
	return err
}

func (r *runner) give() (err error) {
	users, quantity := r.users(), r.number()
	for _, user := range users {
		t := cb.Transfer{ID: r.transferID(), User: user, Asset: base, Amount: quantity}
		if r.market.Kind == cb.Spot {
			err = errors.Join(err, r.engine.Deposit(r.ctx, t))
			continue
		}
		t.Asset, t.Amount = cash, quantity.Mul(r.market.Payout)
		err = errors.Join(err, r.engine.Deposit(r.ctx, t), r.engine.Split(r.ctx, user, r.market.ID, quantity))
	}
	return err
}

// size takes "QUANTITY @ PRICE", of which either may be missing.
func (r *runner) size() (quantity, price decimal.Decimal, priced bool) {
	if len(r.words) > 0 && strings.ContainsAny(r.words[0], "0123456789") {
		quantity = r.number()
	}
	if priced = r.take("@"); priced {
		price = r.number()
	}
	return quantity, price, priced
}

// request takes an order, which is a market order unless it has a price.
func (r *runner) request() cb.OrderRequest { return r.requestOf(r.name()) }

func (r *runner) requestOf(user string) cb.OrderRequest {
	o := cb.OrderRequest{Market: r.market.ID, User: user, Budget: r.numberOption("budget", "0"), ExpiresAt: r.timeOption("expires_at")}
	if r.take("buy") {
		o.Side = cb.Buy
	} else if r.take("sell") {
		o.Side = cb.Sell
	}
	o.Outcome = r.outcome()
	var priced bool
	if o.Quantity, o.Price, priced = r.size(); !priced {
		o.Type = cb.MarketOrder
	}
	o.ClientID = r.clientID()
	if r.take("ioc") {
		o.TimeInForce = cb.IOC
	} else if r.take("fok") {
		o.TimeInForce = cb.FOK
	}
	fillIn(r, &o)
	return o
}

func (r *runner) place() error { return r.printResult(r.engine.Place(r.ctx, r.request())) }

func (r *runner) repeat() error {
	times, o := must(strconv.Atoi(r.word())), r.request()
	for range times {
		if _, err := r.engine.Place(r.ctx, o); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) amend() error {
	a := cb.Amendment{User: r.word()}
	if a.ClientID = r.clientID(); a.ClientID == "" {
		a.Order = r.orderID()
	}
	a.Quantity, a.Price, _ = r.size()
	fillIn(r, &a)
	return r.printResult(r.engine.Amend(r.ctx, a))
}

func (r *runner) cancel() error {
	user := r.word()
	if id := r.clientID(); id != "" {
		o, err := r.engine.CancelByClientID(r.ctx, user, id)
		return r.printResult(cb.Result{Order: o}, err)
	}
	o, err := r.engine.Cancel(r.ctx, user, r.orderID())
	return r.printResult(cb.Result{Order: o}, err)
}

func (r *runner) cancelAll() error {
	return r.printCancelled(r.engine.CancelAll(r.ctx, r.name(), r.name()))
}

func (r *runner) clearMarket() error {
	return r.printCancelled(r.engine.CancelMarketOrders(r.ctx, r.name()))
}

func (r *runner) printCancelled(n int, err error) error {
	if err == nil {
		r.printf("cancelled %d", n)
	}
	return err
}

func (r *runner) setLiquidity() error {
	l := cb.Liquidity{
		Account: r.name(), StartPrice: r.numberOption("start_price", "0"), MaxSpread: r.numberOption("max_spread", "0"),
		Floor: r.numberOption("floor", "0"), Levels: must(strconv.Atoi(r.option("levels", "0"))),
		Sweep: must(time.ParseDuration(r.option("sweep", "0"))), Funding: r.numberOption("funding", "0"),
	}
	if l.Account == "" {
		l = cb.Liquidity{}
	}
	return r.engine.SetLiquidity(r.ctx, r.market.ID, l)
}
