package crossbook

import (
	"math"
	"sync"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// view turns a market's records into exported types.
type view struct {
	*contract.Spec
	decimals *money.Cache
}

// spareDecimals serves conversions that are large enough to be done outside the lock.
var spareDecimals = sync.Pool{New: func() any { return new(money.Cache) }}

func borrowDecimals() *money.Cache { return spareDecimals.Get().(*money.Cache) }

func (e *Engine) view(s *contract.Spec) view { return view{s, &e.decimals} }

func (v view) price(t book.Ticks) decimal.Decimal {
	return v.decimals.Decimal(v.Tick, money.Amount{Lo: uint64(t)})
}
func (v view) quantity(l book.Lots) decimal.Decimal {
	return v.decimals.Decimal(v.Lot, money.Amount{Lo: uint64(l)})
}
func (v view) shares(lots money.Amount) decimal.Decimal { return v.decimals.Decimal(v.Lot, lots) }
func (v view) cash(a money.Amount) decimal.Decimal      { return v.decimals.Decimal(v.Cash.Grid, a) }

func (v view) signedCash(a money.Signed) decimal.Decimal { return v.decimals.Signed(v.Cash.Grid, a) }

// The times that an int64 of nanoseconds can hold.
var earliest, latest = time.Unix(0, 1), time.Unix(0, math.MaxInt64)

// nanos returns t as it is stored: 0 for none, and clamped to the range.
func nanos(t time.Time) int64 {
	switch {
	case t.IsZero():
		return 0
	case t.Before(earliest):
		return 1
	case t.After(latest):
		return math.MaxInt64
	}
	return t.UnixNano()
}

func fromNanos(n int64) time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.Unix(0, n).UTC()
}

// mapSlice never returns nil, so that an empty list is [] in JSON.
func mapSlice[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func pointer[T any](value T) *T { return &value }

// ifSet converts a value that may be nil.
func ifSet[A, B any](value *A, convert func(A) B) *B {
	if value == nil {
		return nil
	}
	return pointer(convert(*value))
}
