package fair

import (
	"math"
	"time"

	"golang.org/x/time/rate"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/internal/meter"
)

// Kind says which of a sender's allowances a request draws on.
type Kind uint8

// The kinds. Only the first three are charged for their work: an order has been paid for when it was
// placed, and an operator is trusted. Cancel and Brake each have a rate of their own.
const (
	Write   Kind = iota
	Read         // of something small
	List         // a read whose reply may be long
	Cancel       // of one order
	Brake        // a cancel of many orders, a heartbeat or a halt
	Operate      // any other write of an operator's
)

// Share is what one sender may still ask for. The nil Share allows everything.
type Share struct {
	limiter                   *Limiter
	work                      float64
	requests, cancels, brakes *rate.Limiter
	refusals                  *rate.Limiter
	running                   [len(gates)]Gate
	dearWrites                Gate

	writes, reads load // as parts of the most that they may be
	events        load
	rested        time.Time // when the streams have had time for the last dear write
}

func newShare(l *Limiter, limits access.Limits) *Share {
	exits := max(limits.Rate, defaultRate)
	s := &Share{
		limiter: l, work: limits.Work,
		requests: bucket(limits.Rate, limits.Burst),
		cancels:  bucket(2*exits, max(whole(4*exits), limits.Burst)), // every order that can be placed can be cancelled
		brakes:   bucket(exits, max(whole(2*exits), limits.Burst)),
		refusals: bucket(floodRate, floodRate),
	}
	for k, g := range gates {
		s.running[k] = make(Gate, whole(float64(g.width)*exits/defaultRate))
	}
	s.dearWrites = make(Gate, whole(exits/defaultRate))
	return s
}

func bucket(perSecond float64, burst int) *rate.Limiter {
	return rate.NewLimiter(min(rate.Limit(perSecond), rate.Inf), burst)
}

// Allow counts a request, or returns a [*Refusal].
func (s *Share) Allow(k Kind) error {
	if s == nil {
		return nil
	}
	tokens, limit, now := s.requests, LimitRate, time.Now()
	switch k {
	case Cancel:
		tokens, limit = s.cancels, LimitCancels
	case Brake:
		tokens, limit = s.brakes, LimitCancels
	}
	if !tokens.AllowN(now, 1) {
		perSecond := float64(tokens.Limit())
		return refuse(limit, perSecond, (1-tokens.TokensAt(now))/perSecond)
	}
	return s.Afford(k)
}

func (s *Share) charges(k Kind) bool { return s != nil && k <= List && !math.IsInf(s.work, 1) }

func (s *Share) loadOf(k Kind) *load {
	if k == Write {
		return &s.writes
	}
	return &s.reads
}

// Afford returns a [*Refusal] if the sender's recent work leaves no room for more of a kind.
func (s *Share) Afford(k Kind) error {
	if !s.charges(k) {
		return nil
	}
	l := s.limiter
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	used := s.loadOf(k).at(now)
	allowed := l.pressure.allowed(now, used)
	switch {
	case used > 1:
		return refuse(LimitWork, s.work, wearsOff(used, allowed))
	case used > allowed:
		return refuse(LimitBusy, 0, wearsOff(used, allowed))
	}
	if made, most := s.events.at(now), l.pressure.events(now)/s.most(); k == Write && made > most {
		return refuse(LimitBusy, 0, wearsOff(made, most))
	}
	return nil
}

// most is the work that the sender may cause at once.
func (s *Share) most() float64 { return s.work * memory }

// Charge counts what a request has cost the Engine, and the bytes of its body and its reply.
func (s *Share) Charge(k Kind, c meter.Cost, bytes int) {
	if !s.charges(k) {
		return
	}
	l := s.limiter
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	work := workOf(c, bytes, s.loadOf(k).at(now))
	s.loadOf(k).add(now, work/s.most())
	s.events.add(now, float64(c.Events)/s.most())
	if c.Events >= DearEvents {
		s.restAfter(now, c.Events)
	}
	dear := max(work-ordinaryWork, 0) / s.most()
	l.pressure.note(now, min(dear, 1), c.Room) // a debt is its sender's alone to pay
}
