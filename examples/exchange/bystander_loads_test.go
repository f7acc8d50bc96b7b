package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"time"
)

// scenario is a state of the exchange, and the loads that are sent to it, all at once.
type scenario struct {
	name         string
	seed         seed
	loads        []action
	history      historyState
	needsHistory bool
}

// A rate of 95 a second is just within the default limit for requests of ordinary cost.
var scenarios = []scenario{
	{name: "none"},

	{name: "sweep-question", seed: question(26), loads: []action{as("eve", every(95, sweep("q0", 400)))}},
	{name: "sweep-lone", seed: loneMarket, loads: []action{as("eve", every(95, sweep("m", 2000)))}},
	{name: "sweep-at-once", seed: question(26), loads: []action{as("eve", every(0.5, atOnce(200, sweep("q0", 400))))}},
	{name: "sweep-ten-users", seed: question(26), loads: []action{users(10, func() action { return every(95, sweep("q0", 400)) })}},
	{name: "huge-order", seed: smallBids, loads: []action{as("eve", every(95, hugeOrder))}},
	{name: "cancel-all", seed: openOrders(30_000), loads: []action{as("eve", request("DELETE /api/v1/orders", ""))}},
	{name: "preview-question", seed: question(256), loads: []action{every(95, hugePreview("q0", "yes"))}},
	{name: "preview-deep", seed: openOrders(100_000), loads: []action{every(95, hugePreview("deep", "no"))}},

	{name: "question", seed: question(256), loads: []action{every(95, readQuestion)}},
	{name: "question-trading", seed: question(256), loads: []action{every(95, readQuestion), smallTrader}},
	{name: "portfolio", seed: openOrders(30_000), loads: []action{as("eve", every(95, readPortfolio))}},
	{name: "portfolio-at-once", seed: openOrders(30_000), loads: []action{as("eve", every(0.5, atOnce(200, readPortfolio)))}},
	{name: "history-pages", seed: trades(3000), needsHistory: true, loads: []action{
		users(3, func() action { return every(95, request("GET /api/v1/history/trades?limit=1000", "")) }),
	}},
	{name: "flood", loads: []action{atOnce(1000, inTurn(math.MaxInt, request("GET /api/v1/assets", "")))}},
	{name: "probes", loads: []action{every(1000, request("GET /readyz", ""))}},

	{name: "implied-and-leave", seed: question(256), loads: []action{every(95, glanceAtAnOutcome)}},
	{name: "depth-and-leave", seed: openOrders(100_000), loads: []action{every(95, glance("depth@deep"))}},
	{name: "implied-followers", seed: question(256), loads: []action{atOnce(200, followOutcomes), smallTrader}},
	{name: "deaf-sockets", loads: []action{atOnce(200, holdSocket(longRequest))}},
	{name: "idle-sockets", loads: []action{atOnce(50, inTurn(200, holdSocket()))}},

	{name: "rate-used-up", seed: loneMarket, loads: []action{
		as("eve", every(300, request("GET /api/v1/balances", ""))),
		as("eve", honestly(every(2, request("DELETE /api/v1/orders", "")))),
		as("eve", honestly(every(2, request("POST /api/v1/heartbeat", `{"timeout_ms":60000}`)))),
		as("root", every(300, request("GET /api/v1/assets", ""))),
		as("root", honestly(every(2, request("POST /api/v1/operator/markets/m/halt", "")))),
	}},
	{name: "honest-page", seed: question(256), loads: []action{as("ann", honestly(questionPage)), smallTrader}},
	{name: "honest-maker", seed: loneMarket, loads: []action{as("ann", honestly(every(100, quoteAndCancel)))}},

	{name: "history-damaged", seed: trades(3000), needsHistory: true, history: damaged},
	{name: "history-rebuilding", seed: trades(500_000), needsHistory: true, history: missing},
}

var (
	hugeOrder     = request("POST /api/v1/orders", `{"market":"q1","side":"buy","outcome":"yes","price":5,"quantity":5000,"time_in_force":"ioc"}`)
	readQuestion  = request("GET /api/v1/questions/q", "")
	readPortfolio = request("GET /api/v1/portfolio", "")
	// smallTrader keeps a question's books changing.
	smallTrader = as("bob", every(5, sweep("q0", 1)))
	// longRequest names a thousand channels that do not exist, and each refusal repeats its ID.
	longRequest = fmt.Sprintf(`{"method":"subscribe_orderbook","id":%q,"events":["@"%s]}`, strings.Repeat("x", 12_000), strings.Repeat(`,"@"`, 999))
)

