package crossbook

import (
	"github.com/crossbook-go/crossbook/internal/venue"
)

// PageRequest asks for one page of a list. A page costs what it holds, and what it skips.
type PageRequest struct {
	After string `json:"after,omitzero"` // the Next of the page before
	Skip  int    `json:"skip,omitzero"`  // items to leave out first
	Limit int    `json:"limit,omitzero"` // up to 1,000; default 100
}

// Page is part of a list. Each page is of one moment, and the list may change between two.
type Page[T any] struct {
	Seq   uint64 `json:"seq"` // the last event that it reflects
	Items []T    `json:"items"`
	Next  string `json:"next,omitzero"` // empty on the last page
}

func showPage[R, T any](v *venue.Venue, p venue.Page[R], show func(R) T) Page[T] {
	return Page[T]{v.Seq(), mapSlice(p.Items, show), p.Next}
}
