package wshub

import (
	"bytes"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/internal/meter"
)

const (
	mergeInterval = 40 * time.Millisecond // leaves 10 of the promised 50 for timers and writing
	writeCost     = 22 * time.Microsecond // of waking one client's writer, and its system call
	gatherLimit   = 25 * time.Millisecond // longest that a trade waits for others to be written with
	readTimeout   = 5 * time.Second
	longestPause  = 2 * time.Second // between reads that fail
	auditInterval = 5 * time.Second // of silence from a Feed, before the Source is asked
	inboxLimit    = 1 << 18         // messages; past it, a snapshot takes their place
)

// view is the state of one stream, as its subscribers know it. Only its topic's goroutine uses it.
type view interface {
	// load catches up with the Source, and changes nothing if it fails.
	load(ctx context.Context, s Source) error
	// apply takes in a message from the topic's input, or reports that it does not follow on.
	apply(m stream.Message) bool
	// changes returns what subscribers have yet to be told of the loads and messages so far.
	changes() [][]byte
	// snapshot returns what a new subscriber needs before the next changes, or nil.
	snapshot() []byte
}

// checker is a view that has a cheaper way than load to catch up, for when no message has been lost.
type checker interface {
	check(ctx context.Context, s Source) error
}

// topic is one stream and its subscribers. Its goroutine does all the reading, encoding and
// fanning out, so that whoever posts to it never waits.
type topic struct {
	hub         *Hub
	name, input stream.Channel
	wake        chan struct{}
	live        chan struct{} // closed by the first load
	idle        *time.Timer   // ends it, while it has no clients; under hub.mu

	question        atomic.Pointer[question] // of an implied book; changed under hub.mu
	questionChanged atomic.Bool              // since the book was read

	stopped, reading  context.Context // reading ends first in a shutdown
	stop, stopReading context.CancelFunc

	// The goroutine's own.
	view      view
	refresh   time.Duration    // longest without news before the Source is read, if set
	silence   <-chan time.Time // ends after refresh
	overdue   bool             // it has ended
	loaded    bool
	forgotten bool   // the Engine has said so of its market, so a refusal is final
	snapshot  *batch // of the view as last flushed, once somebody has needed it
	errand    errand
	spent     time.Duration // on what it is doing now

	inboxMu sync.Mutex
	inbox   []stream.Message // nil stands where messages may be missing

	mu          sync.Mutex
	joining     map[*client]requestID
	subscribers map[*client]struct{}
	turns       []turn // of those who have asked to join, even if they have left again
}

func newTopic(h *Hub, name stream.Channel) *topic {
	t := &topic{
		hub: h, name: name, input: name, wake: make(chan struct{}, 1), live: make(chan struct{}),
		joining: map[*client]requestID{}, subscribers: map[*client]struct{}{},
	}
	t.stopped, t.stop = context.WithCancel(context.Background())
	t.reading, t.stopReading = context.WithCancel(t.stopped)
	var audit time.Duration
	if h.options.Feed != nil {
		audit = auditInterval
	}
	switch name.Kind {
	case stream.KindDepth:
		t.view, t.refresh = &depthView{channel: name}, audit
	case kindImplied:
		t.view, t.refresh = &impliedView{depthView: depthView{channel: name}, topic: t}, audit
		t.input.Kind = stream.KindDepth
	case kindOrderbook:
		t.view, t.refresh = &orderbookView{depthView: depthView{channel: name}}, audit
		t.input.Kind = stream.KindDepth
	case stream.KindTrade:
		t.view = &tradeView{channel: name}
		if name != stream.AllTrades {
			t.refresh = audit
		}
	case stream.KindTicker:
		t.view, t.refresh = &tickerView{market: name.Key}, audit
		if audit == 0 {
			t.refresh = h.options.TickerInterval
		}
	case stream.KindStatus:
		t.view, t.refresh = &statusView{market: name.Key}, audit
		if name == stream.AllStatuses {
			t.view, t.refresh = &newsView{}, 0
		}
	case stream.KindQuestion:
		t.view, t.refresh = &outcomesView{question: name.Key}, audit
	case stream.KindAccount:
		t.view = &accountView{user: name.Key}
	}
	if h.options.Feed == nil {
		t.post(nil)
	}
	return t
}

func (t *topic) post(messages ...stream.Message) {
	t.inboxMu.Lock()
	if len(t.inbox) > inboxLimit {
		t.inbox = []stream.Message{nil}
	}
	t.inbox = append(t.inbox, messages...)
	t.inboxMu.Unlock()
	signal(t.wake)
}

// encoded is a message from a Feed. Its topic decodes it, so that a long one holds up no other stream.
type encoded []byte

func (encoded) Channel() stream.Channel { return stream.Channel{} }

// receive posts what a Feed delivers.
func (t *topic) receive(text []byte) {
	if text == nil {
		t.post(nil)
	} else {
		t.post(encoded(bytes.Clone(text)))
	}
}

