package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
)

// Question is from 2 to 256 binary markets of which exactly one wins, such as the candidates of an
// election. They are called its outcomes. If none of them might win, list that as one more. An outcome
// that is resolved No before the rest is said to be dropped.
//
// Its markets share their collateral, and halt, close and settle together. An order in one also
// trades with the others: their best bids make an ask at the payout less their sum, and their best
// asks make a bid likewise. These are called implied offers.
type Question struct {
	ID    string `json:"id"`
	Title string `json:"title,omitzero"`
	// Account is a user of the operator's. A market with no bid counts as a bid at 0 by this user,
	// who receives those shares.
	Account string `json:"account"`
	// Markets must have the same Quote, Payout, Tick, Lot, OpensAt, ClosesAt, Netting, HoldProfit, TakerDelay and
	// SettlementDelay.
	Markets []Market `json:"markets"`
}

// QuestionState is a question and where it stands.
type QuestionState struct {
	ID         string          `json:"id"`
	Title      string          `json:"title,omitzero"`
	Account    string          `json:"account"`
	Status     MarketStatus    `json:"status"` // that of the markets that have not been dropped
	Collateral decimal.Decimal `json:"collateral"`
	Markets    []MarketState   `json:"markets"`
}

// CreateQuestion opens a question and all its markets. Repeating it works as with
// [Engine.CreateMarket]. It returns [ErrAssetNotFound], or [ErrConflict] if one of the markets exists.
//
// Halt, Resume, CloseMarket, Refund and Retract on any of its markets act on the whole question. Their cost,
// like this method's, follows the number of markets.
func (e *Engine) CreateQuestion(ctx context.Context, q Question) error {
	r := &lifecycle.QuestionRequest{ID: q.ID, Title: q.Title, Account: q.Account, Markets: mapSlice(q.Markets, Market.request)}
	return e.command(ctx, func(v *venue.Venue) error { return v.Lifecycle.CreateQuestion(r) })
}

// QuestionUpdate is changes to a question. A nil field stays as it is.
type QuestionUpdate struct {
	Title *string `json:"title,omitempty"`
}

// UpdateQuestion changes a question. Repeating it is harmless. It returns [ErrQuestionNotFound], or
// [ErrMarketNotOpen] once the question has a result.
func (e *Engine) UpdateQuestion(ctx context.Context, question string, u QuestionUpdate) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.Lifecycle.UpdateQuestion(question, u.Title) })
}

// NewOutcome is a market that is split off from one of a question's, such as "anybody else".
type NewOutcome struct {
	Question string `json:"question"`
	From     string `json:"from"`
	Market   Market `json:"market"` // with the terms that the question's markets share now
}

// AddOutcome splits From in two, and changes nobody's payout under any result. Each YES in From gains a YES in the
// new market, and each NO becomes a YES in every other earlier market. From's orders are cancelled, and its
// automatic liquidity is switched off, leaving half its price to each. Repeating the call is harmless.
//
// It returns [ErrQuestionNotFound], [ErrMarketNotOpen] once From has closed, [ErrLimit] if the question has 256 markets,
// or [ErrConflict] while a drop is announced or if the ID is taken. Its cost follows From's orders and holders. The
// question waits until they all have their shares, and a restart finishes that.
func (e *Engine) AddOutcome(ctx context.Context, o NewOutcome) error {
	r := o.Market.request()
	return e.command(ctx, func(v *venue.Venue) error { return v.Lifecycle.AddOutcome(o.Question, o.From, r) })
}

// Question returns one question, or [ErrQuestionNotFound]. Its cost follows the number of markets.
func (e *Engine) Question(ctx context.Context, question string) (QuestionState, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (QuestionState, error) {
		q, err := v.Markets.FindQuestion(question)
		if err != nil {
			return QuestionState{}, err
		}
		return showQuestion(&e.decimals, v.QuestionState(q)), nil
	})
}

// ListQuestions returns a page of the questions, in order of creation. It ends early once it holds
// 1,000 markets.
func (e *Engine) ListQuestions(ctx context.Context, r PageRequest) (Page[QuestionState], error) {
	return readLongPage(ctx, e, r, (*venue.Venue).ListQuestions, showQuestion)
}

func showQuestion(decimals *money.Cache, s venue.QuestionState) QuestionState {
	markets := mapSlice(s.Markets, func(m venue.MarketState) MarketState { return showMarket(decimals, m) })
	return QuestionState{s.ID, s.Title, s.Account, MarketStatus(s.Status), view{s.Markets[0].Spec, decimals}.cash(s.Collateral), markets}
}

// Conversion exchanges NO in some of a question's markets for what is sure to pay the same: x NO in
// each of m Markets become (m − 1) × x payouts in cash, and x YES in each of the other markets.
type Conversion struct {
	ID       string          `json:"id"` // as for Sets
	User     string          `json:"user"`
	Question string          `json:"question"`
	Markets  []string        `json:"markets"`
	Quantity decimal.Decimal `json:"quantity"`
}

// Convert carries out a Conversion, with shares that no order has locked. It works until the payout
// begins, and its cost follows the number of markets in the question.
//
// It returns [ErrQuestionNotFound], [ErrMarketNotOpen], [ErrInsufficientFunds], [ErrConflict],
// [ErrFrozen], [ErrLimit] or [ErrBacklog].
func (e *Engine) Convert(ctx context.Context, c Conversion) error {
	return e.command(ctx, func(v *venue.Venue) error { return c.execute(e, v, nil) })
}

// ResolveQuestion is [Engine.SettleQuestion] with the whole payout going to the YES of one market.
func (e *Engine) ResolveQuestion(ctx context.Context, question, winner string) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.Results.ResolveQuestion(question, winner) })
}

// SettleQuestion is [Engine.Settle] for all of a question's markets at once. yesValues, by market,
// must add up to the payout, and a market that it leaves out pays 0: in a dead heat of two, each
// gets half. It returns [ErrQuestionNotFound], or [ErrConflict] for a value on a dropped outcome.
func (e *Engine) SettleQuestion(ctx context.Context, question string, yesValues map[string]decimal.Decimal) error {
	values := make(map[string]money.Steps, len(yesValues))
	for market, value := range yesValues {
		values[market] = contract.YesValues.Steps(value)
	}
	return e.command(ctx, func(v *venue.Venue) error { return v.Results.SettleQuestion(question, values) })
}
