package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
)

// Position is a user's shares in a binary market.
type Position struct {
	Yes Balance `json:"yes"`
	No  Balance `json:"no"`
	// YesCost and NoCost are what the shares held have cost, without fees. A sale takes out its
	// average share, so cost ÷ quantity is the average price.
	YesCost decimal.Decimal `json:"yes_cost"`
	NoCost  decimal.Decimal `json:"no_cost"`
}

func (v view) position(r *journal.Position) Position {
	return Position{showHolding(v.decimals, v.Lot, r.Yes), showHolding(v.decimals, v.Lot, r.No), v.cash(r.Cost[0]), v.cash(r.Cost[1])}
}

// Position returns a user's shares in a binary market, or [ErrMarketNotFound].
func (e *Engine) Position(ctx context.Context, user, market string) (Position, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Position, error) {
		m, err := v.Markets.FindWithShares(market)
		if err != nil {
			return Position{}, err
		}
		_, err = v.Accounts.LookUp("user", user)
		r := v.Position(m.Seats.Get(user))
		return e.view(m.Spec).position(&r), err
	})
}

// Positions returns a user's positions by market, leaving out those that are zero. Its cost follows
// the number of unsettled markets that they have traded in.
func (e *Engine) Positions(ctx context.Context, user string) (map[string]Position, error) {
	h, err := e.Holdings(ctx, user)
	return h.Positions, err
}

// Holder is a user and their position.
type Holder struct {
	User string `json:"user"`
	Position
}

// ListHolders returns a page of those who hold shares in a binary market, in order of user, or
// [ErrMarketNotFound].
func (e *Engine) ListHolders(ctx context.Context, market string, r PageRequest) (Page[Holder], error) {
	return readPage(ctx, e, r, func(v *venue.Venue, r venue.PageRequest) (Page[Holder], error) {
		m, err := v.Markets.FindWithShares(market)
		if err != nil {
			return Page[Holder]{}, err
		}
		p, err := v.ListHolders(m, r)
		return showPage(v, p, func(held journal.Position) Holder { return Holder{held.User, e.view(m.Spec).position(&held)} }), err
	})
}

// Sets is shares that together pay the payout, whichever wins: a YES and a NO of one Market, which is
// also called a pair, or one YES of each market that a Question still has. Give Market or Question.
type Sets struct {
	// ID is required, and is unique among the user's splits, merges and conversions. It makes a retry
	// harmless, as Transfer.ID does.
	ID       string          `json:"id"`
	User     string          `json:"user"`
	Market   string          `json:"market,omitzero"`
	Question string          `json:"question,omitzero"`
	Quantity decimal.Decimal `json:"quantity"`
}

func (s Sets) request(v *venue.Venue, kind journal.Kind) *sets.Request {
	return &sets.Request{Kind: kind, ID: s.ID, User: s.User, Market: s.Market, Question: s.Question, Quantity: v.Markets.Lot(s.Market, s.Question).Steps(s.Quantity)}
}

// SplitSets turns cash into sets of shares, at the payout for each. Its cost follows a set's size.
//
// It returns [ErrMarketNotFound], [ErrQuestionNotFound], [ErrMarketNotOpen], [ErrInsufficientFunds],
// [ErrConflict], [ErrFrozen], [ErrLimit] or [ErrBacklog]. A market with Netting refuses it, since it
// would be undone at once.
func (e *Engine) SplitSets(ctx context.Context, s Sets) error {
	return e.command(ctx, func(v *venue.Venue) error { return Split(s).execute(e, v, nil) })
}

// MergeSets is the reverse of [Engine.SplitSets], for shares that no order has locked. A set carries
// no risk, so this works in a halted or closed market too, until the payout begins or a Void is announced. It costs and
// returns what SplitSets does.
func (e *Engine) MergeSets(ctx context.Context, s Sets) error {
	return e.command(ctx, func(v *venue.Venue) error { return Merge(s).execute(e, v, nil) })
}

// Split is [Engine.SplitSets] for a market, without an ID. After ErrOutcomeUnknown, read the Position
// before trying again, or use SplitSets, which is safe to retry.
func (e *Engine) Split(ctx context.Context, user, market string, quantity decimal.Decimal) error {
	return e.swapPairs(ctx, journal.Split, Sets{User: user, Market: market, Quantity: quantity})
}

// Merge is [Engine.MergeSets] for a market, without an ID.
func (e *Engine) Merge(ctx context.Context, user, market string, quantity decimal.Decimal) error {
	return e.swapPairs(ctx, journal.Merged, Sets{User: user, Market: market, Quantity: quantity})
}

func (e *Engine) swapPairs(ctx context.Context, kind journal.Kind, s Sets) error {
	return e.command(ctx, func(v *venue.Venue) error {
		r := s.request(v, kind)
		r.Keyless = true
		return v.Swaps.Swap(r)
	})
}

// Swap is shares exchanged for cash or for other shares without a trade: by a split, a merge,
// netting, a conversion or a new outcome. Its figures are changes, and are negative for what the user gave up.
type Swap struct {
	ID       string          `json:"id,omitzero"` // empty for netting and new outcomes, and for Split and Merge
	User     string          `json:"user"`
	Question string          `json:"question,omitzero"` // set unless it is of pairs in one market
	Asset    string          `json:"asset"`
	Cash     decimal.Decimal `json:"cash"`
	Legs     []SwapLeg       `json:"legs"`
}

// SwapLeg is what a Swap changes in one market.
type SwapLeg struct {
	Market string          `json:"market"`
	Yes    decimal.Decimal `json:"yes"`
	No     decimal.Decimal `json:"no"`
	Profit decimal.Decimal `json:"profit"` // realised on the shares given up
}