// decode returns nil for a message that is malformed.
func (t *topic) decode(text encoded) stream.Message {
	m, err := stream.Decode(text)
	if err == nil && m.Channel() != t.input && (stream.Channel{Kind: m.Channel().Kind}) != t.input {
		err = errors.New("it belongs to another channel")
	}
	if err != nil {
		t.hub.options.Logger.Warn("wshub: a message from the feed is malformed", "channel", t.input.String(), "error", err)
		return nil
	}
	return m
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (t *topic) run() {
	if feed := t.hub.options.Feed; feed != nil {
		defer feed.Subscribe(t.input.String(), t.receive)()
	}
	defer func() {
		t.endErrand()
		t.mu.Lock()
		defer t.mu.Unlock()
		t.endTurns()
	}()
	var paused <-chan time.Time
	for {
		t.spent = 0
		select {
		case <-t.stopped.Done():
			return
		case <-t.hub.closing:
			t.drain()
			if v, ok := t.view.(*orderbookView); ok {
				_ = v.renew(t.reading, nil) // it reads nothing
			}
			t.flush()
			return
		case <-t.wake:
			t.drain()
		case <-paused:
			paused = nil
		case <-t.silence:
			t.overdue = true
		case turn := <-t.errand.granted:
			t.takeTurn(turn)
			paused = t.pause(restFactor * t.spent)
		}
		if t.resuming() {
			t.keepUp()
			paused = nil
		}
		if paused == nil && t.flush() {
			paused = t.pause(0)
		}
		t.admit()
		if paused == nil {
			t.askForTurn()
		}
	}
}

// heard notes that there has been news.
func (t *topic) heard() {
	if t.refresh > 0 {
		t.silence, t.overdue = time.After(t.refresh), false
	}
}

// pause returns when the next changes may go out, or nil for at once.
func (t *topic) pause(rest time.Duration) <-chan time.Time {
	var d time.Duration
	switch t.input.Kind {
	case stream.KindDepth:
		d = max(mergeInterval, rest)
	case stream.KindTrade, stream.KindAccount:
		// Writing to everybody takes about this long anyway. Starting again sooner would fill the
		// cores with short writes, and deliver every trade later.
		t.mu.Lock()
		d = min(time.Duration(len(t.subscribers))*writeCost, gatherLimit)
		t.mu.Unlock()
	}
	if d < time.Millisecond {
		return nil
	}
	return time.After(d)
}

// drain gives the view what is in the inbox.
func (t *topic) drain() {
	t.inboxMu.Lock()
	messages := t.inbox
	t.inbox = nil
	t.inboxMu.Unlock()

	if !t.resuming() {
		t.admit() // whoever joined before a message was posted must get it
	}

	fresh := false // the Source has been read since these messages were posted
	for i, m := range messages {
		if text, ok := m.(encoded); ok {
			m = t.decode(text)
			messages[i] = m
		}
		if n, ok := m.(*stream.Notice); ok && n.Of == stream.Forgotten && t.name != stream.AllStatuses {
			t.forgotten = true // unless its ID has been given to another market since, the load ends the topic
			if fresh = t.load(); !fresh {
				break
			}
			continue
		}
		lost := m == nil && (i == 0 || messages[i-1] != nil)
		// An old status may have been applied over a fresh one.
		gap := m != nil && t.loaded && !t.view.apply(m) && (!fresh || t.name.Kind == stream.KindStatus)
		if !lost && !gap {
			continue
		}
		if t.loaded {
			t.hub.count.resyncs.Add(1)
		}
		if fresh = t.load(); !fresh {
			break
		}
	}
	if len(messages) > 0 {
		t.heard()
	}
}

func (t *topic) load() bool { return t.read(t.view.load) }

func (t *topic) check() bool {
	if v, ok := t.view.(checker); ok {
		return t.read(v.check)
	}
	return t.load()
}

// read reads the Source until it succeeds, the topic ends, or it is clear that it never will.
func (t *topic) read(catchUp func(context.Context, Source) error) bool {
	for pause := 20 * time.Millisecond; t.reading.Err() == nil; pause = min(2*pause, longestPause) {
		t.flush() // what came before is not held up by a Source that is away
		ctx, cancel := context.WithTimeout(t.reading, readTimeout)
		began, cost := time.Now(), new(meter.Meter)
		err := catchUp(meter.With(ctx, cost), t.hub.currentSource())
		cancel()
		switch {
		case err == nil:
			if !t.loaded {
				close(t.live)
			}
			t.loaded, t.forgotten = true, false
			t.noteRead(began, cost)
			t.flush()
			t.admit()
			return true
		case wire.IsRefusal(err) && (!t.loaded || t.forgotten || pause == longestPause):
			// A stream that has worked is given a few seconds: a new Source may still be setting up.
			t.hub.endWithError(t, problemOf(err))
		case errors.Is(err, crossbook.ErrMarketNotFound), errors.Is(err, crossbook.ErrQuestionNotFound): // with a Feed, this is how a market is seen to be forgotten
		case t.reading.Err() == nil:
			t.hub.options.Logger.Warn("wshub: reading a snapshot failed and will be retried", "stream", t.name.String(), "error", err)
		}
		_ = sleep(t.reading, pause)
	}
	return false
}

// flush sends the subscribers the view's changes, and reports whether there were any.
func (t *topic) flush() bool {
	began, messages := time.Now(), t.view.changes()
	if len(messages) == 0 {
		return false
	}
	t.snapshot = nil
	b := newBatch(messages...)
	t.noteEncoding(began, b)
	t.mu.Lock()
	defer t.mu.Unlock()
	for c := range t.subscribers {
		c.send(b)
	}
	return true
}
