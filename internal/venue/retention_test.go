package venue

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

func TestNoTimerForKeysIsDueForEverAtTheLastStorableTime(t *testing.T) {
	v := New(Config{Limits: valid.Limits{IDLength: 9}, KeepKeys: time.Hour, Clock: func() int64 { return math.MaxInt64 }})
	v.Lead(false)
	require.NoError(t, v.CreateAsset("USD", 0))
	require.NoError(t, v.Transfer(&Transfer{Kind: journal.Deposited, ID: "1", To: "ann", Asset: "USD", Amount: money.Steps{N: money.Amount{Lo: 1}}}))
	assert.False(t, v.Schedule.TimerDue())
}
