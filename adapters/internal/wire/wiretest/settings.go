// Package wiretest helps to test wire formats.
package wiretest

import (
	"testing"

	"github.com/shopspring/decimal"
)

// ChangeDecimalSettings flips every global variable by which a host can change how a decimal is
// written, until the test ends. Call it before starting anything, in a test that is not parallel.
func ChangeDecimalSettings(t testing.TB) {
	flip := func() {
		for _, setting := range []*bool{&decimal.MarshalJSONWithoutQuotes, &decimal.UseScientificNotation, &decimal.TrimTrailingZeros} {
			*setting = !*setting
		}
	}
	flip()
	t.Cleanup(flip)
}
