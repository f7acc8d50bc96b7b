package rules_test

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestLongStepBackIsLoggedAndIsTheOnlyEventThatGoesBack(t *testing.T) {
	const year = 365 * 24 * time.Hour
	var log strings.Builder
	e := enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore(), Logger: slog.New(slog.NewTextHandler(&log, nil))})
	enginetest.SetUp(t, e.Engine, "alice")
	for _, step := range []time.Duration{-time.Minute, time.Minute + year, -year, time.Second} {
		e.Advance(step)
		enginetest.Place(t, e.Engine, enginetest.Buy("alice", cb.Yes, "1", "0.5"))
		e.RestartFromJournal()
	}

	var last time.Time
	var setBacks []time.Duration
	for _, event := range enginetest.StoredEvents(t, e.Engine, 0) {
		require.Equal(t, event.Kind == cb.EventClockSetBack, event.Time.Before(last), "event %d", event.Seq)
		if last = event.Time; event.SetBack != nil {
			setBacks = append(setBacks, event.SetBack.From.Sub(event.Time))
		}
	}
	assert.Equal(t, []time.Duration{year}, setBacks)
	assert.Equal(t, e.Now(), last)
	require.NoError(t, e.Close())
	assert.Equal(t, 1, strings.Count(log.String(), "the clock has stepped back"))
}
