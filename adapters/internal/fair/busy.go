package fair

import (
	"time"

	"github.com/crossbook-go/crossbook/internal/meter"
)

// Busy returns the Cost of keeping a processor busy for d. All of it is charged, so the caller must be
// sure that d was not spent waiting.
func Busy(d time.Duration) meter.Cost { return meter.Cost{Events: uint64(d / timePerEvent)} }
