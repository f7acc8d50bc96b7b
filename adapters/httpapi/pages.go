package httpapi

import (
	"math"
	"net/http"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const (
	defaultPage = 100
	maxPage     = 1000
)

// page is part of a list. The items are the reply's data, and the rest stands beside them.
type page struct {
	items any
	next  string
	seq   uint64 // 0 unless the items are all of one moment
}

// paged shows a page of the Engine's, and each item with show.
func paged[T, S any](show func(T) S) func(crossbook.Page[T]) page {
	return func(p crossbook.Page[T]) page { return page{each(p.Items, show), p.Next, p.Seq} }
}

func each[T, S any](items []T, show func(T) S) []S {
	shown := make([]S, len(items))
	for i, item := range items {
		shown[i] = show(item)
	}
	return shown
}

func pageInQuery(r *http.Request, _ access.Identity) (p crossbook.PageRequest, err error) {
	if p.Limit, err = queryCount(r, "limit", defaultPage, 1, maxPage); err != nil {
		return p, err
	}
	p.After = r.URL.Query().Get("after")
	p.Skip, err = queryCount(r, "offset", 0, 0, math.MaxInt32)
	return p, err
}

func marketsInQuery(r *http.Request, who access.Identity) (a calls.MarketsArgs, err error) {
	if a.PageRequest, err = pageInQuery(r, who); err != nil {
		return a, err
	}
	if word := r.URL.Query().Get("status"); word != "" && a.Status.UnmarshalText([]byte(word)) != nil {
		return a, wire.Invalid("status", "must be preopen, open, halted, closed or settled")
	}
	return a, nil
}

func readHolders(r *http.Request, who access.Identity) (calls.HoldersArgs, error) {
	p, err := pageInQuery(r, who)
	return calls.HoldersArgs{Market: r.PathValue("market"), PageRequest: p}, err
}
