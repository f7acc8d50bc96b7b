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

	page, err := e.ListAccounts(t.Context(), crossbook.PageRequest{})
	require.NoError(t, err)
	var users []string
	for _, account := range page.Items {
		users = append(users, account.User)
	}
	assert.Equal(t, []string{"alice", "bob"}, users)
}
