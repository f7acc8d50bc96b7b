package history

import (
	"context"
	"errors"

	"github.com/crossbook-go/crossbook"
)

// ListOrders implements [Reader].
func (f *Follower) ListOrders(ctx context.Context, q Query) (Page[Order], error) {
	return ask(ctx, f, f.hasLists, History.ListOrders, q)
}

// Order implements [Reader].
func (f *Follower) Order(ctx context.Context, user string, id crossbook.OrderID) (Order, error) {
	return ask(ctx, f, f.hasLists, func(h History, ctx context.Context, id crossbook.OrderID) (Order, error) {
		return h.Order(ctx, user, id)
	}, id)
}

// ListTrades implements [Reader].
func (f *Follower) ListTrades(ctx context.Context, q Query) (Page[Trade], error) {
	return ask(ctx, f, f.hasLists, History.ListTrades, q)
}

// ListTransfers implements [Reader].
func (f *Follower) ListTransfers(ctx context.Context, q Query) (Page[Transfer], error) {
	return ask(ctx, f, f.hasLists, History.ListTransfers, q)
}

// ListPayouts implements [Reader].
func (f *Follower) ListPayouts(ctx context.Context, q Query) (Page[Payout], error) {
	return ask(ctx, f, f.whole, History.ListPayouts, q)
}

// Statement implements [Reader].
func (f *Follower) Statement(ctx context.Context, q Query) (Page[Line], error) {
	return ask(ctx, f, f.whole, History.Statement, q)
}

// ListProfits implements [Reader].
func (f *Follower) ListProfits(ctx context.Context, q Query) (Page[Profit], error) {
	return ask(ctx, f, f.whole, History.ListProfits, q)
}

// Leaderboard implements [Reader].
func (f *Follower) Leaderboard(ctx context.Context, q LeaderboardQuery) (Leaderboard, error) {
	return ask(ctx, f, f.whole, History.Leaderboard, q)
}

// Candles implements [Reader].
func (f *Follower) Candles(ctx context.Context, q CandleQuery) ([]Candle, error) {
	return ask(ctx, f, f.whole, History.Candles, q)
}

// AllTransfers implements [BackOffice].
func (f *Follower) AllTransfers(ctx context.Context, q RangeQuery) (Page[Transfer], error) {
	return ask(ctx, f, f.hasLists, inOffice(BackOffice.AllTransfers), q)
}

// AllPayouts implements [BackOffice].
func (f *Follower) AllPayouts(ctx context.Context, q RangeQuery) (Page[Payout], error) {
	return ask(ctx, f, f.whole, inOffice(BackOffice.AllPayouts), q)
}

// TrialBalance implements [BackOffice].
func (f *Follower) TrialBalance(ctx context.Context, q TrialBalanceQuery) (TrialBalance, error) {
	return ask(ctx, f, f.whole, inOffice(BackOffice.TrialBalance), q)
}

// inOffice puts a query to a History, which is no BackOffice if it is a host's type that embeds the interface.
func inOffice[Q, A any](query func(BackOffice, context.Context, Q) (A, error)) func(History, context.Context, Q) (A, error) {
	return func(h History, ctx context.Context, q Q) (answer A, err error) {
		office, ok := h.(BackOffice)
		if !ok {
			return answer, &crossbook.FieldError{Field: "History", Cause: "does not implement BackOffice"}
		}
		return query(office, ctx, q)
	}
}

// Coverage implements [Reader]. It answers while the History is being rebuilt too.
func (f *Follower) Coverage(ctx context.Context) (Coverage, error) {
	h, err := f.reader(ctx, func() bool { return f.history != nil })
	if err != nil {
		return Coverage{}, err
	}
	c, err := h.Coverage(ctx)
	if err != nil {
		return Coverage{}, f.explain(ctx, err)
	}
	s := f.Status()
	if c.Behind = max(s.Journal, c.Last+c.Behind) - c.Last; c.Accounted < s.Journal {
		c.Lag = s.Lag
	}
	return c, nil
}

func ask[Q, A any](ctx context.Context, f *Follower, ready func() bool, query func(History, context.Context, Q) (A, error), q Q) (answer A, err error) {
	h, err := f.reader(ctx, ready)
	if err != nil {
		return answer, err
	}
	answer, err = query(h, ctx, q)
	return answer, f.explain(ctx, err)
}

// reader returns the History once it is ready. It waits for one that nearly is, as just after start-up.
func (f *Follower) reader(ctx context.Context, ready func() bool) (h History, err error) {
	patience, cancel := context.WithTimeout(ctx, farLag)
	defer cancel()
	err = ErrRebuilding
	_ = f.until(patience, func() bool { // err has the outcome
		switch {
		case f.closed:
			err = crossbook.ErrClosed
		case f.failure != nil:
			err = unavailable(f.failure)
		case ready():
			h, err = f.history, nil
		default:
			return f.far(f.goal)
		}
		return true
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return h, err
}

// explain keeps the details of a read's failure for the log, and passes on any other error.
func (f *Follower) explain(ctx context.Context, err error) error {
	switch {
	case err == nil, ctx.Err() != nil, errors.Is(err, ErrRebuilding), errors.Is(err, crossbook.ErrInvalid),
		errors.Is(err, crossbook.ErrOrderNotFound), errors.Is(err, crossbook.ErrMarketNotFound), errors.Is(err, crossbook.ErrAssetNotFound):
		return err
	case damaged(err):
		f.noteDamage(err)
	default:
		f.readFailures.Do(func() { f.logger.Error("crossbook: the history cannot answer a query", "error", err) })
	}
	return unavailable(err)
}
