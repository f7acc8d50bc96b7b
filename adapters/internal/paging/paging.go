// Package paging reads the whole of one of an Engine's paged lists.
package paging

import "github.com/crossbook-go/crossbook"

// Each visits the items of every page, and stops at the first error.
func Each[T any](list func(crossbook.PageRequest) (crossbook.Page[T], error), visit func(T) error) error {
	for request := (crossbook.PageRequest{Limit: 1000}); ; {
		page, err := list(request)
		if err != nil {
			return err
		}
		for _, item := range page.Items {
			if err := visit(item); err != nil {
				return err
			}
		}
		if request.After = page.Next; page.Next == "" {
			return nil
		}
	}
}
