package historytest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// feeAccounts has ann bid under fee account A, which then becomes B. Once the market has no fees at
// all, her bid fills, and pays the rate that it has kept.
func feeAccounts(t *testing.T, open Opener) {
	for name, c := range map[string]struct {
		amended, pruned, format2 bool
		collector, fee           string
	}{
		"as placed":                  {collector: "A", fee: "0.1"},
		"as placed, in format 2":     {format2: true, collector: "A", fee: "0.1"},
		"amended under the second":   {amended: true, collector: "B", fee: "1"},
		"placed before it had begun": {pruned: true, collector: "A", fee: "0.1"},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, h, store := t.Context(), open(t), cb.NewMemoryStore()
			e := enginetest.NewRig(t, cb.Options{Store: store})
			setFees := func(fees cb.Fees) { require.NoError(t, e.UpdateMarket(ctx, "m", cb.MarketUpdate{Fees: &fees})) }
			enginetest.SetUp(t, e.Engine, "ann", "bob")
			setFees(cb.Fees{Maker: dec("0.02"), Account: "A"})
			bid := enginetest.Place(t, e.Engine, enginetest.Buy("ann", cb.Yes, "10", "0.5")).Order
			setFees(cb.Fees{Maker: dec("0.02"), Account: "B"})
			if c.amended {
				require.NoError(t, enginetest.ErrorOf(e.Amend(ctx, cb.Amendment{User: "ann", Order: bid.ID, Quantity: dec("100")})))
			}
			setFees(cb.Fees{})
			if c.pruned {
				e.RestartFromSnapshot()
			}
			enginetest.Place(t, e.Engine, enginetest.Buy("bob", cb.No, "100", "0.5"))
			if c.format2 {
				require.NoError(t, h.Publish(ctx, enginetest.AsInFormat2(enginetest.StoredEvents(t, e.Engine, 0))))
			} else {
				require.NoError(t, follow(t, h, store))
			}

			var lines [][3]string
			for _, account := range []string{"A", "B"} {
				for _, l := range All(t, h.Statement, history.Query{User: account}) {
					lines = append(lines, [3]string{account, string(l.Kind), l.Balance.String()})
				}
			}
			assert.Equal(t, [][3]string{{c.collector, string(history.LineFees), c.fee}}, lines)
		})
	}
}
