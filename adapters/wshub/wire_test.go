package wshub_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

const yes, no = crossbook.Yes, crossbook.No

// start returns a Hub that is an Exchange's Publisher, and the Hub's URL.
func start(t testing.TB, o wshub.Options) (*wshub.Hub, *streamtest.Exchange, string) {
	hub, url := serve(t, o)
	x := streamtest.Open(t, crossbook.Options{Publisher: hub, Clock: func() time.Time { return time.Unix(1767225600, 0) }})
	hub.Attach(x)
	return hub, x, url
}

func serve(t testing.TB, o wshub.Options) (*wshub.Hub, string) {
	if o.Authenticator == nil {
		o.Authenticator = streamtest.UserFromQuery
	}
	o.Logger = cmp.Or(o.Logger, streamtest.Quiet)
	hub, err := wshub.New(o)
	require.NoError(t, err)
	return hub, streamtest.Serve(t, hub)
}

// field returns the JSON of one field of a message's data.
func field(t *testing.T, message, name string) string {
	var m struct{ Data map[string]json.RawMessage }
	require.NoError(t, json.Unmarshal([]byte(message), &m))
	return string(m.Data[name])
}

// unnumbered returns JSON without the numbers of its events.
func unnumbered(text string) string {
	return regexp.MustCompile(`"seq":\d+,|,"seq":\d+`).ReplaceAllString(text, "")
}

func TestDepthIsASnapshotAndThenChanges(t *testing.T) {
	for _, form := range [][2]string{
		{`{"type":"subscribe","channel":"depth@m"}`, `{"type":"unsubscribe","channel":"depth@m","id":2}`},
		{`{"method":"subscribe_orderbook","events":["m"]}`, `{"method":"unsubscribe_orderbook","events":["m"],"id":2}`},
		{`{"method":"subscribe_orderbook","events":["depth@m"]}`, `{"method":"unsubscribe_orderbook","events":["depth@m"],"id":2}`},
	} {
		hub, x, url := start(t, wshub.Options{})
		x.Buy("alice", yes, "7", "5")
		x.Buy("alice", yes, "100", "5.5")
		ask := x.Buy("bob", no, "20", "4")
		x.AwaitPublished()
		seq := x.Stats().Seq
		c := streamtest.Dial(t, url)
		c.Send(form[0])
		require.JSONEq(t, fmt.Sprintf(`{"stream":"depth@m","data":{"e":"depth","s":"m",
			"b":[["5.5","100"],["5","7"]],"a":[["6","20"]],"snapshot":true,"first":%d,"last":%[1]d}}`, seq), c.Next())

		_, err := x.Cancel(t.Context(), "bob", ask.Order.ID)
		require.NoError(t, err)
		change := c.Next()
		require.JSONEq(t, fmt.Sprintf(`{"stream":"depth@m","data":{"e":"depth","s":"m",
			"b":[],"a":[["6","0"]],"first":%d,"last":%s}}`, seq+1, field(t, change, "last")), change)

		c.Send(form[1])
		require.JSONEq(t, `{"stream":"depth@m","data":{"e":"unsubscribed","id":2}}`, c.Next())
		require.Zero(t, hub.Stats().Streams)
	}
}

const emptyBook = `"orderBook":{"yes":[],"no":[],"topPriceYes":0,"topPriceNo":0}`

