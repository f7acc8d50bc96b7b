package wshub_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// book is quantities by side and price.
type book map[string]string

// bookFollower keeps a book as the manual says.
type bookFollower struct {
	*streamtest.Client
	book book
	last uint64
}

func (f *bookFollower) advance(t *testing.T) {
	var m struct {
		Data struct {
			Snapshot    bool
			First, Last uint64
			B, A        [][2]string
		}
	}
	require.NoError(t, json.Unmarshal([]byte(f.Next()), &m))
	if m.Data.Snapshot {
		f.book = book{}
	} else {
		require.Equal(t, f.last+1, m.Data.First)
	}
	f.last = m.Data.Last
	for side, levels := range map[string][][2]string{"bid": m.Data.B, "ask": m.Data.A} {
		for _, l := range levels {
			if f.book[side+l[0]] = l[1]; l[1] == "0" {
				delete(f.book, side+l[0])
			}
		}
	}
}

func (r *rig) impliedBook(market string) book {
	d, err := r.ImpliedDepth(r.t.Context(), market, 0)
	require.NoError(r.t, err)
	b := book{}
	for side, levels := range map[string][]crossbook.Level{"bid": d.Bids, "ask": d.Asks} {
		for _, l := range levels {
			b[side+l.Price.String()] = l.Quantity.String()
		}
	}
	return b
}

func TestAnImpliedBookShowsTheOtherMarketsOffers(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		r.BuyIn("b", "bob", yes, "10", "3")
		c := r.follow("", "implied@a")
		require.JSONEq(t, fmt.Sprintf(`{"stream":"implied@a","data":{"e":"depth","s":"a","b":[],"a":[["7","10"]],
			"snapshot":true,"first":%d,"last":%[1]d}}`, r.Stats().Seq), c.Next())
		r.BuyIn("c", "carol", yes, "6", "2")
		require.JSONEq(t, `[["5","6"],["7","4"]]`, field(t, c.Next(), "a"))

		lone := r.follow("", "implied@m")
		lone.Next()
		r.Buy("alice", yes, "2", "5")
		require.JSONEq(t, `[["5","2"]]`, field(t, lone.Next(), "b"))
	})
}

// Every book that a client passes through is one that the Engine had, and it ends at the last.
func TestAnImpliedBookCanBeFollowedExactly(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		seed := rand.Uint64()
		t.Log("seed", seed)
		random, markets := rand.New(rand.NewPCG(seed, 0)), []string{"a", "b", "c"}
		f := &bookFollower{Client: r.follow("", "implied@a")}
		f.advance(t)
		stood := map[string]bool{fmt.Sprint(f.book): true}
		for round := range 12 {
			if round == 8 {
				require.NoError(t, r.Resolve(t.Context(), "c", no))
				markets, stood[fmt.Sprint(r.impliedBook("a"))] = markets[:2], true
			}
			for range 25 {
				outcome, price := yes, 1+random.Int64N(5)
				if random.IntN(2) == 0 {
					outcome, price = no, 9-price
				}
				user, market := streamtest.Everybody[random.IntN(3)], markets[random.IntN(len(markets))]
				r.BuyIn(market, user, outcome, fmt.Sprint(1+random.IntN(9)), decimal.New(price, 0).String())
				stood[fmt.Sprint(r.impliedBook("a"))] = true
			}
			for want := r.impliedBook("a"); !maps.Equal(want, f.book); {
				f.advance(t)
				require.Contains(t, stood, fmt.Sprint(f.book))
			}
		}
	})
}

// released has only the methods of Source.
type released struct{ wshub.Source }

type wrapper released

func (w wrapper) Unwrap() wshub.Source { return w.Source }

func TestAnImpliedBookNeedsASourceThatHasIt(t *testing.T) {
	r := besideTheEngine(t)
	r.hub.Attach(released{r.Engine})
	c := streamtest.Dial(t, r.url)
	c.Send(`{"type":"subscribe","channel":"implied@a"}`)
	require.Contains(t, c.Next(), "this server has no implied depth")
	r.hub.Attach(wrapper{r.Engine})
	c.Subscribe("implied@a")
}
