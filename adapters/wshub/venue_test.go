package wshub_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

func TestNoStreamNamesAnotherUser(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		channels := []string{"status@", "question@q"}
		for _, market := range []string{"m", "a", "b", "c"} {
			for _, kind := range []string{"depth", "implied", "orderbook", "trade", "ticker", "status"} {
				channels = append(channels, kind+"@"+market)
			}
		}
		clients := map[string]*streamtest.Client{"": streamtest.Dial(t, r.url+"/trades")}
		for _, channel := range channels {
			clients[""].Send(`{"type":"subscribe","id":1,"channel":"` + channel + `"}`)
			streamtest.RequireNamesOnly(t, "", strings.Join(through(clients[""], `"subscribed"`), ""))
		}
		for _, user := range streamtest.Everybody {
			clients[user] = r.follow(user, "account")
		}
		r.Live(r.clock, r.AwaitPublished)
		for user, c := range clients {
			last := `"status":"halted"`
			if user != "" {
				last = fmt.Sprintf(`"id":"last-%s"`, user)
				require.NoError(t, r.Deposit(t.Context(), crossbook.Transfer{ID: "last-" + user, User: user, Asset: "GOLD", Amount: decimal.New(1, 0)}))
			}
			heard := through(c, last)
			require.Greater(t, len(heard), 2, user)
			streamtest.RequireNamesOnly(t, user, strings.Join(heard, "\n"))
		}
	})
}

// happenings returns the items of one list over all of an account's messages, as one JSON array.
func happenings(t *testing.T, messages []string, list string) string {
	all := []json.RawMessage{}
	for _, m := range messages {
		var items []json.RawMessage
		if text := field(t, m, list); text != "" {
			require.NoError(t, json.Unmarshal([]byte(text), &items))
		}
		all = append(all, items...)
	}
	text, err := json.Marshal(all)
	require.NoError(t, err)
	return unnumbered(string(text))
}

func TestAnAccountExplainsItsChanges(t *testing.T) { onEachRig(t, checkAnAccountsChanges) }

func TestAnAccountsChangesIgnoreTheHostsDecimalSettings(t *testing.T) {
	wiretest.ChangeDecimalSettings(t)
	checkAnAccountsChanges(t, besideTheEngine(t))
}

func checkAnAccountsChanges(t *testing.T, r *rig) {
	alice, carol := r.follow("alice", "account"), r.follow("carol", "account")
	r.Live(r.clock, r.AwaitPublished)
	heard := through(carol, `"profit":"15"`) // of the last payout
	require.JSONEq(t, `[{"id":"p","asset":"INR","amount":"7"}]`, happenings(t, heard, "payments"))
	require.JSONEq(t, `[{"id":"w","asset":"INR","amount":"-2"}]`, happenings(t, heard, "transfers"))
	require.JSONEq(t, `[
		{"kind":"split","id":"s","user":"carol","asset":"INR","cash":"-30","legs":[{"market":"a","yes":"3","no":"3","profit":"0"}]},
		{"kind":"merged","id":"j","user":"carol","asset":"INR","cash":"10","legs":[{"market":"a","yes":"-1","no":"-1","profit":"0"}]},
		{"kind":"converted","id":"v","user":"carol","question":"q","asset":"INR","cash":"0","legs":[{"market":"a","yes":"0","no":"-2","profit":"0"},
			{"market":"b","yes":"2","no":"0","profit":"0"},{"market":"c","yes":"2","no":"0","profit":"0"}]}]`, happenings(t, heard, "swaps"))

	heard = through(alice, `"profit":"-16"`)
	require.JSONEq(t, `[{"id":"p","asset":"INR","amount":"-7"}]`, happenings(t, heard, "payments"))
	require.JSONEq(t, `[{"kind":"netted","user":"alice","asset":"INR","cash":"10","legs":[{"market":"late","yes":"-1","no":"-1","profit":"1"}]}]`,
		happenings(t, heard, "swaps"))
	require.Contains(t, happenings(t, heard, "fills"), `"implied":`)
}

func TestAnAccountShowsItsCostsAndItsStanding(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		c := r.follow("alice", "account")
		require.Empty(t, field(t, c.Next(), "standing"))
		r.Buy("bob", no, "4", "6")
		r.Buy("alice", yes, "4", "4")
		require.Contains(t, field(t, c.Next(), "positions"), `"yes_cost":"16"`)
		r.Buy("carol", yes, "4", "7")
		_, err := r.Place(t.Context(), crossbook.OrderRequest{
			Market: "m", User: "alice", Side: crossbook.Sell, Outcome: yes, Type: crossbook.MarketOrder, ReduceOnly: true,
		})
		require.NoError(t, err)
		require.Contains(t, field(t, c.Next(), "fills"), `"profit":"12"`)

		require.NoError(t, r.Freeze(t.Context(), "alice"))
		require.JSONEq(t, `{"frozen":true}`, field(t, c.Next(), "standing"))
		require.JSONEq(t, `{"frozen":true}`, field(t, r.follow("alice", "account").Next(), "standing"), "in a snapshot")
		require.NoError(t, r.Unfreeze(t.Context(), "alice"))
		require.JSONEq(t, `{}`, field(t, c.Next(), "standing"))
	})
}

