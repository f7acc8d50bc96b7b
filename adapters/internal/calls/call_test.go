package calls

import (
	"context"
	"errors"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

type halter struct{ halted string }

func (h *halter) Halt(_ context.Context, market string) error {
	h.halted = market
	return nil
}

func TestACallNeedsOnlyItsOwnMethod(t *testing.T) {
	backend := new(halter)
	halt, err := Named("HALT").Decode([]byte(`{"market":"m"}`))
	require.NoError(t, err)
	_, err = halt.Run(t.Context(), backend)
	require.NoError(t, err)
	require.Equal(t, "m", backend.halted)

	_, err = Resume.Run(t.Context(), backend, Scope{Market: "m"})
	require.ErrorIs(t, err, ErrUnsupported)
}

func TestCheckReachesEveryPartOfTheArguments(t *testing.T) {
	type args struct {
		Title   *string                    `json:"title"`
		Step    *decimal.Decimal           `json:"step"`
		Markets []crossbook.Market         `json:"markets"`
		Values  map[string]decimal.Decimal `json:"values"`
		crossbook.Liquidity
	}
	huge, call := decimal.New(1, 1<<30), Call[args, None]{}
	require.NoError(t, call.Check(args{Title: new("é"), Step: new(decimal.Decimal), Values: map[string]decimal.Decimal{"a": {}}}))
	for want, a := range map[string]args{
		"title: is not valid UTF-8":           {Title: new("\xff")},
		"step: is out of range":               {Step: &huge},
		"markets.fees.maker: is out of range": {Markets: []crossbook.Market{{}, {Fees: crossbook.Fees{Maker: huge}}}},
		"values: is not valid UTF-8":          {Values: map[string]decimal.Decimal{"\xff": {}}},
		"values: is out of range":             {Values: map[string]decimal.Decimal{"a": huge}},
		"floor: is out of range":              {Liquidity: crossbook.Liquidity{Floor: huge}},
	} {
		invalid, ok := errors.AsType[*crossbook.FieldError](call.Check(a))
		if assert.True(t, ok, want) {
			assert.EqualError(t, invalid, want)
		}
	}
}
