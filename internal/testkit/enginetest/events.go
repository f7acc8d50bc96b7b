package enginetest

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Inbox is a Publisher that keeps what it accepts. It refuses everything while it is down.
type Inbox struct {
	Down   atomic.Bool
	mu     sync.Mutex
	events []crossbook.Event
}

// Publish implements [crossbook.Publisher].
func (in *Inbox) Publish(_ context.Context, events []crossbook.Event) error {
	if in.Down.Load() {
		return errors.New("the consumer is down")
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.events = append(in.events, events...)
	return nil
}

// Received returns the events accepted so far.
func (in *Inbox) Received() []crossbook.Event {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.events)
}

// RequireRun checks that the Inbox holds the events first to last, each once and in order.
func (in *Inbox) RequireRun(t *testing.T, first, last uint64) {
	t.Helper()
	events := in.Received()
	require.Len(t, events, int(last-first+1))
	for i, event := range events {
		require.Equal(t, first+uint64(i), event.Seq)
	}
}

// StoredEvents returns the events in the Engine's Store that follow the one numbered after.
func StoredEvents(t *testing.T, e *crossbook.Engine, after uint64) (events []crossbook.Event) {
	t.Helper()
	for event, err := range e.Events(t.Context(), after) {
		require.NoError(t, err)
		events = append(events, event)
	}
	return events
}

// AsInFormat2 returns events without what format 3 has added to them.
func AsInFormat2(events []crossbook.Event) (older []crossbook.Event) {
	for _, e := range events {
		e.Command, e.Direct, e.FeeAccounts = 0, false, nil
		older = append(older, e)
	}
	return older
}
