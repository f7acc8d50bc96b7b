package schedule

import "math"

// Job is work that grows with a book or a crowd, and so goes on in slices, with other calls in between.
type Job struct {
	Slice  func() (done bool) // stops once the Scheduler is Spent
	Paced  bool               // it can wait for the Publisher, since nothing else waits for it
	Holds  *Lane              // if set, a batch that needs this lane finishes the job at once
	Events uint64             // that its slices have made; those that follow a slice count for the last job in it
	done   bool
}

// Done reports whether the job has ended.
func (j *Job) Done() bool { return j.done }

// Spend counts work against the current slice.
func (s *Scheduler) Spend(effort int) { s.effort -= effort }

// Spent reports whether the current slice is over.
func (s *Scheduler) Spent() bool { return s.effort <= 0 }

// Start queues a job, for which the current command waits.
func (s *Scheduler) Start(j *Job) *Job {
	s.jobs = append(s.jobs, j)
	s.Await(j)
	return j
}

// AtOnce does all of a job that is known to take no more than so much effort.
func (s *Scheduler) AtOnce(effort int, slice func() bool) {
	left := s.effort - effort
	s.effort = math.MaxInt
	slice()
	s.effort = left
}

// Await has the current command wait for a job.
func (s *Scheduler) Await(j *Job) { s.awaited = append(s.awaited, j) }

// Awaits reports whether the current call has any to wait for.
func (s *Scheduler) Awaits() bool { return len(s.awaited) > 0 }

// TakeAwaited returns the jobs that must be done before the last command is answered.
func (s *Scheduler) TakeAwaited() (jobs []*Job) {
	if s.awaited != nil {
		jobs, s.awaited = s.awaited, nil
	}
	return jobs
}

// HasWork reports whether Work has anything to do.
func (s *Scheduler) HasWork() bool { return s.Leading && (s.overdue || len(s.jobs) > 0) }

// Work does a slice of the overdue timers and a slice of the jobs, and reports whether it could. Jobs
// that can wait make no more than so many events.
func (s *Scheduler) Work(events int) (progress bool) {
	const eventsPerHolder = 4
	if !s.Leading {
		return false
	}
	var last *Job
	var before uint64
	s.Unasked(func() {
		last, progress = s.work(min(events/eventsPerHolder, SliceEffort))
		before = s.Witness.Billed()
	})
	if last != nil {
		last.Events += s.Witness.Billed() - before
	}
	return progress
}

func (s *Scheduler) work(pace int) (last *Job, progress bool) {
	if s.overdue {
		s.fire(nil)
		s.overdue, progress = s.timers.Due(s.Now()) != nil, true
	}
	s.effort = SliceEffort
	for turns := len(s.jobs); turns > 0 && !s.Spent(); turns-- {
		j := s.jobs[0]
		s.jobs[0], s.jobs = nil, s.jobs[1:]
		if j.Paced && pace > 0 {
			s.effort = min(s.effort, pace)
		}
		if !j.Paced || pace > 0 {
			before := s.Witness.Billed()
			j.done, last, progress = j.Slice(), j, true
			j.Events += s.Witness.Billed() - before
			s.effort--
		}
		if !j.done {
			s.jobs = append(s.jobs, j)
		}
	}
	return last, progress
}
