package httpapi

import (
	"context"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const (
	defaultPage = 100
	maxPage     = 1000
	// Reads made together share a trip to the Store, or through the queue.
	concurrentReads = 64
)

// market is what anybody may know of a market. It lists its fields, so that one added to the
// Engine's MarketState is not published by accident.
type market struct {
	ID            string                 `json:"id"`
	Title         string                 `json:"title"`
	Kind          crossbook.MarketKind   `json:"kind"`
	Status        crossbook.MarketStatus `json:"status"`
	Base          string                 `json:"base,omitzero"`
	Quote         string                 `json:"quote"`
	Payout        decimal.Decimal        `json:"payout,omitzero"`
	Tick          decimal.Decimal        `json:"tick"`
	Lot           decimal.Decimal        `json:"lot"`
	Fees          fees                   `json:"fees"`
	ClosesAt      time.Time              `json:"closes_at,omitzero"`
	Netting       bool                   `json:"netting,omitzero"`
	PositionLimit decimal.Decimal        `json:"position_limit,omitzero"`
	YesValue      *decimal.Decimal       `json:"yes_value,omitempty"` // once settled
	Ticker        crossbook.Ticker       `json:"ticker"`
	BestBid       *crossbook.Level       `json:"best_bid,omitzero"`
	BestAsk       *crossbook.Level       `json:"best_ask,omitzero"`
}

type fees struct {
	Maker decimal.Decimal    `json:"maker"`
	Taker decimal.Decimal    `json:"taker"`
	Curve crossbook.FeeCurve `json:"curve"`
}

// trade is a crossbook.Fill without its parties.
type trade struct {
	ID       crossbook.TradeID `json:"id"`
	Time     time.Time         `json:"time"`
	Side     crossbook.Side    `json:"side"`
	Price    decimal.Decimal   `json:"price"`
	Quantity decimal.Decimal   `json:"quantity"`
}

func (h *Handler) markets(r *http.Request, _ access.Identity) (any, error) {
	states, err := h.selectMarkets(r)
	if err != nil {
		return nil, err
	}
	markets := make([]market, len(states))
	reads, ctx := errgroup.WithContext(r.Context())
	reads.SetLimit(concurrentReads)
	for i, state := range states {
		reads.Go(func() (err error) {
			markets[i], err = h.describe(ctx, state)
			return err
		})
	}
	return markets, reads.Wait()
}

func (h *Handler) selectMarkets(r *http.Request) ([]crossbook.MarketState, error) {
	limit, err := queryCount(r, "limit", defaultPage, 1, maxPage)
	if err != nil {
		return nil, err
	}
	offset, err := queryCount(r, "offset", 0, 0, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	var status crossbook.MarketStatus
	if word := r.URL.Query().Get("status"); word != "" && status.UnmarshalText([]byte(word)) != nil {
		return nil, wire.Invalid("status", "must be open, halted, closed or settled")
	}
	states, err := h.backend.Markets(r.Context())
	states = slices.DeleteFunc(states, func(s crossbook.MarketState) bool { return status != 0 && s.Status != status })
	states = states[min(offset, len(states)):]
	return states[:min(limit, len(states))], err
}

func (h *Handler) market(r *http.Request, _ access.Identity) (any, error) {
	state, err := h.backend.Market(r.Context(), r.PathValue("market"))
	if err != nil {
		return nil, err
	}
	return h.describe(r.Context(), state)
}

func (h *Handler) describe(ctx context.Context, s crossbook.MarketState) (m market, err error) {
	m = market{
		ID: s.ID, Title: s.Title, Kind: s.Kind, Status: s.Status, Base: s.Base, Quote: s.Quote,
		Payout: s.Payout, Tick: s.Tick, Lot: s.Lot, Fees: fees{s.Fees.Maker, s.Fees.Taker, s.Fees.Curve},
		ClosesAt: s.ClosesAt, Netting: s.Netting, PositionLimit: s.PositionLimit,
	}
	if s.Status == crossbook.MarketSettled {
		m.YesValue = &s.YesValue
	}
	if m.Ticker, err = h.backend.Ticker(ctx, s.ID); err != nil {
		return m, err
	}
	top, err := h.backend.Depth(ctx, s.ID, 1)
	if len(top.Bids) > 0 {
		m.BestBid = &top.Bids[0]
	}
	if len(top.Asks) > 0 {
		m.BestAsk = &top.Asks[0]
	}
	return m, err
}

func readDepth(r *http.Request, _ access.Identity) (calls.DepthArgs, error) {
	levels, err := queryCount(r, "levels", maxPage, 1, maxPage)
	return calls.DepthArgs{Market: r.PathValue("market"), Levels: levels}, err
}

func showDepth(depth crossbook.Depth) crossbook.Depth {
	depth.Bids, depth.Asks = list(depth.Bids), list(depth.Asks)
	return depth
}

func readTrades(r *http.Request, _ access.Identity) (calls.TradesArgs, error) {
	limit, err := queryCount(r, "limit", defaultPage, 1, maxPage)
	return calls.TradesArgs{Market: r.PathValue("market"), Limit: limit}, err
}

func showTrades(fills []crossbook.Fill) []trade {
	trades := make([]trade, len(fills))
	for i, f := range fills {
		trades[i] = trade{f.ID, f.Time, f.Side, f.Price, f.Quantity}
	}
	return trades
}
