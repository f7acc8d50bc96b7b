package redisqueue

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/internal/meter"
)

const (
	// readGrace is how long a step waits for the reads of Clients.
	readGrace = 5 * time.Millisecond
	// maxPacing is how long a Client's read may wait for its subject's share.
	maxPacing = 2 * time.Second
	// bytesPerItem is what an item of a long list is charged before the size of the reply is known.
	bytesPerItem = 100

	// These bound memory: the reads that run at once, those that wait, the items of the long lists that
	// wait to be sent, and the copies of one reply.
	concurrentReads  = 256
	maxWaitingReads  = 4 * maxBatch
	maxHeldItems     = 300_000
	maxRepeatedBytes = 32 << 20
)

var (
	errCrowded  = fmt.Errorf("%w: too many long reads are waiting: ask again later", ErrUnavailable)
	errRepeated = fmt.Errorf("%w: too many requests for this large reply are waiting: ask less often", ErrUnavailable)

	turnSeed = maphash.MakeSeed()
)

// reader answers reads. Most are done in time to end with their step. The others leave it, and are
// answered when they are ready, so that no write waits for them.
//
// Replies that are published come in the order of the requests, so such a read leaves only once its
// value has proved to be a long list. A Client tells its replies apart by their IDs.
type reader struct {
	engine  *cachedEngine
	courier *courier
	shares  *shares // of subjects
	running sync.WaitGroup

	// A read has one of these, by its subject, while it asks the Engine. Steps wait for published reads,
	// which therefore have their own.
	turns, publishedTurns [concurrentReads]sync.Mutex
	encoding              sync.Mutex // long lists get one processor
	waiting, heldItems    atomic.Int64

	mu      sync.Mutex
	unbegun map[question]*reading
}

// question is what identical reads have in common.
type question struct {
	data      string
	published bool
	wishes
}

// reading is identical reads, for which the Engine is asked once.
type reading struct {
	question
	first  *request
	copies []*request // more may join, under reader.mu, while it is unbegun
	places []int      // of all those that came with its own step

	step *rendezvous
	left bool  // its step does not get it back
	err  error // why the Engine gave no answer
}

// rendezvous is where a step waits to hear once from each of its readings, until it is over.
type rendezvous struct {
	news   chan *reading
	over   chan struct{}
	failed bool // so its requests will be delivered again; set before it is over
}

// report tells the reading's step of it, unless that has ended and left it to send its own replies.
func (g *reading) report() (heard bool) {
	select {
	case g.step.news <- g:
		return true
	case <-g.step.over:
		return g.step.failed
	}
}

func (g *reading) leave() {
	if !g.left {
		g.left = true
		g.report()
	}
}

func (g *reading) requests() []*request { return append([]*request{g.first}, g.copies...) }

// answer answers the reads of a step whose writes are done. One that leaves has a stand-in without a reply.
func (rd *reader) answer(ctx context.Context, s step) error {
	meeting := &rendezvous{news: make(chan *reading), over: make(chan struct{})}
	defer close(meeting.over)
	unheard, published := 0, 0
	for _, g := range rd.gather(s, meeting) {
		unheard++
		if g.published {
			published++
		}
		rd.running.Go(func() { rd.carryOut(ctx, g) })
	}
	if unheard == 0 {
		return nil
	}

	grace, carried := time.After(readGrace), 0
	for unheard > 0 && (published > 0 || grace != nil) {
		select {
		case <-grace:
			grace = nil
		case g := <-meeting.news:
			unheard--
			if g.published {
				published--
			}
			if g.left {
				continue
			} else if g.err != nil {
				rd.abandon(meeting)
				return g.err
			}
			reads, size := g.requests(), len(g.first.reply)
			if !g.published && size > smallReplyBytes {
				carried += size * len(reads)
				if carried > carriedBytes {
					rd.running.Go(func() { rd.courier.sendLate(ctx, reads) })
					continue
				}
			}
			for i, r := range reads {
				s[g.places[i]] = r
			}
		}
	}
	return nil
}

// abandon has a step's readings send nothing, and keeps later reads from joining them.
func (rd *reader) abandon(meeting *rendezvous) {
	rd.mu.Lock()
	defer rd.mu.Unlock()
	meeting.failed = true
	maps.DeleteFunc(rd.unbegun, func(_ question, g *reading) bool { return g.step == meeting })
}

