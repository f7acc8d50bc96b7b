package durability_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func awaitFollower(t *testing.T, follower, leader *crossbook.Engine) {
	t.Helper()
	enginetest.Eventually(t, "the follower catches up", func() bool { return follower.Stats().Seq == leader.Stats().Seq })
}

func TestFollowerServesReadsPublishesAndRefusesCommands(t *testing.T) {
	store, in := crossbook.NewMemoryStore(), new(enginetest.Inbox)
	follower := enginetest.Open(t, crossbook.Options{Store: store, Follow: true, Publisher: in})
	leader := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, leader, "alice", "bob")
	enginetest.Place(t, leader, enginetest.KeyedOrder("k"))
	enginetest.Place(t, leader, enginetest.Buy("bob", crossbook.No, "4", "0.5"))
	awaitFollower(t, follower, leader)

	want, err := leader.Portfolio(t.Context(), "alice")
	require.NoError(t, err)
	got, err := follower.Portfolio(t.Context(), "alice")
	require.NoError(t, err)
	assert.Equal(t, want, got)
	_, err = follower.Cancel(t.Context(), "alice", 1)
	assert.ErrorIs(t, err, crossbook.ErrFollower)
	assert.True(t, follower.Stats().Follower)
	require.NoError(t, follower.Close())
	assert.Equal(t, enginetest.StoredEvents(t, leader, 0), in.Received())
}

func TestDeposedLeaderAnswersNothing(t *testing.T) {
	for name, call := range map[string]func(*crossbook.Engine) error{
		"command": func(e *crossbook.Engine) error {
			_, err := e.Place(t.Context(), enginetest.KeyedOrder("new"))
			return err
		},
		"retry": func(e *crossbook.Engine) error {
			_, err := e.Place(t.Context(), enginetest.KeyedOrder("k"))
			return err
		},
		"refusal": func(e *crossbook.Engine) error { _, err := e.Cancel(t.Context(), "alice", 99); return err },
		"read":    func(e *crossbook.Engine) error { _, err := e.Depth(t.Context(), "m", 0); return err },
	} {
		store := crossbook.NewMemoryStore()
		leader := enginetest.Open(t, crossbook.Options{Store: store})
		follower := enginetest.Open(t, crossbook.Options{Store: store, Follow: true})
		enginetest.SetUp(t, leader, "alice")
		first := enginetest.Place(t, leader, enginetest.KeyedOrder("k"))

		require.NoError(t, follower.Promote(t.Context()))
		require.NoError(t, follower.Promote(t.Context()))
		assert.ErrorIs(t, call(leader), crossbook.ErrFenced, name)
		assert.Equal(t, first, enginetest.Place(t, follower, enginetest.KeyedOrder("k")), name)
		assert.EqualValues(t, 2, enginetest.Place(t, follower, enginetest.KeyedOrder("new")).Order.ID, name)
	}
}

func TestPromotionUnderLoadLosesNoAcknowledgedOrder(t *testing.T) {
	store := crossbook.NewMemoryStore()
	leader := enginetest.Open(t, crossbook.Options{Store: store})
	follower := enginetest.Open(t, crossbook.Options{Store: store, Follow: true})
	enginetest.SetUp(t, leader, "alice")
	acknowledged := make(chan int)
	go func() {
		for n := 0; ; n++ {
			if _, err := leader.Place(t.Context(), enginetest.KeyedOrder(fmt.Sprint(n))); err != nil {
				acknowledged <- n
				return
			}
		}
	}()
	enginetest.Eventually(t, "the leader is busy", func() bool { return leader.Stats().OpenOrders > 100 })
	require.NoError(t, follower.Promote(t.Context()))
	assert.Equal(t, <-acknowledged, follower.Stats().OpenOrders)
	assert.ErrorIs(t, leader.Err(), crossbook.ErrFenced)
}

func TestFollowerOfAFileStoreTakesOverOnlyOnceTheLeaderIsGoneAndThenFiresTimers(t *testing.T) {
	dir, clock := t.TempDir(), new(enginetest.Clock)
	leader := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir), Clock: clock.Now})
	follower := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir, crossbook.FollowOnly()), Follow: true, Clock: clock.Now})
	enginetest.SetUp(t, leader, "alice")
	require.ErrorIs(t, follower.Promote(t.Context()), crossbook.ErrLocked)

	r := enginetest.KeyedOrder("k")
	r.ExpiresAt = clock.Now().Add(time.Hour)
	enginetest.Place(t, leader, r)
	awaitFollower(t, follower, leader)
	require.NoError(t, leader.Close())
	clock.Advance(2 * time.Hour)
	_, err := follower.Order(t.Context(), "alice", 1)
	require.NoError(t, err, "a follower makes no changes of its own")

	require.NoError(t, follower.Promote(t.Context()))
	enginetest.Eventually(t, "the order expires", func() bool { return follower.Stats().OpenOrders == 0 })
}
