package redisqueue

import (
	"encoding/json"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Any message must come to an answer: an error from carryOut would block the queue for good.
func FuzzMessage(f *testing.F) {
	for _, data := range []string{
		`{"type":"CREATE_ORDER","market":"m","price":5,"quantity":"1","side":"no","userId":1}`,
		`{"type":"CANCEL_ORDER","orderId":1,"market":"m"}`,
		`{"type":"GET_OPEN_ORDERS","userId":1,"market":"m"}`,
		`{"type":"ON_RAMP","amount":1e3,"userId":1,"txnId":2}`,
		`{"type":"PREVIEW","args":{"market":"m","side":"buy","outcome":"no","type":"market","budget":"7"}}`,
		`{"type":"SET_LIQUIDITY","args":{"market":"m","account":"1","floor":"5","levels":2}}`,
		`{"type":"CREATE_MARKET","args":{"id":"n","kind":"binary","quote":"INR","payout":2,"tick":1,"lot":1,"closes_at":"9999-12-31T23:59:59-12:00"}}`,
		`{"type":"DEPTH","args":{"market":"m","levels":-1}}`,
	} {
		f.Add(`{"type":"id","data":` + data + `}`)
	}
	f.Add(`{"type":"CREATE_ORDER","data":{"market":"m","price":4.999999999999999,"quantity":1,"side":"no","userId":1}}`)
	f.Add(`{"type":"id","client":"c","floats":{"budget":true},"data":{"type":"PLACE","args":{"market":"m","user":"1"}}}`)
	f.Fuzz(func(t *testing.T, message string) {
		ctx, one := t.Context(), decimal.NewFromInt(1)
		engine, err := crossbook.Open(ctx, crossbook.Options{})
		require.NoError(t, err)
		defer engine.Close()
		require.NoError(t, engine.CreateAsset(ctx, crossbook.Asset{ID: "INR"}))
		require.NoError(t, engine.CreateMarket(ctx, crossbook.Market{ID: "m", Kind: crossbook.Binary, Quote: "INR", Payout: one.Shift(1), Tick: one, Lot: one}))
		require.NoError(t, engine.Deposit(ctx, crossbook.Transfer{ID: "d", User: "1", Asset: "INR", Amount: one.Shift(3)}))

		w, err := NewWorker(new(redis.Client), engine, WorkerOptions{OnRampAsset: "INR"}) // small replies need no Redis
		require.NoError(t, err)
		r := parseRequest(message)
		s := nextStep([]*request{r})
		s.keyBareOrders("step")
		require.NoError(t, w.complete(ctx, s))
		require.NoError(t, w.carryOut(ctx, ctx, s))
		require.True(t, r.answered)
		for _, d := range deliveriesOf(s, keysOf("")) {
			require.True(t, json.Valid(d.body()))
		}
		if r.reply == nil {
			require.True(t, r.err == nil || r.isRejected() || r.id == "" && r.isRefusedWrite())
		}
		require.NoError(t, engine.Check(ctx))
	})
}
