package httpapi_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
)

func TestOnlyAnOperatorForcesAPayment(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		const own, operators, payment = "POST /api/v1/payments", "POST /api/v1/operator/payments", `{"id":"k","to":"carol","asset":"INR","amount":1`
		a.call("root", "POST /api/v1/operator/accounts/alice/freeze", "").is(200)
		for _, user := range []string{"alice", "bob", "root"} {
			a.call(user, own, payment+`,"forced":true}`).is(403).has(`{"error":"forbidden"}`)
		}
		a.call("alice", own, payment+`,"forced":"true"}`).is(403)
		a.call("alice", own, payment+`,"Forced":true}`).is(422).has(`{"field":"Forced"}`)
		a.call("alice", own, payment+`,"forced":false}`).is(422).has(`{"error":"frozen"}`)
		a.call("alice", operators, payment+`,"from":"alice","forced":true}`).is(403)
		a.call("root", operators, payment+`,"from":"alice"}`).is(422).has(`{"error":"frozen"}`)
		a.call("root", operators, payment+`,"from":"alice","forced":true}`).is(200)
		a.call("carol", "GET /api/v1/balances", "").data(`{"INR":{"available":"1"}}`)
	})
}

func TestAMemoIsPartOfItsTransfer(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		for _, c := range []struct{ user, path, parties string }{
			{"alice", "payments", `"to":"bob"`}, {"root", "operator/payments", `"from":"alice","to":"bob"`},
			{"root", "operator/deposits", `"userId":"bob"`}, {"root", "operator/withdrawals", `"userId":"bob"`},
		} {
			send := func(memo string) response {
				return a.call(c.user, "POST /api/v1/"+c.path, `{"id":"`+c.path+`",`+c.parties+`,"asset":"INR","amount":1,"memo":"`+memo+`"}`)
			}
			send(`two\nlines`).is(422).has(`{"field":"memo"}`)
			send("rent").is(200)
			send("rent").is(200)
			send("lunch").is(409)
		}
	})
}

func TestASenderPaysForAMemosBytes(t *testing.T) {
	engine := openEngine(t, crossbook.Options{})
	newAPI(t, engine, httpapi.Options{}).stock()
	a := newAPI(t, engine, httpapi.Options{Work: 5, AllowPayments: true})
	payment := `{"id":"k","to":"bob","asset":"INR","amount":1,"memo":"` + strings.Repeat("x", 15_000) + `"}`
	a.call("alice", "POST /api/v1/payments", payment).is(422).has(`{"field":"memo"}`)
	a.call("alice", "POST /api/v1/payments", payment).is(429).has(`{"limit":"work"}`)
}

func TestSharedReadsFollowWhatTheHostPutsRight(t *testing.T) {
	for name, connect := range backends {
		t.Run(name, func(t *testing.T) {
			ctx, clock := t.Context(), new(streamtest.Clock)
			o := clock.Options()
			o.Store = crossbook.NewMemoryStore()
			x := streamtest.Open(t, o)
			a := newAPI(t, connect(t, x.Engine), httpapi.Options{ShareReads: true})
			after := func(err error, want string) {
				t.Helper()
				require.NoError(t, err)
				a.call("", "GET /api/v1/questions/q", "").data(want)
			}
			const held = outcome + `,"hold_profit":true,"settlement_delay_ms":3600000`
			a.call("root", "POST /api/v1/operator/questions", strings.ReplaceAll(election, outcome, held)).is(200)
			x.BuyIn("b", "bob", crossbook.Yes, "1", "3")
			after(nil, `{"markets":[{"hold_profit":true,"best_ask":{"price":"7"}},{},{}]}`)
			after(x.UpdateQuestion(ctx, "q", crossbook.QuestionUpdate{Title: new("Who else?")}), `{"title":"Who else?"}`)
			after(x.AddOutcome(ctx, crossbook.NewOutcome{Question: "q", From: "c", Market: streamtest.Held("d")}), `{"markets":[{},{},{},{"id":"d"}]}`)
			require.NoError(t, x.Resolve(ctx, "c", crossbook.No))
			x.BuyIn("b", "bob", crossbook.Yes, "1", "3")
			after(nil, `{"markets":[{"best_ask":null},{},{"status":"closed"},{}]}`)
			after(x.Retract(ctx, "c"), `{"status":"halted","markets":[{},{},{"status":"halted","announced":null},{}]}`)
			after(x.Refund(ctx, "c"), `{"markets":[{"announced":{"void":true,"refund":true}},{},{},{}]}`)
			x.AwaitPaid(clock, "a")
			after(nil, `{"status":"settled","markets":[{"voided":true,"refunded":true},{},{},{}]}`)
			a.call("root", "GET /api/v1/operator/markets/d", "").data(`{"hold_profit":true,"refunded":true}`)
		})
	}
}

func TestOnlyItsPayerLearnsThatAPaymentWasForced(t *testing.T) {
	r := openRecorded(t, "engine")
	r.call("root", "POST /api/v1/operator/payments", `{"id":"k","from":"alice","to":"bob","asset":"INR","amount":1,"memo":"fine","forced":true}`).is(200)
	for _, list := range []string{"transfers", "statement"} {
		line := "GET /api/v1/history/" + list + "?limit=1"
		r.call("alice", line, "").data(`{"items":[{"memo":"fine","forced":true}]}`)
		r.call("bob", line, "").data(`{"items":[{"memo":"fine","forced":null}]}`)
		r.call("carol", line, "").omits("fine")
	}
}

func TestTheLeaderboardCanCountOnlySettledMarkets(t *testing.T) {
	const board = "GET /api/v1/history/leaderboard?asset=INR&limit=1"
	r := openRecorded(t, "engine")
	r.exchange.HoldProfits(r.clock)
	r.call("alice", board, "").data(`{"items":[{"you":true,"net":"9"}]}`)
	r.call("alice", board+"&settled=true", "").data(`{"items":[]}`)
	require.NoError(t, r.exchange.ResolveQuestion(t.Context(), "r", "x"))
	r.exchange.AwaitPaid(r.clock, "x")
	r.exchange.AwaitPublished()
	r.call("bob", board+"&settled=true", "").data(`{"items":[{"you":true,"net":"12"}]}`)
}
