package httpapi

import (
	"context"
	"errors"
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

// Reads made together share a trip to the Store, or through the queue.
const concurrentReads = 64

// market is what anybody may know of a market. It lists its fields, so that one added to the
// Engine's MarketState is not published by accident.
type market struct {
	ID            string                 `json:"id"`
	Title         string                 `json:"title"`
	Description   string                 `json:"description,omitzero"` // in a list, only on request
	Question      string                 `json:"question,omitzero"`
	Kind          crossbook.MarketKind   `json:"kind"`
	Status        crossbook.MarketStatus `json:"status"`
	Base          string                 `json:"base,omitzero"`
	Quote         string                 `json:"quote"`
	Payout        decimal.Decimal        `json:"payout,omitzero"`
	Tick          decimal.Decimal        `json:"tick"`
	Lot           decimal.Decimal        `json:"lot"`
	Fees          wire.Fees              `json:"fees"`
	OpensAt       time.Time              `json:"opens_at,omitzero"`
	ClosesAt      time.Time              `json:"closes_at,omitzero"`
	Netting       bool                   `json:"netting,omitzero"`
	PositionLimit decimal.Decimal        `json:"position_limit,omitzero"`
	MinQuantity   decimal.Decimal        `json:"min_quantity,omitzero"`
	Step          decimal.Decimal        `json:"step,omitzero"`
	Taper         decimal.Decimal        `json:"taper,omitzero"`
	Band          decimal.Decimal        `json:"band,omitzero"`
	DelayMillis   int64                  `json:"settlement_delay_ms,omitzero"`
	TakerMillis   int64                  `json:"taker_delay_ms,omitzero"`
	HoldProfit    bool                   `json:"hold_profit,omitzero"`
	Announced     crossbook.Announcement `json:"announced,omitzero"`
	Voided        bool                   `json:"voided,omitzero"`
	Refunded      bool                   `json:"refunded,omitzero"`
	YesValue      *decimal.Decimal       `json:"yes_value,omitempty"` // once settled
	Volume        decimal.Decimal        `json:"volume"`
	QuoteVolume   decimal.Decimal        `json:"quote_volume"`
	Ticker        crossbook.Ticker       `json:"ticker"`
	BestBid       crossbook.Level        `json:"best_bid,omitzero"`
	BestAsk       crossbook.Level        `json:"best_ask,omitzero"`
	Auction       crossbook.Auction      `json:"auction,omitzero"`
}

// trade is a crossbook.Fill without its parties.
type trade struct {
	ID       crossbook.TradeID `json:"id"`
	Time     time.Time         `json:"time"`
	Side     crossbook.Side    `json:"side"`
	Price    decimal.Decimal   `json:"price"`
	Quantity decimal.Decimal   `json:"quantity"`
	Implied  crossbook.TradeID `json:"implied,omitzero"`
	Auction  bool              `json:"auction,omitzero"`
}

func (h *Handler) markets(r *http.Request, who access.Identity) (any, error) {
	a, err := marketsInQuery(r, who)
	if err != nil {
		return nil, err
	}
	states, err := h.listMarkets(r.Context(), a)
	if err != nil {
		return nil, err
	}
	markets, err := h.describeAll(r.Context(), states.Items, wantsDescriptions(r))
	return page{items: markets, next: states.Next}, err
}

// listMarkets cuts the page out of the whole list only for a host's Backend that has no ListMarkets.
func (h *Handler) listMarkets(ctx context.Context, a calls.MarketsArgs) (crossbook.Page[crossbook.MarketState], error) {
	p, err := calls.ListMarkets.Run(ctx, h.backend, a)
	if !errors.Is(err, calls.ErrUnsupported) || a.After != "" {
		return p, err
	}
	states, err := h.backend.Markets(ctx)
	states = slices.DeleteFunc(states, func(s crossbook.MarketState) bool { return a.Status != 0 && s.Status != a.Status })
	states = states[min(a.Skip, len(states)):]
	p.Items = states[:min(a.Limit, len(states))]
	return p, err
}

func (h *Handler) market(r *http.Request, _ access.Identity) (any, error) {
	state, err := h.backend.Market(r.Context(), r.PathValue("market"))
	if err != nil {
		return nil, err
	}
	summary, err := h.summarise(r.Context(), state)
	return describe(state, summary), err
}

func wantsDescriptions(r *http.Request) bool { return r.URL.Query().Get("description") == "true" }

// describeAll leaves out a market that Retention has forgotten since it was listed.
func (h *Handler) describeAll(ctx context.Context, states []crossbook.MarketState, descriptions bool) ([]market, error) {
	summaries, err := h.summariseAll(ctx, states)
	markets := make([]market, 0, len(summaries))
	for _, state := range states {
		if next := len(markets); next < len(summaries) && summaries[next].Market == state.ID {
			if !descriptions {
				state.Description = ""
			}
			markets = append(markets, describe(state, summaries[next]))
		}
	}
	return markets, err
}

// summariseAll asks about each market where the Backend lacks Summaries, or may have answers of its own.
func (h *Handler) summariseAll(ctx context.Context, states []crossbook.MarketState) ([]crossbook.Summary, error) {
	if h.options.ShareReads {
		ids := each(states, func(s crossbook.MarketState) string { return s.ID })
		if all, err := calls.Summaries.Run(ctx, h.backend, calls.SummariesArgs{Markets: ids}); !errors.Is(err, calls.ErrUnsupported) {
			return all, err
		}
	}
	summaries := make([]crossbook.Summary, len(states))
	reads, ctx := errgroup.WithContext(ctx)
	reads.SetLimit(concurrentReads)
	for i, state := range states {
		reads.Go(func() (err error) {
			if summaries[i], err = h.summarise(ctx, state); errors.Is(err, crossbook.ErrMarketNotFound) {
				return nil
			}
			return err
		})
	}
	err := reads.Wait()
	return slices.DeleteFunc(summaries, func(s crossbook.Summary) bool { return s.Market == "" }), err
}

func (h *Handler) summarise(ctx context.Context, s crossbook.MarketState) (crossbook.Summary, error) {
	ticker, err := h.backend.Ticker(ctx, s.ID)
	if err != nil {
		return crossbook.Summary{}, err
	}
	top, err := h.best(ctx, s)
	if err != nil {
		return crossbook.Summary{}, err
	}
	summary := crossbook.Summary{Market: s.ID, Ticker: ticker}
	if len(top.Bids) > 0 {
		summary.Bid = top.Bids[0]
	}
	if len(top.Asks) > 0 {
		summary.Ask = top.Asks[0]
	}
	return summary, nil
}

// best returns the best prices at which a market can be traded.
func (h *Handler) best(ctx context.Context, s crossbook.MarketState) (crossbook.Depth, error) {
	if s.Question != "" {
		top, err := calls.ImpliedDepth.Run(ctx, h.backend, calls.DepthArgs{Market: s.ID, Levels: 1})
		if !errors.Is(err, calls.ErrUnsupported) {
			return top, err
		}
	}
	return h.backend.Depth(ctx, s.ID, 1)
}

func describe(s crossbook.MarketState, summary crossbook.Summary) market {
	m := market{
		ID: s.ID, Title: s.Title, Question: s.Question, Kind: s.Kind, Status: s.Status, Base: s.Base, Quote: s.Quote,
		Payout: s.Payout, Tick: s.Tick, Lot: s.Lot, Fees: wire.PublicFees(s.Fees),
		OpensAt: s.OpensAt, ClosesAt: s.ClosesAt, Netting: s.Netting, PositionLimit: s.PositionLimit,
		MinQuantity: s.MinQuantity, Step: s.Step, Taper: s.Taper, Band: s.Band, TakerMillis: s.TakerDelay.Milliseconds(),
		DelayMillis: s.SettlementDelay.Milliseconds(), HoldProfit: s.HoldProfit, Announced: s.Announced, Voided: s.Voided, Refunded: s.Refunded,
		Description: s.Description, Volume: s.Volume, QuoteVolume: s.QuoteVolume,
		Ticker: summary.Ticker, BestBid: summary.Bid, BestAsk: summary.Ask, Auction: s.Auction,
	}
	if s.Status == crossbook.MarketSettled {
		m.YesValue = &s.YesValue
	}
	return m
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
	return each(fills, func(f crossbook.Fill) trade {
		return trade{f.ID, f.Time, f.Side, f.Price, f.Quantity, f.Implied, f.Auction}
	})
}
