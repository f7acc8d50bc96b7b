package rules_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestChainStopsAtItsFirstRefusal(t *testing.T) {
	e := enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e.Engine)
	replies, err := e.ExecuteChain(t.Context(), []cb.Command{
		cb.Deposit{ID: "in", User: "ann", Asset: "USD", Amount: dec("10")},
		cb.Payment{ID: "tip", From: "ann", To: "bob", Asset: "USD", Amount: dec("1")},
		cb.Withdrawal{ID: "out", User: "ann", Asset: "USD", Amount: dec("500")},
		cb.Deposit{ID: "on", User: "bob", Asset: "USD", Amount: dec("500")},
	})
	require.NoError(t, err)
	for i, want := range []error{nil, nil, cb.ErrInsufficientFunds, cb.ErrSkipped} {
		assert.ErrorIs(t, replies[i].Err, want)
	}

	e.RestartFromJournal()
	totals, err := e.Totals(t.Context(), "USD")
	require.NoError(t, err)
	assert.Equal(t, "10", totals.Supply.String())
	assert.NoError(t, e.Deposit(t.Context(), cb.Transfer{ID: "on", User: "bob", Asset: "USD", Amount: dec("1")}), "a skipped command used up its key")
}
