package rules_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestAFeeAccountThatKeepsNothingIsNotListed(t *testing.T) {
	e := enginetest.Open(t, crossbook.Options{})
	enginetest.SetUp(t, e, "alice", "bob")
	fees := crossbook.Fees{Account: "fees", Taker: enginetest.D("0.02"), Maker: enginetest.D("-0.02")}
	require.NoError(t, e.UpdateMarket(t.Context(), "m", crossbook.MarketUpdate{Fees: &fees}))

	enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "10", "0.5"))
	fills := enginetest.Place(t, e, enginetest.Buy("bob", crossbook.No, "10", "0.5")).Fills
	require.Len(t, fills, 1)
	require.Equal(t, "-0.1", fills[0].Maker.Fee.String(), "the rebate takes the whole fee")
	assert.Equal(t, []string{"alice", "bob"}, listedUsers(t, e))
}

func TestASellerWhoseFeeTakesAllThatTheyHadIsNotListed(t *testing.T) {
	e := enginetest.Open(t, crossbook.Options{})
	enginetest.SetUp(t, e, "alice")
	fees := crossbook.Fees{Account: "alice", Taker: enginetest.D("1")}
	require.NoError(t, e.UpdateMarket(t.Context(), "m", crossbook.MarketUpdate{Fees: &fees}))
	enginetest.Fund(t, e, "bob", "USD", "1")
	require.NoError(t, e.Split(t.Context(), "bob", "m", enginetest.D("1")))

	for _, outcome := range []crossbook.Outcome{crossbook.Yes, crossbook.No} {
		enginetest.Place(t, e, enginetest.Buy("alice", outcome, "1", "0.4"))
		sale := enginetest.Buy("bob", outcome, "1", "0.4")
		sale.Side = crossbook.Sell
		enginetest.Place(t, e, sale)
	}
	assert.Equal(t, []string{"alice"}, listedUsers(t, e))
}

func listedUsers(t *testing.T, e *crossbook.Engine) (users []string) {
	page, err := e.ListAccounts(t.Context(), crossbook.PageRequest{})
	require.NoError(t, err)
	for _, account := range page.Items {
		users = append(users, account.User)
	}
	return users
}
