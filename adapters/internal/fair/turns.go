package fair

import (
	"context"
	"math"
	"sync"
	"time"
)

const (
	// DearEvents makes a write dear. It takes some dozens of fills.
	DearEvents = 100
	// dearFor is how long after a dear write its sender's writes take turns.
	dearFor = 5 * time.Second
	// burstSpeed is the multiple of their Work at which a sender's dear writes may follow one another. The
	// streams of all users pass through one Publisher, which is slower than the Engine.
	burstSpeed = 10
	// floodRate is how many refusals a second a sender gets at once.
	floodRate = 2500
)

// gates says, for a sender with the default Rate, how many requests of a kind run at once, and after how
// long one makes way although it has not ended. So a slow Store does not lower the rate of writes.
var gates = [Operate]struct {
	width int
	hold  time.Duration
}{
	Write:  {4, 4 * time.Second / defaultRate},
	Read:   {4, 4 * time.Second / defaultRate},
	List:   {1, time.Second / 2},
	Cancel: {8, 4 * time.Second / defaultRate},
	Brake:  {2, 2 * time.Second / defaultRate},
}

// Gate lets as many in at a time as its capacity, in the order in which they came.
type Gate chan struct{}

// Enter waits for a place, and fails only when ctx ends.
func (g Gate) Enter(ctx context.Context) error {
	select {
	case g <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Leave gives a place back.
func (g Gate) Leave() { <-g }

// Enter waits for a request's turn among its sender's. It returns ctx's error, or a [*Refusal] if those
// before it have cost too much. Otherwise the caller does the work, calls Charge, and then leaves.
func (s *Share) Enter(ctx context.Context, k Kind) (leave func(), err error) {
	if s == nil || k == Operate || math.IsInf(s.work, 1) {
		return func() {}, nil
	}
	g := s.running[k]
	if err := g.Enter(ctx); err != nil {
		return nil, err
	}
	if k == Write && s.restLeft() > -dearFor {
		g.Leave()
		g = s.dearWrites
		if err := g.Enter(ctx); err != nil {
			return nil, err
		}
	}
	if err := s.Afford(k); err != nil {
		g.Leave()
		return nil, err
	}
	if g == s.dearWrites {
		time.Sleep(s.restLeft())
	}
	makeWay := sync.OnceFunc(g.Leave)
	overdue := time.AfterFunc(gates[k].hold, makeWay)
	return func() {
		overdue.Stop()
		makeWay()
	}, nil
}

// restAfter puts off the sender's next write, by a second at most. The caller holds the Limiter's lock.
func (s *Share) restAfter(now time.Time, events uint64) {
	seconds := min(float64(events)/s.work/burstSpeed, 1)
	left := max(s.rested.Sub(now), 0)
	s.rested = now.Add(left + time.Duration(seconds*float64(time.Second)))
}

func (s *Share) restLeft() time.Duration {
	s.limiter.mu.Lock()
	defer s.limiter.mu.Unlock()
	return time.Until(s.rested)
}

// Brake holds back a refusal to a sender who is flooding the server, since even refusals take a processor's
// time. It holds none for over half a second, so that they cannot fill a proxy's connections.
func (s *Share) Brake(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, time.Second/2)
	defer cancel()
	_ = s.refusals.Wait(ctx) // it fails at once if the wait would be longer
}
