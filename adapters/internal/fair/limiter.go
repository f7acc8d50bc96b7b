// Package fair keeps one sender from using up a server. Each has a [Share]: so many requests a second,
// and so much work. What a request costs is known only afterwards, so few of a sender's run at once,
// and the next are refused until the cost has worn off.
package fair

import (
	"hash/maphash"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/crossbook-go/crossbook/adapters/access"
)

const (
	defaultRate = 100
	// workPerRequest is what the default Work allows for each request of the Rate.
	workPerRequest = 100
	// maxSenders bounds a Limiter's memory. The sender idle for longest is forgotten first.
	maxSenders = 1 << 16
)

// Limiter gives each sender a Share. It is safe for concurrent use.
type Limiter struct {
	defaults access.Limits
	seed     maphash.Seed

	mu       sync.Mutex // guards the loads of the Shares too
	shares   *simplelru.LRU[uint64, *Share]
	pressure pressure
}

// New returns a Limiter for which a sender has these limits, unless their Identity has others.
func New(defaults access.Limits) *Limiter {
	shares, _ := simplelru.NewLRU[uint64, *Share](maxSenders, nil) // fails only for a size below 1
	return &Limiter{defaults: defaults, seed: maphash.MakeSeed(), shares: shares}
}

// Of returns the Share of a request's sender, which is nil if they have no limits.
func (l *Limiter) Of(who access.Identity, remoteAddr string) *Share {
	limits := l.limitsOf(who.Limits)
	if math.IsInf(limits.Rate, 1) && math.IsInf(limits.Work, 1) {
		return nil
	}
	type key struct {
		Sender
		access.Limits
	}
	hash := maphash.Comparable(l.seed, key{SenderOf(who, remoteAddr), limits}) // of one size, however long the user's name

	l.mu.Lock()
	defer l.mu.Unlock()
	share, known := l.shares.Get(hash)
	if !known {
		share = newShare(l, limits)
		l.shares.Add(hash, share)
	}
	return share
}

// limitsOf fills in a sender's own limits. The server's Burst and Work go with its Rate.
func (l *Limiter) limitsOf(own access.Limits) access.Limits {
	server := l.defaults
	if own.Rate > 0 {
		server = access.Limits{}
	}
	rate := firstPositive(own.Rate, server.Rate, defaultRate)
	return access.Limits{
		Rate:  rate,
		Burst: firstPositive(own.Burst, server.Burst, whole(2*rate)),
		Work:  firstPositive(own.Work, server.Work, workPerRequest*max(rate, defaultRate)),
	}
}

func firstPositive[N int | float64](own, server, fallback N) N {
	switch {
	case own > 0:
		return own
	case server > 0:
		return server
	}
	return fallback
}

// whole rounds up, to a number that fits any int.
func whole(n float64) int { return int(min(math.Ceil(n), math.MaxInt32)) }
