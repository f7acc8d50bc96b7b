package records

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/adapters/history"
)

// Item is a list's item, with the ID that pages are cut by and the time that ranges go by.
type Item[T any] struct {
	ID    int64
	Time  time.Time
	Value T
}

// Source returns up to limit of the items whose IDs are below before, the highest first.
type Source[T any] func(ctx context.Context, before int64, limit int) ([]Item[T], error)

// SpanOf returns the part of a query that says which of its user's items it wants.
func SpanOf(q history.Query) history.RangeQuery {
	return history.RangeQuery{From: q.From, To: q.To, Before: q.Before, Limit: q.Limit}
}

// Timed reports whether a query is for a range of time.
func Timed(q history.RangeQuery) bool { return !q.From.IsZero() || !q.To.IsZero() }

// Page answers a query from a source of a list's items.
func Page[T any](ctx context.Context, r Reader, list List, q history.RangeQuery, source Source[T]) (history.Page[T], error) {
	if err := cmp.Or(limit(&q.Limit, defaultLimit, maxLimit), checkRange(q.From, q.To)); err != nil {
		return history.Page[T]{}, err
	}
	return Pass(ctx, r.Gate, func(ctx context.Context, q history.RangeQuery) (p history.Page[T], err error) {
		before := int64(min(cmp.Or(q.Before, math.MaxInt64), math.MaxInt64))
		var items []Item[T]
		if Timed(q) {
			items, err = source.during(ctx, r, list, before, q.From, q.To, q.Limit+1)
		} else {
			items, err = source(ctx, before, q.Limit+1)
		}
		if err != nil {
			return p, err
		}
		if len(items) > q.Limit {
			items, p.Next = items[:q.Limit], uint64(items[q.Limit-1].ID)
		}
		p.Items = make([]T, len(items))
		for i := range items {
			p.Items[i] = items[i].Value
		}
		return p, nil
	}, q)
}

// sourceOf reads rows that are decoded as S. show gives the items of a row, oldest first.
func sourceOf[S, T any](read func(context.Context, Range) ([]Row, error), wanted Range, show func(S, Row) []Item[T]) Source[T] {
	return func(ctx context.Context, before int64, limit int) ([]Item[T], error) {
		wanted.Before, wanted.Limit = before, limit
		rows, err := read(ctx, wanted)
		if err != nil {
			return nil, err
		}
		items := make([]Item[T], 0, len(rows))
		for i := 0; i < len(rows) && len(items) < limit; i++ {
			stored, err := decode[S](wanted.List, rows[i].Body)
			if err != nil {
				return nil, err
			}
			for _, item := range slices.Backward(show(stored, rows[i])) {
				if item.ID < before && len(items) < limit {
					items = append(items, item)
				}
			}
		}
		return items, nil
	}
}