func TestEventIDGivesEachOutcomesOffersCheapestFirst(t *testing.T) {
	hub, x, url := start(t, wshub.Options{})
	x.Buy("alice", yes, "100", "5.5")
	x.Buy("alice", yes, "7", "5")
	x.Buy("bob", no, "2", "3")
	c := streamtest.Dial(t, url)
	c.Send(`{"eventId":"m"}`)
	const offersOfNo = `"no":[{"price":4.5,"quantity":100},{"price":5,"quantity":7}],"topPriceNo":4.5`
	require.JSONEq(t, `{"eventId":"m","orderBook":{"yes":[{"price":7,"quantity":2}],"topPriceYes":7,`+offersOfNo+`}}`, c.Next())
	x.Buy("bob", no, "0.5", "4")
	require.JSONEq(t, `{"eventId":"m","orderBook":{"yes":[{"price":6,"quantity":0.5},{"price":7,"quantity":2}],"topPriceYes":6,`+offersOfNo+`}}`, c.Next())
	require.Len(t, x.Buy("carol", yes, "0.5", "6").Fills, 1)
	require.Contains(t, c.Next(), `"topPriceYes":7`)

	for _, id := range []string{`"missing"`, `"spot"`, `null`} {
		c.Send(`{"eventId":` + id + `}`)
		answer := c.Next()
		require.Equal(t, `"error"`, field(t, answer, "e"))
		var parts map[string]json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(answer), &parts))
		require.JSONEq(t, "{"+emptyBook+"}", `{"orderBook":`+string(parts["orderBook"])+"}")
	}

	c.Send(`{"eventId":"m"}`)
	c.Next()
	c.Send(`{"eventId":"other"}`)
	require.Contains(t, c.Next(), `"eventId":"other"`)
	require.Equal(t, 1, hub.Stats().Subscriptions)
}

func TestTradesNameNobody(t *testing.T) {
	_, x, url := start(t, wshub.Options{})
	one, all := streamtest.Dial(t, url), streamtest.Dial(t, url+"/trades")
	one.Subscribe("trade@m")
	for _, r := range []crossbook.OrderRequest{streamtest.Bid("bob", no, "1", "3"), streamtest.Bid("alice", yes, "1", "7")} {
		r.Market = "other"
		_, err := x.Place(t.Context(), r)
		require.NoError(t, err)
	}
	x.Buy("alice", yes, "100", "5.5")
	x.Buy("bob", no, "50", "5")

	const inM = `{"stream":"trade@m","data":{"e":"trade","t":"2","m":true,"p":5.5,"q":"50","s":"m","time":1767225600000}}`
	require.JSONEq(t, inM, one.Next())
	require.JSONEq(t, `{"stream":"trade@other","data":{"e":"trade","t":"1","m":false,"p":7,"q":"1","s":"other","time":1767225600000}}`, all.Next())
	require.JSONEq(t, inM, all.Next())
}

func TestTickerRepeats(t *testing.T) {
	_, x, url := start(t, wshub.Options{TickerInterval: 5 * time.Millisecond})
	c := streamtest.Dial(t, url)
	c.Subscribe("ticker@m")
	require.Equal(t, `"0"`, field(t, c.Next(), "v"))
	x.Buy("alice", yes, "100", "6")
	x.Buy("alice", yes, "50", "4.5")
	x.Buy("bob", no, "150", "6")
	ticker := c.Next()
	for field(t, ticker, "v") == `"0"` {
		ticker = c.Next()
	}
	require.JSONEq(t, `{"stream":"ticker@m","data":{"e":"ticker","id":`+field(t, ticker, "id")+
		`,"s":"m","c":"4.5","o":"6","h":"6","l":"4.5","v":"150","V":"825"}}`, ticker)
	require.Equal(t, `"150"`, field(t, c.Next(), "v"))
}

func TestStatusFollowsAMarketsLife(t *testing.T) {
	_, x, url := start(t, wshub.Options{})
	c := streamtest.Dial(t, url)
	c.Subscribe("status@m")
	require.NoError(t, x.Halt(t.Context(), "m"))
	require.NoError(t, x.Resume(t.Context(), "m"))
	require.NoError(t, x.Resolve(t.Context(), "m", no))
	for _, status := range []string{`"open"`, `"halted"`, `"open"`, `"settled","yes_value":"0"`} {
		require.JSONEq(t, `{"stream":"status@m","data":{"e":"status","s":"m","status":`+status+`}}`, c.Next())
	}
}

