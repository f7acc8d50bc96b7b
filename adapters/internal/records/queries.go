package records

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// Reader is a [history.Reader] and a [history.BackOffice] of Tables.
type Reader struct {
	Tables Tables
	Gate   *Gate
}

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// Check refuses a bad query of a user's list. [Page] checks the rest.
func Check(list List, q history.Query) error {
	switch {
	case q.User == "":
		return invalid("user", "is required")
	case q.Market != "" && list == Transfers:
		return invalid("market", "must be empty, since a transfer has none")
	case q.Market != "" && list == Statement:
		return invalid("market", "must be empty: a statement is by asset")
	case q.Asset != "" && list != Statement:
		return invalid("asset", "must be empty, except for a statement")
	case !q.From.IsZero() && list == Profits:
		return invalid("from", "must be empty: a profit is over all of a market's life")
	case !q.To.IsZero() && list == Profits:
		return invalid("to", "must be empty: a profit is over all of a market's life")
	}
	return errors.Join(checkText("user", q.User), checkText("market", q.Market), checkText("asset", q.Asset))
}

func checkRange(from, to time.Time) error {
	if !to.IsZero() && to.Before(from) {
		return invalid("to", "must not be before from")
	}
	return nil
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

// page reads a user's list, whose rows are decoded as S.
func page[S, T any](ctx context.Context, r Reader, list List, q history.Query, show func(S, Row) []Item[T]) (history.Page[T], error) {
	if err := Check(list, q); err != nil {
		return history.Page[T]{}, err
	}
	read := r.Tables.Range
	if list == Statement || list == Profits {
		read = r.rangeSinceOpening()
	}
	return Page(ctx, r, list, SpanOf(q), sourceOf(read, Range{List: list, Key: Key{q.User, q.Market + q.Asset}}, show))
}

// rangeSinceOpening returns a Range for one query, which leaves out the rows of an abandoned beginning.
func (r Reader) rangeSinceOpening() func(context.Context, Range) ([]Row, error) {
	var from int64
	return func(ctx context.Context, wanted Range) ([]Row, error) {
		if from == 0 {
			progress, err := r.Tables.Progress(ctx)
			if err != nil {
				return nil, err
			}
			from = progress.Abandoned + 1
		}
		wanted.From = from
		return r.Tables.Range(ctx, wanted)
	}
}

// one returns the items of a row that has only one.
func one[T any](row Row, at time.Time, value T) []Item[T] { return []Item[T]{{row.ID, at, value}} }

// ListOrders implements [history.Reader].
func (r Reader) ListOrders(ctx context.Context, q history.Query) (history.Page[history.Order], error) {
	return page(ctx, r, Orders, q, func(o history.Order, row Row) []Item[history.Order] {
		o.CreatedAt = time.UnixMicro(row.Created).UTC()
		return one(row, o.CreatedAt, o)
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
	return page(ctx, r, Trades, q, func(t history.Trade, row Row) []Item[history.Trade] { return one(row, t.Time, t) })
}

// ListTransfers implements [history.Reader].
func (r Reader) ListTransfers(ctx context.Context, q history.Query) (history.Page[history.Transfer], error) {
	return page(ctx, r, Transfers, q, func(t history.Transfer, row Row) []Item[history.Transfer] { return one(row, t.Time, t) })
}

// ListPayouts implements [history.Reader].
func (r Reader) ListPayouts(ctx context.Context, q history.Query) (history.Page[history.Payout], error) {
	return page(ctx, r, Payouts, q, func(p history.Payout, row Row) []Item[history.Payout] { return one(row, p.Time, p) })
}

// Statement implements [history.Reader].
func (r Reader) Statement(ctx context.Context, q history.Query) (history.Page[history.Line], error) {
	return page(ctx, r, Statement, q, func(lines []history.Line, _ Row) []Item[history.Line] {
		items := make([]Item[history.Line], len(lines))
		for i, line := range lines {
			items[i] = Item[history.Line]{int64(line.ID), line.Time, line}
		}
		return items
	})
}

// ListProfits implements [history.Reader].
func (r Reader) ListProfits(ctx context.Context, q history.Query) (history.Page[history.Profit], error) {
	return page(ctx, r, Profits, q, func(h holding, row Row) []Item[history.Profit] {
		return one(row, h.UpdatedAt, history.Profit{Market: h.Market, Asset: h.Asset, Figures: h.public(), UpdatedAt: h.UpdatedAt, Refunded: h.Refunded})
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

// Candles implements [history.Reader].
func (r Reader) Candles(ctx context.Context, q history.CandleQuery) ([]history.Candle, error) {
	switch err := cmp.Or(required("market", q.Market), limit(&q.Limit, 500, maxLimit), checkRange(q.From, q.To)); {
	case err != nil:
		return nil, err
	case q.Interval.Duration() == 0:
		return nil, invalid("interval", "must be minute, hour or day")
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
	return history.Coverage{First: p.Skipped + 1, Since: p.Since, Last: p.Last, Accounted: p.Accounted()}, Unavailable(err)
}