// gather takes the reads out of s, and returns the readings that are new.
func (rd *reader) gather(s step, meeting *rendezvous) (readings []*reading) {
	rd.mu.Lock()
	defer rd.mu.Unlock()
	for i, r := range s {
		if r.answered || !r.isRead() {
			continue
		}
		if r.id == "" { // nobody could hear
			r.answered = true
			continue
		}
		if rd.waiting.Load() >= maxWaitingReads {
			r.answered = true
			r.withhold(errCrowded)
			continue
		}
		rd.waiting.Add(1)
		s[i] = &request{id: r.id, role: r.role, answered: true}
		q := question{r.data, r.client == "", r.wishes}
		g := rd.unbegun[q]
		if g == nil {
			g = &reading{question: q, first: r, step: meeting}
			rd.unbegun[q], readings = g, append(readings, g)
		} else {
			g.copies = append(g.copies, r)
		}
		if g.step == meeting {
			g.places = append(g.places, i)
		}
	}
	return readings
}

func (rd *reader) carryOut(ctx context.Context, g *reading) {
	r := g.first
	items := rd.ask(ctx, g)
	defer rd.waiting.Add(-int64(1 + len(g.copies)))
	if items <= longList {
		r.encodeReply()
	} else {
		held := rd.heldItems.Add(int64(items))
		defer rd.heldItems.Add(-int64(items))
		rd.encodeLong(g, held <= int64(max(maxHeldItems, items)))
	}
	r.value = nil
	if r.size >= dearBytes {
		rd.shares.charge(r.subject.share(), meter.Cost{}, max(r.size-prepaid(items), 0))
	}
	for i, other := range g.copies {
		other.answered, other.reply, other.err = true, r.reply, r.err
		if (i+2)*r.size > maxRepeatedBytes {
			other.withhold(errRepeated)
		}
	}
	if g.left || !g.report() {
		rd.courier.sendLate(ctx, g.requests())
	}
}

func (rd *reader) encodeLong(g *reading, fits bool) {
	if !fits {
		g.first.withhold(errCrowded)
		return
	}
	g.leave()
	rd.encoding.Lock()
	defer rd.encoding.Unlock()
	g.first.encodeReply()
}

// prepaid returns the bytes that ask charges for a value.
func prepaid(items int) int {
	if items > longList {
		return items * bytesPerItem
	}
	return 0
}

// ask gives the first of a reading its answer, and returns the items in that.
func (rd *reader) ask(ctx context.Context, g *reading) (items int) {
	r, share := g.first, g.first.subject.share()
	turn := rd.turnOf(g)
	turn.Lock()
	defer turn.Unlock()
	refusal := rd.shares.afford(share)
	// Many may want one market's list. If they wait, they share an answer, and nobody is refused.
	for deadline := time.Now().Add(maxPacing); refusal != nil && !g.published; refusal = rd.shares.afford(share) {
		spent, _ := errors.AsType[*fair.Refusal](refusal)
		if time.Until(deadline) < spent.After || ctx.Err() != nil {
			break
		}
		turn.Unlock()
		g.leave()
		time.Sleep(spent.After)
		turn.Lock()
	}

	rd.mu.Lock()
	if rd.unbegun[g.question] == g {
		delete(rd.unbegun, g.question) // a read that comes later must see later writes
	}
	rd.mu.Unlock()
	if refusal != nil {
		r.answered, r.err = true, refusal
		return 0
	}
	if g.err = rd.engine.call(ctx, r); g.err != nil {
		r.answered, r.err = true, fmt.Errorf("%w: %s", ErrUnavailable, g.err.Error())
		return 0
	}
	items = itemsIn(reflect.ValueOf(r.value))
	if items > longList || r.cost.Time >= dearTime {
		rd.shares.charge(share, meter.Cost{Time: r.cost.Time}, prepaid(items))
	}
	return items
}

// turnOf has the reads of a subject go one at a time, so that each is charged before the next. Short and
// cheap ones go several at a time, and so share a trip to the Store.
func (rd *reader) turnOf(g *reading) *sync.Mutex {
	const several = 16
	s := g.first.subject
	turn := maphash.String(turnSeed, s.share())
	if s.short && !rd.shares.chargedLately(s.share()) {
		turn += maphash.String(turnSeed, g.data) % several
	}
	if g.published {
		return &rd.publishedTurns[turn%concurrentReads]
	}
	return &rd.turns[turn%concurrentReads]
}
