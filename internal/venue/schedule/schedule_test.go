package schedule

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// diary is a Witness that notes the end of each command, among whatever a test notes.
type diary []string

func (d *diary) ByItself()      {}
func (d *diary) Conclude()      { *d = append(*d, "end") }
func (d *diary) Billed() uint64 { return uint64(len(*d)) }
func (d *diary) OnTabs() uint64 { return 0 }

func (d *diary) note(what string) func() { return func() { *d = append(*d, what) } }

func leading(now *int64) (*Scheduler, *diary) {
	d := new(diary)
	return &Scheduler{Clock: Clock{Read: func() int64 { return *now }, Leading: true}, Witness: d}, d
}

// cascade starts so many follow-ups in a lane, of which each adds the next, and returns how many are left.
func cascade(s *Scheduler, l *Lane, length int) *int {
	var next func()
	next = func() {
		length--
		if length > 0 {
			s.Follow(Quoting, l, next)
		}
	}
	s.Follow(Quoting, l, next)
	return &length
}

func TestFollowUpsGoByStageAndThenOldestFirst(t *testing.T) {
	s, d := leading(new(int64))
	s.Follow(Tidying, nil, d.note("tidy"))
	s.Follow(Quoting, nil, func() {
		d.note("first")()
		s.Follow(Quoting, nil, d.note("third"))
		s.Follow(Netting, nil, d.note("net"))
	})
	s.Follow(Quoting, nil, d.note("second"))
	s.FollowUp()
	assert.Equal(t, diary{"first", "net", "second", "third", "tidy", "end"}, *d)
	assert.False(t, s.Pending())
}

func TestALongCascadeHoldsUpOnlyItsOwnLaneAndItsOwnCommand(t *testing.T) {
	s, _ := leading(new(int64))
	var own, other Lane
	left := cascade(s, &own, 4*maxFollowUps+1)
	s.FollowUp()
	require.Equal(t, 3*maxFollowUps+1, *left)
	jobs := s.TakeAwaited()
	require.Len(t, jobs, 1)

	s.Begin()
	s.CatchUp()
	assert.NoError(t, s.Ready(&other))
	assert.ErrorIs(t, s.Ready(&own), ErrBusy)
	assert.Equal(t, 2*maxFollowUps+1, *left, "a call that has to wait does a slice itself")
	assert.Empty(t, s.TakeAwaited())

	for *left > 0 {
		before := *left
		require.False(t, jobs[0].Done())
		require.True(t, s.Work(math.MaxInt))
		require.Equal(t, max(before-maxFollowUps, 0), *left)
	}
	s.Work(math.MaxInt)
	assert.True(t, jobs[0].Done())
	assert.False(t, s.HasWork())
	assert.NoError(t, s.Ready(&own))
}

func TestABatchFinishesACascadeThatIsInItsWay(t *testing.T) {
	s, _ := leading(new(int64))
	var l Lane
	s.BeginBatch()
	left := cascade(s, &l, 5*maxFollowUps)
	s.FollowUp()
	require.Positive(t, *left)
	assert.NoError(t, s.Ready(&l))
	assert.Zero(t, *left)
}

func TestAHeldLaneKeepsWhatItHasDeferred(t *testing.T) {
	s, d := leading(new(int64))
	var l Lane
	s.Hold(&l, 1)
	l.Defer(d.note("deferred"))
	assert.ErrorIs(t, s.Ready(&l), ErrBusy)
	assert.NotContains(t, *d, "deferred")

	s.Hold(&l, -1)
	assert.NoError(t, s.Ready(&l))
	assert.Contains(t, *d, "deferred")
}

func TestALanesOwnTimersGoAheadOfACrowdThatIsOverdue(t *testing.T) {
	now, fired := int64(1), 0
	s, d := leading(&now)
	var crowded, quiet Lane
	for range 3 * SliceEffort {
		s.At(&crowded, 5, func() { fired++ })
	}
	s.At(&quiet, 6, d.note("quiet"))

	now = 6
	s.Begin()
	s.CatchUp()
	require.Equal(t, SliceEffort, fired)
	assert.NoError(t, s.Ready(&quiet))
	assert.Contains(t, *d, "quiet")
	assert.ErrorIs(t, s.Ready(&crowded), ErrBusy)
	for s.HasWork() {
		s.Work(math.MaxInt)
	}
	assert.Equal(t, 3*SliceEffort, fired)
	assert.NoError(t, s.Ready(&crowded))
}

func TestAFollowUpDoesNotPassThoseThatHaveSpilled(t *testing.T) {
	s, d := leading(new(int64))
	var l Lane
	s.Spill(&l, func() { s.Follow(Waking, &l, d.note("first")) })
	s.Follow(Waking, &l, d.note("second"))
	s.FollowUp()
	require.NoError(t, s.Ready(&l))
	assert.Equal(t, diary{"end", "first", "second", "end"}, *d)
}

func TestACommandWaitsForWhatItSpillsIntoAnEarlierJob(t *testing.T) {
	s, d := leading(new(int64))
	var l Lane
	s.Spill(&l, d.note("first"))
	earlier := s.TakeAwaited()
	require.NoError(t, s.Ready(&l), "which leaves the job nothing to do")

	s.Spill(&l, d.note("second"))
	s.Spill(&l, d.note("third"))
	assert.Equal(t, earlier, s.TakeAwaited())
}
