package httpapi

import (
	"cmp"
	"hash/maphash"
	"math"
	"net/netip"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"
)

const (
	// maxSenders bounds the limiter's memory. The sender idle for longest is forgotten first.
	maxSenders = 1 << 16
	// One subscriber usually has a whole IPv6 network of this size.
	ipv6NetworkBits = 64
)

// limiter gives each sender a token bucket. The nil limiter allows everything.
type limiter struct {
	rate  rate.Limit
	burst int

	mu      sync.Mutex
	buckets *simplelru.LRU[uint64, *rate.Limiter]
	seed    maphash.Seed
}

// sender is a user, or else a network.
type sender struct {
	user    string
	network netip.Prefix
}

func newLimiter(perSecond float64, burst int) *limiter {
	if math.IsInf(perSecond, 1) {
		return nil
	}
	buckets, _ := simplelru.NewLRU[uint64, *rate.Limiter](maxSenders, nil) // fails only for a size below 1
	burst = cmp.Or(burst, int(min(math.Ceil(2*perSecond), math.MaxInt32)))
	return &limiter{rate: rate.Limit(perSecond), burst: burst, buckets: buckets, seed: maphash.MakeSeed()}
}

func (l *limiter) allow(user, remoteAddr string) bool {
	if l == nil {
		return true
	}
	s := sender{user: user}
	if user == "" {
		s.network = networkOf(remoteAddr)
	}
	key := maphash.Comparable(l.seed, s) // of one size, however long the user's name

	l.mu.Lock()
	defer l.mu.Unlock()
	bucket, ok := l.buckets.Get(key)
	if !ok {
		bucket = rate.NewLimiter(l.rate, l.burst)
		l.buckets.Add(key, bucket)
	}
	return bucket.Allow()
}

// networkOf takes an address with or without a port. All that are not IP addresses count as one.
func networkOf(remoteAddr string) netip.Prefix {
	addr, _ := netip.ParseAddr(remoteAddr)
	if withPort, err := netip.ParseAddrPort(remoteAddr); err == nil {
		addr = withPort.Addr()
	}
	addr = addr.Unmap()
	network, _ := addr.Prefix(min(addr.BitLen(), ipv6NetworkBits))
	return network
}
