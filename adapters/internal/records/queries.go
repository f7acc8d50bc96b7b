package records

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// Reader is a [history.Reader] of Tables.
type Reader struct {
	Tables Tables
	Gate   *Gate
}

const (
	defaultLimit = 100
	maxLimit     = 1000
	lowestRank   = 1000
)

// Check refuses a bad query of a list, and fills in the Limit.
func Check(list List, q *history.Query) error {
	switch {
	case q.User == "":
		return invalid("user", "is required")
	case q.Market != "" && list == Transfers:
		return invalid("market", "must be empty, since a transfer has none")
	case q.Market != "" && list == Statement:
		return invalid("market", "must be empty: a statement is by asset")
	case q.Asset != "" && list != Statement:
		return invalid("asset", "must be empty, except for a statement")
	}
	return cmp.Or(limit(&q.Limit, defaultLimit, maxLimit), errors.Join(checkText("user", q.User), checkText("market", q.Market), checkText("asset", q.Asset)))
}

func limit(n *int, fallback, most int) error {
	if *n < 0 || *n > most {
		return invalid("limit", "is %d, and must be from 0 to %d", *n, most)
	}
	*n = cmp.Or(*n, fallback)
	return nil
}

func checkText(field, text string) error {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return invalid(field, "must be UTF-8 without control characters")
	}
	return nil
}

func required(field, text string) error {
	if text == "" {
		return invalid(field, "is required")
	}
	return checkText(field, text)
}

func invalid(field, format string, figures ...any) error {
	return &crossbook.FieldError{Field: field, Cause: fmt.Sprintf(format, figures...)}
}

// numbered is an item with the number that pages are cut by.
type numbered[T any] struct {
	id   int64
	item T
}

// page reads a list whose rows are decoded as S. show gives the items of a row, oldest first.
func page[S, T any](ctx context.Context, r Reader, list List, q history.Query, show func(S, Row) []numbered[T]) (history.Page[T], error) {
	if err := Check(list, &q); err != nil {
		return history.Page[T]{}, err
	}
	return Pass(ctx, r.Gate, func(ctx context.Context, q history.Query) (history.Page[T], error) {
		return readPage(ctx, r, list, q, show)
	}, q)
}

func readPage[S, T any](ctx context.Context, r Reader, list List, q history.Query, show func(S, Row) []numbered[T]) (history.Page[T], error) {
	wanted := Range{
		List: list, Key: Key{q.User, q.Market + q.Asset}, Before: int64(min(cmp.Or(q.Before, math.MaxInt64), math.MaxInt64)), Limit: q.Limit + 1,
	}
	if list == Statement || list == Profits {
		progress, err := r.Tables.Progress(ctx)
		if err != nil {
			return history.Page[T]{}, err
		}
		wanted.From = progress.Abandoned + 1
	}
	rows, err := r.Tables.Range(ctx, wanted)
	if err != nil {
		return history.Page[T]{}, err
	}
	p, last := history.Page[T]{Items: make([]T, 0, len(rows))}, wanted.Before
	for _, row := range rows {
		stored, err := decode[S](list, row.Body)
		if err != nil {
			return history.Page[T]{}, err
		}
		for _, next := range slices.Backward(show(stored, row)) {
			if len(p.Items) == q.Limit {
				p.Next = uint64(last)
				return p, nil
			} else if next.id < last {
				p.Items, last = append(p.Items, next.item), next.id
			}
		}
	}
	return p, nil
}

func asStored[T any](item T, row Row) []numbered[T] { return []numbered[T]{{row.ID, item}} }

// ListOrders implements [history.Reader].
func (r Reader) ListOrders(ctx context.Context, q history.Query) (history.Page[history.Order], error) {
	return page(ctx, r, Orders, q, func(o history.Order, row Row) []numbered[history.Order] {
		o.CreatedAt = time.UnixMicro(row.Created).UTC()
		return asStored(o, row)
	})
}

// Order implements [history.Reader].
func (r Reader) Order(ctx context.Context, user string, id crossbook.OrderID) (history.Order, error) {
	return FindOrder(ctx, r.ListOrders, user, id)
}

// FindOrder finds one order among a user's.
func FindOrder(
	ctx context.Context, orders func(context.Context, history.Query) (history.Page[history.Order], error), user string, id crossbook.OrderID,
) (history.Order, error) {
	p, err := orders(ctx, history.Query{User: user, Before: uint64(id) + 1, Limit: 1})
	if err != nil {
		return history.Order{}, err
	}
	if len(p.Items) == 0 || p.Items[0].ID != id {
		return history.Order{}, fmt.Errorf("%w: %s has had no order %d", crossbook.ErrOrderNotFound, user, id)
	}
	return p.Items[0], nil
}

// ListTrades implements [history.Reader].
func (r Reader) ListTrades(ctx context.Context, q history.Query) (history.Page[history.Trade], error) {
	return page(ctx, r, Trades, q, asStored[history.Trade])
}

// ListTransfers implements [history.Reader].
func (r Reader) ListTransfers(ctx context.Context, q history.Query) (history.Page[history.Transfer], error) {
	return page(ctx, r, Transfers, q, asStored[history.Transfer])
}

