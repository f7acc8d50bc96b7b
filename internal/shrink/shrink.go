// Package shrink has collections that give memory back as they empty, which Go's own never do.
package shrink

import "slices"

const (
	small = 1024 // a collection that has never held more is left alone
	slack = 16   // a larger one is copied once it holds this many times less than it has
)

// Remove takes item i out of a list, and moves the last item to its place.
func Remove[T any](list []T, i int) []T {
	last := len(list) - 1
	list[i] = list[last]
	list[last] = *new(T)
	if cap(list) > small && last < cap(list)/slack {
		return slices.Clone(list[:last])
	}
	return list[:last]
}

// Empty readies a list for reuse. It holds on to nothing that the list referred to, and lets go of
// a list that one unusual use has made long.
func Empty[T any](list *[]T) {
	switch {
	case cap(*list) > 4*small:
		*list = nil
	case len(*list) == 1: // as most are, and then clear takes far longer
		(*list)[0] = *new(T)
	default:
		clear(*list)
	}
	*list = (*list)[:0]
}
