package format_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const takerDelay = 10 * time.Minute

// goLive leaves a market in its preopen, and one with a delay, waiting orders and protected groups.
func (h history) goLive() {
	ctx := h.t.Context()
	enginetest.Fund(h.t, h.Engine, "mia", "USD", "100")
	early, live := enginetest.Binary("early"), enginetest.Binary("live")
	early.OpensAt, live.TakerDelay = h.clock.Now().Add(time.Hour), takerDelay
	h.ok(h.CreateMarket(ctx, early))
	execute(h.t, h.Engine, buy("early", "mia", crossbook.Yes, "2", "0.3"))
	h.ok(h.Suspend(ctx, "early"))
	h.ok(h.Preopen(ctx, "early", h.clock.Now().Add(day/2)))

	h.ok(h.CreateMarket(ctx, live))
	h.quote("hasty", "4", "0.5", "0.2")
	h.quote("steady", "10", "0.4", "0.3")
	taker := buy("live", "bob", crossbook.No, "12", "0.6")
	taker.ClientID = "waited"
	execute(h.t, h.Engine, taker)
	h.clock.Advance(takerDelay)

	byMarket := crossbook.OrderRequest{Market: "live", User: "bob", Side: crossbook.Buy, Outcome: crossbook.No, Type: crossbook.MarketOrder}
	byBudget := byMarket
	byMarket.Quantity, byMarket.ClientID, byBudget.Budget = d("3"), "waiting", d("1.5")
	execute(h.t, h.Engine, buy("live", "carol", crossbook.No, "2", "0.7"), byMarket, byBudget)
	h.ok(enginetest.ErrorOf(h.CancelAll(ctx, "carol", "live")))
}

// quote protects one of mia's groups, and gives it a bid for 10 at each price.
func (h history) quote(group, protected string, prices ...string) {
	h.ok(h.Protect(h.t.Context(), crossbook.Protection{User: "mia", Group: group, Quantity: d(protected), Window: 7 * day}))
	q := crossbook.Quotes{User: "mia", Group: group, Markets: []string{"live"}}
	for _, price := range prices {
		r := buy("live", "mia", crossbook.Yes, "10", price)
		r.ClientID = group + price
		q.Orders = append(q.Orders, r)
	}
	h.ok(enginetest.ErrorOf(h.Quote(h.t.Context(), q)))
}

func TestFormat3KeepsALiveEventGoing(t *testing.T) {
	eachSource(t, format3, func(t *testing.T, e *crossbook.Engine, clock *enginetest.Clock) {
		// What no read shows: a protection's count, what a market buy may spend, and the timers.
		execute(t, e, buy("live", "carol", crossbook.No, "1", "0.6"))
		assert.Subset(t, fired(t, e, clock), []string{"tripped", "open"})
		protections, err := e.Protections(t.Context(), "mia")
		require.NoError(t, err)
		assert.True(t, protections[1].Tripped, "2 had filled, and 8 more have")
	})
}
