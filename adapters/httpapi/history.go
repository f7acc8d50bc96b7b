package httpapi

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// historyRoutes are left out of a Handler that has no History, whose host may use their paths.
func (h *Handler) historyRoutes() []route {
	past, account := h.options.History, wire.Names{"user": "userId"}
	return []route{
		{pattern: "GET /api/v1/history/orders", kind: fair.List, past: true, answer: historyPage(past.ListOrders), names: account},
		{pattern: "GET /api/v1/history/orders/{order}", answer: h.pastOrder, names: account},
		{pattern: "GET /api/v1/history/trades", kind: fair.List, past: true, answer: historyPage(past.ListTrades), names: account},
		{pattern: "GET /api/v1/history/transfers", kind: fair.List, past: true, answer: historyPage(h.ownTransfers), names: account},
		{pattern: "GET /api/v1/history/payouts", kind: fair.List, past: true, answer: historyPage(past.ListPayouts), names: account},
		{pattern: "GET /api/v1/history/statement", kind: fair.List, past: true, answer: historyPage(h.ownStatement), names: account},
		{pattern: "GET /api/v1/history/profits", kind: fair.List, past: true, answer: historyPage(past.ListProfits), names: account},
		{pattern: "GET /api/v1/history/leaderboard", kind: fair.List, past: true, answer: h.leaderboard, names: account},
		{pattern: "GET /api/v1/history/coverage", answer: h.coverage},
		{pattern: "GET /api/v1/markets/{market}/candles", kind: fair.List, past: true, version: h.lastRecorded, answer: h.candles},
	}
}

// historyPage serves a page of the caller's own rows.
func historyPage[T any](read func(context.Context, history.Query) (history.Page[T], error)) Route {
	return func(r *http.Request, who access.Identity) (any, error) {
		scope, err := userInQuery(r, who)
		if err != nil {
			return nil, err
		}
		query := r.URL.Query()
		q := history.Query{User: scope.User, Market: scope.Market, Asset: query.Get("asset")}
		if q.Before, err = wholeNumber(query, "before", 63); err != nil {
			return nil, err
		}
		if q.From, q.To, err = timeRange(query); err != nil {
			return nil, err
		}
		if q.Limit, err = historyLimit(query); err != nil {
			return nil, err
		}
		return read(r.Context(), q)
	}
}

// ownTransfers leaves the other user out of each payment, and whether they were frozen. An operator's may come
// from a fee account.
func (h *Handler) ownTransfers(ctx context.Context, q history.Query) (history.Page[history.Transfer], error) {
	p, err := h.options.History.ListTransfers(ctx, q)
	for i := range p.Items {
		if t := &p.Items[i]; t.From == q.User {
			t.To = ""
		} else {
			t.From, t.Forced = "", false
		}
	}
	return p, err
}

// ownStatement tells only its payer that a payment was forced.
func (h *Handler) ownStatement(ctx context.Context, q history.Query) (history.Page[history.Line], error) {
	p, err := h.options.History.Statement(ctx, q)
	for i := range p.Items {
		if line := &p.Items[i]; line.Amount.IsPositive() {
			line.Forced = false
		}
	}
	return p, err
}

// wholeNumber returns 0 for a parameter that is absent.
func wholeNumber(query url.Values, name string, bits int) (uint64, error) {
	if !query.Has(name) {
		return 0, nil
	}
	n, err := strconv.ParseUint(query.Get(name), 10, bits)
	if err != nil {
		return 0, wire.Invalid(name, "must be a whole number, and not negative or too large")
	}
	return n, nil
}

// historyLimit leaves the default and the most to the History.
func historyLimit(query url.Values) (int, error) {
	limit, err := wholeNumber(query, "limit", 31)
	return int(limit), err
}

func timeRange(query url.Values) (from, to time.Time, err error) {
	if from, err = optionalTime(query, "from"); err == nil {
		to, err = optionalTime(query, "to")
	}
	return from, to, err
}

// optionalTime returns the zero Time for a parameter that is absent.
func optionalTime(query url.Values, name string) (time.Time, error) {
	if !query.Has(name) {
		return time.Time{}, nil
	}
	t, err := time.Parse(time.RFC3339, query.Get(name))
	if err != nil {
		return t, wire.Invalid(name, "must be a time such as 2030-01-02T15:04:05Z")
	}
	return t, nil
}

func (h *Handler) coverage(r *http.Request, _ access.Identity) (any, error) {
	return h.options.History.Coverage(r.Context())
}

func (h *Handler) candles(r *http.Request, _ access.Identity) (_ any, err error) {
	query := r.URL.Query()
	q := history.CandleQuery{Market: r.PathValue("market"), Interval: history.Interval(query.Get("interval"))}
	if q.From, q.To, err = timeRange(query); err != nil {
		return nil, err
	}
	if q.Limit, err = historyLimit(query); err != nil {
		return nil, err
	}
	candles, err := h.options.History.Candles(r.Context(), q)
	if errors.Is(err, crossbook.ErrMarketNotFound) {
		_, err = h.backend.Ticker(r.Context(), q.Market) // it may have been created a moment ago
	}
	return list(candles), err
}

// leaderboard is what the public sees of a history.Leaderboard.
type leaderboard struct {
	Asset string  `json:"asset"`
	Items []place `json:"items"`
	You   *place  `json:"you,omitzero"`
}

type place struct {
	Rank int    `json:"rank,omitzero"`
	Name string `json:"name,omitzero"`
	You  bool   `json:"you,omitzero"`
	history.Figures
}

func (h *Handler) leaderboard(r *http.Request, who access.Identity) (_ any, err error) {
	query := r.URL.Query()
	q := history.LeaderboardQuery{Asset: query.Get("asset"), User: who.User, Settled: query.Get("settled") == "true"}
	if query.Has("settled") && !q.Settled && query.Get("settled") != "false" {
		return nil, wire.Invalid("settled", "must be true or false")
	}
	if query.Has("userId") {
		if q.User, err = who.ActAs(query.Get("userId")); err != nil {
			return nil, err
		}
	}
	if q.Limit, err = historyLimit(query); err != nil {
		return nil, err
	}
	board, err := h.options.History.Leaderboard(r.Context(), q)
	if err != nil {
		return nil, err
	}
	show := func(p history.Place) place {
		shown := place{Rank: p.Rank, You: p.User == q.User, Figures: p.Figures}
		if h.options.LeaderboardName != nil {
			shown.Name = h.options.LeaderboardName(p.User)
		}
		if shown.You && shown.Name == "" {
			shown.Name = p.User
		}
		return shown
	}
	shown := leaderboard{Asset: q.Asset, Items: make([]place, len(board.Items))}
	for i, p := range board.Items {
		shown.Items[i] = show(p)
	}
	if q.User != "" {
		shown.You = new(show(board.Own))
	}
	return shown, nil
}
