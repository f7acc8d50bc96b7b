package money

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// randomWord favours the values at which carries go wrong.
func randomWord(r *rand.Rand) uint64 {
	return [...]uint64{0, 1, math.MaxUint64, math.MaxInt64, r.Uint64(), r.Uint64() >> r.UintN(64)}[r.IntN(6)]
}

func bigOf(n uint64) *big.Int { return new(big.Int).SetUint64(n) }

func TestArithmeticEqualsBigInt(t *testing.T) {
	const seed = 1
	r := rand.New(rand.NewPCG(seed, 0))
	same := func(want *big.Int, got func() Amount) {
		if want.Sign() < 0 || want.BitLen() > 128 {
			require.Panics(t, func() { got() }, "seed %d", seed)
		} else {
			require.Equal(t, want.String(), got().Big().String(), "seed %d", seed)
		}
	}
	for range 5000 {
		a, b, n := Amount{randomWord(r), randomWord(r)}, Amount{randomWord(r), randomWord(r)}, randomWord(r)
		same(new(big.Int).Add(a.Big(), b.Big()), func() Amount { return a.Add(b) })
		same(new(big.Int).Sub(a.Big(), b.Big()), func() Amount { return a.Sub(b) })
		same(new(big.Int).Mul(a.Big(), b.Big()), func() Amount { return a.Product(b) })
		product := new(big.Int).Mul(a.Big(), bigOf(n))
		same(product, func() Amount { return a.Times(n) })
		_, fits := a.Mul(n)
		require.Equal(t, product.BitLen() <= 128, fits, "seed %d", seed)
		require.Equal(t, a.Big().Cmp(b.Big()) < 0, a.Less(b), "seed %d", seed)

		denominator := max(n, randomWord(r), 1)
		quotient, remainder := a.Scale(n, denominator)
		wantQuotient, wantRemainder := new(big.Int).QuoRem(product, bigOf(denominator), new(big.Int))
		same(wantQuotient, func() Amount { return quotient })
		require.Equal(t, wantRemainder.Uint64(), remainder, "seed %d", seed)
	}
}

func TestDigitsDoNotDependOnTheHostsSettings(t *testing.T) {
	for _, text := range []string{"0", "100", "1e3", "0.05", "75.00", "12.340", "1e-18", "123456789012345678901234567890.5"} {
		d := decimal.RequireFromString(text)
		want := d.String()
		decimal.UseScientificNotation, decimal.TrimTrailingZeros = true, false
		got := digits(d)
		decimal.UseScientificNotation, decimal.TrimTrailingZeros = false, true
		assert.Equal(t, want, got)
	}
}

func TestChargesAddUpToTheExactTotalRoundedUpOnce(t *testing.T) {
	const seed = 2
	r := rand.New(rand.NewPCG(seed, 0))
	for range 300 {
		denominator := 1 + r.Uint64N(1e18)>>r.UintN(60)
		var total Amount
		var credit uint64
		exact := new(big.Int)
		for range 20 {
			rate, value := Rate{r.Uint64N(denominator + 1), denominator}, Amount{r.Uint64N(2), randomWord(r)}
			var fee Amount
			fee, credit = rate.Charge(value, credit)
			total = total.Add(fee)
			exact.Add(exact, new(big.Int).Mul(value.Big(), bigOf(rate.Numerator)))
			want := new(big.Int).Add(exact, bigOf(denominator-1))
			require.Equal(t, want.Quo(want, bigOf(denominator)).String(), total.Big().String(), "seed %d", seed)
		}
	}
}

func TestRefundsAddUpToTheExactTotalRoundedDownOnce(t *testing.T) {
	var total Amount
	var credit uint64
	for n := range uint64(100) {
		var rebate Amount
		rebate, credit = Rate{14, 1000}.Refund(Amount{Lo: 9}, credit)
		total = total.Add(rebate)
		require.Equal(t, Amount{Lo: (n + 1) * 9 * 14 / 1000}, total)
	}
}

func TestPartOfAWholeThatPasses64Bits(t *testing.T) {
	assert.Equal(t, Amount{Lo: 33}, Amount{Lo: 100}.Part(Amount{Hi: 1}, Amount{Hi: 3}))
	assert.Equal(t, Amount{Lo: 33}, Amount{Lo: 100}.Part(Amount{Lo: 1}, Amount{Lo: 3}))
}

func TestEqualStepsMakeEqualGrids(t *testing.T) {
	for text, want := range map[string]Grid{"0.5": {5, -1}, "0.500": {5, -1}, "2500": {25, 2}, "1e-18": {1, -18}, "1e19": {1, 19}} {
		got, err := NewGrid(decimal.RequireFromString(text))
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
		assert.True(t, got.Valid(), text)
	}
	for _, text := range []string{"0", "-1", "1e-19", "1e20", "123456789012.123456789012"} {
		_, err := NewGrid(decimal.RequireFromString(text))
		assert.Error(t, err, text)
	}
}

// FuzzCount compares the conversion with exact rational arithmetic, and converts back.
func FuzzCount(f *testing.F) {
	f.Add([]byte{50}, false, int32(-2), uint64(1), int8(-2))
	f.Add([]byte{75}, false, int32(-3), uint64(25), int8(-3))
	f.Add([]byte{1}, false, int32(1_000_000_000), uint64(1), int8(0))
	f.Add([]byte{1}, true, int32(math.MinInt32), uint64(1), int8(5))
	f.Add([]byte{128, 0, 0, 0, 0, 0, 0, 0}, false, int32(0), uint64(2), int8(-18))
	f.Add([]byte{127, 255, 255, 255, 255, 255, 255, 255}, false, int32(0), uint64(7), int8(-18))
	f.Add([]byte{1, 0, 0, 0, 0, 0, 0, 0, 5}, false, int32(0), uint64(1), int8(0))
	f.Add([]byte{5}, true, int32(0), uint64(1), int8(0))
	cache := new(Cache)
	f.Fuzz(func(t *testing.T, digits []byte, negative bool, exponent int32, step uint64, stepExponent int8) {
		g, coefficient := Grid{step, int32(stepExponent)}, new(big.Int).SetBytes(digits)
		if !g.Valid() {
			return
		}
		if negative {
			coefficient.Neg(coefficient)
		}
		d := decimal.NewFromBigInt(coefficient, exponent)
		count, err := g.Count(d)
		if guess := Guess(d); g.Confirms(guess, d) {
			require.NoError(t, err)
			require.Equal(t, count, guess)
		}
		switch {
		case coefficient.Sign() == 0:
			require.NoError(t, err)
			require.Zero(t, count)
			return
		case negative || exponent > maxExponent || exponent < -maxExponent || coefficient.BitLen() > maxBits:
			require.Error(t, err)
			return
		}
		exact := new(big.Rat).Quo(d.Rat(), g.Step().Rat())
		if !exact.IsInt() || exact.Num().Cmp(Max.Big()) > 0 {
			require.Error(t, err)
			return
		}
		require.NoError(t, err)
		require.Equal(t, exact.Num().String(), count.Big().String())
		require.True(t, d.Equal(cache.Decimal(g, count)))
		require.Equal(t, g.Decimal(count), cache.Decimal(g, count))
	})
}
