package rules_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestABadCombinationNamesBothFields(t *testing.T) {
	e := enginetest.Open(t, cb.Options{})
	enginetest.SetUp(t, e, "ann")
	strict, one := enginetest.Binary("strict"), enginetest.D("1")
	strict.MinQuantity = enginetest.D("5")
	require.NoError(t, e.CreateMarket(t.Context(), strict))
	require.NoError(t, e.CreateQuestion(t.Context(), enginetest.Question("q", "a", "b")))
	require.NoError(t, e.CreateAsset(t.Context(), cb.Asset{ID: "X"}))
	require.NoError(t, e.CreateMarket(t.Context(), cb.Market{ID: "spot", Kind: cb.Spot, Base: "X", Quote: "USD", Tick: one, Lot: one}))

	const limit, sell = `"price":0.5,"quantity":200,"outcome":"yes",`, `"price":0.5,"quantity":200,"outcome":"yes","side":"sell",`
	for fields, names := range map[string][2]string{
		limit + `"stop_price":0.6,"trail":0.1`:                                      {"stop_price", "trail"},
		sell + `"stop_price":0.6,"stop_loss":0.1`:                                   {"stop_price", "stop_loss"},
		sell + `"trail":0.1,"stop_loss":0.1`:                                        {"trail", "stop_loss"},
		limit + `"stop_price":0.6,"post_only":true`:                                 {"stop_price", "post_only"},
		limit + `"trail":0.1,"post_only":true`:                                      {"trail", "post_only"},
		limit + `"stop_loss":0.1`:                                                   {"stop_loss", "side"},
		sell + `"stop_loss":0.5`:                                                    {"stop_loss", "price"},
		sell + `"stop_loss":0.1,"sell_short":true`:                                  {"stop_loss", "sell_short"},
		sell + `"stop_loss":0.1,"display":5`:                                        {"stop_loss", "display"},
		sell + `"stop_loss":0.1,"time_in_force":"ioc"`:                              {"stop_loss", "time_in_force"},
		limit + `"display":1`:                                                       {"display", "quantity"},
		limit + `"display":201`:                                                     {"display", "quantity"},
		limit + `"display":5,"time_in_force":"fok"`:                                 {"display", "time_in_force"},
		limit + `"display":5,"market":"a"`:                                          {"display", "question"},
		limit + `"display":4,"market":"strict"`:                                     {"display", "min_quantity"},
		sell + `"display":5,"reduce_only":true`:                                     {"display", "reduce_only"},
		`"price":0.5,"outcome":"no","display":5,"budget":9`:                         {"display", "budget"},
		`"type":"market","outcome":"no","quantity":9,"display":5`:                   {"display", "type"},
		`"type":"market","outcome":"no","quantity":9,"side":"sell","stop_loss":0.1`: {"stop_loss", "type"},
		`"type":"market","market":"spot","quantity":9,"stop_price":5`:               {"stop_price", "budget"},
		`"type":"market","market":"spot","quantity":9,"trail":5`:                    {"trail", "budget"},
	} {
		r := cb.OrderRequest{Market: "m", User: "ann", Side: cb.Buy}
		require.NoError(t, json.Unmarshal([]byte("{"+fields+"}"), &r))
		_, err := e.Place(t.Context(), r)
		require.ErrorIs(t, err, cb.ErrInvalid, fields)
		assert.ErrorContains(t, err, names[0], fields)
		assert.ErrorContains(t, err, names[1], fields)
	}
}

func TestARefusalThatOnlyHiddenQuantityCausesHasNoFigures(t *testing.T) {
	e := enginetest.Open(t, cb.Options{})
	enginetest.SetUp(t, e, "ann")
	enginetest.Fund(t, e, "bob", "USD", "5")
	iceberg := enginetest.Buy("ann", cb.No, "1000", "0.5")
	iceberg.Display = enginetest.D("10")
	enginetest.Place(t, e, iceberg)

	_, err := e.Place(t.Context(), cb.OrderRequest{Market: "m", User: "bob", Side: cb.Buy, Outcome: cb.Yes, Type: cb.MarketOrder, Quantity: enginetest.D("5000")})
	require.ErrorIs(t, err, cb.ErrInsufficientFunds)
	assert.NotRegexp(t, `\d`, err.Error())
}

func TestTheHostSeesStopsButNotTheirTriggering(t *testing.T) {
	e, seen := withLargestBet(t, cb.Limits{})
	stop := keyed("k", "10", "0.7")
	stop.Trail = enginetest.D("0.2")
	enginetest.Place(t, e.Engine, stop)
	trade := func(price, rest string) {
		enginetest.Place(t, e.Engine, enginetest.Buy("bob", cb.No, "1", rest))
		enginetest.Place(t, e.Engine, enginetest.Buy("ann", cb.Yes, "1", price))
	}
	trade("0.5", "0.5")

	amended, err := e.Amend(t.Context(), cb.Amendment{User: "ann", ClientID: "k", Trail: enginetest.D("0.1")})
	require.NoError(t, err)
	shown := (*seen)[3]
	assert.Equal(t, []string{"0.1", "0", "0.6"}, []string{shown.Trail.String(), shown.StopPrice.String(), amended.Order.StopPrice.String()})

	trade("0.6", "0.4")
	triggered, err := e.OrderByClientID(t.Context(), "ann", "k")
	require.NoError(t, err)
	assert.True(t, triggered.Triggered && triggered.Resting)
	assert.Len(t, *seen, 6)
}