// ListPayouts implements [history.Reader].
func (r Reader) ListPayouts(ctx context.Context, q history.Query) (history.Page[history.Payout], error) {
	return page(ctx, r, Payouts, q, asStored[history.Payout])
}

// Statement implements [history.Reader].
func (r Reader) Statement(ctx context.Context, q history.Query) (history.Page[history.Line], error) {
	return page(ctx, r, Statement, q, func(lines []history.Line, _ Row) []numbered[history.Line] {
		items := make([]numbered[history.Line], len(lines))
		for i, line := range lines {
			items[i] = numbered[history.Line]{int64(line.ID), line}
		}
		return items
	})
}

// ListProfits implements [history.Reader].
func (r Reader) ListProfits(ctx context.Context, q history.Query) (history.Page[history.Profit], error) {
	return page(ctx, r, Profits, q, func(h holding, row Row) []numbered[history.Profit] {
		return asStored(history.Profit{Market: h.Market, Asset: h.Asset, Figures: h.public(), UpdatedAt: h.UpdatedAt}, row)
	})
}

// latest returns one row, or the zero T.
func latest[T any](ctx context.Context, r Reader, list List, k Key) (item T, err error) {
	bodies, err := r.Tables.Latest(ctx, list, []Key{k})
	if err != nil {
		return item, err
	}
	return decode[T](list, bodies[0])
}

// Leaderboard implements [history.Reader].
func (r Reader) Leaderboard(ctx context.Context, q history.LeaderboardQuery) (history.Leaderboard, error) {
	if err := cmp.Or(required("asset", q.Asset), limit(&q.Limit, 20, 100), checkText("user", q.User)); err != nil {
		return history.Leaderboard{}, err
	}
	return Pass(ctx, r.Gate, r.leaderboard, q)
}

func (r Reader) leaderboard(ctx context.Context, q history.LeaderboardQuery) (history.Leaderboard, error) {
	bodies, err := r.Tables.Top(ctx, q.Asset, q.Limit)
	if err != nil {
		return history.Leaderboard{}, err
	}
	board := history.Leaderboard{Items: make([]history.Place, len(bodies))}
	for i, body := range bodies {
		a, err := decode[account](Accounts, body)
		if err != nil {
			return history.Leaderboard{}, err
		}
		p := &board.Items[i]
		if *p = (history.Place{Rank: i + 1, User: a.User, Figures: a.public()}); i > 0 && p.Net.Equal(board.Items[i-1].Net) {
			p.Rank = board.Items[i-1].Rank
		}
		if p.User == q.User {
			board.Own = *p
		}
	}
	if q.User != board.Own.User {
		board.Own, err = r.place(ctx, q.User, q.Asset)
	}
	return board, err
}

func (r Reader) place(ctx context.Context, user, asset string) (history.Place, error) {
	a, err := latest[account](ctx, r, Accounts, Key{user, asset})
	p := history.Place{User: user, Figures: a.public()}
	if err != nil || !a.Ranked {
		return p, err
	}
	ahead, err := r.Tables.Ahead(ctx, asset, a.rank(), lowestRank)
	if ahead < lowestRank {
		p.Rank = ahead + 1
	}
	return p, err
}

// Candles implements [history.Reader].
func (r Reader) Candles(ctx context.Context, q history.CandleQuery) ([]history.Candle, error) {
	switch err := cmp.Or(required("market", q.Market), limit(&q.Limit, 500, maxLimit)); {
	case err != nil:
		return nil, err
	case q.Interval.Duration() == 0:
		return nil, invalid("interval", "must be minute, hour or day")
	case !q.To.IsZero() && q.To.Before(q.From):
		return nil, invalid("to", "must not be before from")
	}
	return Pass(ctx, r.Gate, r.candles, q)
}

func (r Reader) candles(ctx context.Context, q history.CandleQuery) ([]history.Candle, error) {
	m, err := latest[market](ctx, r, Markets, Key{Scope: q.Market})
	if err != nil {
		return nil, err
	} else if m.Serial == 0 {
		return nil, fmt.Errorf("%w: %s", crossbook.ErrMarketNotFound, q.Market)
	}
	wanted := Range{
		List: Candles, Key: candleKey{market: m.Serial, interval: q.Interval}.key(),
		From: q.From.Truncate(q.Interval.Duration()).Unix(), Before: math.MaxInt64, Limit: q.Limit,
	}
	if !q.To.IsZero() {
		wanted.Before = q.To.Add(time.Second - 1).Unix()
	}
	rows, err := r.Tables.Range(ctx, wanted)
	candles := make([]history.Candle, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		candles[len(rows)-1-i], err = decode[history.Candle](Candles, rows[i].Body)
	}
	return candles, err
}

// Coverage implements [history.Reader].
func (r Reader) Coverage(ctx context.Context) (history.Coverage, error) {
	p, err := r.Tables.Progress(ctx)
	return history.Coverage{First: p.Skipped + 1, Since: p.Since, Last: p.Last, Accounted: p.Last}, Unavailable(err)
}