func TestEventsThatComeAgainAreNotCountedTwice(t *testing.T) {
	hub, url := serve(t, wshub.Options{})
	x := streamtest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	hub.Attach(x)
	c, start := streamtest.Dial(t, url+"?user=alice"), x.Stats().Seq
	c.Subscribe("account")
	c.Next()
	var heard []string
	for _, id := range []string{"1", "2"} {
		ctx, one := t.Context(), decimal.New(1, 0)
		require.NoError(t, x.Deposit(ctx, crossbook.Transfer{ID: "d" + id, User: "alice", Asset: "INR", Amount: one}))
		require.NoError(t, x.Pay(ctx, crossbook.Payment{ID: id, From: "alice", To: "bob", Asset: "INR", Amount: one}))
		require.NoError(t, x.SplitSets(ctx, crossbook.Sets{ID: id, User: "alice", Market: "m", Quantity: one}))
		market := streamtest.Binary("r" + id)
		require.NoError(t, x.CreateMarket(ctx, market))
		x.BuyIn(market.ID, "alice", yes, "1", "4")
		x.BuyIn(market.ID, "bob", no, "1", "6")
		require.NoError(t, x.Refund(ctx, market.ID))
		var events []crossbook.Event
		for e, err := range x.Events(ctx, start) {
			require.NoError(t, err)
			events = append(events, e)
		}
		require.NoError(t, hub.Publish(ctx, events))
		heard = append(heard, c.Next())
	}
	for _, list := range []string{"transfers", "payments", "swaps"} {
		require.Equal(t, 2, strings.Count(happenings(t, heard, list), `"id"`), list)
	}
	require.Equal(t, 2, strings.Count(happenings(t, heard, "refunds"), `"market"`))
}

func TestStatusFollowsTermsAndResults(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		ctx, all, late := t.Context(), r.follow("", "status@"), streamtest.Binary("late")
		late.SettlementDelay, late.ClosesAt = time.Hour, r.clock.Now().Add(time.Minute)
		require.NoError(t, r.CreateMarket(ctx, late))
		require.JSONEq(t, `{"stream":"status@late","data":{"e":"created","s":"late"}}`, all.Next())
		one := r.follow("", "status@late")
		require.Equal(t, `"open"`, field(t, one.Next(), "status"))
		expect := func(err error, data ...string) {
			t.Helper()
			require.NoError(t, err)
			for _, d := range data {
				want := `{"stream":"status@late","data":{"s":"late",` + d + `}}`
				require.JSONEq(t, want, one.Next())
				require.JSONEq(t, want, all.Next())
			}
		}
		passes := func(d time.Duration) error {
			r.clock.Move(d)
			return r.Resume(ctx, "m") // any command fires the timers
		}
		const closed = `"e":"status","status":"closed"`
		expect(passes(time.Hour), closed)
		expect(r.UpdateMarket(ctx, "late", crossbook.MarketUpdate{
			Title: new("<b>Later</b>"), ClosesAt: &time.Time{}, Band: new(decimal.New(2, 0)),
			Fees: &crossbook.Fees{Taker: decimal.New(1, -2), Account: "feebox"},
		}), `"e":"terms","title":"<b>Later</b>","band":"2","fees":{"maker":"0","taker":"0.01","curve":"notional"}`, `"e":"status","status":"open"`)
		expect(r.Resolve(ctx, "late", yes), closed+`,"announced":{"yes_value":"10","pays_at":"2026-01-01T02:00:00Z"}`)
		expect(r.Void(ctx, "late"), closed+`,"announced":{"yes_value":"0","void":true,"pays_at":"2026-01-01T02:00:00Z"}`)
		require.NoError(t, passes(2*time.Hour))
		for _, c := range []*streamtest.Client{one, all} {
			heard := through(c, `"settled"`)
			require.Equal(t, "true", field(t, heard[len(heard)-1], "voided"))
		}

		require.NoError(t, passes(48*time.Hour))
		require.JSONEq(t, `{"stream":"status@late","data":{"e":"forgotten","s":"late"}}`, all.Next())
		require.Equal(t, `"unknown_market"`, field(t, one.Next(), "code"))
		q := crossbook.Question{ID: "next", Account: "keeper", Markets: []crossbook.Market{streamtest.Binary("x"), streamtest.Binary("y")}}
		require.NoError(t, r.CreateQuestion(ctx, q))
		require.JSONEq(t, `{"stream":"status@x","data":{"e":"created","s":"x","question":"next"}}`, all.Next())
		require.JSONEq(t, `{"stream":"status@y","data":{"e":"created","s":"y","question":"next"}}`, all.Next())
	})
}

func TestNewsThatWasLostIsMadeUpOrReported(t *testing.T) {
	hub, url := serve(t, wshub.Options{})
	x := streamtest.Open(t, crossbook.Options{}) // which publishes nothing
	hub.Attach(x)
	one, all := streamtest.Dial(t, url), streamtest.Dial(t, url)
	one.Subscribe("status@m")
	one.Next()
	all.Subscribe("status@")
	require.NoError(t, x.UpdateMarket(t.Context(), "m", crossbook.MarketUpdate{Title: new("Rain?")}))
	hub.Attach(x)
	require.Equal(t, `"Rain?"`, field(t, one.Next(), "title"))
	require.JSONEq(t, `{"stream":"status@","data":{"e":"gap"}}`, all.Next())
}

func TestAForgottenMarketLeavesNothingInTheHub(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		c := streamtest.Dial(t, r.url)
		channels := []string{"depth@a", "implied@a", "orderbook@a", "trade@a", "ticker@a", "status@a", "question@q"}
		for _, channel := range channels {
			c.Send(`{"type":"subscribe","id":1,"channel":"` + channel + `"}`)
			through(c, `"subscribed"`)
		}
		require.NoError(t, r.ResolveQuestion(t.Context(), "q", "b"))
		r.clock.Move(48 * time.Hour)
		r.AwaitForgotten("a")
		for range channels {
			through(c, `"unknown_market"`)
		}
		require.Zero(t, r.hub.Stats().Streams)
		require.Zero(t, r.hub.Stats().Subscriptions)
		require.Zero(t, r.hub.ChannelsRead())
	})
}
