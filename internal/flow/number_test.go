package flow

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNumbersAreReadOrRefusedButNeverGuessed(t *testing.T) {
	for _, c := range []struct {
		separator                    byte
		earlier, text, want, refusal string
	}{
		{separator: ',', text: "1.234", want: "1.234"},
		{separator: ',', text: "+.50", want: "0.5"},
		{separator: ',', text: "6.377E-05", want: "0.00006377"},
		{separator: ',', text: "1,5", want: "1.5"},
		{separator: ',', text: "1,234.5", want: "1234.5"},
		{separator: ',', text: "1,234,567", want: "1234567"},
		{separator: ',', text: "12,34,567.5", want: "1234567.5"},
		{separator: ',', text: "1'234.5", want: "1234.5"},
		{separator: ',', text: "1,234", refusal: "is ambiguous: write 1234 or 1,2340"},
		{separator: ',', earlier: "0.5", text: "1,234", refusal: "ambiguous"},
		{separator: ',', earlier: "2,000.5", text: "1,234", want: "1234"},
		{separator: ',', earlier: "0,5", text: "1.234", refusal: "ambiguous"},
		{separator: ';', text: "1,234", want: "1.234"},
		{separator: ';', text: "1.234,5", want: "1234.5"},
		{separator: ';', text: "1\u202f234,5", want: "1234.5"},
		{separator: ';', text: "1.234", refusal: "ambiguous"},
		{separator: ';', earlier: "0.125", text: "1.234", want: "1.234"},
		{separator: ';', earlier: "1,234", text: "1.5", refusal: "earlier numbers take ','"},
		{separator: '\t', text: "1.234", refusal: "ambiguous"},
		{separator: '\t', text: "1,234", refusal: "ambiguous"},
		{separator: '\t', text: "1.234e2", want: "123.4"},
		{separator: ',', text: "1e1000000000", refusal: "out of range"},
		{separator: ',', text: "1e-99999999999999999999", refusal: "out of range"},
		{separator: ',', text: strings.Repeat("9", 81), refusal: "too long"},
	} {
		n := notation{usual: usualMark(c.separator)}
		if c.earlier != "" {
			_, err := n.parse(c.earlier)
			require.NoError(t, err)
		}
		if got, err := n.parse(c.text); c.refusal != "" {
			assert.ErrorContains(t, err, c.refusal, "%+v", c)
		} else if assert.NoError(t, err, "%+v", c) {
			assert.Equal(t, c.want, got.String(), "%+v", c)
		}
	}
}

func TestWhatIsNotANumberIsRefused(t *testing.T) {
	for _, text := range []string{"", ".", "-", "--1", "1-", "NaN", "0x10", "1_000", "1e", "e5", "1.2.3", "1,23.5", "1 5", "$5", "5%", "1.5 000"} {
		_, err := (&notation{usual: '.'}).parse(text)
		assert.ErrorIs(t, err, errNotNumber, text)
	}
}

func TestGridNeedsPositiveSteps(t *testing.T) {
	_, err := ParseGrid("0", "1")
	assert.EqualError(t, err, "tick: 0 is not positive")
	_, err = ParseGrid("1", "one")
	assert.EqualError(t, err, `lot: "one" is not a number`)
}

// FuzzNumber compares the reader with the decimal package, wherever both take a number.
func FuzzNumber(f *testing.F) {
	for _, text := range []string{"1", "-0.50", "1.234e-7", "1,234.5", "1 000"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := (&notation{usual: '.'}).parse(text)
		if err != nil {
			return
		}
		require.LessOrEqual(t, len(got.String()), 2*maxNumberBytes+maxExponent)
		if want, err := decimal.NewFromString(text); err == nil {
			require.Equal(t, want.String(), got.String())
		}
	})
}
