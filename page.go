package crossbook

import (
	"cmp"
	"context"

	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
)

// PageRequest asks for one page of a list. A page costs what it holds, and what it skips.
type PageRequest struct {
	After string `json:"after,omitzero"` // the Next of the page before
	Skip  int    `json:"skip,omitzero"`  // items to leave out first; After is cheaper
	Limit int    `json:"limit,omitzero"` // up to 1,000; default 100
}

// Page is part of a list. Each page is of one moment, and the list may change between two.
type Page[T any] struct {
	Seq   uint64 `json:"seq"` // the last event that it reflects
	Items []T    `json:"items"`
	Next  string `json:"next,omitzero"` // empty on the last page
}

// readPage reads a page. A long Skip goes in slices, so that it holds up no market.
func readPage[T any](ctx context.Context, e *Engine, request PageRequest, list func(*venue.Venue, venue.PageRequest) (Page[T], error)) (Page[T], error) {
	r := venue.PageRequest(request)
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Page[T], error) {
		if r.Skip <= venue.MaxPage {
			return list(v, r)
		}
		skipped, err := list(v, venue.PageRequest{After: r.After, Skip: venue.MaxPage - 1, Limit: 1})
		if err != nil {
			return skipped, err
		}
		if r.After, r.Skip = cmp.Or(skipped.Next, r.After), r.Skip-venue.MaxPage; skipped.Next == "" {
			r.Skip = venue.MaxPage // the list ends within that
		}
		return skipped, orders.ErrMore
	})
}

// readLongPage is readPage for items that are many, and so are shown once the lock is released.
func readLongPage[R, T any](ctx context.Context, e *Engine, request PageRequest,
	list func(*venue.Venue, venue.PageRequest) (venue.Page[R], error), show func(*money.Cache, R) T,
) (Page[T], error) {
	p, err := readPage(ctx, e, request, func(v *venue.Venue, r venue.PageRequest) (Page[R], error) {
		p, err := list(v, r)
		return Page[R]{v.Records.Seq(), p.Items, p.Next}, err
	})
	if err != nil {
		return Page[T]{}, err
	}
	decimals := borrowDecimals()
	defer spareDecimals.Put(decimals)
	return Page[T]{p.Seq, mapSlice(p.Items, func(item R) T { return show(decimals, item) }), p.Next}, nil
}

func showPage[R, T any](v *venue.Venue, p venue.Page[R], show func(R) T) Page[T] {
	return Page[T]{v.Records.Seq(), mapSlice(p.Items, show), p.Next}
}
