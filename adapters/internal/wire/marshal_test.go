package wire_test

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
)

func TestDecimalsAreWrittenAlikeUnderAnySettings(t *testing.T) {
	type embedded struct{ Inner decimal.Decimal }
	large, small, padded := decimal.New(15, 2), decimal.New(-1, -9), decimal.New(10500, -3)
	value := struct {
		embedded
		Absent  decimal.Decimal `json:"absent,omitzero"`
		Nil     *decimal.Decimal
		Pointer *decimal.Decimal `json:"pointer"`
		ID      uint64
		Nested  any
	}{
		embedded: embedded{large}, Pointer: &small, ID: 1<<64 - 1,
		Nested: map[string][][2]decimal.Decimal{"a": {{padded, decimal.New(0, -2)}, {decimal.New(1000, -2), decimal.New(0, 3)}}},
	}
	check := func() {
		text, err := wire.Marshal(value)
		require.NoError(t, err)
		require.JSONEq(t, `{"Inner":"1500","Nil":null,"pointer":"-0.000000001","ID":18446744073709551615,
			"Nested":{"a":[["10.5","0"],["10","0"]]}}`, string(text))
		require.Contains(t, string(text), "18446744073709551615")
	}
	check()
	wiretest.ChangeDecimalSettings(t)
	check()
}
