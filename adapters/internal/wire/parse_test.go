package wire_test

import (
	"encoding/json"
	"math/big"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

func field(value string) *wire.Fields { return wire.Parse("body", []byte(`{"x":`+value+`}`)) }

func TestNumbersAreReadExactly(t *testing.T) {
	for text, want := range map[string]string{
		`0.1`: "0.1", `"5.50"`: "5.5", `1e2`: "100", `"25E-2"`: "0.25", `null`: "0", `"\u0037"`: "7",
		`9007199254740993.000000000000000001`: "9007199254740993.000000000000000001",
	} {
		f := field(text)
		require.Equal(t, want, f.Number("x").String(), text)
		require.NoError(t, f.Err(), text)
	}
	for text, want := range map[string]string{
		`""`: "must be a number", `"NaN"`: "must be a number", `true`: "must be a number", `[1]`: "must be a number",
		`".-5"`: "must be a number", `" 1"`: "must be a number", `"0x10"`: "must be a number",
		`1e999999999`: "is out of range", `"1e-99999999999999999999"`: "is out of range",
		strings.Repeat("9", 101): "is longer than 100 characters",
	} {
		f := field(text)
		f.Number("x")
		require.EqualError(t, f.Err(), "x: "+want, text)
	}
}

func TestIDsAreStringsOrWholeNumbers(t *testing.T) {
	require.Equal(t, "18446744073709551617", field(`18446744073709551617`).Text("x"))
	require.Equal(t, `a"é`, field(`"a\"\u00e9"`).Text("x"))
	for _, text := range []string{`1.5`, `1e3`, `{}`, `false`, `"\ud800"`, "\"\xff\""} {
		f := field(text)
		require.Empty(t, f.Text("x"), text)
		require.ErrorIs(t, f.Err(), crossbook.ErrInvalid, text)
	}
}

func TestSidesAreOnTheYesAxisUnlessThereIsAnOutcome(t *testing.T) {
	type terms struct {
		side    crossbook.Side
		outcome crossbook.Outcome
		short   bool
	}
	for text, want := range map[string]terms{
		`"buy"`: {crossbook.Buy, crossbook.Yes, false}, `"YES"`: {crossbook.Buy, crossbook.Yes, false},
		`"sell"`: {crossbook.Sell, crossbook.Yes, true}, `"no"`: {crossbook.Sell, crossbook.Yes, true},
		`"buy","outcome":"no"`: {crossbook.Buy, crossbook.No, false}, `"sell","outcome":"yes"`: {crossbook.Sell, crossbook.Yes, false},
	} {
		f := wire.Parse("body", []byte(`{"market":"m","price":1,"quantity":1,"side":`+text+`}`))
		r := f.Order(wire.OrderNames)
		require.NoError(t, f.Finish(), text)
		require.Equal(t, want, terms{r.Side, r.Outcome, r.SellShort}, text)
	}
}

// Opinix's spellings ignore fields of the sender's own. A term that is added to OrderRequest must not pass for one.
func TestNoTermOfAnOrderIsIgnored(t *testing.T) {
	for field := range reflect.TypeFor[crossbook.OrderRequest]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		name = wire.OrderNames.Of(name)
		f := wire.Parse("body", []byte(`{"market":"m","price":1,"quantity":1,"side":"buy","`+name+`":[]}`))
		f.Order(wire.OrderNames)
		require.ErrorContains(t, f.Err(), name+": ")
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"5.5", "-0.10", "1e-7", ".5", "5.", "1e999999999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		quoted, err := json.Marshal(text)
		require.NoError(t, err)
		fields := field(string(quoted))
		if got := fields.Number("x"); fields.Err() == nil {
			want, ok := new(big.Rat).SetString(text)
			require.True(t, ok)
			require.Zero(t, want.Cmp(got.Rat()))
		}
	})
}

func FuzzOrder(f *testing.F) {
	f.Add(`{"market":7,"price":"5.5","quantity":100,"side":"no","userId":"a\u00e9","post_only":true}`)
	f.Add(`{"market":"m","order_type":"MO","budget":1e2,"side":"buy","outcome":"no","expires_at":"2030-01-01T00:00:00Z"}`)
	f.Fuzz(func(t *testing.T, text string) {
		fields := wire.Parse("body", []byte(text))
		r := fields.Order(wire.OrderNames)
		if err := fields.Err(); err != nil {
			require.ErrorAs(t, err, new(*crossbook.FieldError))
			return
		}
		require.NotZero(t, r.Side)
		require.Equal(t, r.Type == crossbook.LimitOrder, r.Price.IsPositive())
		require.True(t, r.Quantity.IsPositive() || r.Budget.IsPositive())
	})
}
