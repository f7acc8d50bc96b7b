package historytest

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

type span struct{ from, to time.Time }

func (s span) holds(t time.Time) bool { return !t.Before(s.from) && (s.to.IsZero() || t.Before(s.to)) }

// spansOf returns ranges that begin or end at some of the events, and on both sides of each setting back of the clock.
func spansOf(events []cb.Event) []span {
	at := func(i int) time.Time { return timeOf(&events[i]) }
	third := len(events) / 3
	spans := []span{{to: at(third)}, {from: at(2 * third)}, {at(third), at(third)}, {at(third), at(third).Add(time.Microsecond)}}
	for i, e := range events {
		if e.SetBack != nil && i > 0 && at(i).Before(at(i-1)) {
			spans = append(spans, span{at(i), at(i - 1)}, span{from: at(i - 1)}, span{to: at(i).Add(time.Second)})
		}
	}
	return spans[:min(len(spans), 13)]
}

// requireRange compares the answer for each range with the whole list, sifted.
func requireRange[T any](
	t *testing.T, what string, ask func(context.Context, history.Query) (history.Page[T], error), q history.Query, spans []span, timeOf func(T) time.Time,
) {
	t.Helper()
	all := All(t, ask, q)
	for _, s := range spans {
		q.From, q.To = s.from, s.to
		requireSame(t, where(all, func(item T) bool { return s.holds(timeOf(item)) }), All(t, ask, q), what+" from "+s.from.String()+" to "+s.to.String())
	}
}

// ofAll makes a list of all users look like one user's.
func ofAll[T any](ask func(context.Context, history.RangeQuery) (history.Page[T], error)) func(context.Context, history.Query) (history.Page[T], error) {
	return func(ctx context.Context, q history.Query) (history.Page[T], error) {
		return ask(ctx, history.RangeQuery{From: q.From, To: q.To, Before: q.Before, Limit: q.Limit})
	}
}

// requireRanges checks every list that has ranges. The events are those that h has recorded.
func requireRanges(t *testing.T, h history.History, events []cb.Event) {
	t.Helper()
	spans, office := spansOf(events), h.(history.BackOffice)
	ann, inRain := history.Query{User: "ann"}, history.Query{User: "bob", Market: "rain"}
	for _, q := range []history.Query{ann, inRain} {
		if events[0].Seq == 1 { // earlier orders are dated in no order
			requireRange(t, "orders", h.ListOrders, q, spans, func(o history.Order) time.Time { return o.CreatedAt })
		}
		requireRange(t, "trades", h.ListTrades, q, spans, func(t history.Trade) time.Time { return t.Time })
	}
	for _, q := range []history.Query{ann, {User: "till", Asset: cash}} {
		requireRange(t, "lines", h.Statement, q, spans, func(l history.Line) time.Time { return l.Time })
	}
	transferTime, payoutTime := func(t history.Transfer) time.Time { return t.Time }, func(p history.Payout) time.Time { return p.Time }
	requireRange(t, "transfers", h.ListTransfers, ann, spans, transferTime)
	requireRange(t, "payouts", h.ListPayouts, ann, spans, payoutTime)
	requireRange(t, "all transfers", ofAll(office.AllTransfers), history.Query{Limit: 4}, spans, transferTime)
	requireRange(t, "all payouts", ofAll(office.AllPayouts), history.Query{Limit: 9}, spans, payoutTime)
}

// requireAllUsers compares the lists of all users with the events, and with each user's own.
func requireAllUsers(t *testing.T, h history.History, events []cb.Event) {
	t.Helper()
	transfers, payouts := All(t, ofAll(h.(history.BackOffice).AllTransfers), history.Query{}), All(t, ofAll(h.(history.BackOffice).AllPayouts), history.Query{})
	moves := where(events, func(e cb.Event) bool { return e.Transfer != nil || e.Payment != nil })
	require.Len(t, transfers, len(moves))
	for i, got := range transfers {
		own, err := h.ListTransfers(t.Context(), history.Query{User: got.User, Before: moves[i].Seq + 1, Limit: 1})
		require.NoError(t, err)
		requireSame(t, own.Items, transfers[i:i+1], "a transfer")
		require.True(t, got.Kind != cb.EventPaid || got.User == got.From, "a payment is its payer's")
	}
	paid := where(events, func(e cb.Event) bool { return e.Payout != nil })
	require.True(t, slices.EqualFunc(paid, payouts, func(e cb.Event, p history.Payout) bool {
		return p.Seq == e.Seq && p.User == e.Payout.User && p.Market == e.Payout.Market && p.Amount.Equal(e.Payout.Amount)
	}), "all payouts: %v", payouts)
}
