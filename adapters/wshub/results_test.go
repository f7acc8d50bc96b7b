package wshub_test

import (
	"fmt"
	"maps"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
)

func TestAMirrorKeepsUpThroughEveryKindOfEvent(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		m := streamtest.Follow(t, r.url)
		r.Live(r.clock, func() { m.AwaitEqual(r.Exchange) })
		require.Equal(t, 1, m.Seen().AccountSnapshots)
	})
}

func TestAnAccountExplainsHoldsNewSharesAndRefunds(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		alice, bob := r.follow("alice", "account"), r.follow("bob", "account")
		r.Live(r.clock, func() {})
		heard := through(alice, `"refunds"`)
		require.JSONEq(t, `[{"user":"alice","question":"r","asset":"INR","amount":"-6","held":"0"}]`, happenings(t, heard, "refunds"))
		require.JSONEq(t, `[{"user":"alice","question":"r","asset":"INR","amount":"-6","held":"6"},
			{"user":"alice","question":"r","asset":"INR","amount":"0","held":"0"}]`, happenings(t, heard, "holds"))
		require.Contains(t, happenings(t, heard, "swaps"), `"kind":"reissued"`)
		for _, reason := range []string{"outcome_added", "retracted"} {
			require.Contains(t, happenings(t, heard, "orders"), `"reason":"`+reason+`"`)
		}
		const fine = `{"id":"fine","asset":"INR","amount":"%d","memo":"\u003cb\u003eA fine\u003c/b\u003e"%s}`
		require.Contains(t, happenings(t, heard, "payments"), fmt.Sprintf(fine, 1, ""))

		heard = through(bob, `"refunds"`)
		require.JSONEq(t, `[{"user":"bob","question":"r","asset":"INR","amount":"28","held":"0"}]`, happenings(t, heard, "refunds"))
		require.Contains(t, happenings(t, heard, "payments"), fmt.Sprintf(fine, -1, `,"forced":true`))
	})
}

func TestStatusFollowsARetractionAndARefund(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		ctx := t.Context()
		r.HoldProfits(r.clock)
		x, y := r.follow("", "status@x"), r.follow("", "status@y")
		x.Next()
		expect := func(err error, data string) {
			t.Helper()
			require.NoError(t, err)
			require.JSONEq(t, `{"stream":"status@x","data":{"e":"status","s":"x",`+data+`}}`, x.Next())
		}
		const dropped = `"status":"closed","announced":{"yes_value":"0","pays_at":"2026-01-01T01:00:00Z"}`
		expect(r.Resolve(ctx, "x", no), dropped)
		expect(r.Retract(ctx, "x"), `"status":"halted"`)
		expect(r.Resume(ctx, "x"), `"status":"open"`)
		expect(r.Resolve(ctx, "x", no), dropped)
		r.AwaitPaid(r.clock, "x")
		through(x, `"settled"`)

		require.NoError(t, r.Refund(ctx, "x"))
		through(y, `"refund":true`)
		r.AwaitPaid(r.clock, "y")
		const refunded = `"status":"settled","yes_value":"0","voided":true,"refunded":true`
		expect(nil, refunded)
		through(y, refunded)
		require.Contains(t, r.follow("", "status@z").Next(), refunded)
	})
}

func TestAQuestionsChannelsTellOfItsTitleAndItsOutcomes(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		c, all := r.follow("", "question@q"), r.follow("", "status@")
		expect := func(err error, data string) {
			t.Helper()
			require.NoError(t, err)
			require.JSONEq(t, `{"stream":"question@q","data":{"e":"question","question":"q",`+data+`}}`, c.Next())
		}
		expect(nil, `"title":"","markets":["a","b","c"]`)
		expect(r.UpdateQuestion(t.Context(), "q", crossbook.QuestionUpdate{Title: new("<b>Who?</b>")}), `"title":"<b>Who?</b>","markets":["a","b","c"]`)
		expect(r.AddOutcome(t.Context(), crossbook.NewOutcome{Question: "q", From: "c", Market: streamtest.Binary("d")}),
			`"title":"<b>Who?</b>","markets":["a","b","c","d"]`)
		require.JSONEq(t, `{"stream":"status@d","data":{"e":"created","s":"d","question":"q","from":"c"}}`, all.Next())
	})
}

func TestImpliedBooksFollowNewOutcomesAndRetractedDrops(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		ctx, followers := t.Context(), map[string]*bookFollower{}
		follow := func(market string) {
			followers[market] = &bookFollower{Client: r.follow("", "implied@"+market)}
			followers[market].advance(t)
		}
		expect := func(market string, want book) {
			t.Helper()
			require.Equal(t, want, r.impliedBook(market))
			for market, f := range followers {
				for !maps.Equal(r.impliedBook(market), f.book) {
					f.advance(t)
				}
			}
		}
		add := func(market, from string) {
			require.NoError(t, r.AddOutcome(ctx, crossbook.NewOutcome{Question: "r", From: from, Market: streamtest.Held(market)}))
		}
		r.HoldProfits(r.clock)
		follow("x")
		follow("z")
		r.BuyIn("x", "bob", no, "2", "7")
		r.BuyIn("y", "bob", no, "2", "6")
		expect("z", book{"bid3": "2"})
		add("w", "z") // which changes no book, and has no ask
		expect("z", book{})
		add("v", "w")
		r.BuyIn("v", "carol", yes, "5", "1")
		expect("x", book{"ask3": "2", "ask9": "5"})
		follow("w")

		require.NoError(t, r.Resolve(ctx, "y", no))
		r.BuyIn("v", "carol", yes, "5", "2")
		r.BuyIn("x", "carol", yes, "1", "1")
		expect("x", book{"bid1": "1"})
		require.NoError(t, r.Retract(ctx, "y"))
		expect("x", book{})
		require.NoError(t, r.Resume(ctx, "y"))
		r.BuyIn("y", "carol", yes, "5", "3")
		expect("w", book{"ask7": "5"})
	})
}
