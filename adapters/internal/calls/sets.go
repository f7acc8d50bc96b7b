package calls

import (
	"context"

	"github.com/crossbook-go/crossbook"
)

// SplitSets is [crossbook.Engine.SplitSets].
var SplitSets = declare("SPLIT_SETS", Command, func(b canSplitSets, ctx context.Context, a crossbook.Split) (None, error) {
	return None{}, b.SplitSets(ctx, crossbook.Sets(a))
})

type canSplitSets interface {
	SplitSets(context.Context, crossbook.Sets) error
}

// MergeSets is [crossbook.Engine.MergeSets].
var MergeSets = declare("MERGE_SETS", Command, func(b canMergeSets, ctx context.Context, a crossbook.Merge) (None, error) {
	return None{}, b.MergeSets(ctx, crossbook.Sets(a))
})

type canMergeSets interface {
	MergeSets(context.Context, crossbook.Sets) error
}

// Convert is [crossbook.Engine.Convert].
var Convert = declare("CONVERT", Command, noResult(canConvert.Convert))

type canConvert interface {
	Convert(context.Context, crossbook.Conversion) error
}