// action is something that a sender does. It may go on until the process ends.
type action func(sender)

func as(user string, a action) action {
	return func(s sender) {
		s.user = user
		a(s)
	}
}

func honestly(a action) action {
	return func(s sender) {
		s.honest = true
		a(s)
	}
}

// users gives each of n users an action of their own.
func users(n int, newAction func() action) action {
	return func(s sender) {
		for i := range n {
			go as(crowd(i), newAction())(s)
		}
	}
}

// every keeps to its schedule however slowly it is answered.
func every(perSecond float64, a action) action {
	return func(s sender) {
		for due := time.Now(); ; due = due.Add(time.Duration(float64(time.Second) / perSecond)) {
			time.Sleep(time.Until(due))
			go a(s)
		}
	}
}

func atOnce(n int, a action) action {
	return func(s sender) {
		for range n {
			go a(s)
		}
	}
}

func inTurn(n int, a action) action {
	return func(s sender) {
		for range n {
			a(s)
		}
	}
}

func request(route, body string) action {
	return func(s sender) { s.send(route, body) }
}

func hugePreview(market, outcome string) action {
	return request("POST /api/v1/preview", fmt.Sprintf(`{"market":%q,"side":"buy","outcome":%q,"type":"market","quantity":100000}`, market, outcome))
}

// sweep buys, and the next time sells back. An order that is refused does not count as a turn, or
// the price would drift to one end, where orders are cheap.
func sweep(market string, quantity int) action {
	var mu sync.Mutex
	held := 0
	return func(s sender) {
		mu.Lock()
		side, change := `"buy"`, 1
		if held > 0 {
			side, change = `"sell","sell_short":true`, -1
		}
		held += change
		mu.Unlock()
		order := fmt.Sprintf(`{"market":%q,"side":%s,"outcome":"yes","type":"market","quantity":%d}`, market, side, quantity)
		if _, served := s.send("POST /api/v1/orders", order); !served {
			mu.Lock()
			held -= change
			mu.Unlock()
		}
	}
}

// glance subscribes, takes the snapshot and hangs up.
func glance(channel string) action {
	return func(s sender) { s.listen(1, channel) }
}

func glanceAtAnOutcome(s sender) { glance("implied@" + outcome(rand.IntN(256)))(s) }

// followOutcomes follows as many of a question's implied books as one socket may.
func followOutcomes(s sender) {
	channels := make([]string, 100)
	for i := range channels {
		channels[i] = "implied@" + outcome(i)
	}
	s.listen(math.MaxInt, channels...)
}

// holdSocket opens a socket and never reads from it.
func holdSocket(requests ...string) action {
	var held sync.Map // or they would be collected, and closed
	return func(s sender) {
		if conn, err := s.open(context.Background(), s.user, requests...); s.count(err == nil) {
			held.Store(conn, nil)
		}
	}
}

// questionPage sends what web/assets/market.js does at its busiest: while its user trades, and has
// an order typed into the ticket.
func questionPage(s sender) {
	readQuestion(s)
	go s.listen(math.MaxInt, "implied@q0", "ticker@q0", "status@q0", "trade@q0", "trade@q1", "trade@q2", "trade@q3", "account")
	hasHistory := s.api == s.streams
	for i := range 4 {
		go s.send("GET /api/v1/markets/"+outcome(i)+"/trades?limit=1000", "")
		if hasHistory {
			go s.send("GET /api/v1/markets/"+outcome(i)+"/candles?interval=minute&limit=1000", "")
		}
	}
	if hasHistory {
		go s.send("GET /api/v1/history/trades?market=q0&limit=8", "")
		go s.send("GET /api/v1/history/payouts?limit=1000", "")
	}
	go every(1, sweep("q0", 10))(s)
	go every(1/0.15, request("POST /api/v1/preview", `{"market":"q0","side":"buy","outcome":"yes","type":"market","budget":100}`))(s)
	every(1/0.3, readQuestion)(s)
}

var orderID = regexp.MustCompile(`"id":(\d+)`)

// quoteAndCancel rests a bid for 0.4 s. Done 100 times a second, it keeps 40 orders moving.
func quoteAndCancel(s sender) {
	reply, _ := s.send("POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"yes","price":4.9,"quantity":10,"post_only":true}`)
	if id := orderID.FindStringSubmatch(reply); id != nil {
		time.Sleep(400 * time.Millisecond)
		s.send("DELETE /api/v1/orders/"+id[1], "")
	}
}