func TestAccountShowsOnlyItsOwnSide(t *testing.T) {
	_, x, url := start(t, wshub.Options{})
	x.Buy("bob", yes, "10", "6")
	c := streamtest.Dial(t, url+"?user=alice")
	c.Subscribe("account")
	require.JSONEq(t, fmt.Sprintf(`{"stream":"account@alice","data":{"e":"account","user":"alice","snapshot":true,"first":%d,"last":%[1]d,
		"orders":[],"balances":{"INR":{"available":"1000000000","locked":"0"}},"positions":{}}}`, x.Stats().Seq), c.Next())

	x.Buy("alice", no, "4", "4.5")
	trade := c.Next()
	require.JSONEq(t, `[{"id":1,"market":"m","time":"2026-01-01T00:00:00Z","quantity":"4","maker":false,
		"user":"alice","order":2,"side":"buy","outcome":"no","price":"4","fee":"0"}]`, field(t, trade, "fills"))
	require.JSONEq(t, `{"INR":{"available":"999999984","locked":"0"}}`, field(t, trade, "balances"))
	require.Equal(t, 1, strings.Count(field(t, trade, "orders"), `"status":"filled"`))

	require.NoError(t, x.Resolve(t.Context(), "m", no))
	payout := c.Next()
	require.JSONEq(t, `[{"user":"alice","market":"m","yes":"0","no":"4","amount":"40","profit":"24"}]`, unnumbered(field(t, payout, "payouts")))
	require.NotContains(t, trade+payout, "bob")
}

func TestRefusalsSayWhy(t *testing.T) {
	hub, _, url := start(t, wshub.Options{})
	alice, anonymous := streamtest.Dial(t, url+"?user=alice"), streamtest.Dial(t, url)
	refused := func(c *streamtest.Client, channel, code string) string {
		c.Send(`{"type":"subscribe","id":"r","channel":"` + channel + `"}`)
		answer := strings.Replace(c.Next(), ","+emptyBook, "", 1)
		require.JSONEq(t, fmt.Sprintf(`{"stream":"error","data":{"e":"error","code":%q,"channel":%q,"id":"r","message":%s}}`,
			code, channel, field(t, answer, "message")), answer)
		return answer
	}
	for _, kind := range []string{"depth", "trade", "ticker", "status", "orderbook", "implied", "question"} {
		refused(alice, kind+"@missing", "unknown_market")
		refused(alice, kind, "unknown_channel")
		if kind != "status" {
			refused(alice, kind+"@", "unknown_channel")
		}
	}
	refused(alice, "candles@m", "unknown_channel")
	require.Contains(t, refused(alice, "orderbook@spot", "bad_request"), "market: is not a YES/NO market")
	refused(alice, "account@bob", "forbidden")
	refused(anonymous, "account@bob", "unauthenticated")
	refused(anonymous, "account", "unauthenticated")
	alice.Send("{")
	require.Equal(t, `"bad_request"`, field(t, alice.Next(), "code"))

	require.Zero(t, hub.Stats().Streams)
	alice.Subscribe("depth@spot")
}

func TestMessagesIgnoreTheHostsDecimalSettings(t *testing.T) {
	wiretest.ChangeDecimalSettings(t)
	for _, test := range []func(*testing.T){
		TestDepthIsASnapshotAndThenChanges, TestEventIDGivesEachOutcomesOffersCheapestFirst, TestTradesNameNobody,
		TestTickerRepeats, TestStatusFollowsAMarketsLife, TestAccountShowsOnlyItsOwnSide,
	} {
		test(t)
	}
}

func TestAStreamWhoseMarketHasGoneEndsWithAnError(t *testing.T) {
	t.Parallel()
	hub, _, url := start(t, wshub.Options{})
	c := streamtest.Dial(t, url)
	c.Subscribe("trade@m")
	empty, err := crossbook.Open(t.Context(), crossbook.Options{Logger: streamtest.Quiet})
	require.NoError(t, err)
	defer empty.Close()
	hub.Attach(empty)
	require.JSONEq(t, `{"stream":"error","data":{"e":"error","code":"unknown_market","message":"there is no such market","channel":"trade@m"}}`, c.Next())
	require.Zero(t, hub.Stats().Streams)
}
